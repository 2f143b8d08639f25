package stages

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"testing"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/storage"
)

var update = flag.Bool("update", false, "record the numbers of tasks whose versions have changed")

const goldenFile = "../testdata/golden.json"

// Between them these campaigns run every stage, system, diagram and method.
var goldenCampaigns = []string{
	`{systems: [{kind: heg3d, rs: 3}, {kind: heg2d, rs: 2}], approximations: [gw+exchange+two_boson, cascade],
	  diagrams: [exchange_bare, exchange_plasmon_pole, sosex, two_boson_uncrossed, vertex], spectra: dyson, ` + goldenGrids,
	`{systems: [{kind: mlg, alpha: 1, cutoff: 3}, {kind: blg, rs: 2, cutoff: 3}], approximations: gw+exchange,
	  spectra: [dyson, cumulant, cumulant_time_ordered, cumulant_first_order], resolution: {energy: 0.1}, ` + goldenGrids,
	`{systems: [{kind: heg3d, rs: 3}], approximations: gw, gw_method: montecarlo, ` + goldenGrids,
	`{systems: [{kind: heg2d, rs: 2}], approximations: gw, screening: {model: plasmon_pole}, ` + goldenGrids,
	`{systems: [{kind: heg3d, rs: 3}], approximations: gw, screening: {model: multipole, poles: 2}, ` + goldenGrids,
	`{systems: [{kind: graphene_lattice, grid: 6}], screening: {model: plasmon_pole}, frequencies: [-7, 0.3, 5]}`,
	`{systems: [{kind: graphene_espresso, path: ../testdata/espresso/gr.save, bands: 8, cutoff_ry: 1}],
	  screening: {model: plasmon_pole}, frequencies: [-7, 0.3, 5]}`,
	`{systems: [{kind: graphene_lattice, grid: 6}, {kind: graphene_espresso, path: ../testdata/espresso/gr.save, bands: 8,
	  cutoff_ry: 1}], screening: {model: rpa, averaging: cone}, linearise: {eta: 0.5}}`,
	`{systems: [{kind: heg3d, rs: 3}], propagator: [bare, gw], observables: energy, ` + goldenGrids,
	`{systems: [{kind: heg3d, rs: 3}], propagator: g0w0, approximations: psd, ` + goldenGrids,
	`{systems: [{kind: heg2d, rs: 2, flavours: 4, well: square, well_width: 0.2 nm, gates: 1, gate_distance: 1 /kF}],
	  ` + goldenGrids,
	`{systems: [{kind: heg3d, rs: 3}, {kind: heg2d, rs: 2}], screening: {local_field: qmc}, ` + goldenGrids,
	`{systems: [{kind: heg2d, rs: 2, phonon_energy: 0.7 eF, phonon_strength: 0.4, phonon_distance: 0.2 /kF}], ` + goldenGrids,
	`{systems: [{kind: heg3d, rs: 3}], approximations: gw, observables: [energy, structure_factor, density_of_states],
	  ` + goldenGrids,
	`{systems: [{kind: heg3d, rs: 3, temperature: 0.03 eF}, {kind: mlg, alpha: 1, cutoff: 2, temperature: 0.5 eF}], ` + goldenGrids,
	`{systems: [{kind: imported, path: ../testdata/imported/abinit/nao_DS4_SIG, fermi: -1.1424, cumulant_at: quasiparticle},
	  {kind: imported, path: ../testdata/imported/berkeleygw/spectrum.dat, fermi: 6.118446},
	  {kind: imported, path: ../testdata/imported/epw/specfun_sup.elself.20.000K}], resolution: {energy: 0.1}}`,
	`{systems: [{kind: heg2d, rs: 2, temperature: 0.5 eF, carriers: holes}], approximations: gw, ` + goldenGrids,
	`{systems: [{kind: heg3d, rs: 3, impurity_width: 0.1 eF, einstein_energy: 0.15 eF, einstein_lambda: 0.3,
	  temperature: [0, 0.03 eF], debye_energy: 0.1 eF, debye_lambda: 0.2, alpha2f: {energies: [0, 0.3 eF], values: [0, 0.1]}}],
	  approximations: gw, ` + goldenGrids,
}

const goldenGrids = `momenta: [0, 1], frequencies: [-3.1, -0.7, 0.4, 2.2], tolerance: 0.1, budget: 40000}`

// A fingerprint stands for the numbers of a task that was computed by certain versions of the code.
type fingerprint struct {
	Versions string  `json:"versions"`
	Names    string  `json:"names"` // of the arrays, and their labels
	Sum      float64 `json:"sum"`
	Size     float64 `json:"size"`
}

// fingerprintOf sums the numbers with signs that depend on their place. Unlike a hash, that
// tolerates the last bits, in which the mathematical functions of processors differ.
func fingerprintOf(versions string, d *storage.Dataset) fingerprint {
	f := fingerprint{Versions: versions}
	names := sha256.New()
	for _, a := range d.Arrays {
		fmt.Fprintln(names, a.Name, a.Labels)
		for i, x := range a.Values {
			if math.IsNaN(x) {
				x = 1.234
			}
			f.Sum, f.Size = f.Sum+math.Asinh(x)*math.Cos(float64(i)), f.Size+math.Abs(math.Asinh(x))
		}
	}
	f.Names = fmt.Sprintf("%.4x", names.Sum(nil))
	return f
}

func TestNumbersChangeOnlyWithTheirVersion(t *testing.T) {
	t.Parallel()
	recorded, current := map[string]fingerprint{}, map[string]fingerprint{}
	if data, err := os.ReadFile(goldenFile); err != nil || json.Unmarshal(data, &recorded) != nil {
		t.Fatalf("cannot read %s: %v", goldenFile, err)
	}
	for i, text := range goldenCampaigns {
		c, err := schemas.Parse("golden.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		for _, cs := range c.Cases() {
			plan, m := memory{}.plan(t, c, cs)
			plan.File.Stage = pipeline.Export
			keys := lineages{}
			for _, task := range append(plan.Tasks, plan.File) {
				d, err := m.Load(task)
				if err != nil {
					t.Fatalf("%s: %v", task, err)
				}
				current[fmt.Sprint(i, " ", cs.Name(), " ", task.Stage, " ", task.Name)] = fingerprintOf(keys.of(task), d)
			}
		}
	}
	for name, got := range current {
		switch want := recorded[name]; {
		case got.Versions != want.Versions && !*update:
			t.Errorf("%s is new or has a new version; record it with go test ./stages -run Version -update", name)
		case got.Versions == want.Versions &&
			(got.Names != want.Names || math.Abs(got.Sum-want.Sum)+math.Abs(got.Size-want.Size) > 1e-7*want.Size):
			t.Errorf("%s: the numbers have changed, so old checkpoints must not be trusted; "+
				"raise the version of its stage or diagram", name)
		}
	}
	if *update && !t.Failed() {
		data, err := json.MarshalIndent(current, "", " ")
		if err == nil {
			err = os.WriteFile(goldenFile, append(data, '\n'), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}
