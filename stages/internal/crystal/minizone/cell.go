package minizone

import (
	"math/cmplx"

	"fermisea/schemas"
)

// Dirac returns the polarisability per area of undoped Dirac cones of slope g, both spins and valleys:
//
//	χ(q, z) = −q² / (4 √(gq − z) √(gq + z)).
//
// A sum over a grid misses it as q → 0, and makes graphene an insulator.
func Dirac(g, q float64, z complex128) complex128 {
	gq := complex(g*q, 0)
	return complex(-q*q/4, 0) / (cmplx.Sqrt(gq-z) * cmplx.Sqrt(gq+z))
}

// CentralCell carries the head of the polarisability per area, at one frequency, from the first shell of the grid
// into the mini-zone around q = 0.
type CentralCell struct {
	Frequency complex128
	Slope     float64    // of the bare bands at K
	Spacing   float64    // of the grid
	Shell     complex128 // the polarisability at that distance
	Curvature complex128 // its limit over q² at q = 0, without the Dirac points; for smooth and static only
}

// Form returns the polarisability as a function of |q|.
func (c CentralCell) Form(averaging schemas.Averaging) func(q float64) complex128 {
	d := c.Spacing
	// bend returns the function that starts as limit does and meets the first shell.
	bend := func(limit func(q float64) complex128) func(q float64) complex128 {
		rate := cmplx.Log(c.Shell / limit(d))
		return func(q float64) complex128 { return limit(q) * cmplx.Exp(rate*complex(q/d, 0)) }
	}
	cone := func(q float64) complex128 { return Dirac(c.Slope, q, c.Frequency) }
	switch {
	case averaging == schemas.AverageStatic && c.Frequency == 0:
		return bend(cone)
	case averaging == schemas.AverageStatic, averaging == schemas.AverageSmooth:
		return bend(func(q float64) complex128 { return c.Curvature * complex(q*q, 0) })
	}
	rest := c.Shell - cone(d)
	return func(q float64) complex128 { return cone(q) + rest*complex(q*q/(d*d), 0) }
}
