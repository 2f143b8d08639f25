package spectrum

import (
	"math"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/spectral"
)

// A Filling is the occupation n of a warm state, as a function of what is added to its δμ. It rises from 0 to 1.
type Filling func(raise float64) float64

// Fillings returns the filling of each member of a state. It needs no Shift.
func Fillings(method schemas.Method, tolerance float64, state *Sampled) ([]Filling, error) {
	fillings := make([]Filling, len(state.Members))
	if method == schemas.Dyson {
		for m, s := range state.Members {
			fillings[m] = s.dysonFilling()
		}
		return fillings, nil
	}
	v := NewSolver(method, tolerance)
	defer v.fourier.Release()
	// A cumulant moves rigidly with δμ. The drafts of the members say only how far each is from the mean.
	solve := func(member int, effort spectral.Effort) (Filling, error) {
		s, err := v.Solve(state, member, effort)
		return func(raise float64) float64 { return spectral.Occupation(s, raise, state.Central().Temperature) }, err
	}
	mean, err := solve(curve.Central, spectral.Full)
	drafts := make([]Filling, len(fillings))
	for m := 0; m < len(fillings) && err == nil; m++ {
		drafts[m], err = solve(m, spectral.Draft)
		fillings[m] = func(raise float64) float64 { return mean(raise) + (drafts[m](raise) - drafts[curve.Central](raise)) }
	}
	fillings[curve.Central] = mean
	return fillings, err
}

// dysonFilling returns the sum over the Matsubara frequencies y = (2j + 1)πT, on which G is smooth however sharp A is:
//
//	n = f(e) + 2T Σ_j Re [1/(iy − e − Σ_c(iy)) − 1/(iy − e)],   e = ξ + Σ_x − δμ
//
// Beyond the first terms the sum is an integral over ln y.
func (s *SelfEnergy) dysonFilling() Filling {
	const terms, panels, panelWidth = 48, 4, 3.0
	type node struct {
		y, weight float64
		sigma     complex128
	}
	var nodes []node
	add := func(y, weight float64) {
		nodes = append(nodes, node{y, weight, s.Rate.Cauchy(complex(0, y)) / (2 * math.Pi)})
	}
	t := s.Temperature
	for j := range terms {
		add(float64(2*j+1)*math.Pi*t, 2*t)
	}
	for i := range panels {
		for j, u := range curve.Points(float64(i)*panelWidth, float64(i+1)*panelWidth) {
			y := 2 * terms * math.Pi * t * math.Exp(u)
			add(y, curve.Weights[j]*panelWidth/2*y/math.Pi)
		}
	}
	return func(raise float64) float64 {
		e := s.Bare + s.Static - raise
		n := 1 / (math.Exp(e/t) + 1)
		for _, at := range nodes {
			free := complex(-e, at.y)
			n += at.weight * real(at.sigma/(free*(free-at.sigma)))
		}
		return n
	}
}
