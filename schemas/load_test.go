package schemas

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const gas = "systems: [{kind: heg3d, rs: 4}]\n"

func mustParse(t testing.TB, file, text string, overrides ...string) *Campaign {
	t.Helper()
	c, err := Parse(file, []byte(text), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %.300v, want one with %q", err, want)
	}
}

func TestDefaults(t *testing.T) {
	const want = `version: 1
name: sodium
systems:
  - {kind: heg3d, rs: 4}
momenta: {from: 0, to: 2, points: 41}
frequencies: {from: -8, to: 8, points: 1601}
approximations: [gw, gw+exchange]
diagrams: []
spectra: [dyson, cumulant]
fermi_level: density
screening: {model: rpa}
gw_method: quadrature
tolerance: 0.001
seed: 1
budget: 200000000
resolution: {energy: 0}
export: {tables: all, replicas: false}
`
	preset, err := LoadPreset(DefaultPreset)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []*Campaign{preset, mustParse(t, "some/folder/sodium.yaml", gas)} {
		if got := string(c.YAML()); got != want {
			t.Errorf("got\n%s", got)
		}
	}
}

// One campaign in each format, clean and then as people write it.
var spellings = map[string]string{
	"clean.yaml": `name: café
systems: [{kind: heg3d, rs: [2, 4]}, {kind: mlg, alpha: 0.5}]
momenta: [0, 0.5, 10]
approximations: [gw, gw+exchange]
spectra: [dyson]
tolerance: 0.002
seed: 18446744073709551615
export: {replicas: true}
`,
	"untidy.YML": `---
# 20 °C
NAME: 'café'
Systems:
  - {KIND: MLG, Alpha: ".5", cutoff: 1D1}
  - &gas {kind: HEG3D, rs: 4.0}
  - {<<: *gas, rs: [2, +4, 2.]}
Momenta: [010, 5e-1, -0, 0.50]
approximations: [Exchange + GW, gw, gw+gw]
diagrams: []
spectra: Dyson
tolerance: 2d-3
seed: "18446744073709551615"
budget: 2e8
export: {Replicas: yes}
...
`,
	"clean.toml": `name = "café"
momenta = [0, 0.5, 10]
approximations = ["gw", "gw+exchange"]
spectra = ["dyson"]
tolerance = 0.002
seed = 18446744073709551615
[[systems]]
kind = "heg3d"
rs = [2, 4]
[[systems]]
kind = "mlg"
alpha = 0.5
[export]
replicas = true
`,
	"untidy.toml": `Name = '''café''' # it's 20 °C [[[
momenta = [010, .5, 0]
approximations = ["exchange + gw", "GW"]
spectra = "dyson"
tolerance = 2d-3
seed = "18446744073709551615"
budget = 200_000_000
Export.replicas = true
[[Systems]]
kind = "MLG"
alpha = "0.5"
[[systems]]
kind = "heg3d"
[systems.rs]
from = 4
to = 2
points = 2.0
`,
	"untidy.json": `{"Name": "caf\u00e9", "systems": [{"kind":"heg3d","rs":[4,2.0]}, {"kind": "mlg", "alpha":5d-1}],
"momenta": [0, "0.5", 010], "approximations": ["gw", "gw+exchange"], "diagrams": [], "spectra": "dyson",
"tolerance": 2E-3, "seed": 18446744073709551615, "export": {"replicas": true}}`,
}

func TestSpellingsGiveOneCampaign(t *testing.T) {
	want := mustParse(t, "clean.yaml", spellings["clean.yaml"])
	if want.Seed != math.MaxUint64 || want.Name != "café" || !slices.Equal(want.Momenta, []float64{0, 0.5, 10}) {
		t.Fatalf("the clean file reads as %+v", want)
	}
	encodings := map[string]encoding.Encoding{
		"UTF-8":     unicode.UTF8,
		"UTF-8 BOM": unicode.UTF8BOM,
		"UTF-16LE":  unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":  unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	}
	for file, text := range spellings {
		for name, enc := range encodings {
			for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
				data, err := enc.NewEncoder().String(strings.ReplaceAll(text, "\n", lineEnd))
				if err != nil {
					t.Fatal(err)
				}
				got, err := Parse(file, []byte(data))
				if err != nil || !reflect.DeepEqual(got, want) || string(got.YAML()) != string(want.YAML()) {
					t.Errorf("%s in %s with %q: got %+v, %v", file, name, lineEnd, got, err)
				}
			}
		}
	}
}

