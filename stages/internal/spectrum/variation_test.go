package spectrum

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/stages/internal/spectrum/peaks"
	"fermisea/stages/internal/spectrum/spectral"
)

// holeWithNoise returns a hole with a background and a satellite, whose members differ by a share at random.
func holeWithNoise(noise, temperature float64) *Sampled {
	random, grid := rand.New(rand.NewPCG(1, 2)), curve.Grid{-300, -30, -8, -4, -3.2, -2.8, -2.4, -2, -1.5, -1, 0, 1, 3, 10, 100}
	f := curve.NewFamily(grid, curve.MaxMembers)
	for m := range f.Members {
		size, tilt := 1.0, 0.0
		if m != curve.Central {
			size, tilt = 1+noise*random.NormFloat64(), noise*random.NormFloat64()
		}
		for i := range grid.Panels() {
			f.Members[m][i] = curve.Sample(func(w float64) float64 {
				return size*0.4*w*w/(1+w*w*w*w/30) + (1+tilt*w)*6*math.Exp(-4*(w+2.6)*(w+2.6))
			}, grid[i], grid[i+1])
		}
	}
	state, shift := new(Sampled), curve.Hilbert(f, 1e-5, 1)
	for m := range f.Members {
		state.Members = append(state.Members, &SelfEnergy{
			Rate: f.Member(m), Shift: shift.Member(m), Bare: -0.6, Static: -0.3 + noise*float64(m%3)/10, Temperature: temperature,
		})
	}
	return state
}

// The errors of every reading must be those that solving each member gives.
func TestLinearResponseGivesTheErrorsOfTheJackknife(t *testing.T) {
	t.Parallel()
	frequencies := []float64{-20, -5, -3.4, -2.9, -2, -1.1, -0.6, -0.4, -0.1, 0.5, 4}
	for _, method := range []schemas.Method{schemas.Dyson, schemas.Cumulant, schemas.CumulantTimeOrdered} {
		for _, blur := range []float64{0, 0.1} { // of the resolution and of the Fermi step
			v, state := NewSolver(method, 1e-4), holeWithNoise(1e-3, blur)
			full, err := state.solve(v)
			if err != nil {
				t.Fatal(err)
			}
			newReadout := func() *readout {
				r := &readout{
					frequencies: frequencies, edges: schemas.CellEdges(frequencies), resolution: blur, temperature: blur,
					spectrum: full, peaks: state.Central().survey(full, true)(0),
				}
				r.values = r.read(full, byName(nil))
				r.variance, r.unsteady = make([]float64, len(r.values)), make([]bool, len(r.values))
				return r
			}
			linear, solved := newReadout(), newReadout()
			changes := v.variation(state, full)
			if changes == nil || len(linear.peaks) < 2 {
				t.Fatalf("%s: %d peaks, and the variation %v", method, len(linear.peaks), changes)
			}
			linear.addChanges(changes)
			for m := 1; m < len(state.Members); m++ {
				own, _ := v.Solve(state, m, spectral.Full)
				solved.add(solved.values, solved.read(own, func(b peaks.Branch) peaks.Peak { return b.Peak.In(own) }), curve.Weight(m))
			}
			for i, variance := range solved.variance {
				want := math.Sqrt(variance)
				expect(t, fmt.Sprint(method, ", blur ", blur, ": error ", i), math.Sqrt(linear.variance[i]), want, want/20+2e-7)
			}
		}
	}
}

func TestALineThatMovesByItsWidthIsSolvedForEachMember(t *testing.T) {
	t.Parallel()
	for _, method := range []schemas.Method{schemas.Dyson, schemas.Cumulant} {
		v, state := NewSolver(method, 1e-3), holeWithNoise(1e-3, 0)
		state.Members[curve.FirstDisplaced].Static += 0.1
		if full, err := state.solve(v); err != nil || v.variation(state, full) != nil {
			t.Errorf("%s: the response is taken to be linear (%v)", method, err)
		}
	}
}
