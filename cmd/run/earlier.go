package main

import (
	"os"
	"path/filepath"

	"fermisea/internal/history"
	"fermisea/internal/version"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages"
	"fermisea/storage"
)

// planOf returns the tasks of a campaign. If the archive's campaign.yaml spells it out, that text stays, with its user's
// comments.
func (r *runner) planOf(c *schemas.Campaign) *pipeline.Plan {
	plan := stages.Plan(c)
	if text, err := os.ReadFile(filepath.Join(r.out, storage.CampaignPath)); err == nil && c.IsSpelledOutIn(text) {
		plan.Campaign = text
	}
	return plan
}

// options returns how a campaign runs into its archive.
func (r *runner) options(c *schemas.Campaign) (pipeline.Options, error) {
	o := pipeline.Options{Dir: r.out, Build: version.String(), Workers: r.workers, Until: r.until}
	o.Told = func(note string) { r.sayf("note: %s", note) }
	o.Replaced = func(old *storage.Replacement, dir string) {
		r.sayf("note: the results so far are kept in %s; this run differs: %s", dir, change(old, c))
	}
	for _, dir := range r.reuse {
		other, err := storage.Open(dir)
		switch {
		case err != nil:
			return o, usagef("--reuse: %w", err)
		case other.Published():
			return o, usagef("--reuse: %s is a copy without checkpoints; give the folder that its run wrote", dir)
		}
		o.Reuse = append(o.Reuse, other)
	}
	return o, nil
}

// sayWhatWouldMove is the note of a dry run on the results that the campaign replaces.
func (r *runner) sayWhatWouldMove(work *pipeline.Work, c *schemas.Campaign) {
	if old := work.Replaces(); old != nil && !old.Extends {
		r.sayf("note: the results so far would be kept in %s; this run differs: %s", filepath.Join(r.out, "earlier"), change(old, c))
	}
}

func change(old *storage.Replacement, c *schemas.Campaign) string {
	return history.Change(old.Campaign, old.Builds, c, version.String())
}
