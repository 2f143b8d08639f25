package crystal

import (
	"fmt"

	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
)

// The CPU seconds and the bytes of the tasks of a sheet. The factors were measured on hBN and MoS₂, on one core with AVX-512.

const (
	mostRPABytes   = 4e9 // of one task
	mostTableBytes = 5e8 // beyond which the variants take turns

	lineNodes = 480 // of a table of W⁺, at the default η
)

func (s *sheet) elements() float64 { return s.basis.Sizes().Waves * s.basis.Sizes().Waves }

// pairSeconds returns the CPU seconds of the pair density of two bands.
func (s *sheet) pairSeconds() float64 {
	size := s.basis.Sizes()
	return 2e-10*size.Samples*size.Planes + 6e-9*size.Waves
}

func (s *sheet) responseCost(summed, inverted int) float64 {
	filled := float64(s.save.Filled)
	transitions := float64(s.mesh.Count()) * filled * (float64(s.input.Bands) - filled)
	return transitions*(s.pairSeconds()+s.elements()*(3.5e-10+6e-11*float64(summed))) +
		1e-9*float64(inverted)*s.elements()*s.basis.Sizes().Waves
}

func (s *sheet) fitCost(q zone.Point) float64 {
	samples, nodes := float64(max(2*s.scheme.Poles, 2)), float64(len(s.scheme.Rule(1).Nodes(q)))
	each := 1e-7 + 3e-7*float64(s.scheme.Poles*s.scheme.Poles)
	if s.scheme.Full {
		samples, each = float64(len(s.scheme.Frequencies()))/2, 2e-5
	}
	levels := s.basis.Sizes().Levels
	return float64(s.scheme.Count()) * (s.elements()*each + 1.5e-9*samples*nodes*levels*levels*levels)
}

func (s *sheet) sigmaCost(q zone.Transfer, span quasiparticle.Span) float64 {
	var states float64
	for _, own := range s.states {
		states += float64(own.Count * len(s.mesh.Star(own.K)))
	}
	// The symmetries of q leave a part of each star.
	states *= min(2*q.Weight*float64(s.mesh.Count())/float64(len(s.mesh.Group()))+0.1, 1)
	size, variants := s.basis.Sizes(), float64(s.scheme.Count())
	reading, table := 1.2e-9, 4e-9*lineNodes*float64(max(2*s.scheme.Poles, 1))
	cost := states*float64(s.input.Bands)*(s.pairSeconds()+s.elements()*(4e-10+variants*reading)) + variants*s.elements()*table
	if !span.InCells() {
		cost += states * float64(s.save.Filled+4) * 1.5e-11 * size.Samples * size.Samples
	}
	return cost
}

// bytes returns the memory of the orbitals, and of so many complex numbers for each element of W.
func (s *sheet) bytes(numbers int) float64 {
	const program = 1e8
	orbitals := float64(len(s.save.Points)*s.input.Bands) * s.basis.Sizes().Samples
	return program + 3*16*(orbitals+float64(numbers)*s.elements()) // the heap doubles between collections, and freed pages linger
}

func (s *sheet) responseBytes() float64 {
	const histogram = 500
	if s.scheme.Full {
		return s.bytes(2*len(s.scheme.Frequencies()) + histogram)
	}
	return s.bytes(2 * len(s.scheme.Frequencies()))
}

// resonantNumbers returns the size of one element of W⁺.
func (s *sheet) resonantNumbers() int {
	if s.scheme.Full {
		return lineNodes
	}
	return max(4*s.scheme.Poles, 2)
}

func (s *sheet) fitBytes() float64 {
	return s.bytes(2*len(s.scheme.Frequencies()) + (s.scheme.Count()+1)*s.resonantNumbers())
}

func (s *sheet) variantsAtOnce() int {
	return min(max(int(mostTableBytes/(16*lineNodes*s.elements())), 1), s.scheme.Count())
}

func (s *sheet) sigmaBytes() float64 {
	return s.bytes(s.variantsAtOnce() * (lineNodes + s.resonantNumbers()))
}

// checkMemory refuses the full W where it would not fit.
func (s *sheet) checkMemory() []string {
	if size := max(s.responseBytes(), s.fitBytes()) - s.bytes(0); s.scheme.Full && size > mostRPABytes {
		return []string{fmt.Sprintf("screening.model: rpa holds W on %d frequencies for %.0f plane waves, "+
			"which takes %.2g GB for each q, and the limit is %g; write multipole, or lower cutoff_ry",
			len(s.scheme.Frequencies()), s.basis.Sizes().Waves, size/1e9, mostRPABytes/1e9)}
	}
	return nil
}