func TestPastedText(t *testing.T) {
	if c := mustParse(t, "c.yaml", gas+"name:\u00a0Müller's café"); c.Name != "Müller's café" {
		t.Errorf("the name is %q", c.Name)
	}
}

// Windows saves é as one byte, which another code page reads as another letter.
func TestAnotherEncodingIsNeverGuessed(t *testing.T) {
	for _, mark := range []string{"", "\ufeff"} {
		mustParse(t, "c.yaml", mark+"# caf\xe9, \x81\n"+gas+"seed: 2 # 4 \xc5")
		mustParse(t, "c.toml", mark+"# caf\xe9\nsystems = [{kind = 'heg3d', rs = 4}]")
		for _, c := range [][2]string{
			{"c.yaml", gas + "name: caf\xe9"}, {"c.yaml", gas + "momenta: 0.1 /\xc5"}, {"c.yaml", gas + "\xa0seed: 2"},
			{"c.yaml", "systems: {kind: imported, path: caf\xe9.csv}"}, {"c.yaml", "systems: {kind: heg3d, rs: \x964}"},
			{"c.json", "{\"name\": \"caf\xe9\", \"systems\": {\"kind\": \"heg3d\", \"rs\": 4}}"},
		} {
			_, err := Parse(c[0], []byte(mark+c[1]))
			wantRefusal(t, err, "save it as UTF-8")
		}
	}
	for _, wide := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		data, _ := wide.NewEncoder().Bytes([]byte(gas))
		_, err := Parse("c.yaml", data)
		wantRefusal(t, err, "save it as UTF-8")
	}
}

