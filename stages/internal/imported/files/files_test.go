package files

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fermisea/schemas"
)

func TestMistakenFiles(t *testing.T) {
	abinit := stored(t, "testdata", "spin_GW", "wide_GW")
	var all []example
	for _, c := range []struct{ text, refusal string }{
		{"", "a is empty"},
		{"\x89HDF\r\n\x1a\n\x00", "a: it is damaged or cut"},
		{"CDF\x02\x00\x00", "a: it is damaged or cut"},
		{"# ik =  1\n" + bare, "a file of exciting"},
		{"PK\x03\x04\x14\x00", "save the sheet as CSV"},
		{"\x1f\x8b\x08\x00", "unpack it first"},
		{"\x0e\x00\x00\x009.6.2", "a:1: the line holds bytes that are not text"},
		{abinit["spin_GW"], "a is ABINIT's _GW file"},
		{abinit["wide_GW"], "a is ABINIT's _GW file"},
		{"\n.Version 9.6.2 of ABINIT \n", "the output or the log of ABINIT; give the _SIGRES.nc or the _SIG file"},
		{"# k =   0.000000  0.000000  0.000000\n# b =  1  1\n# ik, ib    1    1\n" + bare, "ABINIT's _SGR or _SGM file"},
		{"  0.000000000  0.000000000  0.000000000  2\n  1  4  6.118446  6.096123\n", "eqp0.dat or eqp1.dat"},
		{berkeleyFiles(contour, one)["sigma_hp.log"], "such as sigma_hp.log; give the spectrum.dat"},
		{"\n  #Electronic spectral function (meV)\n" + bare, "without the self-energy; give the specfun_sup.elself file"},
		{"  #Phonon eigenenergies + real and im part\n", "the self-energy of EPW's phonons"},
		{"#    K-point    Band    Eo [eV]    E-Eo [eV]\n 1 4 0.0 0.5\n", "Yambo's o-*.qp"},
		{"# http://www.yambo-code.org\n# E[eV] EPS-Im EPS-Re\n" + bare, "give the files o-*.G_Sc_band_*"},
	} {
		all = append(all, example{name: fmt.Sprint(len(all)), files: folder{"a": c.text}, request: at("a"), refusal: c.refusal})
	}
	run(t, all)
}

func TestRequests(t *testing.T) {
	f := abinitFiles(1, one).set("t", plain).set("bare", bare)
	sig, table := []string{"o_SIG"}, []string{"t"}
	run(t, []example{
		{name: "format that agrees", files: f, request: Request{Paths: table, Format: schemas.PlainTable}, states: withoutK(three)},
		{name: "format that differs", files: f, request: Request{Paths: sig, Format: schemas.EPW},
			refusal: "format is epw, but o_SIG is ABINIT's _SIG file; write format: abinit"},
		{name: "format without its titles", files: f, request: Request{Paths: []string{"bare"}, Format: schemas.Yambo},
			refusal: "format is yambo, but bare does not start like"},
		{name: "log", files: f, request: Request{Paths: table, Log: "t"},
			refusal: "log is for BerkeleyGW only, and t is a plain table"},
		{name: "e_mean_field", files: f, request: Request{Paths: sig, MeanFields: []float64{1}},
			refusal: "e_mean_field is for a plain table only"},
		{name: "vxc", files: f, request: Request{Paths: sig, Vxc: new(0.0)}, refusal: "vxc is for a plain table only"},
		{name: "unit", files: f, request: Request{Paths: sig, Unit: "meV"}, refusal: "unit is for a plain table only"},
		{name: "temperature", files: f, request: Request{Paths: sig, Temperature: new(300.0)}, refusal: "o_SIG has none; remove it"},
		{name: "several tables", files: f, request: Request{Paths: []string{"t", "bare"}}, refusal: "path matches 2 files, and t is"},
		{name: "no path", refusal: "path names no file"},
		{name: "no file", request: at("a"), refusal: "a: file does not exist"},
		{name: "folder", request: at("."), refusal: ". is a folder"},
		{name: "device", request: at(os.DevNull), refusal: "is a pipe or a device"},
	})
}

