package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"fermisea/internal/flagerror"
	"fermisea/internal/version"
	"fermisea/pipeline"
	"fermisea/schemas"
)

const (
	localExecutor = "local"
	slurmExecutor = "slurm"
	mostWorkers   = 4096
)

// runner is one call of the command.
type runner struct {
	stdout, stderr io.Writer
	interrupt      func()   // as Ctrl-C does
	started        bool     // the command line has parsed
	warnings       []string // about the campaign
	submitted      int      // Slurm jobs
	obstacles      []string // to those, as far as they have been told
	site           *schemas.Site
	stated         []schemas.Setting // by flags and the campaign, over the site's

	file, preset, out, until, executor, plan string
	overrides, reuse                         []string
	workers, shard                           int
	jobLength                                time.Duration
	dryRun, json, listPresets, print         bool
	detach, cancel, freeze, tethered         bool
}

// sayf writes a line for the person at the terminal. Results go to stdout instead.
func (r *runner) sayf(format string, args ...any) { fmt.Fprintf(r.stderr, format+"\n", args...) }

func (r *runner) command() *cobra.Command {
	command := &cobra.Command{
		Use:   "fermisea-run [CAMPAIGN | --preset NAME]",
		Short: "Compute self-energies, spectra and quasiparticles into an archive",
		Long: `Compute self-energies, spectra and quasiparticles into an archive.

CAMPAIGN is a YAML, TOML or JSON file; without one, the preset ` + schemas.DefaultPreset + ` runs, and --set may give
it systems of any kind. Whatever the archive holds already is reused, so the same command resumes
a run, extends it or repairs it. Results that another campaign replaces are kept in DIR/earlier.
"fermisea-run completion bash" (or zsh, fish, powershell) prints a script for shell completion.
Defaults for --executor, --workers, --job-length and the campaign's slurm block may stand in
~/.config/fermisea/config.yaml, or in variables such as FERMISEA_WORKERS and FERMISEA_SLURM_PARTITION.

Exit codes: 0 done, 1 failed, 2 bad usage or bad campaign, 130 interrupted.`,
		Example: `  fermisea-run --preset quick
  fermisea-run --set 'systems=[{kind: heg2d, rs: [1, 2, 4]}]' --set name=sheet
  fermisea-run --preset sodium --print > mine.yaml
  fermisea-run mine.yaml --out results/mine --dry-run
  fermisea-run mine.yaml --executor slurm --detach`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("got %d campaigns, %q; give one, and the archive's folder with --out", len(args), args)
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions([]string{"yaml", "yml", "toml", "json"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(command *cobra.Command, args []string) error {
			r.started = true
			return r.dispatch(command.Context(), command.Flags(), args)
		},
	}
	r.declareFlags(command)
	command.SetFlagErrorFunc(flagerror.Explain)
	return command
}

func (r *runner) declareFlags(command *cobra.Command) {
	stages := append(pipeline.Stages(), pipeline.Export)
	f := command.Flags()
	f.SortFlags = false
	f.StringVar(&r.preset, "preset", "", "run the built-in campaign `NAME`")
	f.StringArrayVar(&r.overrides, "set", nil, "override a campaign key with `KEY=VALUE`, such as tolerance=1e-4; may be repeated")
	f.StringVar(&r.out, "out", "", "write the archive into `DIR` (default results/<name>)")
	f.StringArrayVar(&r.reuse, "reuse", nil, "also take checkpoints from the archive `DIR`, which is only read; may be repeated")
	f.IntVar(&r.workers, "workers", 0, "compute `N` tasks at once (default: one for each core)")
	f.StringVar(&r.until, "until", "", "stop after `STAGE`: "+strings.Join(stages, ", "))
	f.BoolVar(&r.dryRun, "dry-run", false, "list what would run and why, or the Slurm scripts, and change nothing")
	f.BoolVar(&r.json, "json", false, "print one JSON object with the tasks computed and reused")
	f.BoolVar(&r.listPresets, "list-presets", false, "list the built-in campaigns")
	f.BoolVar(&r.print, "print", false, "print the campaign instead of running it")
	f.StringVar(&r.executor, "executor", localExecutor, "run the tasks on `WHAT`: local or slurm")
	f.BoolVar(&r.detach, "detach", false, "return as soon as the Slurm jobs are submitted")
	f.BoolVar(&r.cancel, "cancel", false, "end the archive's Slurm jobs")
	f.DurationVar(&r.jobLength, "job-length", 0,
		"pack tasks into jobs of about this `TIME` (default 10m, or a quarter of slurm.time)")
	f.BoolVar(&r.freeze, "freeze", false, "freeze a plan for another scheduler, and list its shards")
	f.StringVar(&r.plan, "plan", "", "run a shard of the frozen plan in `FILE`")
	f.IntVar(&r.shard, "shard", 0, "the shard `N` to run, with --plan")
	f.BoolVar(&r.tethered, "stop-with-stdin", false, "stop as on Ctrl-C when the standard input ends; for programs that start a run")

	var presets []string
	for _, p := range schemas.Presets() {
		presets = append(presets, cobra.CompletionWithDesc(p.Name, p.Summary))
	}
	for flag, choices := range map[string][]string{"preset": presets, "until": stages, "executor": {localExecutor, slurmExecutor}} {
		cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
	}
	cobra.CheckErr(command.MarkFlagDirname("out"))
	cobra.CheckErr(command.MarkFlagDirname("reuse"))
}

// mode is one thing that the command can do, with the flags that mean something to it.
type mode struct {
	name   string
	chosen bool
	flags  string
	run    func(context.Context) error
}

// dispatch refuses a flag that the chosen mode would ignore.
func (r *runner) dispatch(ctx context.Context, flags *pflag.FlagSet, args []string) error {
	if err := r.checkValues(flags, args); err != nil {
		return err
	}
	if err := r.loadSite(flags); err != nil {
		return err
	}
	const (
		campaign = "CAMPAIGN preset set "
		run      = campaign + "executor out reuse until dry-run json stop-with-stdin "
	)
	modes := []mode{
		{"--list-presets", r.listPresets, "list-presets", r.printPresets},
		{"--print", r.print, campaign + "print", r.printCampaign},
		{"--plan", r.plan != "", "plan shard workers json stop-with-stdin", r.runShard},
		{"--cancel", r.cancel, campaign + "cancel out executor", r.cancelJobs},
		{"--freeze", r.freeze, campaign + "freeze out reuse until json job-length", r.freezePlan},
		{"--executor slurm", r.executor == slurmExecutor, run + "detach job-length", r.runOnSlurm},
		{"a local run", true, run + "workers", r.runHere},
	}
	m := modes[slices.IndexFunc(modes, func(m mode) bool { return m.chosen })]
	allowed := strings.Fields(m.flags)
	if len(args) > 0 && !slices.Contains(allowed, "CAMPAIGN") {
		return usagef("%s takes no campaign, but got %q", m.name, args[0])
	}
	var stray error
	flags.Visit(func(f *pflag.Flag) {
		if !slices.Contains(allowed, f.Name) && f.Value.String() != "false" {
			stray = usagef("--%s has no effect with %s%s", f.Name, m.name, strayHints[f.Name])
		}
	})
	if stray != nil {
		return stray
	}
	if r.tethered {
		r.stopWithStdin()
	}
	return m.run(ctx)
}

var strayHints = map[string]string{
	"workers":    "; the campaign key slurm.cpus sets the cores of a job",
	"detach":     "; it goes with --executor slurm",
	"job-length": "; it goes with --executor slurm or --freeze",
	"shard":      "; it goes with --plan",
}

func (r *runner) checkValues(flags *pflag.FlagSet, args []string) error {
	for _, name := range []string{"preset", "out", "until", "plan"} {
		if f := flags.Lookup(name); f.Changed && f.Value.String() == "" {
			return usagef("--%s: got nothing; give it a value or leave it out", name)
		}
	}
	if len(args) > 0 {
		r.file = args[0]
	}
	r.until, r.executor = strings.ToLower(r.until), strings.ToLower(r.executor)
	stages := append(pipeline.Stages(), pipeline.Export)
	switch {
	case len(args) > 0 && r.file == "":
		return usagef("the campaign's file name is empty")
	case len(args) > 0 && r.preset != "":
		return usagef("got both the campaign %q and --preset; give one of them", r.file)
	case r.until != "" && !slices.Contains(stages, r.until):
		return usagef("--until: got %q; choose from %s", r.until, strings.Join(stages, ", "))
	case r.executor != localExecutor && r.executor != slurmExecutor:
		return usagef("--executor: got %q; choose local or slurm, or see --freeze for other schedulers", r.executor)
	case flags.Changed("workers") && (r.workers < 1 || r.workers > mostWorkers):
		return usagef("--workers: got %d; give 1 to %d", r.workers, mostWorkers)
	case flags.Changed("job-length") && r.jobLength <= 0:
		return usagef("--job-length: got %v; give a positive time, such as 30m", r.jobLength)
	case slices.Contains(r.reuse, ""):
		return usagef("--reuse: got nothing; give it the folder of an archive")
	case r.plan != "" && !flags.Changed("shard"):
		return usagef("--plan needs --shard")
	}
	if r.until == pipeline.Export {
		r.until = ""
	}
	return nil
}
