package crystal

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/planewave"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/stages/internal/step"
	"fermisea/storage"
)

// A sheet plans the first three stages of a crystal with a gap.
type sheet struct {
	*planner
	*folder
	input  schemas.GroundState
	mesh   zone.Mesh
	basis  *planewave.SheetBasis
	states []planewave.SheetStates // by point

	orbitals  []*pipeline.Task // by saved point
	responses []*pipeline.Task // by transfer
	crystal   sharedOrbitals[*planewave.Sheet]
}

// planSheet describes a ground state of pw.x with a gap, and plans its screening.
func (p *planner) planSheet(input schemas.GroundState) error {
	f, err := openFolder(p.campaign, schemas.SheetEspresso, input)
	if err != nil {
		return err
	}
	s := &sheet{planner: p, folder: f, input: input, mesh: f.save.Mesh, basis: planewave.NewSheetBasis(f.save, input.CutoffRy)}
	p.scheme.Cell, s.crystal.read = s.mesh.Cell(), s.readCrystal
	points, onPath, faults := s.choosePoints()
	if faults = slices.Concat(faults, s.chooseStates(points), s.checkMemory()); faults != nil {
		return fmt.Errorf("the campaign does not go with %s:\n  - %s", f.save.Dir, strings.Join(faults, "\n  - "))
	}
	s.describe(onPath)
	for i, k := range f.save.Points {
		s.orbitals = append(s.orbitals, s.planOrbitals(k, f.waves[i]))
	}
	for _, q := range s.basis.Wedge.Transfers {
		s.responses = append(s.responses, s.planResponse(q.Point))
	}
	for i := range s.responses {
		p.fits = append(p.fits, s.planFit(i))
	}
	potential := s.planPotential()
	p.sigma = func(span quasiparticle.Span) *pipeline.Task { return s.planSum(span, potential) }
	p.head = s.planHead
	return nil
}

// choosePoints returns the campaign's points, or else a path through the zone and then the rest of the wedge. The first onPath
// points form the path.
func (s *sheet) choosePoints() (points []zone.Point, onPath int, faults []string) {
	if s.input.Points == "" {
		path := s.mesh.Path()
		return s.mesh.Complete(path), len(path), nil
	}
	for _, k := range s.input.Points.List() {
		i, j := k[0]*float64(s.mesh.N[0]), k[1]*float64(s.mesh.N[1])
		p := zone.Point{I: int(math.Round(i)), J: int(math.Round(j))}
		switch {
		case math.Hypot(i-float64(p.I), j-float64(p.J)) > 0.02:
			faults = append(faults, fmt.Sprintf("points: [%g, %g] is not on the %d × %d grid; the nearest is [%d/%[3]d, %[6]d/%[4]d]",
				k[0], k[1], s.mesh.N[0], s.mesh.N[1], p.I, p.J))
		case !slices.Contains(points, p):
			points = append(points, p)
		}
	}
	return points, len(points), faults
}

// saved returns the index of the saved point of which k is an image.
func (s *sheet) saved(k zone.Point) int {
	return slices.IndexFunc(s.save.Points, func(p espresso.KPoint) bool {
		return slices.ContainsFunc(s.mesh.Symmetries, func(op zone.Symmetry) bool {
			image, on := s.mesh.Apply(op, p.Point)
			return on && s.mesh.Wrap(image) == s.mesh.Wrap(k)
		})
	})
}

// kept returns the energies of the bands of a saved point that enter the sums.
func (s *sheet) kept(p espresso.KPoint) []float64 {
	return p.Energies[:planewave.WholeBands(p.Energies, s.input.Bands)]
}

// chooseStates widens the campaign's bands to whole levels at each point.
func (s *sheet) chooseStates(points []zone.Point) (faults []string) {
	filled := s.save.Filled
	asked := cmp.Or(s.input.States, [2]int{max(filled-1, 1), filled + 2})
	if asked[0] > filled || asked[1] <= filled {
		faults = append(faults, fmt.Sprintf("states: the gap lies between the bands %d and %d; write a range that holds both",
			filled, filled+1))
	}
	if slices.ContainsFunc(s.save.Points, func(p espresso.KPoint) bool { return len(s.kept(p)) < max(asked[1], filled+1) }) {
		return append(faults, fmt.Sprintf("bands: %d are too few for the states up to band %d, of which %d are filled; raise it, "+
			"and nbnd of pw.x if need be", s.input.Bands, asked[1], filled))
	}
	for _, k := range points {
		energies := s.kept(s.save.Points[s.saved(k)])
		first, _ := planewave.WholeLevel(energies, asked[0]-1)
		_, end := planewave.WholeLevel(energies, asked[1]-1)
		s.states = append(s.states, planewave.SheetStates{K: k, First: first, Count: end - first})
	}
	return faults
}

