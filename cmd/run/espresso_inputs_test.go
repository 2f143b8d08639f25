package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"fermisea/internal/casefile"
)

// pwInput is a small run of pw.x. What is left empty is that of ideal graphene in the LDA.
type pwInput struct {
	functional             string // of a pseudopotential with a core correction, which ld1.x makes
	system, cell, atoms    string
	electrons, species, ks string
}

// run returns the save folder.
func (in pwInput) run(t *testing.T) string {
	t.Helper()
	if *groundStates == "" {
		t.Skip("needs pw.x: make test-espresso")
	}
	dir, pseudo := t.TempDir(), "/usr/share/espresso/pseudo"
	if in.functional != "" {
		atom, err := os.ReadFile("../../testdata/espresso/carbon.ld1.in")
		must(t, err)
		feed(t, dir, "ld1.x", strings.NewReplacer("'PZ'", "'"+in.functional+"'",
			"tm=.true.", "tm=.true., nlcc=.true., new_core_ps=.true., rcore=1.0").Replace(string(atom)))
		pseudo = dir
	}
	if in.cell != "" {
		in.system, in.cell = "ibrav=0, ntyp=1, nbnd=20", "CELL_PARAMETERS angstrom\n"+in.cell+"\n"
	}
	feed(t, dir, "pw.x", fmt.Sprintf("&control\nprefix='gr', outdir='./out', pseudo_dir='%s'\n/\n"+
		"&system\nnat=2, ecutwfc=30, occupations='smearing', smearing='fd', degauss=0.001, %s\n/\n&electrons\n%s\n/\n"+
		"ATOMIC_SPECIES\n%s\n%sATOMIC_POSITIONS crystal\n%s\nK_POINTS automatic\n%s 0 0 0\n",
		pseudo, cmp.Or(in.system, "ibrav=4, a=2.46, c=8, ntyp=1, nbnd=20"), cmp.Or(in.electrons,
			"conv_thr=1d-9, diago_full_acc=.true."),
		cmp.Or(in.species, "C 12.011 C.UPF"), in.cell, cmp.Or(in.atoms, thirds), cmp.Or(in.ks, "6 6 1")))
	return filepath.Join(dir, "out", "gr.save")
}

const (
	thirds = "C 0.333333333333333 0.666666666666667 0\nC 0.666666666666667 0.333333333333333 0"
	sixty  = "C 0.333333333 0.333333333 0\nC 0.666666667 0.666666667 0"
)

// feed runs a program of Quantum ESPRESSO. One that does not converge fails, which some tests want.
func feed(t *testing.T, dir, program, input string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), program)
	command.Dir, command.Stdin, command.Env = dir, strings.NewReader(input), append(os.Environ(), "OMP_NUM_THREADS=1")
	if out, err := command.CombinedOutput(); err != nil && !strings.Contains(string(out), "convergence NOT achieved") {
		t.Fatalf("%s: %v\n%s", program, err, out[max(len(out)-2000, 0):])
	}
}

func (in pwInput) solve(t *testing.T) (lattice, string) {
	t.Helper()
	dir, save := t.TempDir(), in.run(t)
	compute(t, onTiny(dir, save, plasmonPole)...)
	return readLattice(t, dir), save
}

// Each V_xc of ours must be among those of pw2bgw.x, or be the mean of a degenerate pair of them.
func TestRealVxcAgreesWithPw2bgw(t *testing.T) {
	for name, in := range map[string]pwInput{
		"LDA": {}, "PZ": {functional: "PZ"}, "PW": {functional: "SLA-PW"}, "PBE": {functional: "PBE"},
		"PBE at 60 degrees, off the origin": {functional: "PBE", cell: "0 2.46 0\n2.130422493 1.23 0\n0 0 9",
			atoms: "C 0.1 0.2 0.37\nC 0.433333333 0.533333333 0.37"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, save := in.solve(t)
			feed(t, filepath.Join(save, "../.."), "pw2bgw.x", "&input_pw2bgw\nprefix='gr', outdir='./out', real_or_complex=2, "+
				"vxc_flag=.true., vxc_file='vxc.dat', vxc_diag_nmin=1, vxc_diag_nmax=20, vxc_zero_rho_core=.true.\n/\n")
			text, err := os.ReadFile(filepath.Join(save, "../vxc.dat"))
			must(t, err)
			var theirs [][]float64 // by k and band
			for line := range strings.Lines(string(text)) {
				if fields := strings.Fields(line); len(fields) == 5 {
					theirs = append(theirs, nil)
				} else {
					vxc, err := strconv.ParseFloat(fields[2], 64)
					must(t, err)
					theirs[len(theirs)-1] = append(theirs[len(theirs)-1], vxc)
				}
			}
			var worst float64
			for i, point := range l.Labels("point") {
				least := math.Inf(1) // over their momenta, of the largest miss of a band
				for _, bands := range theirs {
					var miss float64
					for _, ours := range l.Along("band_vxc", "band", casefile.Point{"point": i}) {
						distances := slices.Clone(bands)
						for n, vxc := range bands {
							distances[n] = math.Abs(vxc - ours.Value)
						}
						miss = max(miss, slices.Min(distances))
					}
					least = min(least, miss)
				}
				if worst = max(worst, least); !(least < 1e-3) {
					t.Errorf("at %s V_xc is off by %.2g eV", point, least)
				}
			}
			t.Logf("V_xc agrees to %.2g eV", worst)
		})
	}
}

