package files

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	names     = "omega,re_sigma,im_sigma,e_mean_field,kpoint,band\n"
	rowFormat = "%[1]g,%.7[2]f,%.7[3]f,%[4]g,%[5]d,%[6]d\n"
)

var (
	rows  = tableRows(rowFormat, three)
	plain = names + rows
	bare  = tableRows("%[1]g %.7[2]f %.7[3]f\n", one)
)

func replaced(text string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(text)
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	text, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func scaled(states []State, unit float64) []State {
	states = slices.Clone(states)
	divide := func(x []float64) (y []float64) {
		for _, x := range x {
			y = append(y, x/unit)
		}
		return y
	}
	for i, s := range states {
		states[i] = State{s.Label, s.K, s.MeanField / unit, divide(s.Omega), divide(s.Re), divide(s.Im)}
	}
	return states
}

func TestSpellingsOfATable(t *testing.T) {
	const exact = "%[1]g,%[2]g,%[3]g,%[4]g,%[5]d,%[6]d\n"
	shuffled := slices.Collect(strings.Lines(rows + rows))
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	spaced := replaced(rows, ",", "  ")
	var all []example
	for name, text := range map[string]string{
		"commas":                     plain,
		"commas and blanks":          replaced(plain, ",", " ,\t"),
		"semicolons":                 replaced(plain, ",", ";"),
		"semicolons, decimal commas": replaced(plain, ",", ";", ".", ","),
		"tabs":                       replaced(plain, ",", "\t"),
		"tabs, decimal commas":       replaced(plain, ",", "\t", ".", ","),
		"tabs that align":            replaced(plain, ",-", "\t-", ",", "\t\t"),
		"blanks":                     replaced(plain, ",", "   ", "\n", " \n "),
		"blanks, decimal commas":     replaced(plain, ",", " ", ".", ","),
		"quoted decimal commas":      `"` + strings.TrimSuffix(replaced(plain, ",", `","`, ".", ",", "\n", "\"\n\""), `"`),
		"CRLF":                       replaced(plain, "\n", "\r\n") + "\x1a",
		"CR":                         replaced(plain, "\n", "\r"),
		"no last line end":           strings.TrimSuffix(plain, "\n"),
		"byte-order mark":            "\ufeff" + plain,
		"UTF-16":                     encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
		"UTF-16, big end":            encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), plain),
		"Unicode minus and blank":    replaced(plain, "-", "−", ",", "\u00a0"),
		"stray bytes":                "Self-\xe9nergie, a = 4,2 \xc5\n" + replaced(plain, "\n", " # \x81\n"),
		"stray bytes after a mark":   "\ufeffSelf-\xe9nergie\n" + plain,
		"units after blanks":         "omega (eV)  re_sigma [eV]  im_sigma  e_mean_field  kpoint  band\n" + spaced,
		"words that are no units":    "# Hartree-Fock has no satellite, in eV or otherwise\n" + plain,
		"titles":                     "2026-03-01, run 3,,,\nre_sigma and im_sigma of sodium\n\n" + plain,
		"sep":                        "sep=;\n" + replaced(plain, ",", ";"),
		"comments":                   "\"# a, b\",,\n" + names + "# omega and re_sigma are fine\n" + replaced(rows, "\n", " # ok\n#\n"),
		"header of another code":     "# k = 0 0 0\n# b = 1 1\n" + plain,
		"savetxt":                    "# " + names + tableRows("%.18[1]e %.18[2]e %.18[3]e %.18[4]e %[5]d.000e+00 %[6]d.0\n", three),
		"columns in a comment":       "# Sodium\n# Columns: " + replaced(plain, ",", " "),
		"empty rows":                 ";;;\n" + replaced(plain, ",", ";", "\n", "\n;;;\n\n"),
		"separators at both ends":    "," + replaced(plain, "\n", ",,\n,"),
		"pandas":                     ",Unnamed: 0," + names + tableRows("%[8]d,7,"+rowFormat, three),
		"pandas with tabs":           replaced(","+names+tableRows("%[8]d,"+rowFormat, three), ",", "\t"),
		"other order": "band,im_sigma,kpoint,omega,e_mean_field,re_sigma\n" +
			tableRows("%[6]d,%[3]g,%[5]d,%[1]g,%[4]g,%[2]g\n", three),
		"capitals": "OMEGA, Re Sigma, Im(Sigma), E-Mean-Field, K point, Band\n" + rows,
		"eV":       "omega (eV),re_sigma_eV,im_sigma/eV,e_mean_field [eV],kpoint,band\n" + rows,
		"Hartree": "omega (Ha),re_sigma (Ha),im_sigma (Ha),e_mean_field (Ha),kpoint,band\n" + tableRows(exact,
			scaled(three, hartree)),
		"Fortran":            names + replaced(tableRows("%[1]E,%[2]E,%[3]E,%[4]E,%[5]d,%[6]d\n", three), "E+", "D+", "E-", "-0"),
		"shuffled, repeated": names + strings.Join(shuffled, ""),
		"joined":             names + tableRows(rowFormat, three[2:]) + "\ufeff" + names + tableRows(rowFormat, three[:2]),
	} {
		all = append(all, example{name: name, files: folder{"t": text}, request: at("t"), states: withoutK(three)})
	}
	run(t, all)
}

