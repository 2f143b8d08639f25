package stages

import (
	"context"
	"fmt"
	"strconv"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
	"fermisea/storage"
)

// Each version must rise when the numbers of its tasks change, also through the packages under internal/.
const (
	latticeResponseVersion = 1 // orbitals and polarisabilities
	latticeFitVersion      = 1
	latticeSigmaVersion    = 1
	latticeBandsVersion    = 1 // quasiparticles, observables and the case file
)

// latticeCase plans a case on a lattice. The model and the plane waves each supply the first three stages:
//
//	screening    the polarisability; then W, averaged over mini-zones and fitted with poles
//	rates        the self-energy, in parts: by state for the model, by q for plane waves
//	hilbert      the whole self-energy of each state. Poles need no transform, so this only gathers.
//	spectra      the quasiparticle equation, linearised and in full
//	observables  the bands with their errors, the gap and the Dirac cone
type latticeCase struct {
	name          string
	scheme        minizone.Scheme
	linearisation quasiparticle.Linearisation
	grid          zone.Grid
	path          []zone.Place

	tasks []*pipeline.Task
	fits  []*pipeline.Task // hold the array "quality", which together covers the wedge
}

// planLatticeCase is planCase for a kind that is on a lattice.
func planLatticeCase(c *schemas.Campaign, cs schemas.Case) (casePlan, error) {
	l := &latticeCase{
		name:   cs.Name(),
		scheme: minizone.Scheme{Poles: c.Screening.Poles, Averaging: c.Screening.Averaging, RandomPoints: c.Screening.RandomPoints},
		linearisation: quasiparticle.Linearisation{
			Eta: c.Linearise.Eta / minizone.Hartree, Step: c.Linearise.Step / minizone.Hartree, Forward: c.Linearise.Difference == schemas.Forward,
		},
	}
	if l.scheme.RandomPoints > 0 {
		l.scheme.Seed = c.Seed
	}
	if cs.Kind == schemas.GrapheneLattice {
		return l.finish(l.planModel(cs.Grid)), nil
	}
	sigma, err := l.planPlaneWaves(cs.GroundState)
	if err != nil {
		return casePlan{}, err
	}
	return l.finish(sigma), nil
}

type latticeRun func(ctx context.Context, in pipeline.Inputs) (*storage.Dataset, error)

// add appends a task of the given kind. The kind and the parameters enter its key.
func (l *latticeCase) add(t pipeline.Task, kind string, params []pipeline.Param, run latticeRun) *pipeline.Task {
	t.Case, t.Run = l.name, run
	t.Params = append([]pipeline.Param{{Name: "task", Value: kind}}, params...)
	if t.Name == "" {
		t.Name = kind
	}
	l.tasks = append(l.tasks, &t)
	return &t
}

func countParam[T int | uint64](name string, value T) pipeline.Param {
	return pipeline.Param{Name: name, Value: fmt.Sprint(value)}
}

func (l *latticeCase) samplingParam() pipeline.Param {
	return countParam("frequencies", len(l.scheme.Frequencies()))
}

func (l *latticeCase) schemeParams() []pipeline.Param {
	s := l.scheme
	return []pipeline.Param{
		countParam("poles", s.Poles), {Name: "averaging", Value: string(s.Averaging)}, countParam("points", s.RandomPoints), countParam("seed", s.Seed),
	}
}

func (l *latticeCase) linearisationParams() []pipeline.Param {
	q := l.linearisation
	return []pipeline.Param{numberParam("eta", q.Eta), numberParam("step", q.Step), {Name: "forward", Value: strconv.FormatBool(q.Forward)}}
}

// polesAtWork counts those of all variants, for the costs of tasks.
func (l *latticeCase) polesAtWork() float64 {
	return float64(l.scheme.Count() * max(l.scheme.Poles, 1))
}

// finish adds the last two stages and the case file to the task that holds the self-energies.
func (l *latticeCase) finish(sigma *pipeline.Task) casePlan {
	solutions := l.add(pipeline.Task{Stage: "spectra", Version: latticeBandsVersion, Needs: []*pipeline.Task{sigma}, Cost: 1e-3},
		"quasiparticles", nil, func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			d, err := in.Load(sigma)
			if err != nil {
				return nil, err
			}
			return l.solve(readSelfEnergies(d)), nil
		})
	bands := l.add(pipeline.Task{Stage: "observables", Version: latticeBandsVersion, Needs: []*pipeline.Task{solutions}, Cost: 1e-3},
		"bands", nil, func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			d, err := in.Load(solutions)
			if err != nil {
				return nil, err
			}
			return l.observe(d), nil
		})
	return casePlan{
		tasks: l.tasks, inputs: append([]*pipeline.Task{bands}, l.fits...), version: latticeBandsVersion,
		assemble: func(_ context.Context, in pipeline.Inputs) (*storage.Dataset, error) {
			results, err := in.Load(bands)
			if err != nil {
				return nil, err
			}
			quality, err := joinArrays(in, l.fits, "quality")
			if err != nil {
				return nil, err
			}
			return l.caseFile(results, quality), nil
		},
	}
}
