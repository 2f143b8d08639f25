package files

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"fermisea/schemas"
)

const examples = "../../../../testdata/imported/"

// The energies are those that each run printed in its own output; re and im are in the first row of the state.
func TestRealFiles(t *testing.T) {
	for _, c := range []struct {
		path                string
		format              schemas.Format
		states, frequencies int
		label               Label
		meanField, re, im   float64
	}{
		{examples + "abinit/nao_DS4_SIG", schemas.ABINIT, 4, 281, Label{1, 1, 1}, -4.3943, math.NaN(), 0.21457},
		{examples + "abinit/sio_DS4_SIG", schemas.ABINIT, 6, 241, Label{1, 4, 1}, 5.8302, math.NaN(), 0.11572},
		{"testdata/spin_SIG", schemas.ABINIT, 6, 15, Label{1, 2, 1}, 4.543, -2.6888 + 5.593, 0.15477},
		{"testdata/spin_SIG", schemas.ABINIT, 6, 15, Label{1, 1, 2}, -3.012, -7.7843 + 4.931, 0.15898},
		{"testdata/spin_SIG", schemas.ABINIT, 6, 15, Label{2, 1, 2}, -4.085, -9.1605 + 4.931, 0.19171},
		{"testdata/wide_SIG", schemas.ABINIT, 39, 8, Label{1, 1, 1}, -5.998, 0.58962 + 10.385, 17.009},
		{"testdata/wide_SIG", schemas.ABINIT, 39, 8, Label{1, 34, 1}, 46.563, -2.2635 + 8.904, 0.066592},
		{"testdata/wide_SIG", schemas.ABINIT, 39, 8, Label{2, 5, 1}, 6.501, -4.1780 + 8.938, 3.6703},
		{examples + "berkeleygw/spectrum.dat", schemas.BerkeleyGW, 2, 129, Label{1, 5, 1}, 8.686808, -8.77128 + 10.046844, 3.41861},
		{examples + "epw/specfun_sup.elself.20.000K", schemas.EPW, 2, 241, Label{1, 4, 1}, 0.1592, -0.0045708, 0.0248639},
	} {
		got, err := Read(at(c.path))
		if err != nil {
			t.Fatal(err)
		}
		checkInvariants(t, got)
		i := slices.IndexFunc(got.States, func(s State) bool { return s.Label == c.label })
		if got.Format != c.format || len(got.States) != c.states || got.Warnings != nil || i < 0 {
			t.Fatalf("%s: got %s with %d states and the warnings %q", c.path, got.Format, len(got.States), got.Warnings)
		}
		tolerance := 1e-9
		if c.format == schemas.ABINIT { // it prints three decimals
			tolerance = 1.5e-3
		}
		s := got.States[i]
		if len(s.Omega) != c.frequencies || math.Abs(s.MeanField-c.meanField) > tolerance || math.Abs(s.Re[0]-c.re) > tolerance ||
			math.Abs(s.Im[0]-c.im) > 1e-9 {
			t.Errorf("%s, %v: got %d frequencies, e0 = %g and Σ = %g%+gi", c.path, c.label, len(s.Omega), s.MeanField, s.Re[0], s.Im[0])
		}
	}
}

// sharp returns states of which the first n have Im Σ = 0.
func sharp(states []State, n int) []State {
	states = slices.Clone(states)
	for i := range n {
		states[i].Im = make([]float64, len(states[i].Im))
	}
	return states
}

