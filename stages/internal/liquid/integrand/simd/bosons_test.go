package simd

import (
	"reflect"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/numeric/quad"
)

// bosonTrials are those of the diagrams with two bosons.
func bosonTrials(s *band.Structure, p integrand.Process, column func(lo, hi float64) *Column) map[string]trial {
	u, v, signed := column(0, 1), column(0, 1), column(-2, 2)
	lo, hi, nu := column(0, 0.3), column(0.7, 1), column(0.2, 2)
	// The first boson leaves the state on its shell.
	first, second := &BosonColumns{Nu: *column(2.3, 2.9), Weight: *u}, &BosonColumns{*column(0.2, 2.5), *column(0.1, 0.5), *v}
	for i, x := range column(-0.6, 0.6) {
		first.Q[i] = p.K + 0.3*x
		if p.Omega > 0 {
			first.Q[i] = 1.7 + x/2
		}
	}
	plasmons := integrand.Plasmons{End: 0.9, Energies: quad.Span{Lo: 0.5, Hi: 1.5}}
	plasmons.Energy = integrand.Tabulate(func(v float64) float64 { return 1 + v*v })
	plasmons.Weight, plasmons.Momenta = plasmons.Energy, integrand.Tabulate(func(v float64) float64 { return 0.9 * v })
	scale, tooth := integrand.EnergyScale(2), integrand.Tooth{Offset: 0.5, Slope: 0.25, Weight: 2, Flat: 1}
	return map[string]trial{
		"Orient":            twin(Orient, integrand.Orient, s, p, first, second, u),
		"Crossed":           twin(Crossed, integrand.Crossed, s, p, first, second),
		"CrossedAtRest":     twin(CrossedAtRest, integrand.CrossedAtRest, s, p, first, second),
		"BothAtPoles":       twin(BothAtPoles, integrand.BothAtPoles, s, p, first, second),
		"CrossedOnShell":    twin(CrossedOnShell, integrand.CrossedOnShell, p, first, second, u),
		"Steeper":           twin(Steeper, integrand.Steeper, p, first, second, u, v),
		"Land":              twin(Land, integrand.Land, s, p, first),
		"AtPole":            twin(AtPole, integrand.AtPole, p, first, u),
		"Correct":           twin(Correct, integrand.Correct, s, p, first, second),
		"CorrectBare":       twin(CorrectBare, integrand.CorrectBare, s, p, first, second),
		"CorrectOnShell":    twin(CorrectOnShell, integrand.CorrectOnShell, p, first, second, u),
		"CorrectAtRest":     twin(CorrectAtRest, integrand.CorrectAtRest, s, p, first, second),
		"CorrectBareAtRest": twin(CorrectBareAtRest, integrand.CorrectBareAtRest, s, p, first, second),
		"CorrectAtPole":     twin(CorrectAtPole, integrand.CorrectAtPole, s, p, first, second),
		"FirstCuts":         twin(FirstCuts, integrand.FirstCuts, p, integrand.OnShell(s.Dimensions-2), nu),
		"CrossedCuts":       twin(CrossedCuts, integrand.CrossedCuts, p, first, nu),
		"VertexCuts":        twin(VertexCuts, integrand.VertexCuts, p, first, nu),
		"LoopCuts":          twin(LoopCuts, integrand.LoopCuts, p, first),
		"CrossedEnergies":   twin(CrossedEnergies, integrand.CrossedEnergies, p, integrand.HarderPair, second),
		"VertexEnergies":    twin(VertexEnergies, integrand.VertexEnergies, p, first),
		"Residual":          twin(Residual, integrand.Residual, integrand.CutIndex(s.Dimensions), u, v),
		"Suspect":           twin(Suspect, integrand.Suspect, u, signed, v),
		"Spread":            twin(Spread, integrand.Spread, tooth, &SpanColumns{*lo, *hi}, u),
		"Least":             twin(Least, integrand.Least, u, v),
		"Most":              twin(Most, integrand.Most, u, v),
		"Between":           twin(Between, integrand.Between, lo, hi, u),
		"Mirror":            twin(Mirror, integrand.Mirror, lo, hi, u, v),
		"Flank":             twin(Flank, integrand.Flank, lo, column(0.3, 0.32), column(0.3, 0.32)),
		"EnergyPlace":       twin(EnergyPlace, integrand.EnergyPlace, scale, signed),
		"EnergyAt":          twin(EnergyAt, integrand.EnergyAt, scale, u, v),
		"MarkPairs":         twin(MarkPairs, integrand.MarkPairs, s, nu, signed),
		"PairAt":            twin(PairAt, integrand.PairAt, s, nu, u, v),
		"PairPlace":         twin(PairPlace, integrand.PairPlace, u, nu),
		"DrawPlasmon":       twin(DrawPlasmon, integrand.DrawPlasmon, plasmons, u, v),
		"PlasmonAt":         twin(PlasmonAt, integrand.PlasmonAt, plasmons, u),
		"PlasmonPlace":      twin(PlasmonPlace, integrand.PlasmonPlace, plasmons, u),
		"PlasmonsBelow":     twin(PlasmonsBelow, integrand.PlasmonsBelow, plasmons, nu),
	}
}

// twin returns the trial of a kernel and its source, given the kernel's arguments. The call by reflection allocates.
func twin(kernel, source any, args ...any) trial {
	k, f := reflect.ValueOf(kernel), reflect.ValueOf(source)
	out, all := reflect.New(k.Type().In(len(args)+1).Elem()), []reflect.Value{reflect.ValueOf(Width)}
	for _, arg := range args {
		all = append(all, reflect.ValueOf(arg))
	}
	all = append(all, out)
	return trial{out: out.Interface(), within: 1e-8, reflected: true, kernel: func() { k.Call(all) }, source: func(i int) any {
		var own []reflect.Value
		for j, arg := range all[1 : len(all)-1] {
			own = append(own, entry(arg, f.Type().In(j), i))
		}
		return f.Call(own)[0].Interface()
	}}
}

// entry returns the i-th value of some columns, or the argument itself if it is the same for all.
func entry(arg reflect.Value, want reflect.Type, i int) reflect.Value {
	if arg.Type() == want {
		return arg
	}
	if arg = reflect.Indirect(arg); want.Kind() != reflect.Struct {
		return arg.Index(i)
	}
	value := reflect.New(want).Elem()
	for j := range want.NumField() {
		value.Field(j).Set(entry(arg.Field(j), want.Field(j).Type, i))
	}
	return value
}
