package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"fermisea/schemas"
	"fermisea/stages"
)

// load reads the campaign of the command line, and settles the archive's folder.
func (r *runner) load() (c *schemas.Campaign, err error) {
	switch {
	case r.file != "":
		c, err = schemas.Load(r.file, r.overrides...)
	case r.preset != "":
		c, err = schemas.LoadPreset(r.preset, r.overrides...)
	default:
		c, err = schemas.LoadDefault(r.overrides...)
	}
	if err != nil {
		return nil, err
	}
	r.out = cmp.Or(r.out, filepath.Join("results", c.Name))
	r.stated, c.Slurm = append(r.stated, slurmSettings(c.Slurm)...), c.Slurm.Over(r.site.Slurm)
	// They come first, so that a long run can be stopped.
	r.warnings = c.Warnings()
	r.sayList(prefixed("warning: ", r.warnings), "")
	return c, nil
}

// loadResolved is load with what only the campaign's files can say, such as the temperatures that are its cases.
func (r *runner) loadResolved() (*schemas.Campaign, error) {
	c, err := r.load()
	if err != nil {
		return nil, err
	}
	return stages.Resolve(c), nil
}

func (r *runner) printPresets(context.Context) error {
	table := tabwriter.NewWriter(r.stdout, 0, 0, 2, ' ', 0)
	for _, p := range schemas.Presets() {
		fmt.Fprintf(table, "%s\t%s\n", p.Name, p.Summary)
	}
	return table.Flush()
}

// printCampaign prints an unchanged preset with its comments, and anything else with every default filled in.
func (r *runner) printCampaign(context.Context) error {
	c, err := r.load()
	if err != nil {
		return err
	}
	text := string(c.YAML()) + slurmBlock(c.Slurm)
	if r.file == "" && len(r.overrides) == 0 {
		p, err := schemas.LookupPreset(cmp.Or(r.preset, schemas.DefaultPreset))
		if err != nil {
			return err
		}
		text = p.Text
	}
	_, err = fmt.Fprint(r.stdout, text)
	return err
}

// slurmBlock returns the part of a campaign that campaign.yaml leaves out.
func slurmBlock(s schemas.Slurm) string {
	block := ""
	for _, setting := range slurmSettings(s) {
		block = cmp.Or(block, "slurm:\n") + "  " + strings.TrimPrefix(setting.Key, "slurm.") + ": " + setting.Value + "\n"
	}
	return block
}