func TestABINIT(t *testing.T) {
	f, sig := abinitFiles(1, three[:2], three[2:]), at("o_SIG")
	spins := model(10, Label{1, 1, 1}, Label{1, 1, 2}, Label{1, 2, 1})
	high := model(10, Label{1, 1, 1})
	high[0].MeanField = 1234.5
	wide := stored(t, "testdata", "wide_SIG", "wide_GW")
	continued := stored(t, "testdata", "continued_SIG", "continued_GW")
	run(t, []example{
		{name: "model", files: f, request: sig, states: three, within: 1e-3},
		{name: "spins with other bands", files: abinitFiles(2, []State{spins[0], spins[2]}, spins[1:2]), request: sig, states: spins,
			within: 1e-3},
		{name: "touching energies", files: abinitFiles(1, high), request: sig, states: high, within: 0.05},
		{name: "renamed", files: folder{"a.txt": f["o_SIG"], "a_GW": f["o_GW"]}, request: at("a.txt"), states: three, within: 1e-3},
		{name: "with a suffix", files: folder{"a_SIG.1": f["o_SIG"], "a_GW.1": f["o_GW"]}, request: at("a_SIG.1"), states: three,
			within: 1e-3},
		{name: "one sharp state", files: abinitFiles(1, sharp(three, 1)[:2], three[2:]), request: sig, states: three[1:], within: 1e-3,
			warning: "left out 1 state (kpoint 1, band 4, spin 1)"},
		{name: "spinors", files: stored(t, "testdata", "spinor_SIG", "spinor_GW"), request: at("spinor_SIG"), refusal: "nspinor 2"},
		{name: "continuation alone", files: continued, request: at("continued_SIG"), refusal: "contradicts E - E0"},
		{name: "continuation", files: continued.set("continued_SGM", "#"), request: at("continued_SIG"), refusal: "(gwcalctyp 1)"},
		{name: "open end", files: abinitFiles(1, one).cut("o_SIG", 0, 1), request: sig, states: one, within: 1e-3,
			warning: "may be cut"},
		{name: "all sharp", files: abinitFiles(1, sharp(one, 1)), request: sig, refusal: "o_SIG: Im Sigma is 0 throughout"},
		{name: "no nfreqsp", files: abinitFiles(1, model(0, Label{1, 1, 1})), request: sig,
			refusal: "has 0; run ABINIT with a larger nfreqsp"},
		{name: "no _GW", files: folder{"o_SIG": f["o_SIG"]}, request: sig, refusal: "from o_GW, which does not exist"},
		{name: "other k", files: f.with("o_GW", "0.125000", "0.250000"), request: sig,
			refusal: "o_SIG:13: the block has k = [0.125 -0.5 0] and the bands 4 to 4, but in o_GW it has k = [0.25 -0.5 0]"},
		{name: "other bands", files: f.with("o_GW", "     5 ", "     6 "), request: sig, refusal: "the bands 4 to 6"},
		{name: "short _GW", files: f.set("o_GW", abinitFiles(1, three[:2])["o_GW"]), request: sig,
			refusal: "o_SIG:13: this is block 2"},
		{name: "cut _GW", files: f.cut("o_GW", 1, 0), request: sig, refusal: "o_GW:7: the file is cut before a band"},
		{name: "cut block", files: f.cut("o_SIG", 1, 0), request: sig,
			refusal: "o_SIG:13: the block has 9 frequencies and the first has 10"},
		{name: "lost block", files: f.cut("o_SIG", 12, 0), request: sig, refusal: "o_SIG:12: the file ends after 1 blocks"},
		{name: "cut heading", files: f.cut("o_SIG", 11, 0), request: sig, refusal: `o_SIG:13: expected "# b ="`},
		{name: "cut row", files: f.cut("o_SIG", 0, 15), request: sig, refusal: "o_SIG:24: the line has 3 numbers"},
		{name: "cut number", files: f.cut("o_SIG", 0, 2), request: sig, refusal: "o_SIG:24: the last number has fewer digits"},
		{name: "cut at the wrap", files: wide.cut("wide_SIG", 11, 0), request: at("wide_SIG"), refusal: "wide_SIG:17: the row is cut"},
		{name: "NaN", files: f.with("o_SIG", "-6.0000E+00", "NaN"), request: sig, refusal: `o_SIG:3: the frequency is "NaN"`},
		{name: "foreign A", files: abinitFiles(1, one).set("o_SIG",
			"# k = 0 -0.5 0\n# b = 1 1\n"+tableRows("%[1]g %[2]g %[3]g 1\n", one)),
			request: sig, refusal: "o_SIG:1: A of band 1 does not follow"},
	})
}