func TestRefusals(t *testing.T) {
	const (
		tomlGas = "systems = [{kind = 'heg3d', rs = 4}]\n"
		jsonGas = `{"systems": [{"kind": "heg3d", "rs": 4}], `
	)
	system := func(keys string) string { return "systems: [{" + keys + "}]\n" }
	for _, test := range []struct{ file, text, want string }{
		{"c.yaml", "", "c.yaml: the file is empty"},
		{"c.yaml", "# nothing\n", "the file is empty"},
		{"c.toml", "# nothing\n", "the file is empty"},
		{"c.json", "{}", "the file is empty"},
		{"c.yaml", "- 1", "expected keys with values"},
		{"c.yaml", gas + "---\n" + gas, "line 2 starts a second YAML document"},
		{"c.yaml", "systems: [", "not valid YAML"},
		{"c.yaml", "name: \x00\n" + gas, "line 1 holds bytes that are not text"},
		{"c.yaml", "systems:\n\t- kind: heg3d\n", `line 2 ("- kind: heg3d"): not valid YAML from about here: ` +
			"found character that cannot start any token; indent with spaces"},
		{"c.json", jsonGas + `"seed": 1} {}`, "not valid JSON"},
		{"c.toml", tomlGas + "seed = \n", `line 2 ("seed ="): not valid TOML`},
		{"c.yaml", "seed: 1", "systems: missing"},
		{"c.yaml", "systems: []", "systems: got an empty list"},
		{"c.yaml", gas + "version: 2", `version: got "2"; this build reads campaigns of version 1`},

		{"c.yaml", gas + "toleranse: 0.1", `c.yaml: toleranse: unknown key; did you mean "tolerance"?`},
		{"c.yaml", gas + "colour:", "colour: unknown key"},
		{"c.yaml", gas + "broadening: 0.1", `broadening: unknown key; did you mean "resolution"?`},
		{"c.yaml", gas + "screening: {model: ppa}", `did you mean "plasmon_pole"?`},
		{"c.yaml", gas + "screening: {model: MPA}", `did you mean "multipole"?`},
		{"c.yaml", gas + "approximations: gw+sox", `did you mean "exchange_bare"?`},
		{"c.yaml", gas + "approximations: gw+cumulant", "write spectra: [cumulant]"},
		{"c.yaml", gas + "approximations: GW+C", "write spectra: [cumulant]"},
		{"c.yaml", gas + "approximations: gw, gw+exchange", "as in [gw, gw+exchange]"},
		{"c.yaml", system("kind: heg3d, rs: 1-5"), "write a list, as in [1, 5], or a range, as in {from: 1, to: 5, points: 5}"},
		{"c.yaml", system("kind: heg3d, rs: 0.5..5"), "{from: 0.5, to: 5, points: 5}"},
		{"c.yaml", gas + "frequencies: -8 to 8", "{from: -8, to: 8, points: 5}"},
		{"c.yaml", system("kind: heg3d, rs: 1–5"), "– is an en dash (U+2013); type - in its place, and write a list"},
		{"c.yaml", gas + "frequencies: [–8, 8]", "– is an en dash (U+2013)"},
		{"c.yaml", system("kind: “heg3d”, rs: 4"), `“ is a typographic quote (U+201C); type " in its place`},
		{"c.yaml", "systems:\n  – kind: heg3d\n    rs: 4\n", "– is an en dash (U+2013)"},
		{"c.yaml", gas + "‘seed’: 1", "‘ is a typographic quote (U+2018)"},
		{"c.json", `{“systems”: []}`, "“ is a typographic quote (U+201C)"},
		{"c.toml", tomlGas + "name = “a”\n", "“ is a typographic quote (U+201C)"},
		{"c.yaml", gas + "colour: {}", "colour: unknown key"},
		{"c.yaml", gas + "screening.model: rpa", "screening.model: unknown key"},
		{"c.yaml", gas + "screening: {polls: 3}", "screening.polls: unknown key"},
		{"c.yaml", gas + "rs: 3", "as systems[0].rs"},
		{"c.toml", tomlGas + "[colour]\n", "colour: unknown key"},
		{"c.yaml", gas + "seed:", "seed: got no value"},
		{"c.json", jsonGas + `"export": null}`, "export: got no value"},

		{"c.yaml", gas + "seed: 1\nSeed: 2", "seed: the key is given twice"},
		{"c.yaml", system("kind: heg3d, rs: 1, rs: 2"), "systems[0].rs: the key is given twice"},
		{"c.json", jsonGas + `"seed": 1, "seed": 1}`, "seed: the key is given twice"},
		{"c.toml", tomlGas + "seed = 1\nSEED = 2", "seed: the key is given twice"},
		{"c.toml", tomlGas + "[export]\n[Export]\n", "export: the key is given twice"},
		{"c.toml", tomlGas + "[[systems]]\n", "systems: the key is given twice"},

		{"c.yaml", system("kind: heg3d, rs: 4,5"), `c.yaml: systems[0].rs: got "4,5"; write 4.5 for one value or [4, 5] for two`},
		{"c.yaml", "systems:\n- kind: heg3d\n  rs: 4,0", `systems[0].rs: got "4,0"; write 4.0`},
		{"c.toml", "[[systems]]\nkind = 'heg3d'\nrs = 4,5\n", `line 3 ("rs = 4,5"): got "4,5"; write 4.5`},
		{"c.json", `{"systems": [{"kind": "heg3d", "rs": 4,5}]}`, `c.json: systems[0].rs: line 1`},
		{"c.yaml", gas + "momenta: {from: 0, to: 1, points: 1.5}", `momenta.points: got "1.5"; write a whole number`},
		{"c.yaml", gas + "seed: 1e30", "seed: got"},
		{"c.yaml", gas + "seed: -1", "seed: got"},
		{"c.yaml", gas + "seed: 18446744073709551616", "seed: got"},
		{"c.yaml", gas + "seed: 0x10", "seed: got"},
		{"c.yaml", gas + "seed: .nan", "seed: got"},
		{"c.yaml", gas + "seed: true", "seed: got"},
		{"c.yaml", gas + "seed: !!binary MQ==", "seed: the YAML tag"},
		{"c.yaml", gas + "momenta: [0, .inf]", "momenta[1]: got"},
		{"c.yaml", gas + "momenta: [1e-999]", "exponent is out of range"},
		{"c.toml", tomlGas + "tolerance = nan", `tolerance: got "nan"`},
		{"c.json", jsonGas + `"tolerance": NaN}`, `tolerance: got "NaN"`},
		{"c.yaml", gas + "tolerance: 0.5", "write a number from 1e-6 to 0.1"},
		{"c.yaml", gas + "budget: 0", "budget: got"},
		{"c.yaml", gas + "momenta: [-1]", "momenta[0]: got"},
		{"c.yaml", gas + "momenta: [[1]]", "momenta[0]: got a list"},
		{"c.yaml", gas + "momenta: {from: 0, to: 1}", "momenta.points: missing"},
		{"c.yaml", gas + "momenta: {from: 0, to: 1, points: 1}", "needs at least 2"},
		{"c.yaml", gas + "momenta: {from: 0, to: 1, points: 3, spacing: log}", "cannot reach or cross 0"},
		{"c.yaml", gas + "export: {replicas: 2}", "export.replicas: got"},
		{"c.yaml", gas + "export: {tables: [spectrum]}", `did you mean "spectra"?`},
		{"c.yaml", gas + "export: {tables: replicas}", "needs export.replicas: true"},
		{"c.yaml", gas + "screening: {model: hubbard}", "choose from rpa"},
		{"c.yaml", gas + "spectra: dyson, cumulant", "[dyson, cumulant]"},

		{"c.yaml", gas + "name: ../up", "name: got"},
		{"c.yaml", gas + `name: a\b`, "name: got"},
		{"c.yaml", gas + "name: ..", "name: got"},
		{"c.yaml", gas + `name: "a\nb"`, "name: got"},
		{"...yaml", gas, "name: got"},

		{"c.yaml", system("kind: heg3, rs: 4"), `did you mean "heg3d"?`},
		{"c.yaml", system("rs: 4"), "systems[0].kind: missing"},
		{"c.yaml", system("kind: heg3d"), "systems[0].rs: missing"},
		{"c.yaml", system("kind: mlg, rs: 4"), "systems[0].rs: mlg has no rs"},
		{"c.yaml", system("kind: heg2d, rs: 4, cutoff: 10"), "heg2d has no cutoff"},
		{"c.yaml", system("kind: heg2d, density: -1e11"), `systems[0].density: got "-1e11"`},
		{"c.yaml", system("kind: heg2d, rs: 1, density: 1e11"), "rs contradicts density"},
		{"c.yaml", system("kind: heg2d, mass: 0.067"), "has mass but lacks density"},
		{"c.yaml", system("kind: mlg, density: 1e12"), "lacks kappa and fermi_velocity"},
		{"c.yaml", system("kind: mlg, density: 1e12, kappa: 2, fermi_velocity: 1.1"), "m/s"},
		{"c.yaml", system("kind: heg3d, density: 1e12"), "check the units of density"},

		{"c.yaml", gas + "approximations: gw+cascade", "gw with cascade counts a process twice"},
		{"c.yaml", gas + "approximations: cascade+two_boson", "counts a process twice"},
		{"c.yaml", gas + "approximations: gw+sosex+exchange", "counts a process twice"},
		{"c.yaml", gas + "approximations: exchange", "corrections to gw"},
		{"c.yaml", gas + "approximations: gw+", "diagrams joined by +"},
		{"c.yaml", gas + "approximations: gw+exhange", `did you mean "exchange"?`},
		{"c.yaml", system("kind: blg, rs: 3") + "approximations: gw+two_boson", "two_boson does not go with blg"},
		{"c.yaml", system("kind: mlg, alpha: 1") + "diagrams: vertex", "diagrams: vertex does not go with mlg"},

		{"c.yaml", gas + "slurm: {time: 2h}", "slurm.time: got"},
		{"c.yaml", gas + `slurm: {partition: "a\nb"}`, "slurm.partition: got"},
		{"c.yaml", gas + "slurm: {memory: 1.5G}", "slurm.memory: got"},
		{"c.yaml", gas + "slurm: {options: [-C avx2]}", "slurm.options[0]: got"},
		{"c.yaml", gas + "slurm: {options: --array=1-2}", "fermisea sets --array itself"},
	} {
		_, err := Parse(test.file, []byte(test.text))
		wantRefusal(t, err, test.want)
	}
}

