package schemas

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/viper"
	"golang.org/x/text/unicode/norm"

	"fermisea/schemas/internal/strict"
)

const formatVersion = 1

var (
	campaignKeys = []string{
		"version", "name", "systems", "momenta", "frequencies", "approximations", "diagrams", "spectra", "fermi_level", "screening",
		"propagator", "observables", "linearise", "cone", "gw_method", "tolerance", "seed", "budget", "resolution", "export", "slurm",
	}
	resolutionKeys = []string{"energy"}
	exportKeys     = []string{"tables", "replicas"}
	slurmKeys      = []string{"partition", "account", "time", "cpus", "memory", "max_jobs", "options"}
)

// Limits, all well above real use.
const (
	maxNameBytes   = 200
	maxCases       = 100_000
	maxMomenta     = 10_000
	maxFrequencies = 200_000
	maxGridPoints  = 10_000_000 // momenta times frequencies
	minBudget      = 1000
	maxBudget      = 1e15
	maxCPUs        = 4096
	maxJobs        = 1_000_000
)

var (
	momentumLimits   = interval{0, 100, "(k/k_F)"}
	frequencyLimits  = interval{-1e6, 1e6, "(omega/eps_F)"}
	toleranceLimits  = interval{1e-6, 0.1, ""}
	resolutionLimits = interval{0, 100, "(FWHM/eps_F)"}
)

// readCampaign also takes the keys that overrides have set.
func readCampaign(v *viper.Viper, overridden []string) (*Campaign, error) {
	var fault error
	get := func(key string) field { return field{key, v.Get(key), &fault} }
	stated := func(key string) field { // without its default
		if !v.InConfig(key) && !slices.Contains(overridden, key) {
			return field{key, nil, &fault}
		}
		return get(key)
	}

	if _, version := get("version").decimal("1"); version != formatVersion {
		get("version").refuse("this build reads campaigns of version %d", formatVersion)
	}
	get("resolution").mapping(resolutionKeys)
	get("export").mapping(exportKeys)
	c := &Campaign{
		Name:           readName(get("name")),
		Systems:        readSystems(get("systems"), maxCases/max(len(chooseAll(get("propagator").items(), propagators)), 1)),
		Approximations: readApproximations(get("approximations")),
		Diagrams:       chooseAll(get("diagrams").items(), diagrams),
		Spectra:        chooseAll(get("spectra").someItems(), methods),
		GWMethod:       choose(get("gw_method"), gwMethods),
		Tolerance:      get("tolerance").number(toleranceLimits),
		Seed:           get("seed").integer(0, math.MaxUint64),
		Budget:         int64(get("budget").integer(minBudget, maxBudget)),
		Slurm:          readSlurm(get("slurm").mapping(slurmKeys)),
	}
	family, keys := c.Family(), campaignFields{get, stated}
	family.readGrids(c, keys)
	c.Observables = orNil(chooseAll(get("observables").items(), observables))
	c.readPropagators(stated)
	family.readScreening(c, get("screening"))
	c.readLocalField(get("screening"), stated("approximations"))
	c.Export = c.readExport(get("export.tables"), get("export.replicas"))
	if c.Screening.Model != RPA && stated("spectra").absent() {
		c.Spectra = []Method{Dyson}
	}
	if c.Screening.Model != RPA && stated("approximations").absent() {
		c.Approximations = []Approximation{"gw"} // with poles the sum with exchange is no square, and need not be positive
	}
	family.settle(c, keys)
	if points := len(c.Momenta) * len(c.Frequencies); points > maxGridPoints {
		get("frequencies").failf("%d momenta times %d frequencies exceed the limit of %d points; use fewer, or split the campaign",
			len(c.Momenta), len(c.Frequencies), maxGridPoints)
	}
	if fault == nil {
		c.checkCases(get)
	}
	if fault != nil {
		return nil, fault
	}
	if len(c.YAML()) > strict.MaxBytes { // the archive's copy must load again
		return nil, strict.Errorf("", "written out in full the campaign exceeds the limit of %d bytes; split it", strict.MaxBytes)
	}
	return c, nil
}

