package schemas

import (
	"bytes"
	"cmp"
	"errors"

	"fermisea/internal/codata"
)

// ParseSample reads one case of the continuum from the JSON of a system. No campaign goes with it, so it may have keys that
// could not be computed together.
func ParseSample(system []byte) (Case, error) {
	v, err := newViper("sample.json")
	if err == nil {
		err = v.ReadConfig(bytes.NewReader(bytes.Join([][]byte{[]byte(`{"systems": `), system, []byte("}")}, nil)))
	}
	if err != nil {
		return Case{}, err
	}
	c := Campaign{Systems: readSystems(field{"system", v.Get("systems"), &err}, maxCases)}
	if err != nil {
		return Case{}, err
	}
	if cases := c.Cases(); len(cases) == 1 && cases[0].hasFermiSea() {
		return cases[0], nil
	}
	return Case{}, errors.New("system: give one gas or one doped graphene, with one value for each key")
}

// A LaboratoryValue is what a key has in a case, and the least and the most that it could have, in eV, K, nm, 1/Å or the key's
// own unit.
type LaboratoryValue struct {
	Key, Unit          string
	Value, Least, Most float64
}

// LaboratoryValues returns the value and the limits of each key that can vary continuously, for a case with physical units.
func (c Case) LaboratoryValues() (values []LaboratoryValue) {
	scales, _ := c.Scales()
	converted := 0.0
	for _, p := range parameters(new(System), &c) {
		if p.reduced != nil { // its twin in the units of the case follows
			converted = p.reduced(scales)
			continue
		}
		own, size := LaboratoryValue{Key: p.key, Unit: p.unit()}, 1.0
		switch base := p.limits.unit; {
		case p.key == "temperature":
			own.Unit, size = inKelvin, scales.EFermi/codata.Boltzmann
		case base == inEF:
			own.Unit, size = inEV, scales.EFermi
		case base == inMeV:
			own.Unit, size = inEV, 1e-3
		case base == inOverKF:
			own.Unit, size = inNM, 0.1/scales.KFermi
		case base == inKF:
			own.Unit, size = inOverAngstrom, scales.KFermi
		case p.dimension != nil:
			own.Unit = base
		}
		own.Value, own.Least, own.Most = roundTo(size*cmp.Or(converted, *p.value), 10), size*p.limits.min, size*p.limits.max
		if converted = 0; !p.whole && (own.Value != 0 || p.given() || p.key == "temperature" || p.key == "impurity_width") {
			values = append(values, own)
		}
	}
	return values
}
