package response

import (
	"math"
	"math/cmplx"
)

// A GasTable holds the one function of one variable that the mean over the Fermi level leaves in the gas. With
// a, b = (ν/q ± q)/2,
//
//	q^(d−1) X = c [Φ(a) − Φ(b)]/q
//
// where Φ is the mean of p² T(y/p)/4π in three dimensions and of p H(y/p)/2 in two. Its real part is odd, and the other even.
//
// It is held as cubics in the logarithm of the distance from the Fermi momentum, to which the width of the step is
// added.
type GasTable struct {
	Centre, Core float64
	Inward       int                    // the number of cubics below the centre, which come first
	Cubics       [][cubicLength]float64 // the real and the imaginary part of each coefficient
}

// gasAccuracy is the largest relative error of X from the table. Nine points in ten are thirty times better.
const gasAccuracy = 3e-6

const (
	perFold     = 80      // cubics to a factor e
	farthestY   = 1 << 23 // beyond it Φ falls as 1/y
	cubicLength = 8
)

func (t *Thermal) gasLayout() GasTable {
	g := GasTable{Centre: math.Sqrt(max(t.Level, 0))}
	g.Core = min(t.Temperature/g.Centre, math.Sqrt(t.Temperature)) / 3
	g.Inward = int(g.place(0)) + 1
	return g
}

func (g GasTable) distance(y float64) float64 { return math.Abs(y-g.Centre) + g.Core }

// place returns how many cubics lie between the centre and y.
func (g GasTable) place(y float64) float64 { return max(perFold*math.Log(g.distance(y)*(1/g.Core)), 0) }

// phi returns the thermal mean Φ(y) of the table.
func (t *Thermal) phi(y float64) complex128 {
	if y < 0 {
		return -cmplx.Conj(t.phi(-y))
	}
	return t.mean(func(p float64) complex128 {
		x := y / p
		switch {
		case t.bands.Dimensions == 2 && x < 1:
			return complex(y/2, -p/2*math.Sqrt((1-x)*(1+x)))
		case t.bands.Dimensions == 2:
			return complex(p/2/(x+math.Sqrt((x-1)*(x+1))), 0)
		case x <= seriesFrom:
			return complex(p*p/(4*math.Pi)*Lindhard(x), -p*p/4*max((1-x)*(1+x), 0))
		}
		sum := 0.0
		for i := seriesTerms - 1; i >= 0; i-- {
			sum = sum/(x*x) + lindhardSeries[i]
		}
		return complex(p*p/(4*math.Pi)*sum/x, 0)
	}, []float64{y}, Accuracy)
}

func (t *Thermal) tabulateGas() (table []float64) {
	g := t.gasLayout()
	for side, count := range [2]int{g.Inward, int(g.place(farthestY)) + 2} {
		at := func(place float64) complex128 {
			return t.phi(g.Centre + float64(2*side-1)*g.Core*math.Expm1(place/perFold))
		}
		d := at(0)
		for i := range count {
			a, b, c := d, at(float64(i)+0.25), at(float64(i)+0.75)
			d = at(float64(i + 1))
			for _, z := range [4]complex128{a, (24*b - 19*a - 8*c + 3*d) / 3, (32*a - 56*b + 40*c - 16*d) / 3, (32*(b-c) - 16*(a-d)) / 3} {
				table = append(table, real(z), imag(z))
			}
		}
	}
	return table
}

// at returns Φ at y ≥ 0, and its slope in the place.
func (g GasTable) at(y float64) (value, slope complex128) {
	place := g.place(y)
	cubic := int(place)
	x := place - float64(cubic)
	if y >= g.Centre {
		cubic += g.Inward
	}
	c := g.Cubics[cubic]
	return complex(c[0]+x*(c[2]+x*(c[4]+x*c[6])), c[1]+x*(c[3]+x*(c[5]+x*c[7]))),
		complex(c[2]+x*(2*c[4]+3*x*c[6]), c[3]+x*(2*c[5]+3*x*c[7]))
}

// WarmGas returns q^(d−1) X for a unit factor, at any real ν.
func WarmGas(g GasTable, q, nu float64) complex128 {
	r, side := 1/q, math.Copysign(1, nu)
	y := math.Abs(nu) * r / 2
	a, b := y+q/2, y-q/2
	cancels, upper := 500*q <= g.distance(y), a
	if cancels {
		upper = y
	}
	first, slope := g.at(min(upper, farthestY))
	second, _ := g.at(min(math.Abs(b), farthestY))
	switch {
	case a >= farthestY:
		return complex(-real(first)*farthestY/(a*b), 0)
	case cancels: // and leaves the slope
		steep := math.Copysign(perFold, y-g.Centre) / g.distance(y)
		return complex(steep*real(slope), side*steep*imag(slope))
	}
	return complex(r*(real(first)-math.Copysign(1, b)*real(second)), r*side*(imag(first)-imag(second)))
}
