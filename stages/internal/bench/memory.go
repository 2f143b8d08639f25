package main

import (
	"context"

	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages"
	"fermisea/storage"
)

// inMemoryFlag makes this program run computeInMemory, and nothing else.
const inMemoryFlag = "-in-memory"

// inMemory runs each task when its result is first wanted, and writes no file.
type inMemory map[*pipeline.Task]*storage.Dataset

func (m inMemory) Load(t *pipeline.Task) (_ *storage.Dataset, err error) {
	if m[t] == nil {
		m[t], err = t.Run(context.Background(), m)
	}
	return m[t], err
}

func (inMemory) Partial() (*storage.Dataset, bool)  { return nil, false }
func (inMemory) SavePartial(*storage.Dataset) error { return nil }

// computeInMemory runs the five stages of the preset sodium, without checkpoints and export.
func computeInMemory() error {
	campaign, err := schemas.LoadPreset("sodium")
	if err != nil {
		return err
	}
	graph, err := stages.Plan(campaign).Case(0)
	results := inMemory{}
	for _, t := range graph.Tasks {
		if err == nil && t.Stage != pipeline.Export {
			_, err = results.Load(t)
		}
	}
	return err
}