func TestLimits(t *testing.T) {
	var states strings.Builder
	for i := range MaxStates + 1 {
		fmt.Fprintln(&states, 0, 0, 1, i)
	}
	run(t, []example{
		{name: "files", request: Request{Paths: make([]string, MaxStates+1)}, refusal: "path matches 100001 files"},
		{name: "states", files: folder{"t": "omega re_sigma im_sigma band\n" + states.String()}, request: at("t"),
			refusal: "t:100002: there are more states than the limit"},
		{name: "frequencies", files: folder{"t": strings.Repeat("1 1 1\n", MaxFrequencies+1)}, request: at("t"),
			refusal: "t:200001: a state has more frequencies than the limit"},
		{name: "line", files: folder{"t": plain + strings.Repeat("1", MaxLine+1)}, request: at("t"),
			refusal: "t:32: the line is longer"},
	})

	abinitFiles(1, one).enter(t)
	if err := os.Truncate("o_GW", MaxBytes); err != nil { // sparse
		t.Fatal(err)
	}
	if _, err := Read(at("o_SIG")); err == nil || !strings.Contains(err.Error(), "above the limit of 2 GiB") {
		t.Errorf("files of more than 2 GiB gave the error %v", err)
	}
	full := &collector{samples: MaxSamples}
	if err := full.add(&series{}, place{"t", 1}, sample{}); err == nil ||
		!strings.Contains(err.Error(), "more samples than the limit") {
		t.Errorf("a sample too many gave the error %v", err)
	}
}

func TestDigestCoversContentAndLabelsOnly(t *testing.T) {
	digest := func(f folder, paths ...string) string {
		c, err := example{files: f, request: Request{Paths: paths}}.read(t)
		if err != nil {
			t.Fatal(err)
		}
		return c.Digest
	}
	abinit, berkeley := abinitFiles(1, one), berkeleyFiles(contour, one)
	a, b := yamboText(yamboUnits, three[0]), yamboText(yamboUnits, three[1])
	yambo := digest(folder{"band_1_k_1": a, "band_2_k_1": b}, "band_*")
	if digest(folder{"z.band_001_k_001": a, "y.band_002_k_001": b}, "*band_*") != yambo ||
		digest(folder{"a_SIG": abinit["o_SIG"], "a_GW": abinit["o_GW"]}, "a_SIG") != digest(abinit, "o_SIG") {
		t.Error("the digest depends on the names or the order of the files")
	}
	digests := []string{
		yambo,
		digest(folder{"band_1_k_1": a, "band_3_k_1": b}, "band_*"),
		digest(folder{"band_1_k_1": b, "band_2_k_1": a}, "band_*"),
		digest(abinit, "o_SIG"),
		digest(abinit.set("o_GW", abinit["o_GW"]+"\n"), "o_SIG"),
		digest(berkeley, "spectrum.dat"),
		digest(berkeley.set("sigma_hp.log", berkeley["sigma_hp.log"]+"\n"), "spectrum.dat"),
		digest(folder{"t": plain}, "t"),
		digest(folder{"t": plain + strings.Repeat("#\n", 1<<16)}, "t"),
		digest(folder{"t": plain + strings.Repeat("#\n", 1<<16) + "#"}, "t"),
	}
	if len(slices.Compact(slices.Sorted(slices.Values(digests)))) != len(digests) {
		t.Errorf("different files share a digest: %q", digests)
	}
}

func TestFortranNumbers(t *testing.T) {
	var got []float64
	for _, word := range fields(nil, []byte(" 1.0D-3\t0.12345-100-0.5+101 -1000.250-100.5-2.5d0 +.5 7")) {
		x, _, ok := parseNumber(word)
		if !ok {
			t.Errorf("%q is no number", word)
		}
		got = append(got, x)
	}
	if want := []float64{1e-3, 0.12345e-100, -0.5e101, -1000.25, -100.5, -2.5, 0.5, 7}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, word := range []string{"", ".", "-", "1e", "1e999", "1_0", "inf", "NaN", "2026-100", "1.5-10", "1.2.3", "--1"} {
		if x, _, ok := parseNumber([]byte(word)); ok {
			t.Errorf("%q gave %g", word, x)
		}
	}
}

// A CRLF that straddles two reads of the file is still one line end.
func TestLinesAreCountedAcrossBuffers(t *testing.T) {
	var all []example
	for shift := range 3 {
		text := replaced(strings.Repeat(" ", shift)+plain+strings.Repeat("#\n", 30_000)+"x\n", "\n", "\r\n")
		all = append(all, example{name: fmt.Sprint(shift), files: folder{"t": text}, request: at("t"), refusal: "t:30032: "})
	}
	run(t, all)
}

