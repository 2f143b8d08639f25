package files

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/codata"
)

// A dataset holds the variables of a netCDF file, each with its shape and a function of its indices.
type dataset map[string]variable

type variable struct {
	shape []int
	at    func(index ...int) float64
}

func listOf(shape []int, values ...float64) variable {
	return variable{shape, func(index ...int) float64 {
		flat := 0
		for axis, i := range index {
			flat = flat*shape[axis] + i
		}
		return values[flat]
	}}
}

func scalar(x float64) variable { return listOf(nil, x) }

func (d dataset) with(name string, v variable) dataset {
	d = maps.Clone(d)
	if d[name] = v; v.at == nil {
		delete(d, name)
	}
	return d
}

// classic writes the file in one of the versions 1, 2 and 5. The dimension n has the length n + 1.
func (d dataset) classic(version int) string {
	var data []byte
	header := func(start int) []byte {
		out := []byte{'C', 'D', 'F', byte(version)}
		number := func(wide bool, x int) {
			if wide {
				out = binary.BigEndian.AppendUint32(out, 0)
			}
			out = binary.BigEndian.AppendUint32(out, uint32(x))
		}
		count := func(x int) { number(version == 5, x) }
		text := func(s string) { count(len(s)); out = append(out, s+"\x00\x00\x00"[:-len(s)&3]...) }
		count(0)
		number(false, 10)
		count(12)
		for n := range 12 {
			text(fmt.Sprint("d", n))
			count(n + 1)
		}
		number(false, 12)
		count(1)
		text("code")
		number(false, 2)
		text("Abinit")
		number(false, 11)
		count(len(d))
		data = nil
		for _, name := range slices.Sorted(maps.Keys(d)) {
			text(name)
			count(len(d[name].shape))
			for _, n := range d[name].shape {
				count(n - 1)
			}
			number(false, 0)
			count(0)
			number(false, 6)
			count(0)
			number(version > 1, start+len(data))
			data = d[name].appendTo(data)
		}
		return out
	}
	return string(header(len(header(0)))) + string(data)
}

func (v variable) appendTo(data []byte, index ...int) []byte {
	if len(index) == len(v.shape) {
		return binary.BigEndian.AppendUint64(data, math.Float64bits(v.at(index...)))
	}
	for i := range v.shape[len(index)] {
		data = v.appendTo(data, append(index, i)...)
	}
	return data
}

// The models have two irreducible k points and three bands, of which the first two are full. Σ is that of the bands 2 and 3 at
// the second point, and these are their energies in eV.
var (
	modelLevels = [2][3]float64{{-5, 1, 4}, {-4, 0.5, 3}}
	modelPoint  = listOf([]int{1, 3}, 0.5, 0, 0)
)

func modelSigma(omega float64, band int) complex128 {
	return complex(float64(band), 0) / complex(omega+9, 0.5)
}

func modelGround() dataset {
	return dataset{
		"eigenvalues":      {[]int{1, 2, 3}, func(i ...int) float64 { return modelLevels[i[1]][i[2]] / hartree }},
		"occupations":      listOf([]int{1, 2, 3}, 2, 2, 0, 2, 2, 0),
		"number_of_states": listOf([]int{1, 2}, 3, 3), "fermi_energy": scalar(2 / hartree),
	}
}

// modelStates returns the states of the bands 2 and 3, given the ith frequency of a state at some energy.
func modelStates(frequency func(i int, energy float64) float64) (states []State) {
	for band := 2; band <= 3; band++ {
		s := State{Label: Label{1, band, 1}, K: [3]float64{0.5, 0, 0}, MeanField: modelLevels[1][band-1]}
		for i := range 9 {
			omega := frequency(i, s.MeanField)
			sigma := modelSigma(omega, band)
			s.Omega, s.Re, s.Im = append(s.Omega, omega), append(s.Re, real(sigma)), append(s.Im, imag(sigma))
		}
		states = append(states, s)
	}
	return states
}

func part(z complex128, which int) float64 { return []float64{real(z), imag(z)}[which] }

func absolute(i int, _ float64) float64     { return float64(i) - 2 }
func centred(i int, energy float64) float64 { return energy + 0.5*float64(i-4) }