func TestBerkeleyGW(t *testing.T) {
	const dat, log = "spectrum.dat", "sigma_hp.log"
	f, path := berkeleyFiles(contour, three), at(dat)
	all := func(f folder, name string, pairs ...string) folder {
		return f.set(name, strings.NewReplacer(pairs...).Replace(f[name]))
	}
	lines := slices.Collect(strings.Lines(f[dat]))
	many := model(10, Label{3, 1200, 1}, Label{3, 1200, 2})
	down := model(10, Label{1, 1, 2})
	tie := model(10, Label{1, 1, 1})
	tie[0].K = [3]float64{0.1234551, 0.1234549, -0.0000001}
	run(t, []example{
		{name: "contour deformation", files: f, request: path, states: three},
		{name: "real axis", files: berkeleyFiles(realAxis, three), request: path, states: three},
		{name: "older", files: all(berkeleyFiles(older, three), log, "Emf", "elda", "Eo", "ecor", "Vxc", "vxc"), request: path,
			states: three},
		{name: "KIH", files: all(berkeleyFiles(contour, one), log, "Vxc", "KIH", "-10.250000", "  7.500000"), request: path,
			states: one},
		{name: "two spins and a band that touches", files: berkeleyFiles(contour, many), request: path, states: many},
		{name: "only the second spin", files: all(berkeleyFiles(contour, down), dat, "   2   1", "   1   1"), request: path,
			states: down},
		{name: "k rounded twice", files: berkeleyFiles(contour, tie), request: path, states: tie},
		{name: "counter beyond 9999", files: f.with(dat, "1000  ", "****  "), request: path, states: three},
		{name: "joined runs", files: all(f, log, "ik =   2", "ik =   1").with(dat, lines[3], lines[3]+lines[3]), request: path,
			states: three},
		{name: "log elsewhere", files: folder{"a": f[dat], "b": f[log]}, request: Request{Paths: []string{"a"}, Log: "b"},
			states: three},
		{name: "chosen states", files: f.set(dat, strings.Join(lines[12:], "")), request: path, states: three[1:],
			warning: "the log also has 1 state (kpoint 1, band 4, spin 1)"},
		{name: "open end", files: berkeleyFiles(contour, one).cut(dat, 1, 0), request: path, states: one, warning: "may be cut"},
		{name: "plasmon pole", files: all(f, dat, contour.titles, "Re(SX) Re(CH) Re(SX+CH)"), request: path,
			refusal: "spectrum.dat:1: this is a plasmon-pole run"},
		{name: "other titles", files: all(f, dat, "X+Cor", "Total"), request: path, refusal: "spectrum.dat:1: the titles lack"},
		{name: "no log", files: folder{dat: f[dat]}, request: path, refusal: "sigma_hp.log, which does not exist; set log"},
		{name: "no table in the log", files: f.set(log, "1 4 6.1 6.2\n"), request: path, refusal: "sigma_hp.log has no table"},
		{name: "log of other bands", files: f.with(log, "\n     5 ", "\n     6 "), request: path,
			refusal: "spectrum.dat:14: sigma_hp.log does not have this state (k = [0 -0.5 0], band 5, spin 1)"},
		{name: "log of another run", files: f.set(log, berkeleyFiles(realAxis, three)[log]), request: path,
			refusal: "between them in sigma_hp.log:7"},
		{name: "logs of two mean fields", files: f.set(log, f[log]+strings.Replace(f[log], "-10.25", "-10.35", 1)), request: path,
			refusal: "line 7 has this state with other energies"},
		{name: "cut log", files: f.cut(log, 5, 28), request: path, refusal: "sigma_hp.log:27: the row has fewer numbers"},
		{name: "cut state", files: f.cut(dat, 2, 0), request: path, refusal: "spectrum.dat:34: the file ends after 9 frequencies"},
		{name: "lost state", files: f.cut(dat, 12, 0), request: path, refusal: "ends before a state that sigma_hp.log has (kpoint 2"},
		{name: "cut row", files: f.cut(dat, 1, 20), request: path, refusal: "spectrum.dat:35: the row has"},
		{name: "cut number", files: berkeleyFiles(realAxis, one).with(dat, "1004  ", "  10  ").cut(dat, 1, 3), request: path,
			refusal: "spectrum.dat:11: the last number has fewer digits"},
		{name: "stars", files: f.with(dat, "    -6.00000", "************"), request: path,
			refusal: `spectrum.dat:2: Ew is "************"`},
		{name: "two values", files: f.with(dat, "-4.75000", "-6.00000"), request: path,
			refusal: "spectrum.dat:3: the frequency -6 eV comes"},
	})
}