func TestColumnsOfATable(t *testing.T) {
	table := func(text string) folder { return folder{"t": text} }
	path := at("t")
	given := Request{Paths: path.Paths, MeanFields: []float64{one[0].MeanField}}
	moved := withoutK(one)
	moved[0].Re = nil
	for _, re := range one[0].Re {
		moved[0].Re = append(moved[0].Re, re+2)
	}
	spins := model(10, Label{1, 1, 1}, Label{1, 1, 2})
	const coordinates = "%[1]g,%[2]g,%[3]g,%[4]g,%[6]d,"
	run(t, []example{
		{name: "no names", files: table("Sodium at Gamma, by contour deformation\n" + bare), request: given, states: withoutK(one)},
		{name: "no names, decimal commas", files: table(replaced(bare, " ", ";", ".", ",")), request: given, states: withoutK(one)},
		{name: "vxc given", files: table(bare), request: Request{Paths: path.Paths, MeanFields: given.MeanFields, Vxc: new(-2.0)},
			states: moved},
		{name: "vxc", files: table("omega re_sigma im_sigma Vxc\n" + replaced(bare, "\n", " -2\n")), request: given, states: moved},
		{name: "spin", files: table("omega,re_sigma,im_sigma,e_mean_field,spin\n" + tableRows("%[1]g,%[2]g,%[3]g,%[4]g,%[7]d\n",
			spins)),
			request: path, states: withoutK(spins)},
		{name: "k without kpoint", request: path, states: three, files: table("omega,re_sigma,im_sigma,e_mean_field,band,k1,k2,k3\n" +
			tableRows(coordinates+"0,-0.5,0\n", three[:2]) + tableRows(coordinates+"0.125,-0.5,0\n", three[2:]))},
		{name: "unknown column", files: table("note," + names + tableRows(`"a ""b"", #c",`+rowFormat, three)), request: path,
			states: withoutK(three), warning: `left out the columns ["note"]`},
		{name: "empty last column", files: table(replaced(replaced(names, "\n", ",re_sigma_err\n")+rows, ",", "\t")), request: path,
			states: withoutK(three), warning: `left out the columns ["re_sigma_err"]`},
		{name: "other names in a comment", files: table("# w ReS ImS\n" + bare), request: given, states: withoutK(one),
			warning: "line 1 has no names that are known"},
		{name: "names of pandas", files: table("0,1,2\n" + replaced(bare, " ", ",")), request: given, states: withoutK(one),
			warning: "line 1 has no names that are known"},
		{name: "another order in a comment", files: table("# w ImS ReS\n" + bare), request: given, refusal: `t:1: the column "w"`},
		{name: "a garbled first row", files: table(strings.Replace(bare, "-", "\x96", 1)), request: given,
			refusal: "t:1: this is neither a row of numbers nor a line of names; mend it, or start it with # (the line has a character"},
		{name: "one energy for all", files: table("omega re_sigma im_sigma spin\n" +
			tableRows("%[1]g %[2]g %[3]g %[7]d\n", spins)), request: given, warning: "all 2 states have the one e_mean_field"},
		{name: "no e_mean_field", files: table(bare), request: path,
			refusal: "t has no column e_mean_field; add it, or set e_mean_field"},
		{name: "e_mean_field twice", files: table(plain), request: given, refusal: "t:1: the table has the column e_mean_field"},
		{name: "cut number", files: table(bare[:len(bare)-3]), request: given, refusal: "t:10: the last number has fewer digits"},
		{name: "unit without names", files: table("# in meV\n" + bare), request: given, refusal: "t:1: the line speaks of meV"},
	})
}

