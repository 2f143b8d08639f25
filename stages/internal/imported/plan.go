// Package imported plans the stages for a self-energy that another code has written. It enters at the spectra:
//
//	spectra      the states as they were read, in batches; their Dyson and cumulant spectra
//	observables  their quasiparticles; their self-energies on the campaign's frequencies
//
// Its checkpoints are in eV, from the Fermi level.
package imported

import (
	"fmt"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/spectrum"
	"fermisea/stages/internal/step"
)

// version must rise when the numbers of this family's own tasks change: also through its readers, or through what
// package spectrum does with a table.
const version = 3

// batchPoints is about how many frequencies the states of one task have together in their files.
const batchPoints = 25_000

type planner struct {
	spectrum.Planner
	*sample
	batches []batch
}

// A batch is some states that follow each other.
type batch struct {
	spectrum.Source
	first, end int
	atRoot     bool // their cumulants expand about the root qp
	states     *pipeline.Task
}

// Plan returns the graph of one case of a campaign.
func Plan(c *schemas.Campaign, cs schemas.Case) (*step.Graph, error) {
	s, err := readSample(c, cs.Import)
	if err != nil {
		return nil, err
	}
	own := *c
	if own.Frequencies == nil {
		own.Frequencies = s.defaultFrequencies()
	}
	if points := len(s.States) * len(own.Frequencies); points > mostPoints {
		return nil, fmt.Errorf("%d states times %d frequencies exceed the limit of %d points; give the campaign fewer frequencies",
			len(s.States), len(own.Frequencies), mostPoints)
	}
	// The files are in the keys by their content, and the settings by what they come to.
	rest := cs
	rest.Kind, rest.Import = "", schemas.Import{}
	p := &planner{Planner: spectrum.Planner{Graph: step.NewGraph(cs, rest), Campaign: &own}, sample: s}
	p.Points = len(s.States) * len(own.Frequencies)
	for first, end, points := 0, 1, 0; first < len(s.States); end++ {
		if points += max(len(s.States[end-1].Omega), 500); points >= batchPoints || end == len(s.States) {
			p.batches, first, points = append(p.batches, p.batch(first, end)), end, 0
		}
	}
	return p.finish(), nil
}