func TestYambo(t *testing.T) {
	const name, first = "o-gw.G_Sc_band_%03[1]d_k_%03[2]d", "o-gw.G_Sc_band_004_k_001"
	f, pattern, want := yamboFiles(yamboUnits, name, three), at("o-*"), withoutK(three)
	spins := withoutK(model(10, Label{2, 9, 1}, Label{2, 9, 2}, Label{2, 10, 1}))
	zeros := strings.Repeat(" 0.0 0.0 0.0 0.0 0.0 0.0\n", 10)
	run(t, []example{
		{name: "with units", files: f, request: pattern, states: want},
		{name: "with bars", files: yamboFiles(yamboBars, name, three), request: pattern, states: want},
		{name: "with brackets", files: yamboFiles("Energy Re[G] Im[G] Re[S_tot] Im[S_tot] Re[S_c]", name, three), request: pattern,
			states: want},
		{name: "spins", files: yamboFiles(yamboUnits, "o-band_1_k_1.G_Sc_band_%d_k_%d_s%d", spins), request: pattern, states: spins},
		{name: "rows of zeros", files: f.with(first, "#\n# the end", zeros+"#"), request: pattern, states: want},
		{name: "only zeros", files: f.set(first, "# "+yamboUnits+"\n"+zeros), request: pattern, states: want[1:],
			warning: "left out 1 state (kpoint 1, band 4, spin 1)"},
		{name: "renamed", files: folder{"a": yamboText(yamboUnits, one[0])}, request: at("a"), states: withoutK(one),
			warning: "is called kpoint 1, band 1, spin 1"},
		{name: "renamed among others", files: f.set("o-x", f[first]), request: pattern, refusal: "path matches o-x, whose name lacks"},
		{name: "two jobs", files: f.set("o-ppa.G_Sc_band_4_k_1", f[first]), request: pattern,
			refusal: first + " and o-ppa.G_Sc_band_4_k_1 are the same state"},
		{name: "pattern too wide", files: f.set("o-gw.qp", "# K-point Band Eo E-Eo\n1 4 0.0 0.5\n"), request: pattern,
			refusal: "o-gw.qp is Yambo's o-*.qp"},
		{name: "unknown unit", files: f.with(first, "Energy [eV]", "Energy [K]"), request: pattern,
			refusal: `the unit of Energy is "K"`},
		{name: "G of other frequencies", files: f.with(first, "(G) [eVm1]", "(G) [meVm1]"), request: pattern,
			refusal: first + ":6: G does not follow"},
		{name: "cut", files: f.cut(first, 3, 0), request: pattern, refusal: first + ":14: the file ends after 9 of its 10"},
		{name: "cut number", files: f.cut(first, 2, 3), request: pattern, refusal: first + ":15: the file ends within a row"},
		{name: "no rows", files: f.cut(first, 12, 0), request: pattern, refusal: "ends before its first row"},
		{name: "few", files: yamboFiles(yamboBars, name, model(7, Label{1, 1, 1})), request: pattern, refusal: "a larger GEnSteps"},
	})
}

