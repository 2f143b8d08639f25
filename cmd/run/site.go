package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/pflag"

	"fermisea/schemas"
)

// loadSite takes from the site's defaults what the flags leave open. A Slurm job needs none of them, and must not
// fail for a file that was edited while it waited.
func (r *runner) loadSite(flags *pflag.FlagSet) (err error) {
	r.site = new(schemas.Site)
	if r.listPresets || r.print || r.cancel || r.plan != "" && flags.Changed("workers") {
		return nil
	}
	if r.site, err = schemas.LoadSite(); err != nil {
		return err
	}
	r.sayList(prefixed("warning: ", r.site.Warnings), "")
	if !flags.Changed("executor") {
		r.executor = cmp.Or(r.site.Executor, r.executor)
	}
	r.jobLength = cmp.Or(r.jobLength, r.site.JobLength)
	for _, name := range []string{"executor", "workers", "job-length"} {
		if f := flags.Lookup(name); f.Changed {
			r.stated = append(r.stated,
				schemas.Setting{Key: strings.ReplaceAll(name, "-", "_"), Value: f.Value.String(), Source: "--" + name})
		}
	}
	return nil
}

// slurmSettings returns the keys of a block that are set, with their values as YAML.
func slurmSettings(s schemas.Slurm) (settings []schemas.Setting) {
	add := func(key, value string, set bool) {
		if set {
			settings = append(settings, schemas.Setting{Key: "slurm." + key, Value: value, Source: "the campaign"})
		}
	}
	add("partition", strconv.Quote(s.Partition), s.Partition != "")
	add("account", strconv.Quote(s.Account), s.Account != "")
	add("time", strconv.Quote(s.Time), s.Time != "")
	add("cpus", strconv.Itoa(s.CPUs), s.CPUs != 0)
	add("memory", strconv.Quote(s.Memory), s.Memory != "")
	add("max_jobs", strconv.Itoa(s.MaxJobs), s.MaxJobs != 0)
	options := make([]string, len(s.Options))
	for i, option := range s.Options {
		options[i] = strconv.Quote(option)
	}
	add("options", "["+strings.Join(options, ", ")+"]", s.Options != nil)
	return settings
}

// settings returns the settings in force, each with its source, if the site has any.
func (r *runner) settings() []schemas.Setting {
	if !r.dryRun || len(r.site.Settings) == 0 {
		return nil
	}
	all := slices.Clone(r.stated)
	for _, s := range r.site.Settings {
		if i := slices.IndexFunc(all, func(stated schemas.Setting) bool { return stated.Key == s.Key }); i >= 0 {
			all[i].Source += ", over " + s.Value + " from " + s.Source
		} else {
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b schemas.Setting) int { return strings.Compare(a.Key, b.Key) })
	return all
}

// printSettings writes comments, so that the scripts of a dry run remain a script.
func (r *runner) printSettings() error {
	table := tabwriter.NewWriter(r.stdout, 0, 0, 2, ' ', 0)
	for _, s := range r.settings() {
		fmt.Fprintf(table, "# %s\t%s\tfrom %s\n", s.Key, strings.Trim(s.Value, `"`), s.Source)
	}
	return table.Flush()
}
