package integrand

import "math"

// A Focus adapts a collision to the resonance of a phonon. That lies at one energy, and is the narrower the larger q is.
type Focus struct {
	// The size of k₁ is Centre + v (Slope + v²), for v from From to From + Length.
	Centre, Slope, From, Length float64

	Energy, Reach, Core float64 // of the resonance, and how far from it a line is favoured most and least
}

// NewFocus returns a focus that crowds at a size, which may lie outside the range from 0 to 1.
func NewFocus(centre, slope float64) Focus {
	root := func(size float64) float64 { // of v³ + slope·v = size − centre
		scale := 2 * math.Sqrt(slope/3)
		return scale * math.Sinh(math.Asinh(4*(size-centre)/(scale*scale*scale))/3)
	}
	return Focus{Centre: centre, Slope: slope, From: root(0), Length: root(1) - root(0)}
}

// Crowded is a size, and its derivative.
type Crowded struct{ Size, Jacobian float64 }

// Crowd maps t in (0, 1) on the sizes.
func Crowd(f Focus, t float64) Crowded {
	v := f.From + t*f.Length
	return Crowded{min(max(f.Centre+v*(f.Slope+v*v), 0), 1), f.Length * (f.Slope + 3*v*v)}
}

// Favour changes the Share of a Partner so that the resonance falls to the first line, whose energy is a coordinate.
// On the second it would be a thin sheet at a slant, which Sobol points do no better than random ones.
func Favour(f Focus, nu1, nu2, share float64) float64 {
	first := (nu1-f.Energy)*(nu1-f.Energy) + f.Core*f.Core
	second := (nu2-f.Energy)*(nu2-f.Energy) + f.Core*f.Core
	own, mirror := share*second*(first+f.Reach*f.Reach), (1-share)*first*(second+f.Reach*f.Reach)
	return own / (own + mirror)
}