// checkCases refuses what the settings and the systems cannot do together.
func (c *Campaign) checkCases(get func(key string) field) {
	cases, diagrams := c.Cases(), c.AllDiagrams()
	for i := 0; i < len(cases) && !get("systems").failed(); i++ {
		c.checkGrids(cases[i], get)
		if key, problem := c.conflict(cases[i], diagrams); key != "" {
			get(key).failf("%s", problem)
		}
	}
}

func orNil[T any](list []T) []T {
	if len(list) == 0 {
		return nil
	}
	return list
}

func readName(f field) string {
	name := norm.NFC.String(f.text("a name, such as sodium"))
	forbidden := func(r rune) bool { return r == '/' || r == '\\' || r == utf8.RuneError || !unicode.IsGraphic(r) }
	if strings.Trim(name, ".") == "" || len(name) > maxNameBytes || strings.ContainsFunc(name, forbidden) {
		f.refuse("the name is that of the output folder, so give one of 1 to %d bytes that is more than dots and has no "+
			"slash or control character; --out chooses a path", maxNameBytes)
	}
	return name
}

func (c *Campaign) readExport(tables, replicas field) Export {
	var known []string
	for _, t := range c.tables() {
		known = append(known, t.Name)
	}
	e := Export{Replicas: replicas.boolean()}
	if e.Replicas && !slices.Contains(known, replicasTable) {
		replicas.failf("%s has no Monte Carlo replicas; remove it", c.Systems[0].Kind)
	}
	for _, item := range tables.items() {
		if name, _ := item.raw.(string); Observable(name).Known() && !slices.Contains(known, name) {
			item.failf("the table %s needs observables: [%[1]s]", name)
		}
	}
	chosen := chooseAll(tables.items(), append([]string{"all"}, known...))
	if slices.Contains(chosen, replicasTable) && !e.Replicas {
		tables.failf("the table replicas needs export.replicas: true")
	}
	e.Tables = slices.DeleteFunc(known, func(name string) bool {
		if name == replicasTable {
			return !e.Replicas
		}
		return !slices.Contains(chosen, "all") && !slices.Contains(chosen, name)
	})
	return e
}

var (
	slurmName   = regexp.MustCompile(`^[[:graph:]]{1,200}$`)
	slurmTime   = regexp.MustCompile(`^(\d{1,4}-)?\d{1,6}(:\d{1,2}){0,2}$`)
	slurmMemory = regexp.MustCompile(`^\d{1,12}([KMGTkmgt][Bb]?)?$`)
	slurmOption = regexp.MustCompile(`^--[a-z][a-z-]*(=[^\x00-\x1f\x7f]*)?$`)
)

func readSlurm(block field) Slurm {
	matching := func(f field, pattern *regexp.Regexp, want string) string {
		if f.absent() {
			return ""
		}
		text := f.text(want)
		if !pattern.MatchString(text) {
			f.refuse("write %s", want)
		}
		return text
	}
	count := func(f field, most uint64) int {
		if f.absent() {
			return 0
		}
		return int(f.integer(1, most))
	}
	s := Slurm{
		Partition: matching(block.child("partition"), slurmName, "the name of a partition, without spaces"),
		Account:   matching(block.child("account"), slurmName, "the name of an account, without spaces"),
		Time:      matching(block.child("time"), slurmTime, "minutes, hours:minutes:seconds or days-hours, such as 2:00:00"),
		CPUs:      count(block.child("cpus"), maxCPUs),
		Memory:    matching(block.child("memory"), slurmMemory, "a whole number with K, M, G or T, such as 4G"),
		MaxJobs:   count(block.child("max_jobs"), maxJobs),
	}
	s.Memory = strings.TrimSuffix(strings.ToUpper(s.Memory), "B")
	if options := block.child("options"); !options.absent() {
		s.Options = []string{} // none, which overrules the site's
		for _, f := range options.items() {
			option := matching(f, slurmOption, "one long option of sbatch in each entry, such as --constraint=avx2")
			if name, _, _ := strings.Cut(option, "="); slices.Contains([]string{"--array", "--dependency", "--wrap"}, name) {
				f.refuse("fermisea sets %s itself; remove it", name)
			}
			s.Options = append(s.Options, option)
		}
	}
	return s
}
