package stages

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"testing"

	"fermisea/schemas"
)

// eachField calls visit with every number and text below v.
func eachField(name string, v reflect.Value, visit func(name string, field reflect.Value)) {
	if v.Kind() != reflect.Struct {
		visit(name, v)
		return
	}
	for field, value := range v.Fields() {
		eachField(name+"."+field.Name, value, visit)
	}
}

// vary changes a field of a case, and reports whether this case is the one to try it on.
func vary(cs *schemas.Case, name string, field reflect.Value) bool {
	ofBulk := name == ".Propagator" || strings.HasPrefix(name, ".Scattering") || strings.HasPrefix(name, ".Temperature")
	ofSheet := name == ".Flavours" || strings.HasPrefix(name, ".Layer") || strings.HasPrefix(name, ".Phonon")
	if name == ".GroundState.States" || name == ".GroundState.Points" {
		return false // TestRealSheetFollowsItsChoice has the ground state that these need
	}
	if strings.HasPrefix(name, ".Import") || ofBulk != (cs.Kind == schemas.HEG3D) || ofSheet != (cs.Kind == schemas.HEG2D) {
		return false // each gas is here for those fields alone
	}
	return change(cs, name, field)
}

// change gives a field another valid value, if there is one.
func change(cs *schemas.Case, name string, field reflect.Value) bool {
	switch {
	case strings.HasPrefix(name, ".Temperature"):
		field.SetFloat(map[string]float64{".Temperature.MeV": 2000, ".Temperature.Kelvin": 3e4, ".Temperature.EF": 0.5}[name])
	case strings.HasPrefix(name, ".Scattering"):
		changeScattering(cs, name, field)
	case name == ".Layer.Well":
		cs.Layer.Well = schemas.FangHoward
	case name == ".Layer.Gates" || strings.HasPrefix(name, ".Layer.GateDistance"):
		cs.Phonon.OnSurface, cs.Layer.Gates, cs.Layer.GateDistance = false, 1, schemas.Length{NM: 1}
		field.SetFloat(2)
	case strings.HasPrefix(name, ".Layer.ScreeningLength"):
		cs.Layer = schemas.Layer{}
		field.SetFloat(2)
	case name == ".Holes":
		cs.Holes = cs.Coupling != 0
		return cs.Holes
	case name == ".Phonon.OnSurface":
		cs.Phonon.OnSurface = false
	case name == ".Phonon.Strength":
		cs.Phonon.Strength /= 2
	case strings.HasPrefix(name, ".Phonon.Energy"):
		cs.Phonon.Energy = schemas.EnergyValue{}
		field.SetFloat(300)
	case strings.HasSuffix(name, ".NM"):
		cs.Phonon.Distance.OverKF = 0
		cs.Phonon.Distance.NM = 1
		field.SetFloat(0.3)
	case strings.HasSuffix(name, ".OverKF"):
		field.SetFloat(3)
	case name == ".Propagator":
		cs.Propagator = schemas.G0W0
	case name == ".Kind" && cs.Kind.Family() == schemas.LatticeFamily{}:
		return false // the other lattice needs other fields
	case name == ".GroundState.Content" && cs.GroundState.Path != "":
		return false // another one is refused
	case name == ".Kind":
		cs.Kind = schemas.BLG
	case field.CanInt():
		field.SetInt(field.Int() + 1 + 5*int64(cs.Grid/6)) // a grid is a multiple of six
	case field.CanFloat():
		field.SetFloat(2*field.Float() + 1)
	default:
		field.SetString(field.String() + "/.")
	}
	return true
}

// changeScattering gives a mode both its keys, of which the field is one.
func changeScattering(cs *schemas.Case, name string, field reflect.Value) {
	if strings.Contains(name, "Alpha2F") {
		c, _ := schemas.Parse("table.yaml", []byte("systems: {kind: heg3d, rs: 2, alpha2f: {energies: [0, 1 eV], values: [0, 1]}}"))
		cs.Scattering = c.Cases()[0].Scattering
		return
	}
	field.SetFloat(map[string]float64{"MeV": 300, "Kelvin": 900, "EF": 0.1, "Lambda": 0.5}[name[strings.LastIndex(name, ".")+1:]])
	for _, mode := range cs.Scattering.Modes() {
		if *mode != (schemas.PhononMode{}) {
			mode.Energy, mode.Lambda = cmp.Or(mode.Energy, schemas.EnergyValue{EF: 0.2}), cmp.Or(mode.Lambda, 0.3)
		}
	}
}

