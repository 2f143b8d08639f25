package diagram

import (
	"math"
	"testing"

	"fermisea/schemas"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// Each boson is emitted at some frequency, by a particle or a hole, so ∫ Γ dω/2π = ∫ d^dq u R at every k. The rate has only a
// few singular points, so a grid of a thousand panels would be chasing noise.
func TestThePlasmonPoleEmitsEachBosonOnceOnAShortGrid(t *testing.T) {
	t.Parallel()
	d, err := Lookup(schemas.GW, schemas.PlasmonPole)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []*screening.Screened{sodium, sheet, monolayer, bilayer} {
		p, pole := problem(t, s, schemas.GW, 1e-3), s.FitPlasmonPole()
		bosons, _ := quad.Scalar(func(logQ float64) float64 {
			q := math.Exp(logQ)
			_, weight := pole.At(q)
			return s.Sphere() * s.Radial(q) * q * weight
		}, quad.Goal{Rel: 1e-8}, -20, -3, math.Ln2, math.Log(pole.End()))
		for _, k := range []float64{0, 0.5, 1, 1.5} {
			for band, channels := range rates(t, d.In(s.With([]*screening.Mode{pole}, pole), p.Settings, p.Journal), k) {
				gamma := channels[0].Member(0)
				got := gamma.Integrate(func(float64) float64 { return 1 / (2 * math.Pi) })
				if !(math.Abs(got/bosons-1) < 1e-5) || len(gamma.Panels) > 600 {
					t.Errorf("%s at k = %v in band %d: the area is %.7g on %d panels, want %.7g",
						s.Name, k, s.Bands[band], got, len(gamma.Panels), bosons)
				}
			}
		}
	}
}
