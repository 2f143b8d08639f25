package stages

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"fermisea/internal/casefile"
	"fermisea/schemas"
)

// A variant is one sort of case, with the physical tests of its columns. All of them run in CI.
type variant struct {
	name     string
	campaign func(*testing.T) string
	check    func(*testing.T, casefile.File)

	references string               // a file of independent values
	own        func(reference) bool // which of those are the variant's
	tests      []string             // functions of this package or of cmd/run
}

func gas(keys, settings string) func(*testing.T) string {
	return func(*testing.T) string {
		return fmt.Sprintf(`{systems: [{kind: heg3d, rs: 3, %s}], approximations: gw, spectra: dyson, momenta: [0, 0.4, 1],
		  tolerance: 0.01, frequencies: {from: -12, to: 6, points: 3601}, export: {replicas: true}, %s}`, keys, settings)
	}
}

const allObservables = "observables: [energy, structure_factor]"

var ofLiquid = []string{"checkLiquid", "checkScreening"}

var variants = []variant{
	{"cold", gas("", allObservables), checkLiquid, "electron-gas", nil, append(ofLiquid,
		"TestObservablesOfTheGas", "TestTheDynamicStructureFactorAddsUpToTheStaticOne", "TestDensityOfStates",
		"TestTheEnergyOfGWIsNearThatOfTheRPA")},
	{"poles", gas("", "screening: {model: plasmon_pole}"), checkLiquid, "", nil, append(ofLiquid, "TestPoleModels")},
	{"warm", gas("temperature: 0.1 eF", "fermi_level: on_shell, observables: structure_factor"), checkLiquid, "temperature", nil,
		append(ofLiquid, "TestThermalStructureFactor", "TestWarmPlasmonHasTheWidthOfItsPeak")},
	{"phonon", gas("phonon_energy: 1.3 eF, phonon_strength: 0.4", allObservables), checkLiquid, "samples",
		func(r reference) bool { return r.subject.Phonon != schemas.Phonon{} },
		append(ofLiquid, "TestObservablesOfTheGas", "TestTheDynamicStructureFactorAddsUpToTheStaticOne",
			"TestTheEnergyOfGWIsNearThatOfTheRPA")},
	{"dressed", gas("", "propagator: g0w0"), checkLiquid, "dressed", nil, ofLiquid},
	{"lattice", func(*testing.T) string {
		return "{systems: [{kind: graphene_lattice, grid: 48}], screening: {model: plasmon_pole}, frequencies: [-3, 0, 3]}"
	}, checkLattice, "", nil, []string{
		"checkLattice", "TestLatticeModel", "TestLatticeScreening", "TestLatticeSpectraPeakAtTheRootsWithTheirLifetimes",
	}},
	{"imported", importedVariant, checkImport, "", nil, []string{
		"checkImport", "TestEachKindOfRunGivesItsEnergies", "TestImportedSelfEnergyIsThatOfItsTable", "TestGasReturnsThroughATable",
		"TestEachTemperatureOfAFileIsACase", "TestABINITGivesSodiumItsSatellite",
	}},
}

func importedVariant(t *testing.T) string {
	text, err := os.ReadFile(modelTable(t, model{bare: -2, static: 0.3}))
	if err != nil {
		t.Fatal(err)
	}
	names, rows, _ := strings.Cut(strings.TrimSpace(string(text)), "\n")
	path := writeTable(t, "k1,k2,k3,"+names+strings.ReplaceAll("\n"+rows, "\n", "\n0.5,0.25,0.125,"))
	return fmt.Sprintf("{systems: [{kind: imported, path: %q, shift: 0}], spectra: dyson, "+
		"frequencies: {from: -15, to: 15, points: 6001}}", path)
}

// literals holds the strings in each function of the tests here and in cmd/run.
var literals = sync.OnceValues(func() (map[string][]string, error) {
	here, _ := filepath.Glob("*_test.go") // the patterns are sound
	there, _ := filepath.Glob("../cmd/run/*_test.go")
	all := map[string][]string{}
	for _, path := range append(here, there...) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			return nil, err
		}
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok {
				for node := range ast.Preorder(f) {
					if text, ok := node.(*ast.BasicLit); ok && text.Kind == token.STRING {
						all[f.Name.Name] = append(all[f.Name.Name], strings.Trim(text.Value, `"`))
					}
				}
			}
		}
	}
	return all, nil
})

// checkCoverage fails for each result that a case of the variant exports, and that none of its tests and references names.
func (v variant) checkCoverage(t *testing.T, file casefile.File) {
	inFunction, err := literals()
	if err != nil {
		t.Fatal(err)
	}
	var asserted, exported []string
	for _, name := range v.tests {
		if inFunction[name] == nil {
			t.Errorf("there is no test %s", name)
		}
		asserted = append(asserted, inFunction[name]...)
	}
	if v.references != "" {
		for _, r := range readReferences(t, v.references) {
			if v.own == nil || v.own(r) {
				asserted = append(asserted, r.variable)
			}
		}
	}
	for _, table := range schemas.Tables() {
		for _, c := range table.Results() {
			a, _ := file.Get(c.Variable)
			if strings.HasSuffix(c.Name, schemas.ErrorSuffix) ||
				!slices.ContainsFunc(a.Values, func(x float64) bool { return !math.IsNaN(x) }) {
				continue
			}
			exported = append(exported, table.Name+"."+c.Name)
			// The tests of the cone name its columns as the table does.
			if !slices.Contains(asserted, c.Variable) && (table.Name != "dirac_cone" || !slices.Contains(asserted, c.Name)) {
				t.Errorf("no physical test asserts %s.%s", table.Name, c.Name)
			}
		}
	}
	t.Logf("exported: %s", strings.Join(exported, " "))
}

// The table from equation to code names only what exists.
func TestTheArchitectureNamesRealFunctions(t *testing.T) {
	page, err := os.ReadFile("../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "### From equation to code")
	table, _, _ = strings.Cut(table, "\n### ")
	sources := map[string]string{} // by folder, and all under ""
	err = fs.WalkDir(os.DirFS("."), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && filepath.Ext(path) == ".go" && !strings.Contains(entry.Name(), "_gen") {
			text, failed := os.ReadFile(path)
			sources[filepath.Dir(path)] += string(text)
			sources[""] += strings.Join(regexp.MustCompile(`func Test\w+\(`).FindAllString(string(text), -1), "\n")
			return failed
		}
		return err
	})
	names := regexp.MustCompile("`(?:([a-z/]+)\\.(\\w+)|(Test\\w+))`").FindAllStringSubmatch(table, -1)
	if err != nil || len(names) < 50 {
		t.Fatal(len(names), err)
	}
	for _, m := range names {
		source := map[bool]string{true: sources[""], false: sources["internal/"+m[1]]}[m[1] == ""]
		if !regexp.MustCompile(`func (\(.*?\) )?` + m[2] + m[3] + `\(`).MatchString(source) {
			t.Errorf("there is no %s", m[0])
		}
	}
}