type oversized struct{ name, file, text, want string }

func oversizedCampaigns() []oversized {
	bomb := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	var keys strings.Builder
	for i := range 90_000 {
		fmt.Fprintf(&keys, "k%d=1\n", i)
	}
	const wide = "{from: 2, to: 100, points: 100000}"
	return []oversized{
		{"size", "c.yaml", gas + strings.Repeat("#", 1<<20), "larger than the limit"},
		{"aliases", "c.yaml", bomb, "limit of 200000 values"},
		{"long alias", "c.yaml", "name: &a " + strings.Repeat("1", 900_000) + "\nmomenta: [" + strings.Repeat("*a,", 9000) + "]",
			"limit of 1024 bytes"},
		{"cycle", "c.yaml", "systems: &a [*a]", "nested deeper"},
		{"YAML depth", "c.yaml", "a: " + strings.Repeat("[", 5000) + strings.Repeat("]", 5000), "nested deeper"},
		{"TOML depth", "c.toml", "a = " + strings.Repeat("[", 900_000), "nested deeper"},
		{"TOML dots", "c.toml", strings.Repeat("a.", 190_000) + "a = 1", "nested deeper"},
		{"JSON depth", "c.json", strings.Repeat("[", 900_000), "nested deeper"},
		{"YAML values", "c.yaml", "a: [" + strings.Repeat("1,", 500_000) + "]", "limit of 200000 values"},
		{"YAML pairs", "c.yaml", "a: {" + strings.Repeat("a,", 199_000) + "}", "given twice"},
		{"TOML values", "c.toml", "a = [" + strings.Repeat("1,", 500_000) + "]", "limit of 200000 values"},
		{"JSON values", "c.json", `{"a": [` + strings.Repeat("1,", 500_000) + "1]}", "limit of 200000 values"},
		{"TOML keys", "c.toml", keys.String(), "unknown key"},
		{"points", "c.yaml", gas + "frequencies: {from: 0, to: 1, points: 1e12}", "from 1 to 200000"},
		{"grid", "c.yaml", gas + "momenta: {from: 0, to: 1, points: 10000}", "limit of 10000000 points"},
		{"cases", "c.yaml", "systems: {kind: blg, density: {from: 1e11, to: 1e12, points: 100000}, kappa: " + wide +
			", mass: " + wide + ", cutoff: " + wide + "}", "limit of 100000 cases"},
		{"propagators", "c.yaml", "systems: {kind: heg3d, rs: {from: 1, to: 5, points: 30000}}\npropagator: [bare, g0w0, gw0, gw]",
			"limit of 100000 cases"},
		{"repeated ranges", "c.yaml", "systems: [&a {kind: blg, rs: {from: 1, to: 1, points: 100000}}" +
			strings.Repeat(", *a", 9000) + "]", "fewer points"},
		{"written out", "c.yaml", "systems: {kind: blg, rs: 1, cutoff: " + wide + "}", "written out in full"},
	}
}

