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
		"Markdown":                   "```\n|" + replaced(names+"---,---\n"+rows, ",", " | ", "\n", "|\n|") + "\n```\n",
		"CRLF":                       replaced(plain, "\n", "\r\n") + "\x1a",
		"CR":                         replaced(plain, "\n", "\r"),
		"no last line end":           strings.TrimSuffix(plain, "\n"),
		"byte-order mark":            "\ufeff" + plain,
		"UTF-16":                     encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
		"UTF-16, big end":            encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), plain),
		"UTF-16 without a mark":      encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "Σ of Na\n"+plain),
		"the same, big end":          encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
		"UTF-32":                     encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), plain),
		"Latin-1":                    "Self-\xe9nergie, a = 4,2 \xc5\n" + replaced(plain, "-", "\x96"),
		"Unicode minus and blank":    replaced(plain, "-", "−", ",", "\u00a0"),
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
		"pandas as text":             replaced(names+tableRows("%[8]d,"+rowFormat, three), ",", " "),
		"R": `"omega" "re_sigma" "im_sigma" "e_mean_field" "kpoint" "band"` + "\n" +
			replaced(tableRows(`"r%[8]d",`+rowFormat, three), ",", " "),
		"other order": "band,im_sigma,kpoint,omega,e_mean_field,re_sigma\n" +
			tableRows("%[6]d,%[3]g,%[5]d,%[1]g,%[4]g,%[2]g\n", three),
		"capitals":          "OMEGA, Re Sigma, Im(Sigma), E-Mean-Field, K point, Band\n" + rows,
		"Greek":             "ω,ReΣ,|Im Σ|,e_mean_field,kpoint,band\n" + rows,
		"eV":                "omega (eV),re_sigma_eV,im_sigma/eV,e_mean_field [eV],kpoint,band\n" + rows,
		"names with blanks": "omega (eV)  Re Sigma [eV]  Im Sigma in eV  e mean field  k point  band\n" + spaced,
		"Hartree": "omega (Ha),re_sigma (Ha),im_sigma (Ha),e_mean_field (Ha),kpoint,band\n" + tableRows(exact,
			scaled(three, hartree)),
		"a line of units":    names + "meV,meV,meV,meV,,\n" + tableRows(exact, scaled(three, 1e-3)),
		"one unit for all":   names + "# [Ry]\n" + tableRows(exact, scaled(three, hartree/2)),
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
	given := Request{Paths: path.Paths, MeanField: &one[0].MeanField}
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
		{name: "vxc given", files: table(bare), request: Request{Paths: path.Paths, MeanField: given.MeanField, Vxc: new(-2.0)},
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
		{name: "unit in a title", files: table("All in Hartree\n" + plain), request: path, states: withoutK(three),
			warning: "line 1 mentions Hartree"},
		{name: "one energy for all", files: table("omega re_sigma im_sigma spin\n" +
			tableRows("%[1]g %[2]g %[3]g %[7]d\n", spins)), request: given, warning: "all 2 states have the one e_mean_field"},
		{name: "no e_mean_field", files: table(bare), request: path,
			refusal: "t has no column e_mean_field; add it, or set e_mean_field"},
		{name: "e_mean_field twice", files: table(plain), request: given, refusal: "t:1: the table has the column e_mean_field"},
		{name: "cut number", files: table(bare[:len(bare)-3]), request: given, refusal: "t:10: the last number has fewer digits"},
		{name: "unit without names", files: table("# in meV\n" + bare), request: given, refusal: "t:1: the line mentions meV"},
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
		{replaced(plain, "omega", "omega (THz)"), `"omega (THz)" is not known; if it is omega, call it so (a unit after it may be`},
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
		{replaced(names, "omega", "omega_eV") + "meV\n" + rows, "t:2: the unit of the column \"omega_eV\" differs"},
		{names + "eV,meV\n" + rows, "t:2: there are 2 units for 4 columns"},
		{rows, "t:1: the row has 6 cells, but a table without names has three"},
		{names, "t:1: no rows of numbers follow the names"},
		{names + "none,none\n" + rows, "t:2: this is no row of numbers for the names on line 1"},
		{plain + "Total,1\n", "t:32: the row has 2 cells, but line 1 has 6 names"},
		{plain[:len(plain)-5], "(the file ends within this line: is it cut?)"},
		{names + replaced(rows, ".", ","), "if the commas are also decimal marks, separate the cells with semicolons"},
		{names + tableRows("1,"+rowFormat, three), "t:3: the row has 7 cells, but line 1 has 6 names"},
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
