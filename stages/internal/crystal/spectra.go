package crystal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"fermisea/internal/codata"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/spectrum/spectral"
	"fermisea/stages/internal/step"
)

// columns names the results of the table bands.
var columns = []string{
	"e_mean_field", "vxc", "sigma_x", "re_sigma_c", "z", "energy_linearised", "energy_root",
	"inverse_lifetime", "inverse_lifetime_on_shell",
}

// solved names those columns, and the errors that the mesh gives to two of them.
var solved = append(slices.Clip(columns), "root_error", "lifetime_error")

// atOrigin returns the variants of the state from which energies count.
func (p *planner) atOrigin(all []quasiparticle.Equation) []quasiparticle.Equation {
	place, band := p.origin(func(place, band int) float64 { return state(p, all, place, band)[0].Energy })
	return state(p, all, place, band)
}

// smoothed plans the equations on a span. It returns the tasks that they need, and the function that reads and smooths them.
func (p *planner) smoothed(span quasiparticle.Span) ([]*pipeline.Task, func(*step.Reader) []quasiparticle.Equation) {
	near, own := p.sigma(span.Near()), p.sigma(span)
	return slices.Compact([]*pipeline.Task{near, own}), func(r *step.Reader) []quasiparticle.Equation {
		static, all := readEquations(r, near), readEquations(r, own)
		if r.Err() != nil {
			return nil
		}
		for i := range all {
			all[i].Exchange = static[i].Exchange // only the near span has it
		}
		span.Smooth(all)
		return all
	}
}

// solveState returns the columns of one state, from its equation on the near span and its smoothed one.
func (p *planner) solveState(near, smooth, origin quasiparticle.Equation) map[string]float64 {
	if math.IsNaN(near.Energy) {
		return nil
	}
	s, span := p.linearisation.Solve(near), p.rootSpan()
	row := map[string]float64{
		"e_mean_field": near.Energy, "sigma_x": near.Exchange, "re_sigma_c": real(near.Correlation.OnShell()),
		"z": s.Z, "energy_linearised": s.Linearised,
		"inverse_lifetime_on_shell": 2 * math.Abs(imag(smooth.Correlation.OnShell())),
		"vxc":                       cmp.Or(near.Vxc, math.NaN()), // the model has none
	}
	row["energy_root"], row["root_error"] = span.Root(smooth, s.Linearised)
	row["inverse_lifetime"], row["lifetime_error"] = span.InverseLifetime(smooth, origin, s.Z)
	return row
}

// solve returns the task that solves the quasiparticle equations. It stores each column by place, band and variant.
func (p *planner) solve() *pipeline.Task {
	near := p.sigma(p.linearisation.Near())
	needs, read := p.smoothed(p.rootSpan())
	return p.Task("spectra", "quasiparticles", bandsVersion, func(t *step.Task) {
		t.Params, t.Needs, t.Cost = keyed("quasiparticles", step.Number("spectra", spectrum.Version)), needs, 0.02
		t.Run = func(_ context.Context, r *step.Reader, c *step.Checkpoint) error {
			all, smooth, values := readEquations(r, near), read(r), map[string][]float64{}
			if r.Err() != nil {
				return r.Err()
			}
			origin := p.atOrigin(smooth)
			for i, e := range all {
				row := p.solveState(e, smooth[i], origin[i%p.scheme.Count()])
				for _, name := range solved {
					x, exists := row[name]
					if !exists {
						x = math.NaN()
					}
					values[name] = append(values[name], x)
				}
			}
			for _, name := range solved {
				c.PutTable(name, values[name], []string{"point", "band", "variant"}, len(p.bands), p.scheme.Count())
			}
			return nil
		}
	})
}

// spectralVariables are the variables of the tables band_self_energy and band_spectra.
var spectralVariables = []string{"band_re_sigma", "band_im_sigma", "band_spectral"}

// spectralTolerance is the accuracy of the area of a spectrum, which is far below the error of its self-energy.
const spectralTolerance = 1e-3

// spectra returns the task that gives Σ(ω) and A(ω) of each state on the campaign's frequencies, in eV.
func (p *planner) spectra() *pipeline.Task {
	needs, read := p.smoothed(p.wideSpan())
	return p.Task("spectra", "spectral functions", bandsVersion, func(t *step.Task) {
		omega, resolution := p.campaign.Frequencies, p.campaign.Resolution.Energy
		t.Params = keyed("spectral functions", step.Grid("frequencies", omega), step.Number("resolution.energy", resolution),
			step.Number("spectra", spectrum.Version))
		t.Needs = needs
		t.Cost = float64(len(p.points)*len(p.bands)*(p.scheme.Count()+1)) * (2e-3 + 3e-7*float64(len(omega)))
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			all, found := read(r), newResults(p.scheme)
			if r.Err() != nil {
				return r.Err()
			}
			origin := p.atOrigin(all)
			for variants := range slices.Chunk(all, p.scheme.Count()) {
				p.addSpectrum(found, variants, origin)
				if err := ctx.Err(); err != nil {
					return err
				}
			}
			found.put(c, spectralVariables)
			return nil
		}
	})
}

// addSpectrum adds the spectralVariables of one state. The error of A includes how far its area is from 1.
func (p *planner) addSpectrum(found results, variants, origin []quasiparticle.Equation) {
	var area float64
	var curves [3][][]float64 // by variable, variant and frequency
	for v, e := range variants {
		own, weight := p.spectrum(e, origin[v], 1)
		for i, curve := range own {
			curves[i] = append(curves[i], curve)
		}
		area = cmp.Or(area, weight)
	}
	coarse, _ := p.spectrum(variants[0], origin[0], 2)
	for i, name := range spectralVariables {
		missingArea := []float64{0, 0, area - 1}[i]
		// The error of the cells is of second order, so it is a third of what leaving out every other one does.
		found.addCurve(name, curves[i], func(j int) float64 {
			return math.Hypot((coarse[i][j]-curves[i][0][j])/3, missingArea*curves[i][0][j])
		})
	}
}

// spectrum returns Re Σ, Im Σ and A for one equation, from every stride-th of its cells, and the whole area of A.
func (p *planner) spectrum(e, origin quasiparticle.Equation, stride int) (curves [3][]float64, area float64) {
	omega := p.campaign.Frequencies
	for i := range curves {
		curves[i] = slices.Repeat([]float64{math.NaN()}, len(omega))
	}
	if math.IsNaN(e.Energy) {
		return curves, math.NaN()
	}
	self := p.wideSpan().SelfEnergy(e, origin, stride)
	for i, w := range omega {
		curves[0][i], curves[1][i] = e.Exchange*codata.Hartree+self.Shift.At(w), -self.Rate.At(w)/2
	}
	a := self.Dyson(spectralTolerance)
	curves[2] = spectral.Broadened(a, schemas.CellEdges(omega), p.campaign.Resolution.Energy)
	return curves, spectral.Below(a, math.MaxFloat32)
}