func modelSIGRES() dataset {
	d := modelGround()
	maps.Copy(d, dataset{
		"kptgw": modelPoint, "minbnd": listOf([]int{1, 1}, 2), "maxbnd": listOf([]int{1, 1}, 3),
		"gwcalctyp": scalar(2), "scissor_ene": scalar(0),
		"reduced_coordinates_of_kpoints": listOf([]int{2, 3}, 0, 0, 0, 0, -0.5, 0),
		"reduced_symmetry_matrices":      listOf([]int{1, 3, 3}, 0, 1, 0, 1, 0, 0, 0, 0, 1),
		"e0":                             {[]int{1, 2, 3}, func(i ...int) float64 { return modelLevels[i[1]][i[2]] }},
		"omega_r":                        {[]int{9}, func(i ...int) float64 { return absolute(i[0], 0) }},
		"sigxcme": {[]int{1, 9, 2, 2, 2}, func(i ...int) float64 {
			return float64(i[2]) * part(modelSigma(absolute(i[1], 0), i[3]+2)+modelVxc, i[4])
		}},
		"hhartree": {[]int{1, 2, 2, 2, 2}, func(i ...int) float64 { return modelLevels[i[1]][i[2]+1] - modelVxc }},
	})
	return d
}

// modelSIGEPH has Σ times 1 at 100 K, and times 2 at 300 K.
func modelSIGEPH() dataset {
	d := modelGround()
	omega := func(slot, i int) float64 { return centred(i, modelLevels[1][min(slot+1, 2)]) }
	maps.Copy(d, dataset{
		"kcalc": modelPoint, "bstart_ks": listOf([]int{1, 1}, 2), "nbcalc_ks": listOf([]int{1, 1}, 2),
		"kTmesh":   listOf([]int{2}, 100*codata.Boltzmann/hartree, 300*codata.Boltzmann/hartree),
		"mu_e":     listOf([]int{2}, 2/hartree, 0.9/hartree),
		"ks_enes":  listOf([]int{1, 1, 3}, 0.5/hartree, 3/hartree, 0),
		"wrmesh_b": {[]int{1, 1, 3, 9}, func(i ...int) float64 { return omega(i[2], i[3]) / hartree }},
		"vals_wr": {[]int{1, 1, 3, 2, 9, 2}, func(i ...int) float64 {
			return float64(i[3]+1) * part(modelSigma(omega(i[2], i[4]), i[2]+2), i[5]) / hartree
		}},
	})
	return d
}

func modelGWR() dataset {
	d, states := modelGround(), modelStates(centred)
	maps.Copy(d, dataset{
		"kcalc": modelPoint, "bstart_ks": listOf([]int{1, 1}, 2), "bstop_ks": listOf([]int{1, 1}, 3), "wr_step": scalar(0.5 / hartree),
		"e0_kcalc": listOf([]int{1, 1, 2}, 0.5/hartree, 3/hartree),
		"sigxc_rw_diag": {[]int{1, 1, 2, 9, 2}, func(i ...int) float64 {
			return part(modelSigma(states[i[2]].Omega[i[3]], i[2]+2)+modelVxc, i[4]) / hartree
		}},
		"spfunc_diag": {[]int{1, 1, 2, 9},
			func(i ...int) float64 { return hartree * math.Abs(imag(green(states[i[2]], i[3]))) / math.Pi }},
	})
	return d
}