func (s *sheet) describe(onPath int) {
	d := description{
		side: s.mesh.N[0], along: s.mesh.Vector(zone.Point{I: 1}), spacing: s.levelSpacing(), remarks: remarksOn(s.save),
	}
	first, end := math.MaxInt, 0
	for _, own := range s.states {
		name := s.mesh.Name(own.K)
		for slices.ContainsFunc(d.points, func(p point) bool { return p.name == name }) {
			name += "'"
		}
		d.points = append(d.points, point{name, s.mesh.Vector(own.K)})
		first, end = min(first, own.First), max(end, own.First+own.Count)
	}
	for band := first; band < end; band++ {
		d.bands = append(d.bands, band+1)
	}
	for _, q := range s.basis.Wedge.Transfers {
		d.transfers = append(d.transfers, s.mesh.Vector(q.Point))
	}
	for inside := true; inside; d.reach++ {
		_, _, inside = s.basis.Wedge.Reduce(zone.Point{I: d.reach + 2})
	}
	d.bandEdges = gap{s, s.save.Filled - 1 - first}
	d.record = append(recordOf(s.save), storage.Attribute{Name: schemas.Elements, Text: strings.Join(s.save.Elements(), " ")},
		storage.Attribute{Name: schemas.SecondGrid, Number: float64(s.mesh.N[1])},
		storage.Attribute{Name: schemas.FilledBands, Number: float64(s.save.Filled)},
		storage.Attribute{Name: schemas.PathPoints, Number: float64(onPath)})
	s.description = d
}

// levelSpacing returns the mean change of the two bands at the gap from a point of the grid to the next.
func (s *sheet) levelSpacing() float64 {
	at := make([][]float64, s.mesh.Count())
	for _, p := range s.save.Points {
		for _, op := range s.mesh.Symmetries {
			if image, on := s.mesh.Apply(op, p.Point); on {
				at[s.mesh.Index(image)] = p.Energies[s.save.Filled-1:][:2]
			}
		}
	}
	var changes []float64
	steps := s.mesh.Neighbours()
	for index, energies := range at {
		for _, step := range steps {
			for band, e := range at[s.mesh.Index(s.mesh.At(index).Add(step))] {
				changes = append(changes, math.Abs(e-energies[band]))
			}
		}
	}
	return stat.Mean(changes, nil)
}

func (s *sheet) planOrbitals(p espresso.KPoint, file inputFile) *pipeline.Task {
	return s.Task("screening", fmt.Sprintf("orbitals k=(%d, %d)", p.I, p.J), responseVersion, func(t *step.Task) {
		t.Params = keyed("complex orbitals", s.orbitalParams(p, file, s.input.Bands)...)
		t.Cost = 1e-7 * float64(s.input.Bands) * s.basis.Sizes().Samples
		t.Run = func(_ context.Context, _ *step.Reader, c *step.Checkpoint) error {
			waves, err := file.read(func(data []byte) (espresso.Waves, error) { return s.save.Orbitals(p, data, len(s.kept(p))) })
			if err == nil {
				putMillers(c, "miller", waves.Basis)
				c.PutTable("coefficients", step.Flat(waves.Coefficients...), nil, len(waves.Basis), 2)
			}
			return err
		}
	})
}

func (s *sheet) readWaves(r *step.Reader, saved int) espresso.Waves {
	w := espresso.Waves{Basis: readMillers(r, s.orbitals[saved], "miller")}
	if r.Err() == nil {
		w.Coefficients = readRows(r, s.orbitals[saved], "coefficients", len(w.Basis))
	}
	return w
}

// readCrystal returns the orbitals of the whole grid.
func (s *sheet) readCrystal(ctx context.Context, r *step.Reader) (*planewave.Sheet, error) {
	crystal := planewave.NewSheet(s.basis)
	for i, p := range s.save.Points {
		waves := s.readWaves(r, i)
		if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
			return nil, err
		}
		crystal.Add(p.Point, s.kept(p), waves)
	}
	return crystal, nil
}

// statesParam is the choice of the states, for the keys.
func (s *sheet) statesParam() pipeline.Param { return step.Text("states", fmt.Sprint(s.states)) }

// planPotential returns the task of ⟨V_xc⟩ in each state. It is the same in all images of an orbital.
func (s *sheet) planPotential() *pipeline.Task {
	return s.Task("screening", "states", sigmaVersion, func(t *step.Task) {
		t.Params = keyed("potential",
			step.Text("density", s.density.digest), step.Text("functional", s.save.Functional), s.statesParam())
		t.Needs, t.Cost = s.orbitals, 2e-6*s.basis.Sizes().Samples*float64(8+len(s.states)*len(s.bands))
		t.Run = func(ctx context.Context, r *step.Reader, c *step.Checkpoint) error {
			density, err := s.density.read(s.save.Density)
			if err != nil {
				return err
			}
			var vxc []float64
			potential := planewave.NewPotential(s.save.Functional, density, &s.save.Frame)
			for _, own := range s.states {
				waves := s.readWaves(r, s.saved(own.K))
				if err := cmp.Or(r.Err(), ctx.Err()); err != nil {
					return err
				}
				for _, orbital := range waves.Coefficients[own.First:][:own.Count] {
					vxc = append(vxc, potential.MeanOf(waves.Basis, orbital))
				}
			}
			c.Put("vxc", vxc...)
			return nil
		}
	})
}
