package schemas

import (
	"encoding/json"
	"flag"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

var update = flag.Bool("update", false, "rewrite campaign.schema.json and docs/tables.md")

const schemaFile = "campaign.schema.json"

// checkGenerated compares a committed file with what the declarations give.
func checkGenerated(t *testing.T, path, want string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s is out of date (%v); run make generate", path, err)
	}
}

type object = map[string]any

// campaignSchema builds the JSON Schema from the keys, names and limits that the reader uses.
func campaignSchema(t *testing.T) object {
	described := func(text string, o object) object {
		o["description"] = text
		return o
	}
	mapping := func(keys []string, properties object, required ...string) object {
		if got := slices.Sorted(maps.Keys(properties)); !slices.Equal(got, slices.Sorted(slices.Values(keys))) {
			t.Errorf("the schema has the keys %v, the reader %v", got, keys)
		}
		o := object{"type": "object", "properties": properties, "additionalProperties": false}
		if required != nil {
			o["required"] = required
		}
		return o
	}
	number := func(i interval) object { return object{"type": "number", "minimum": i.min, "maximum": i.max} }
	integer := func(least, most uint64) object { return object{"type": "integer", "minimum": least, "maximum": most} }
	text := func(pattern string) object { return object{"type": "string", "pattern": pattern} }
	oneOrList := func(item object, least int) object {
		return object{"anyOf": []object{item, {"type": "array", "items": item, "minItems": least}}}
	}
	numbers := func(meaning string, i interval, most uint64) object {
		return described(strings.TrimSpace(meaning+" "+i.unit)+": a number, a list or a range", object{"anyOf": []object{
			number(i),
			{"type": "array", "items": number(i), "minItems": 1, "maxItems": most},
			mapping(rangeKeys, object{"from": number(i), "to": number(i), "points": integer(1, most), "spacing": object{"enum": spacings}},
				"from", "to", "points"),
		}})
	}

	withUnit := object{"anyOf": []object{text(`^[-+0-9.]+([eEdD][-+]?[0-9]+)? *([^-+0-9. ]|1/).*$`), {"const": 0}}}
	orWithUnit := func(bare object) object {
		return object{"description": bare["description"], "anyOf": []object{bare, {"$ref": "#/definitions/with_unit"}}}
	}

	grid := object{"type": "integer", "minimum": 6, "maximum": maxGrid, "multipleOf": 6}
	content := described("Digest that the files must have; an archive's campaign.yaml gives it", text(contentDigest.String()))
	energy := func(meaning string) object {
		return described(meaning+", in eV or with a unit", object{"anyOf": []object{number(importedEnergyLimits), withUnit}})
	}
	systems := []object{
		mapping(keysOf(GrapheneLattice), object{
			"kind": object{"const": GrapheneLattice},
			"grid": described("N of the N x N grid: a number, a list or a range",
				object{"anyOf": []object{oneOrList(grid, 1), {"type": "object"}}}),
		}, "kind", "grid"),
		mapping(keysOf(GrapheneEspresso), object{
			"kind":      object{"const": GrapheneEspresso},
			"path":      described("Save folder of pw.x", oneOrList(object{"type": "string"}, 1)),
			"bands":     numbers("Bands in the sums", interval{minBands, maxBands, ""}, maxGroundStates),
			"cutoff_ry": numbers("Cut-off of the screened interaction in", cutoffRyLimits, maxGroundStates),
			"content":   content,
		}, "kind", "path"),
		mapping(keysOf(SheetEspresso), object{
			"kind":      object{"const": SheetEspresso},
			"path":      described("Save folder of pw.x", oneOrList(object{"type": "string"}, 1)),
			"bands":     numbers("Bands in the sums", interval{minBands, maxBands, ""}, maxGroundStates),
			"cutoff_ry": numbers("Cut-off of the screened interaction in", cutoffRyLimits, maxGroundStates),
			"states": described("First and last band to compute, from 1",
				object{"type": "array", "items": integer(1, maxBands), "minItems": 2, "maxItems": 2}),
			"points":  described("Points of the grid in crystal coordinates, such as [[0, 0], [1/3, 1/3]]", object{"type": "array"}),
			"content": content,
		}, "kind", "path"),
		mapping(keysOf(Imported), object{
			"kind":        object{"const": Imported},
			"path":        described("File of the self-energy; for Yambo a pattern with *", oneOrList(object{"type": "string"}, 1)),
			"format":      described("By default told from the content", object{"enum": formats}),
			"fermi":       energy("Fermi level of the mean field, on the file's axis"),
			"shift":       object{"anyOf": []object{{"const": "auto"}, energy("Shift of the chemical potential")}},
			"cumulant_at": described("Energy about which the cumulants expand", object{"enum": shells}),
			"log":         described("BerkeleyGW's sigma_hp.log", object{"type": "string"}),
			"scissor":     energy("Rise of the empty states inside G, where the file does not give it"),
			"temperature": described("Which of the temperatures of a file, in K",
				oneOrList(object{"type": []string{"number", "string"}}, 1)),
			"unit": described("Of all energies of a plain table", object{"enum": tableUnits}),
			"e_mean_field": described("Mean-field energies of a table without that column, each of which gives a state",
				object{"anyOf": []object{oneOrList(energy("In eV"), 1), {"type": "object"}}}),
			"vxc":     energy("V_xc of a table without that column"),
			"content": content,
		}, "kind", "path"),
	}
	for _, kind := range slices.DeleteFunc(slices.Clone(kinds), func(k Kind) bool { return k.Family() != ContinuumFamily{} }) {
		properties, meanings := object{"kind": object{"const": kind}}, map[string]string{
			kind.CouplingKey(): "Coupling", "density": "Carrier density in", "kappa": "Background dielectric constant",
			"mass": "Band mass in", "fermi_velocity": "Bare Fermi velocity in", "cutoff": "Largest momentum of an interaction line",
			"flavours": "Spin times valleys", "well_width": "Width of the well", "gates": "Number of gates",
			"gate_distance": "Distance to a gate", "screening_length": "Keldysh's length in the medium",
			"phonon_energy": "Energy of the longitudinal or the surface phonon", "phonon_strength": "1 - kappa_inf/kappa_0",
			"phonon_distance": "Distance to the phonon's surface", "temperature": "Temperature",
			"k_fermi": "Fermi momentum, in place of density", "fermi_energy": "Bare Fermi energy, in place of density",
			"impurity_width": "Full width that impurities add",
		}
		for _, keys := range modeKeys {
			meanings[keys.energy], meanings[keys.lambda] = "Energy of "+keys.title, "Coupling of "+keys.title
		}
		properties["alpha2f"] = described("Eliashberg's function, straight between its points", mapping(alpha2FKeys, object{
			"energies": object{"$ref": "#/definitions/with_unit"},
			"values":   object{"type": "array", "items": number(interval{0, 1e6, ""}), "minItems": 2, "maxItems": maxTablePoints},
		}, alpha2FKeys...))
		for _, p := range parameters(&System{Kind: kind}, new(Case)) {
			switch {
			case p.reduced != nil: // its twin in the units of the case follows
			case p.dimension == nil:
				properties[p.key] = numbers(meanings[p.key], p.limits, maxCases)
			case p.unit() == "":
				properties[p.key] = orWithUnit(numbers(meanings[p.key], p.limits, maxCases))
			default:
				properties[p.key] = described(meanings[p.key]+", with its unit, such as "+p.dimension.example+": a value, a list or a range",
					object{"$ref": "#/definitions/with_unit"})
			}
		}
		properties["well"] = described("Profile across the sheet", oneOrList(object{"enum": wells}, 1))
		properties["carriers"] = described("What the system is doped with", oneOrList(object{"enum": carrierKinds}, 1))
		maps.DeleteFunc(properties, func(key string, _ any) bool { return !slices.Contains(keysOf(kind), key) })
		system, medium := mapping(keysOf(kind), properties, "kind"), sampleKeys(kind)[1:]
		if kind.IsGas() {
			medium = nil
		}
		ways := []object{{"required": []string{kind.CouplingKey()}}}
		for _, key := range fillingKeys {
			ways = append(ways, object{"required": append([]string{key}, medium...)})
		}
		system["oneOf"] = ways
		systems = append(systems, system)
	}
	tables := []string{"all"}
	for _, table := range Tables() {
		tables = append(tables, table.Name)
	}
	diagram := "(" + strings.Join(asStrings(diagrams), "|") + ")"

	properties := object{
		"version": described("Version of the campaign format", object{"const": formatVersion}),
		"name":    described("Name of the output folder; by default the file's stem", text(`^[^/\\]+$`)),
		"systems": described("Every combination of a system's values is one case",
			oneOrList(object{"$ref": "#/definitions/system"}, 1)),
		"momenta": orWithUnit(numbers("Exported momenta", momentumLimits, maxMomenta)),
		"frequencies": described("Exported frequencies, in eps_F, or outside the continuum in eV; on a lattice [] means none",
			object{"anyOf": []object{orWithUnit(numbers("", frequencyLimits, maxFrequencies)), {"const": []int{}}}}),
		"approximations": described("Sums of diagrams, such as gw+exchange", oneOrList(text("^"+diagram+`( *\+ *`+diagram+")*$"), 1)),
		"diagrams":       described("More diagrams, for their rates and shifts only", oneOrList(object{"enum": diagrams}, 0)),
		"spectra":        described("Ways from the self-energy to the spectrum", oneOrList(object{"enum": methods}, 1)),
		"fermi_level":    described("What fixes the chemical potential of a warm gas", object{"enum": fermiLevels}),
		"screening": described("The dielectric function", mapping(screeningKeys, object{
			"model": object{"enum": screeningModels}, "poles": integer(1, maxPoles), "averaging": object{"enum": averagings},
			"local_field": object{"enum": localFields}, "probe": object{"enum": probes},
			"rule": object{"enum": meanRules}, "points": integer(minPoints, maxPoints),
			"smoothing": object{"anyOf": []object{number(smoothingLimits), {"const": "auto"}}},
		})),
		"linearise": described("The quasiparticle equation of a lattice, in eV", mapping(lineariseKeys, object{
			"eta": number(etaLimits), "step": number(stepLimits), "difference": object{"enum": differences},
		})),
		"cone": described("The tip of the Dirac cone in the lattice model", mapping(coneKeys, object{
			"momenta":  numbers("Further distances in", coneMomentumLimits, maxConeMomenta),
			"smearing": object{"anyOf": []object{number(coneSmearingLimits), {"const": "resolved"}}},
		})),
		"propagator": described("The Green's function in the diagrams; a list gives each its own case",
			oneOrList(object{"enum": propagators}, 1)),
		"observables": described("Results that are computed only on request", oneOrList(object{"enum": observables}, 0)),
		"gw_method":   described("How the GW rate is integrated", object{"enum": gwMethods}),
		"tolerance":   described("Error to reach", number(toleranceLimits)),
		"seed":        described("Seed of the Monte Carlo replicas", integer(0, math.MaxUint64)),
		"budget":      described("Most Monte Carlo samples of one task", integer(minBudget, maxBudget)),
		"resolution": described("FWHM of the Gaussian of the broadened spectra, in the unit of the frequencies",
			mapping(resolutionKeys, object{"energy": object{"anyOf": []object{number(resolutionLimits), withUnit}}})),
		"export": described("The tables to write", mapping(exportKeys, object{
			"tables": oneOrList(object{"enum": tables}, 0), "replicas": object{"type": "boolean"},
		})),
		"slurm": described("Settings of --executor slurm; they change no result", mapping(slurmKeys, object{
			"partition": object{"type": "string"},
			"account":   object{"type": "string"},
			"time":      object{"type": []string{"string", "integer"}, "pattern": slurmTime.String()},
			"cpus":      integer(1, maxCPUs),
			"memory":    object{"type": []string{"string", "integer"}, "pattern": slurmMemory.String()},
			"max_jobs":  integer(1, maxJobs),
			"options":   oneOrList(text(slurmOption.String()), 0),
		})),
	}
	schema := mapping(campaignKeys, properties, "systems")

	var values object
	if err := yaml.Unmarshal([]byte(defaults), &values); err != nil {
		t.Fatal(err)
	}
	for key, value := range values {
		if property, ok := properties[key].(object); ok {
			property["default"] = value
		}
	}
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = "fermisea campaign"
	schema["definitions"] = object{"system": object{"oneOf": systems}, "with_unit": object{"anyOf": []object{
		oneOrList(withUnit, 1),
		mapping(rangeKeys, object{"from": withUnit, "to": withUnit, "points": integer(1, maxFrequencies),
			"spacing": object{"enum": spacings}},
			"from", "to", "points"),
	}}}
	return schema
}