func TestRefusalsOfATable(t *testing.T) {
	first, _, _ := strings.Cut(rows, "\n")
	row := func(old, replacement string) string { return names + strings.Replace(rows, old, replacement, 1) }
	extra := func(name, value string) string { return name + "," + names + tableRows(value+","+rowFormat, three) }
	var all []example
	for _, c := range []struct{ text, refusal string }{
		{replaced(plain, "band", "bnad"), `t:1: the column "bnad" is not known; if it is band`},
		{replaced(plain, "kpoint", "ik"), `"ik" is not known; if it is kpoint`},
		{replaced(plain, "omega", "omega (K)"), `"omega (K)" is not known; if it is omega, call it so (a unit after it may be`},
		{replaced(plain, "omega", "omega (a.u.)", ",", " "), `"omega (a.u.)" is not known`},
		{replaced(plain, "re_sigma", "-re_sigma"), `"-re_sigma" is not known`},
		{extra("vcx", "1"), "if it is vxc"},
		{extra("Vxc_LDA", "1"), "if it is vxc"},
		{extra("Omega", "1"), "t:1: two columns are called omega"},
		{replaced(plain, "im_sigma", "width"), "t:1: no column is called im_sigma"},
		{"energy,x,y\n" + replaced(bare, " ", ","), `t:1: the column "energy" is not known; if it is omega`},
		{"Sodium at Gamma\n" + bare, "(if the line is a title, start it with #)"},
		{"# w Re Im e0 k n\n" + rows, `t:1: the column "w" is not known; if it is omega`},
		{replaced(plain, "omega", "omega (Ha)"), `t:1: the column "omega (Ha)" is not in eV, and "re_sigma" has no unit`},
		{names + ",,meV,,,\n" + rows, "t:2: omega is empty"},
		{names + "meV,meV,meV,meV,,\n" + rows, `t:2: omega is "meV"`},
		{"All in Hartree\n" + plain, "t:1: the line speaks of Hartree"},
		{"# eta = 50meV\n" + replaced(plain, "omega", "omega (eV)"), "t:1: the line speaks of meV"},
		{replaced(names, "\n", " # all in Ha\n") + rows, "t:1: the line speaks of Ha"},
		{plain + "# energies in a.u.\n", "t:32: the line speaks of a.u."},
		{"|" + replaced(names+"---,---\n"+rows, ",", " | ", "\n", "|\n|"), "t:2: the row has"},
		{"ω,ReΣ,ImΣ,e_mean_field,kpoint,band\n" + rows, `t:1: the column "ω" is not known; if it is omega`},
		{replaced(names+tableRows(`"r%[8]d",`+rowFormat, three), ",", " "), "t:2: the row has 7 cells, but line 1 has 6 names"},
		{"omega;re_sigma;im_sigma\n-15.000;-1.770;-167\n0;249;-64\n",
			"t:2: -15.000 may have a decimal mark or one that groups thousands"},
		{"omega,re_sigma,im_sigma\n0,249,-64\n\"15,000\",\"1,770\",-167\n", "t:3: 15,000 may have a decimal mark"},
		{replaced(plain, "-", "\x96"), "save it as UTF-8"},
		{encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), plain), "save it as UTF-8"},
		{encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), plain), "save it as UTF-8"},
		{rows, "t:1: the row has 6 cells, but a table without names has three"},
		{names, "t:1: no rows of numbers follow the names"},
		{names + "none,none\n" + rows, "t:2: the row has 2 cells, but line 1 has 6 names"},
		{plain + "Total,1\n", "t:32: the row has 2 cells, but line 1 has 6 names"},
		{plain[:len(plain)-5], "(the file ends within this line: is it cut?)"},
		{names + replaced(rows, ".", ","), "if the commas are also decimal marks, separate the cells with semicolons"},
		{names + tableRows("1,"+rowFormat, three), "t:2: the row has 7 cells, but line 1 has 6 names"},
		{replaced(names, "kpoint", "") + rows, `t:2: column 5 holds "1", but has no name`},
		{plain + replaced(plain, "omega,re_sigma", "re_sigma,omega"), "t:32: these names differ"},
		{plain + "# " + replaced(plain, "omega,re_sigma", "re_sigma,omega"), "t:32: these names differ"},
		{replaced(plain, ",", ";", "-4.75", "1.234", ".", ","), "t:3: omega is 1.234, but line 2 has 0,5472973, so one of the marks"},
		{row("-4.75", `"1,234.5"`), "no marks for thousands"},
		{row("-4.75", ""), "t:3: omega is empty"},
		{row("-4.75", "nan"), `t:3: omega is "nan"`},
		{row("-6", "-Infinity"), `t:2: omega is "-Infinity"`},
		{row("-4.75", "#DIV/0!"), `t:3: omega is "#DIV/0!"`},
		{row("-4.75", "******"), "too wide"},
		{row("-4.75", "0x1p2"), "which is not a number"},
		{row("-4.75", "2e6"), "t:3: omega is 2e6, beyond the limit"},
		{row("-4.75", "\x00"), "t:3: the line holds bytes that are not text"},
		{row("-4.75", "-6"), "t:3: the frequency -6 eV comes a second time in its state (kpoint 1, band 4, spin 1)"},
		{plain + replaced(first, "-6", "-1.0000000000000002") + "\n", "t:32: the frequency -1 eV comes a second time"},
		{row("0.75,1,4", "0.5,1,4"), "t:3: e_mean_field is 0.75, but 0.5 on line 2"},
		{row("0.75,1,4", "0.75,0.5,4"), "t:2: kpoint is 0.5, but must be a whole number"},
		{row("0.75,1,4", "0.75,1,9"), "t:2: a state needs at least 8 frequencies, and this one (kpoint 1, band 9, spin 1) has 1"},
		{extra("k2", "%[8]d"), "t:3: k2 is 2, but 1 on line 2"},
		{extra("vxc", "%[8]d"), "t:3: vxc is 2, but 1 on line 2"},
		{extra("spin", "0"), "t:2: spin is 0, but must be 1 or 2"},
		{names + tableRows(rowFormat, sharp(three, 3)), "t: Im Sigma is 0 throughout"},
		{"Dear colleague,\nhere it is.\n", "t is neither a table"},
	} {
		all = append(all, example{name: fmt.Sprint(len(all)), files: folder{"t": c.text}, request: at("t"), refusal: c.refusal})
	}
	run(t, all)
}