// large returns a case of each format, with so many states of so many frequencies.
func large(points, frequencies int) map[schemas.Format]example {
	var labels []Label
	for i := range points {
		labels = append(labels, Label{i + 1, 1, 1})
	}
	states := model(frequencies, labels...)
	return map[schemas.Format]example{
		schemas.ABINIT:     {files: abinitFiles(1, slices.Collect(slices.Chunk(states, 1))...), request: at("o_SIG")},
		schemas.BerkeleyGW: {files: berkeleyFiles(contour, states), request: at("spectrum.dat")},
		schemas.Yambo:      {files: yamboFiles(yamboUnits, "o-band_%[1]d_k_%[2]d", states), request: at("o-*")},
		schemas.EPW:        {files: epwFile("%13.5E", states), request: at("sup")},
		schemas.PlainTable: {files: folder{"t": names + tableRows(rowFormat, states)}, request: at("t")},
	}
}

// prepare writes the files of an example, and returns a function that reads them.
func (e example) prepare(t testing.TB) func() {
	e.files.enter(t)
	paths, _ := filepath.Glob(e.request.Paths[0])
	return func() {
		if _, err := Read(Request{Paths: paths}); err != nil {
			t.Fatal(err)
		}
	}
}

func TestRowsAllocateNothing(t *testing.T) {
	const rows = 3000
	short := large(1, 10)
	for format, long := range large(1, rows) {
		if more := testing.AllocsPerRun(1, long.prepare(t)) - testing.AllocsPerRun(1, short[format].prepare(t)); more > rows/10 {
			t.Errorf("%s: %d rows took %g allocations", format, rows, more)
		}
	}
}

func BenchmarkMillionSamples(b *testing.B) {
	for format, e := range large(1000, 1000) {
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			for read := e.prepare(b); b.Loop(); {
				read()
			}
		})
	}
}

// FuzzRead puts its second file wherever a format looks for a companion.
func FuzzRead(f *testing.F) {
	two := model(8, Label{1, 1, 1}, Label{1, 2, 1})
	abinit := abinitFiles(1, two)
	f.Add(abinit["o_SIG"], abinit["o_GW"], uint8(0))
	for _, layout := range []berkeleyLayout{contour, realAxis, older} {
		berkeley := berkeleyFiles(layout, two)
		f.Add(berkeley["spectrum.dat"], berkeley["sigma_hp.log"], uint8(0))
	}
	f.Add(yamboText(yamboUnits, two[0]), yamboText(yamboBars, two[1]), uint8(1))
	f.Add(epwFile("%12.4f", two)["sup"], "", uint8(0))
	f.Add(names+tableRows(rowFormat, two), "", uint8(0))
	f.Add("sep=;\n;\"omega (eV)\";Re Sigma;Im Sigma;k1\n"+replaced(tableRows("%[8]d;%[1]g;%[2]g;%[3]g;0\r\n", one), ".", ","), "",
		uint8(2))
	f.Add(bare, "", uint8(2))
	for version, variables := range map[int]dataset{1: modelSIGRES(), 2: modelSIGEPH(), 5: modelGWR()} {
		f.Add(variables.classic(version), "", uint8(0))
	}
	dir := f.TempDir()
	main, second := filepath.Join(dir, "band_1_k_1_SIG"), filepath.Join(dir, "band_1_k_2")
	for _, name := range []string{"band_1_k_1_GW", "sigma_hp.log"} {
		if err := os.Symlink(second, filepath.Join(dir, name)); err != nil {
			f.Fatal(err)
		}
	}
	f.Fuzz(func(t *testing.T, text, companion string, choices uint8) {
		for path, content := range (folder{main: text, second: companion}) {
			if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		r := at(main)
		if choices&1 != 0 {
			r.Paths = append(r.Paths, second)
		}
		if choices&2 != 0 {
			r.MeanFields = []float64{-1, 2}
		}
		c, err := Read(r)
		if err != nil {
			if !strings.Contains(err.Error(), dir) {
				t.Fatalf("the refusal names no file: %v", err)
			}
			return
		}
		checkInvariants(t, c)
		if warnings := strings.Join(c.Warnings, "\n"); strings.Contains(warnings, dir) {
			t.Fatalf("a warning names a path: %s", warnings)
		}
	})
}