func TestJSONSchemaIsInStep(t *testing.T) {
	text, err := json.MarshalIndent(campaignSchema(t), "", " ")
	if err != nil {
		t.Fatal(err)
	}
	checkGenerated(t, schemaFile, string(text)+"\n")
}

func TestJSONSchemaAgreesWithTheReader(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(schemaFile)
	if err != nil {
		t.Fatal(err)
	}
	texts := []string{
		spellings["clean.yaml"],
		gas + "slurm: {time: 90, memory: 4G, options: [--exclusive]}",
		gas + "toleranse: 0.1",
		gas + "tolerance: 0.5",
		gas + "approximations: [gw+hartree]",
		"systems: {kind: mlg, density: 1.0e+12, kappa: 2.5, fermi_velocity: 1.0e+6}",
		"systems: {kind: mlg, density: 1.0e+12}",
		"systems: {kind: heg2d, density: 1.0e+12, rs: 1}",
		"systems: {kind: heg2d, rs: 1, cutoff: 10}",
		"seed: 1",
		"systems: {kind: imported, path: nao_DS4_SIG, fermi: -0.042 Ha, shift: auto, cumulant_at: quasiparticle}",
		"systems: {kind: imported, path: nao_DS4_SIG, rs: 4}",
	}
	for _, p := range Presets() {
		texts = append(texts, p.Text, string(mustParse(t, "c.yaml", p.Text).YAML()))
	}
	for _, text := range texts {
		var document any
		if err := yaml.Unmarshal([]byte(text), &document); err != nil {
			t.Fatal(err)
		}
		_, readErr := Parse("c.yaml", []byte(text))
		if schemaErr := schema.Validate(document); (schemaErr == nil) != (readErr == nil) {
			t.Errorf("%s\nthe schema says %v, the reader %v", text, schemaErr, readErr)
		}
	}
}