func TestTheUnitOfATable(t *testing.T) {
	const exact = "%[1]g,%[2]g,%[3]g,%[4]g,%[5]d,%[6]d\n"
	inMeV, want := names+tableRows(exact, scaled(three, 1e-3)), withoutK(three)
	in := func(unit string) Request { return Request{Paths: []string{"t"}, Unit: unit} }
	run(t, []example{
		{name: "meV", files: folder{"t": inMeV}, request: in("meV"), states: want},
		{name: "as its comment says", files: folder{"t": "# in a.u.\n" + names + tableRows(exact, scaled(three, hartree))},
			request: in("Ha"),
			states:  want},
		{name: "beside other quantities", files: folder{"t": "# 40 Ry, and a phonon of 60 meV\n" + plain}, request: in("eV"),
			states: want},
		{name: "converted", files: folder{"t": "# in meV, from a file in Ha\n" + inMeV}, request: in("meV"), states: want},
		{name: "against its title", files: folder{"t": "# all in Ha\n" + inMeV}, request: in("meV"),
			refusal: "t:1: the line speaks of Ha, but unit is meV"},
		{name: "against a name", files: folder{"t": replaced(inMeV, "omega", "omega (eV)")}, request: in("meV"),
			refusal: `t:1: the column "omega (eV)" is not in meV`},
	})
}

func TestAListOfEnergiesMakesABand(t *testing.T) {
	energies := []float64{0.5, -1, 0.5}
	var band []State
	for i, energy := range energies {
		state := withoutK(one)[0]
		state.KPoint, state.MeanField = i+1, energy
		band = append(band, state)
	}
	listed := Request{Paths: []string{"t"}, MeanFields: energies}
	run(t, []example{
		{name: "one self-energy", files: folder{"t": bare}, request: listed, states: band},
		{name: "several k points",
			files:   folder{"t": "omega re_sigma im_sigma kpoint band\n" + tableRows("%[1]g %[2]g %[3]g %[5]d %[6]d\n", three)},
			request: listed, refusal: "has several k points"},
	})
}

// A sum of poles is refused on any grid of the imaginary axis, with noise too, and read on the real one.
func TestTheImaginaryAxisIsRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	grids := map[string]func(i float64) float64{
		"Matsubara":  func(i float64) float64 { return (2*i + 1) * 0.04 },
		"both signs": func(i float64) float64 { return (2*i - 199) * 0.04 },
		"Gauss":      func(i float64) float64 { return 5 * (i + 0.3) / (200 - i) },
		"from zero":  func(i float64) float64 { return 0.1 * i },
	}
	var all []example
	for trial := range 20 {
		poles := []float64{-0.3 - 4*random.Float64(), 0.3 + 4*random.Float64(), 10 * random.NormFloat64()}
		table := func(grid func(float64) float64, z func(float64) complex128, noise float64) folder {
			var text []byte
			for i := range 200 {
				sigma := 1.25 + 0i
				for _, pole := range poles {
					sigma += 2 / (z(grid(float64(i))) - complex(pole, 0))
				}
				text = fmt.Appendln(text, grid(float64(i)), real(sigma), imag(sigma)*(1+noise*random.NormFloat64()))
			}
			return folder{"t": string(text)}
		}
		request := Request{Paths: []string{"t"}, MeanFields: []float64{0}}
		for name, grid := range grids {
			all = append(all, example{name: fmt.Sprint(name, trial), request: request, refusal: "imaginary axis",
				files: table(grid, func(y float64) complex128 { return complex(0, y) }, 0.01)})
			onReal := example{request: request, files: table(grid, func(x float64) complex128 { return complex(x, 0.1) }, 0)}
			if _, err := onReal.read(t); err != nil {
				t.Errorf("%s, on the real axis, with the poles %v: %v", name, poles, err)
			}
		}
	}
	run(t, all)
}