// The window of Yambo lies about the energy inside G.
func TestYambosScissor(t *testing.T) {
	read := func(from float64, input string) *Contents {
		text := fmt.Sprintf("# [GF] Initial E range : %g %g [ev]\n", from, from+11.25) + yamboText(yamboUnits, one[0]) + input
		c, err := example{files: folder{"band_1_k_1": text}, request: at("band_1_k_1")}.read(t)
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	const block = "# | %% GfnQP_E\n# | %s | 1.000000 | 1.000000 |     # [EXTQP G] E parameters (c/v) eV|adim|adim\n# | %%\n"
	want := withoutK(model(10, Label{1, 1, 1}))
	want[0].Raise(0.7)
	raised := read(-6-want[0].MeanField, "")
	if checkStates(t, raised.States, want, 1e-5); !raised.Scissor.Included {
		t.Errorf("a centred window gives %+v", raised.Scissor)
	}
	for scissor, evidence := range map[string]string{"0.000000": "",
		"0.700000": "the input of the run has GfnQP_E 0.700000 1.000000 1.000000"} {
		if got := read(-6, fmt.Sprintf(block, scissor)).Scissor; got != (Scissor{Evidence: evidence}) {
			t.Errorf("an absolute window gives %+v", got)
		}
	}
}

func TestEPW(t *testing.T) {
	f, sup, want := epwFile("%12.4f", three), at("sup"), withoutK(three)
	const down = "specfun_sup.elself.300.000K.down"
	downs := withoutK(model(10, Label{1, 1, 2}))
	path := model(10, Label{1, 4, 1}, Label{2, 4, 1}, Label{1, 5, 1})
	run(t, []example{
		{name: "fixed", files: f, request: sup, states: want},
		{name: "scientific", files: epwFile("%13.5E", three), request: sup, states: want},
		{name: "spin down", files: folder{down: epwFile("%12.4f", downs)["sup"]}, request: at(down), states: downs},
		{name: "no titles", files: f.set("sup", f["sup"][strings.LastIndex(f["sup"], "]")+1:]),
			request: Request{Paths: sup.Paths, Format: schemas.EPW}, states: want},
		{name: "beyond fsthick", files: epwFile("%12.4f", sharp(three, 2)), request: sup, states: sharp(want, 2),
			warning: "Im Sigma is 0 at every frequency of 2 states (the first is kpoint 1, band 4, spin 1)"},
		{name: "short band", files: epwFile("%12.4f", path), request: sup, states: want,
			warning: "band 5 ends at kpoint 1, before band 4"},
		{name: "open end", files: epwFile("%12.4f", one).cut("sup", 0, 1), request: sup, states: withoutK(one), warning: "may be cut"},
		{name: "all beyond fsthick", files: epwFile("%12.4f", sharp(three, 3)), request: sup, refusal: "a larger fsthick"},
		{name: "other units", files: f.with("sup", "Im Sigma[meV]", "Im Sigma[eV]"), request: sup,
			refusal: "sup:2: the titles are not"},
		{name: "cut state", files: f.cut("sup", 1, 0), request: sup, refusal: "sup:32: the file ends after 9 frequencies"},
		{name: "cut row", files: f.cut("sup", 0, 14), request: sup, refusal: "sup:33: the row has 5 numbers"},
		{name: "cut number", files: f.cut("sup", 0, 2), request: sup, refusal: "sup:33: the last number has fewer digits"},
		{name: "no rows", files: f.cut("sup", 30, 0), request: sup, refusal: "sup holds no self-energy"},
		{name: "two temperatures", files: f.set("sup", f["sup"]+epwFile("%12.4f", sharp(three, 1))["sup"]), request: sup,
			refusal: "sup:37: the frequency -6 eV comes a second time"},
	})
}
