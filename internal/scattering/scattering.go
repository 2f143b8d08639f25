// Package scattering gives the self-energy Σ_s(ω) of impurities and non-polar phonons, which is the same for every state. The
// phonons are those of Migdal and Eliashberg in a flat band (Grimvall, The Electron-Phonon Interaction in Metals, chapter 5).
// Energies are in ε_F, and ω counts from the chemical potential.
package scattering

import (
	"math"
	"slices"

	"fermisea/schemas"
)

// A SelfEnergy is Σ_s = Shift − i Rate/2. The shift is odd in ω and the rate even, so holes have the same.
type SelfEnergy struct {
	ImpurityWidth, Temperature float64
	Lambda                     float64 // 2 ∫ α²F dν/ν
	Softest                    float64 // the least energy on which it changes, or without phonons ε_F

	lines   []line
	pieces  []piece
	thermal float64 // the rate 4π ∫ dν α²F N(ν), which the phonons of the heat add at every ω
}

// Of returns the self-energy of a case. It feels the stated temperature, however low.
func Of(cs schemas.Case) *SelfEnergy {
	keys := cs.ReducedScattering()
	s := &SelfEnergy{ImpurityWidth: keys.ImpurityWidth.EF, Temperature: cs.StatedTemperature(), Lambda: keys.Lambda()}
	s.lines, s.pieces = eliashberg(keys)
	s.Softest = append(s.Edges(), 1)[0]
	if t := s.Temperature; t > 0 {
		s.thermal = 4 * math.Pi * s.integrate(0, 0, func(nu float64) float64 { return 1 / math.Expm1(nu/t) })
	}
	return s
}

// Rate returns, with the functions N of Bose and f of Fermi,
//
//	Γ_s(ω) = Γ_i + 2π ∫ dν α²F(ν) [2N(ν) + f(ν − ω) + f(ν + ω)]
func (s *SelfEnergy) Rate(omega float64) float64 {
	return s.ImpurityWidth + s.thermal + 2*math.Pi*s.integrate(omega, math.Pi*s.Temperature, func(nu float64) float64 {
		return fermi(nu-omega, s.Temperature) + fermi(nu+omega, s.Temperature)
	})
}

// Shift returns, with the digamma function ψ,
//
//	Re Σ_s(ω) = ∫ dν α²F(ν) Re [ψ(1/2 + i(ν − ω)/2πT) − ψ(1/2 + i(ν + ω)/2πT)]
//
// At T = 0 the bracket is ln|(ν − ω)/(ν + ω)|, which diverges at the energy of an Einstein mode.
func (s *SelfEnergy) Shift(omega float64) float64 {
	return s.integrate(omega, math.Pi*s.Temperature, func(nu float64) float64 {
		return warmLogarithm(nu-omega, s.Temperature) - warmLogarithm(nu+omega, s.Temperature)
	})
}

// OnGrid returns Σ_s for a grid of some step. Its edges are rounded on the scale of that, as by a temperature, so that it does
// not matter where the points fall.
func (s *SelfEnergy) OnGrid(omega, step float64) complex128 {
	rounded := *s
	rounded.Temperature = max(s.Temperature, min(step/4, s.Softest/20))
	return complex(rounded.Shift(omega), -rounded.Rate(omega)/2)
}

// Diverges reports whether the shift is infinite at ω, to rounding. The rate jumps there.
func (s *SelfEnergy) Diverges(omega float64) bool {
	return s.Temperature == 0 && slices.ContainsFunc(s.lines, func(l line) bool {
		return math.Abs(math.Abs(omega)-l.energy) < 1e-10*l.energy
	})
}

// Edges returns the positive energies, in ascending order, at which α²F has a line, jumps or starts.
func (s *SelfEnergy) Edges() (edges []float64) {
	for _, l := range s.lines {
		edges = append(edges, l.energy)
	}
	for i, p := range s.pieces {
		if p.from > 0 && (i == 0 || s.pieces[i-1].to != p.from) {
			edges = append(edges, p.from)
		}
		if p.from == 0 || i == len(s.pieces)-1 || s.pieces[i+1].from != p.to {
			edges = append(edges, p.to)
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// fermi returns the Fermi function of an energy.
func fermi(energy, temperature float64) float64 {
	if energy == 0 {
		return 0.5
	}
	return 1 / (math.Exp(energy/temperature) + 1)
}

// warmLogarithm returns Re ψ(1/2 + ix/2πT) + ln 2πT, which is ln|x| for |x| ≫ T. It raises the argument of ψ until the
// asymptotic series holds to 1e-11 (DLMF 5.5.2 and 5.11.8).
func warmLogarithm(x, temperature float64) float64 {
	const far = 8
	if temperature == 0 {
		return math.Log(max(math.Abs(x), 1e-300))
	}
	unit := 2 * math.Pi * temperature
	y, raised, sum := x/unit, 0.0, 0.0
	for ; raised < far && math.Abs(y) < far; raised++ {
		sum -= (raised + 0.5) / ((raised+0.5)*(raised+0.5) + y*y)
	}
	square := raised*raised + y*y
	w := complex((raised*raised-y*y)/square/square, -2*raised*y/square/square) // 1/z²
	return sum + math.Log(square*unit*unit)/2 + real(w*(1./24+w*(-7./960+w*(31./8064-w*(127./30720)))))
}
