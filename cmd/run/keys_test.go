package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/archivetest"
	"fermisea/pipeline"
)

// withExchange has a diagram by quadrature and one by Monte Carlo, so that every key matters.
func withExchange(dir string, more ...string) []string {
	return cheap(dir, append([]string{"--set=approximations=gw+exchange"}, more...)...)
}

func TestEachKeyRerunsJustItsStages(t *testing.T) {
	t.Parallel()
	const fromRates = "rates hilbert spectra observables"
	changes := map[string]string{
		"version=1":                    "",
		"fermi_level=on_shell":         "",
		"name=other":                   "",
		"slurm.cpus=4":                 "",
		"export.tables=cases":          "",
		"export.replicas=true":         "",
		"resolution.energy=0.1":        "spectra",
		"spectra=[dyson, cumulant]":    "spectra",
		"frequencies=[-1, 1]":          "screening spectra",
		"approximations=gw":            "spectra observables",
		"diagrams=sosex":               "rates hilbert",
		"gw_method=montecarlo":         fromRates,
		"tolerance=0.04":               "screening " + fromRates,
		"seed=2":                       fromRates,
		"budget=100000":                fromRates,
		"momenta=[0.5, 1.5]":           "screening " + fromRates,
		"screening.model=plasmon_pole": "screening " + fromRates,
		"systems={kind: heg3d, rs: 3}": "screening " + fromRates,
	}
	dir := t.TempDir()
	compute(t, withExchange(dir)...)
	var changed []string
	for change, want := range changes {
		o := compute(t, withExchange(dir, "--set", change, "--dry-run")...)
		got := slices.DeleteFunc(pipeline.Stages(), func(stage string) bool { return o.Computed[stage] == 0 })
		if strings.Join(got, " ") != want {
			t.Errorf("%s runs the stages %q, want %q", change, got, want)
		}
		changed = append(changed, regexp.MustCompile(`^\w+`).FindString(change))
	}
	campaign, err := os.ReadFile(filepath.Join(dir, "campaign.yaml"))
	must(t, err)
	for _, key := range regexp.MustCompile(`(?m)^\w+`).FindAllString(string(campaign), -1) {
		if !slices.Contains(changed, key) {
			t.Errorf("this test does not change the key %s", key)
		}
	}
}

// A key that lacked a parameter would show here: the grown archive would keep a result that a new one has not.
func TestGrownArchiveComputesOnlyWhatIsNewAndEqualsANewOne(t *testing.T) {
	t.Parallel()
	grown, fresh := t.TempDir(), t.TempDir()
	first := total(compute(t, cheap(grown)...).Computed)
	if again := compute(t, cheap(grown)...); total(again.Computed) > 0 || total(again.Reused) != first {
		t.Fatalf("the second run gave %+v", again)
	}
	var flags []string
	known := first
	for _, addition := range []string{"--set=momenta=[0.5, 1.5]", "--set=diagrams=exchange", cases(2)} {
		flags = append(flags, addition)
		o := compute(t, cheap(grown, flags...)...)
		if total(o.Reused) != known || o.Computed["rates"] == 0 {
			t.Fatalf("%s: want all %d earlier tasks reused and some new rates, got %+v", addition, known, o)
		}
		known += total(o.Computed)
	}
	flags = append(flags, "--set=frequencies=[-1, 0, 1]", "--set=resolution.energy=0.1", "--set=export.replicas=true")
	compute(t, cheap(grown, flags...)...)
	inspect(t, "gc", grown, "--yes").expect(t, 0)
	compute(t, cheap(fresh, flags...)...)
	archivetest.Take(t, fresh).Check(t, grown)
}
