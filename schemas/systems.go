package schemas

import (
	"slices"
	"strings"
)

var systemKeys = append([]string{
	"kind", "rs", "alpha", "density", "k_fermi", "fermi_energy", "kappa", "mass", "fermi_velocity", "cutoff", "flavours", "carriers",
	"well", "well_width", "gates", "gate_distance", "screening_length", "phonon_energy", "phonon_strength", "phonon_distance",
	"temperature", "grid", "path", "bands", "cutoff_ry", "states", "points", "content",
	"format", "fermi", "shift", "scissor", "cumulant_at", "log", "unit", "e_mean_field", "vxc",
}, scatteringKeys...)

// keysOf returns the keys that a system of the kind may have.
func keysOf(kind Kind) []string {
	keys := append([]string{"kind"}, declarations[kind].keys...)
	if declarations[kind].Dimensions > 0 { // it has a Fermi sea
		keys = append(keys, "k_fermi", "fermi_energy", "carriers", "temperature", "phonon_energy", "phonon_strength")
		keys = append(keys, scatteringKeys...)
	}
	if declarations[kind].Dimensions == 2 {
		keys = append(keys, "phonon_distance", "well", "well_width", "gates", "gate_distance", "screening_length")
	}
	return keys
}

// readSystems returns the systems in a form that depends only on their cases, however those were grouped.
// There is room for so many, since each is a case for every propagator.
func readSystems(f field, room int) []System {
	if f.absent() {
		f.refuse("name at least one, such as systems: [{kind: heg3d, rs: 4}]")
	}
	var cases []Case
	for _, entry := range f.someItems() {
		kind := readKind(entry)
		cases = append(cases, kind.Family().readCases(entry, kind, room-len(cases))...)
		if len(cases) > room {
			entry.failTooManyCases()
		}
		if f.failed() {
			return nil
		}
	}
	if cases == nil {
		return nil
	}
	slices.SortFunc(cases, compareCases)
	first, last := cases[0].Kind, cases[len(cases)-1].Kind
	if first.Family() != last.Family() {
		f.failf("%s and %s have other units, keys and tables; give each a campaign of its own", first, last.Family().About().noun)
		return nil
	}
	return first.Family().systems(f, slices.Compact(cases))
}

func (f field) failTooManyCases() {
	f.failf("the campaign has more than the limit of %d cases; split it", maxCases)
}

// readKind returns the kind of an entry, and refuses the keys that it does not have.
func readKind(f field) Kind {
	if f.child("kind").absent() { // a misspelt one, or no mapping at all
		f.mapping(systemKeys)
	}
	kind := choose(f.child("kind"), kinds)
	own := keysOf(kind)
	for _, key := range systemKeys {
		if !f.child(key).absent() && !slices.Contains(own, key) {
			f.child(key).failf("%s has no %s; its keys are %s", kind, key, strings.Join(own, ", "))
		}
	}
	f.mapping(own)
	return kind
}