func TestNetCDF(t *testing.T) {
	sigres, sigeph, path := modelSIGRES(), modelSIGEPH(), at("nc")
	cold := Request{Paths: path.Paths, Temperature: new(100.0)}
	raised := modelStates(absolute)
	raised[1].Raise(0.8)
	var all []example
	for _, version := range []int{1, 2, 5} {
		file := func(d dataset) folder { return folder{"nc": d.classic(version)} }
		all = append(all, []example{
			{name: "SIGRES", files: file(sigres), request: path, states: modelStates(absolute)},
			{name: "scissor", files: file(sigres.with("scissor_ene", scalar(0.8))), request: path, states: raised},
			{name: "SIGEPH", files: file(sigeph), request: cold, states: modelStates(centred)},
			{name: "GWR", files: file(modelGWR()), request: path, states: modelStates(centred)},
			{name: "no nfreqsp", files: file(sigres.with("sigxcme", variable{})), request: path, refusal: "gwcalctyp 2 and nfreqsp"},
			{name: "continuation", files: file(sigres.with("gwcalctyp", scalar(21))), request: path, refusal: "gwcalctyp 2 and nfreqsp"},
			{name: "too many bands", files: file(sigres.with("maxbnd", listOf([]int{1, 1}, 9))), request: path, refusal: "is too short"},
			{name: "never written", files: file(sigres.with("scissor_ene", scalar(9.97e36))), request: path, refusal: "did the run"},
			{name: "other shape", files: file(sigres.with("omega_r", listOf([]int{2}, 1, 2))), request: path, refusal: "does not fit"},
			{name: "other temperature", files: file(sigeph), request: Request{Paths: path.Paths, Temperature: new(200.0)},
				refusal: "its temperatures are [100 300] K"},
			{name: "only Im", files: file(sigeph.with("imag_only", scalar(1))), request: cold, refusal: "eph_task 4"},
			{name: "one frequency", files: file(sigeph.with("vals_wr", variable{})), request: cold, refusal: "nfreqsp"},
			{name: "unfinished", files: file(sigeph.with("qp_done", listOf([]int{1, 1}, 0))), request: cold,
				refusal: "not finished kpoint 1"},
			{name: "ground state", files: file(modelGround()), request: path, refusal: "but not ABINIT's _SIGRES.nc"},
			{name: "cut", files: folder{"nc": sigres.classic(version)[:2000]}, request: path, refusal: "nc: it is damaged or cut"},
		}...)
	}
	run(t, all)
}

func TestNetCDFGivesTheZero(t *testing.T) {
	metal := listOf([]int{1, 2, 3}, 2, 2, 0, 2, 2, 1.5)
	updated := variable{[]int{1, 2, 3}, func(i ...int) float64 { return modelLevels[i[1]][i[2]] - 0.25 }}
	for name, c := range map[string]struct {
		variables dataset
		kelvin    *float64
		want      float64
	}{
		"a top that was not computed": {modelSIGRES(), nil, 1},
		"self-consistent":             {modelSIGRES().with("e0", updated), nil, 0.75},
		"metal":                       {modelSIGRES().with("occupations", metal), nil, 2},
		"self-consistent metal":       {modelSIGRES().with("occupations", metal).with("e0", updated), nil, 1.75},
		"GWR":                         {modelGWR(), nil, 1},
		"phonons":                     {modelSIGEPH(), new(100.0), 1},
		"doped":                       {modelSIGEPH(), new(300.0), 0.9},
	} {
		got, err := example{files: folder{"nc": c.variables.classic(1)},
			request: Request{Paths: []string{"nc"}, Temperature: c.kelvin}}.read(t)
		if err != nil || !got.Zero.Known || math.Abs(got.Zero.Level-c.want) > 1e-9 {
			t.Errorf("%s: got %+v and %v, want %v", name, got, err, c.want)
		}
	}
}

// Bytes that hold no structure may change unseen, as in any netCDF file.
func TestADamagedHDF5FileGetsAMessage(t *testing.T) {
	packed, err := os.ReadFile(examples + "abinit/spinoro_DS4_SIGRES.nc.gz")
	if err != nil {
		t.Fatal(err)
	}
	unpacked, _ := gzip.NewReader(bytes.NewReader(packed))
	whole, _ := io.ReadAll(unpacked)
	random, refused := rand.New(rand.NewPCG(1, 2)), 0
	for trial := range 24 {
		data := slices.Clone(whole)
		if trial < 4 {
			data = data[:len(data)*(trial+1)/5]
		}
		for range 20 * min(trial/4, 1) {
			data[8+random.IntN(len(data)-8)] ^= 0xff
			data[8+random.IntN(20_000)] ^= 0xff
		}
		c, err := example{files: folder{"nc": string(data)}, request: at("nc")}.read(t)
		switch {
		case err == nil && trial >= 4:
			checkInvariants(t, c)
		case err == nil || !strings.HasPrefix(err.Error(), "nc"):
			t.Errorf("trial %d gives %v", trial, err)
		default:
			refused++
		}
	}
	if refused < 12 {
		t.Errorf("only %d were refused", refused)
	}
}