func TestRealCellsAndSolversGiveTheSameCrystal(t *testing.T) {
	ideal, _ := pwInput{}.solve(t)
	for name, c := range map[string]struct {
		pwInput
		within float64 // eV; 0 for the stated error of the mean field
	}{
		"cg":          {pwInput{electrons: "diagonalization='cg', conv_thr=1d-9, diago_full_acc=.true., startingwfc='random'"}, 1e-4},
		"loose":       {pwInput{electrons: "conv_thr=1d-6"}, 5e-3},
		"no symmetry": {pwInput{system: "ibrav=4, a=2.46, c=8, ntyp=1, nbnd=20, nosym=.true."}, 1e-4},
		"two species": {pwInput{system: "ibrav=4, a=2.46, c=8, ntyp=2, nbnd=20", species: "C 12 C.UPF\nC2 12 C.UPF",
			atoms: strings.Replace(thirds, "\nC", "\nC2", 1)}, 1e-4},
		"five digits":   {pwInput{atoms: "C 0.33333 0.66667 0\nC 0.66667 0.33333 0"}, 2e-4},
		"three digits":  {pwInput{atoms: "C 0.333 0.667 0\nC 0.667 0.333 0"}, 0},
		"sixty degrees": {pwInput{cell: "2.46 0 0\n1.23 2.130422493 0\n0 0 8", atoms: sixty}, 1e-4},
		"rounded cell":  {pwInput{cell: "2.459 0 0\n-1.231 2.131 0\n0 0 8"}, 0},
		"upright": {pwInput{cell: "8 0 0\n0 1.23 2.130422493\n0 1.23 -2.130422493", ks: "1 6 6",
			atoms: "C 0.5 0.333333333 0.666666667\nC 0.5 0.666666667 0.333333333"}, 1e-4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, _ := c.solve(t)
			within := cmp.Or(c.within, l.At("cone_gap_m", nil).Err)
			l.near("the gap", l.gw("gap_m"), ideal.gw("gap_m").Value, within)
			for band := range 2 { // π* at Γ is the most delicate
				at := casefile.Point{"band": band}
				l.near("the energy at Γ", l.At("band_energy_linearised", at), ideal.At("band_energy_linearised", at).Value, within)
			}
			t.Logf("the gap is %.5f eV, against %.5f; within %.2g", l.gw("gap_m").Value, ideal.gw("gap_m").Value, within)
		})
	}
}

func TestRealRefusalsGiveEveryReason(t *testing.T) {
	for name, c := range map[string]struct {
		pwInput
		want []string
	}{
		"classroom": {pwInput{system: "ibrav=4, a=2.46, c=8, ntyp=1, nbnd=8, input_dft='BLYP'", species: "C 12 C.pbe-rrkjus.UPF",
			ks: "9 9 1", electrons: "conv_thr=1d-3"}, []string{"ultrasoft", "BLYP", "has 8 bands", "9 × 9 × 1", "scripts/espresso"}},
		"unconverged": {pwInput{electrons: "electron_maxstep=2, conv_thr=1d-10"}, []string{"the scf run did not converge"}},
		"boron nitride": {pwInput{system: "ibrav=4, a=2.5, c=8, ntyp=2, nbnd=8", electrons: "conv_thr=1d-3",
			species: "B 11 B.pbe-n-rrkjus_psl.1.0.0.UPF\nN 14 N.pbe-n-rrkjus_psl.1.0.0.UPF",
			atoms: strings.Replace(strings.Replace(thirds, "C", "B", 1), "C", "N",
				1)}, []string{":\n  - graphene_espresso is for graphene", "kind: sheet_espresso"}},
		"two digits": {pwInput{atoms: "C 0.33 0.67 0\nC 0.67 0.33 0", electrons: "conv_thr=1d-3"}, []string{"off by 0.028 Å"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			start(t, "fermisea-run", onTiny(t.TempDir(), c.run(t))...).expect(t, 2, c.want...)
		})
	}
}