func TestLimits(t *testing.T) {
	for _, test := range oversizedCampaigns() {
		t.Run(test.name, func(t *testing.T) {
			_, err := Parse(test.file, []byte(test.text))
			wantRefusal(t, err, test.want)
		})
	}
}

func BenchmarkRefusal(b *testing.B) {
	for _, test := range oversizedCampaigns() {
		b.Run(test.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Parse(test.file, []byte(test.text)); err == nil {
					b.Fatal("accepted")
				}
			}
		})
	}
}

func TestLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "my first run.yaml")
	_, err := Load(path)
	wantRefusal(t, err, "my first run.yaml: cannot read the campaign: no such file")
	if err := os.WriteFile(path, []byte(gas), 0o600); err != nil {
		t.Fatal(err)
	}
	if c, err := Load(path); err != nil || c.Name != "my first run" {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestOverrides(t *testing.T) {
	for _, test := range []struct {
		set  []string
		want string
	}{
		{[]string{"Tolerance=1d-4", "seed=3", "seed = 010"}, gas + "tolerance: 0.0001\nseed: 10"},
		{[]string{"momenta.points=5"}, gas + "momenta: [0, 0.5, 1, 1.5, 2]"},
		{[]string{"momenta={from: 1, to: 4, points: 3, spacing: log}"}, gas + "momenta: [1, 2, 4]"},
		{[]string{"systems[0].rs=[2, 3]", "systems.0.kind=heg2d"}, "systems: {kind: heg2d, rs: [2, 3]}"},
		{[]string{"systems={kind: blg, rs: 3}", "systems[0].cutoff=5"}, "systems: {kind: blg, rs: 3, cutoff: 5}"},
		{[]string{"export.replicas=true", "slurm.cpus=4"}, gas + "export: {replicas: true}\nslurm: {cpus: 4}"},
		{[]string{"name=a: #1=b"}, gas + "name: 'a: #1=b'"},
	} {
		if got := mustParse(t, "c.yaml", gas, test.set...); !reflect.DeepEqual(got, mustParse(t, "c.yaml", test.want)) {
			t.Errorf("%q gives\n%s", test.set, got.YAML())
		}
	}
	for override, want := range map[string]string{
		"seed":             "--set: got \"seed\"; write KEY=VALUE",
		"sead=1":           `--set: sead: unknown key; did you mean "seed"?`,
		"seed=":            "c.yaml with --set: seed: got no value",
		"seed.x=1":         "has no keys",
		"export.table=all": `export.table: unknown key; did you mean "tables"?`,
		"systems[1].rs=2":  "systems[1]: there is no such entry",
		"systems.rs=2":     "as in systems[0].rs",
		"momenta=[1":       "not valid YAML",
		"momenta=0,5":      "write 0.5 for one value",
	} {
		_, err := Parse("c.yaml", []byte(gas), override)
		wantRefusal(t, err, want)
	}
}

func TestSlurmStaysOutOfTheArchive(t *testing.T) {
	c := mustParse(t, "c.toml", `systems = {kind = "heg3d", rs = 4}
[slurm]
partition = "Long"
account = "phys-01"
time = 02:00:00
cpus = 8
memory = "4gb"
max_jobs = 50
options = ["--constraint=avx2", "--comment=it's mine"]`)
	want := Slurm{"Long", "phys-01", "02:00:00", 8, "4G", 50, []string{"--constraint=avx2", "--comment=it's mine"}}
	if !reflect.DeepEqual(c.Slurm, want) {
		t.Errorf("got %+v", c.Slurm)
	}
	if got := string(c.YAML()); got != string(mustParse(t, "c.yaml", gas).YAML()) {
		t.Errorf("got\n%s", got)
	}
}

func TestCanonicalOrder(t *testing.T) {
	c := mustParse(t, "c.yaml", gas+`approximations: [exchange+cascade, two_boson+gw+exchange, gw]
diagrams: [vertex, gw, sosex]
export: {tables: [spectra, cases], replicas: true}`)
	got := fmt.Sprint(c.Approximations, c.AllDiagrams(), c.Export.Tables)
	if got != "[gw gw+exchange+two_boson cascade+exchange] [gw cascade exchange sosex two_boson vertex] [cases spectra replicas]" {
		t.Error(got)
	}
}

func TestRangeNodes(t *testing.T) {
	for text, want := range map[string][]float64{
		"{from: 0, to: 0.2, points: 5}":                   {0, 0.05, 0.1, 0.15, 0.2},
		"{from: 0.1, to: -0.3, points: 5}":                {-0.3, -0.2, -0.1, 0, 0.1},
		"{from: -8.099, to: 8.101, points: 3}":            {-8.099, 0.001, 8.101},
		"{from: 0, to: 1, points: 4}":                     {0, 0.333333333333, 0.666666666667, 1},
		"{from: -100, to: -0.1, points: 4, spacing: log}": {-100, -10, -1, -0.1},
		"{from: 3, to: 3, points: 1}":                     {3},
	} {
		if got := mustParse(t, "c.yaml", gas+"frequencies: "+text).Frequencies; !slices.Equal(got, want) {
			t.Errorf("%s gives %v", text, got)
		}
	}
}

func TestPresets(t *testing.T) {
	for _, p := range Presets() {
		if c, err := LoadPreset(strings.ToUpper(p.Name)); err != nil || c.Name != p.Name || strings.Contains(p.Summary, "#") {
			t.Errorf("%s: got %+v, %v", p.Name, c, err)
		}
	}
	_, err := LoadPreset("sodum")
	wantRefusal(t, err, `did you mean "sodium"?`)
}