// varyImport is vary for a table that has neither a mean-field energy nor V_xc.
func varyImport(cs *schemas.Case, name string, field reflect.Value) bool {
	switch name {
	case ".Import.Fermi.Value", ".Import.Shift.Value", ".Import.Vxc.Value":
		field.SetFloat(field.Float() + 0.1)
	case ".Import.MeanFields", ".Import.Unit":
		field.SetString(map[string]string{".Import.MeanFields": "-0.4", ".Import.Unit": "Ry"}[name])
	case ".Import.Scissor.Value":
		cs.Import.MeanFields, cs.Import.Scissor = "0.5", schemas.Optional{Value: 0.1, Given: true}
	case ".Import.CumulantAtRoot", ".Import.AutoShift":
		field.SetBool(true)
	case ".Import.Shift.Given":
		cs.Import.Shift = schemas.Optional{}
	default:
		return false // these say where the files are and how to read them, or are refused
	}
	return true
}

// Every field of a case changes its key, and its numbers in a kind that has the field. No two tasks of one key differ.
func TestKeysAndNumbersFollowEveryFieldOfACase(t *testing.T) {
	t.Parallel()
	// The reader of the campaign turns a sample into the coupling, and a ground state counts by its content.
	onlyNames := []string{".Sample.Density", ".Sample.Kappa", ".Sample.Mass", ".Sample.FermiVelocity", ".Sample.KFermi",
		".Sample.FermiEnergy", ".Sample.Cutoff", ".GroundState.Path", ".GroundState.Content"}
	const onePole = `screening: {model: plasmon_pole}, `
	matters, sums := map[string]bool{}, map[string]float64{}
	for _, text := range []string{
		`{systems: [{kind: mlg, alpha: 1, cutoff: 3}], momenta: 1, frequencies: 0.4, tolerance: 0.1, ` + onePole,
		`{systems: [{kind: heg3d, rs: 2}], momenta: 1, frequencies: 0.4, tolerance: 0.1, spectra: dyson, `,
		`{systems: [{kind: heg2d, rs: 2, well: square, well_width: 0.01 nm, phonon_energy: 2 eV, phonon_strength: 0.4,
		  phonon_distance: 2 /kF}], momenta: 1, frequencies: 0.4, tolerance: 0.1, spectra: dyson, `,
		`{systems: [{kind: graphene_lattice, grid: 6}], ` + onePole,
		`{systems: [{kind: graphene_espresso, path: ../testdata/espresso/gr.save, bands: 8, cutoff_ry: 1}], ` + onePole,
		`{systems: [{kind: imported, path: "` + bareTable(t) + `", fermi: 0, shift: 0, e_mean_field: -0.5, vxc: 0}], `,
	} {
		if !strings.Contains(text, "imported") {
			text += "approximations: gw"
		}
		c, err := schemas.Parse("keys.yaml", []byte(text+"}"))
		if err != nil {
			t.Fatal(err)
		}
		run := func(cs schemas.Case) (key string, sum float64) {
			plan, m := memory{}.plan(t, c, cs)
			keys := lineages{}
			for _, task := range append(plan.Tasks, plan.File) {
				d, err := m.Load(task)
				if err != nil {
					t.Fatalf("%+v: %v", cs, err)
				}
				key, sum = task.Stage+keys.of(task), fingerprintOf("", d).Sum
				if old, seen := sums[key]; seen && old != sum {
					t.Errorf("%+v: %s has the key of a task with other numbers", cs, task)
				}
				sums[key] = sum
			}
			return key, sum
		}
		base := c.Cases()[0]
		baseKey, baseSum := run(base)
		cs, vary := base, vary
		if base.Kind == schemas.Imported {
			vary = varyImport
		}
		eachField("", reflect.ValueOf(&cs).Elem(), func(name string, field reflect.Value) {
			if cs = base; !vary(&cs, name, field) {
				return
			}
			key, sum := run(cs)
			matters[name] = matters[name] || sum != baseSum
			if key == baseKey && cs.Name() == base.Name() { // the name is in the key of the case file
				t.Errorf("%s of %s changes no key", name, base.Kind)
			}
		})
	}
	for name, changed := range matters {
		if changed == slices.Contains(onlyNames, name) {
			t.Errorf("%s changes the numbers: %t", name, changed)
		}
	}
}
