package band

import (
	"testing"

	"fermisea/stages/internal/check"
)

func TestDispersionAndOverlaps(t *testing.T) {
	for _, c := range []struct {
		bands              *Structure
		band               int
		xi, velocity       float64 // at k = 3
		backward, sideways float64 // the overlaps with the upper band
	}{
		{Gas3D(), 1, 8, 6, 1, 1}, {Gas2D(), 1, 8, 6, 1, 1},
		{Cone(), 1, 2, 1, 0, 0.5}, {Cone(), -1, -4, 1, 1, 0.5},
		{Bilayer(), 1, 8, 6, 1, 0}, {Bilayer(), -1, -10, 6, 0, 1},
	} {
		s := c.bands
		band, k := s.InverseDispersion(c.xi)
		check.Near(t, s.Name+": ξ", s.Dispersion(c.band, 3), c.xi, 0)
		check.Near(t, s.Name+": k at that ξ, with its band's sign", float64(band)*k, 3*float64(c.band), 0)
		check.Near(t, s.Name+": v", s.Velocity(3), c.velocity, 0)
		check.Near(t, s.Name+": F at 180°", s.Overlaps(c.band, -1).First, c.backward, 0)
		check.Near(t, s.Name+": F at 90°", s.Overlaps(c.band, 0).First, c.sideways, 0)
	}
}

func TestTheEdgesOfTheContinuum(t *testing.T) {
	for _, c := range []struct {
		bands     *Structure
		q, energy float64 // on an edge
		above     bool    // the pairs lie above it
	}{
		{Gas3D(), 1, 3, false}, {Gas3D(), 3, 3, true}, {Gas2D(), 0.5, 1.25, false},
		{Cone(), 0.5, 0.5, false}, {Cone(), 0.5, 1.5, true}, {Cone(), 3, 1, true},
	} {
		if c.bands.InContinuum(c.q, c.energy+1e-9) != c.above || c.bands.InContinuum(c.q, c.energy-1e-9) == c.above {
			t.Errorf("%s has no such edge at q = %v, ν = %v", c.bands.Name, c.q, c.energy)
		}
	}
}
