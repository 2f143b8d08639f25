package stages

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/storage"
)

// Over many seeds, 90% of the Monte Carlo results lie within two combined errors of their
// reference, and their statistical errors match the scatter within a factor 1.5.
func TestErrorBarsAreHonest(t *testing.T) {
	t.Parallel()
	seeds, tolerance := uint64(20), 2e-2
	if *long {
		seeds, tolerance = 50, 2e-3
	}
	for _, cs := range []schemas.Case{sodium, subject(schemas.HEG2D, 4)} {
		references := without(readReferences(t, "electron-gas"), func(r reference) bool {
			return r.subject != cs || !sampled(r) || (!*long && (r.k == 1.25 || strings.HasPrefix(r.term, "exchange_bare")))
		})
		values, errors := make([][]float64, len(references)), make([][]float64, len(references))
		within := 0
		for seed := range seeds {
			c := campaignFor(references, tolerance)
			c.Seed, c.Spectra = seed, nil
			file := compute(t, c, cs)
			for i, r := range references {
				got := file.at(r.variable, r.place)
				variance := got.Err * got.Err
				if direct := r.place; r.approximation != "" {
					// The error of the quadrature of gw is the same for every seed, and no part of the scatter.
					direct.approximation = "gw"
					fixed := file.at(r.variable, direct).Err
					variance -= fixed * fixed
				}
				values[i], errors[i] = append(values[i], got.Value), append(errors[i], variance)
				if math.Abs(got.Value-r.value) <= 2*math.Hypot(got.Err, r.error) {
					within++
				}
			}
		}
		var ratios []float64
		for i, r := range references {
			ratios = append(ratios, math.Sqrt(stat.Mean(errors[i], nil)/stat.Variance(values[i], nil)))
			if ratios[i] > 1.5 || ratios[i] < 1/1.5 {
				t.Logf("%s: the stated error is %.2f times the scatter", r, ratios[i])
			}
		}
		slices.Sort(ratios)
		share, n := float64(within)/float64(len(references))/float64(seeds), len(ratios)
		t.Logf("%s: %.1f%% of %d results over %d seeds are within two errors; "+
			"stated error over scatter: median %.2f, from %.2f to %.2f",
			cs.Name(), 100*share, n, seeds, ratios[n/2], ratios[0], ratios[n-1])
		// The scatter of a few seeds is itself uncertain, so the quick form judges the middle half.
		low, high := ratios[n/4], ratios[n-1-n/4]
		if *long {
			low, high = ratios[0], ratios[n-1]
		}
		if share < 0.9 || low < 1/1.5 || high > 1.5 {
			t.Errorf("%s: the error bars are not honest", cs.Name())
		}
	}
}

// series holds each of some results for every seed.
type series map[string][]estimate.Result

// add takes the variables at a place.
func (s series) add(file results, p place, variables ...string) {
	for _, name := range variables {
		key := fmt.Sprint(name, " ", p)
		s[key] = append(s[key], file.at(name, p))
	}
}

// Spectra, peaks and roots are not linear in the rates, and graphene and two bosons have samplers of their own.
// The errors of all of them must be their scatter over the seeds.
func TestErrorsAreTheScatterBeyondTheRatesOfTheGas(t *testing.T) {
	t.Parallel()
	// The results of one kind err together, so they know their scatter no better than one does: to 1/√(2 seeds).
	seeds, room := uint64(8), 1.75
	if *long {
		seeds, room = 128, 1.375
	}
	for name, trial := range map[string]struct {
		subject       schemas.Case
		approximation schemas.Approximation
		term          string
		budget        int64
	}{
		"gas":        {sodium, "gw+exchange", "exchange/total", 1e5},
		"monolayer":  {monolayer, "gw+exchange", "exchange/total", 3e6},
		"bilayer":    {bilayer, "gw+exchange", "exchange/total", 4e5},
		"two bosons": {sodium, "gw+two_boson", "two_boson/total", 1e6},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c, kinds := smallCampaign(), map[string]series{"rates": {}, "spectra": {}, "peaks": {}, "roots": {}}
			// A short budget makes the noise far larger than the errors of the grids, which do not scatter.
			c.Momenta, c.Frequencies, c.Spectra = []float64{0.6}, []float64{-5.1, -1.9, -1.3, -0.2, 0.7, 1.6}, normalised[:2]
			c.Approximations, c.Budget = []schemas.Approximation{trial.approximation}, trial.budget
			known := memory{}
			for c.Seed = range seeds {
				file := known.compute(t, c, trial.subject)
				p := place{approximation: string(trial.approximation), term: trial.term, branch: "qp", band: 1, k: 0.6}
				kinds["roots"].add(file, p, "qp_energy", "qp_z", "inverse_lifetime", "inverse_lifetime_on_shell", "delta_mu", "z")
				for _, p.omega = range c.Frequencies {
					kinds["rates"].add(file, p, "rate", "shift")
				}
				for _, method := range c.Spectra {
					p.method, p.omega = string(method), 0
					kinds["peaks"].add(file, p, "peak_energy", "peak_height", "peak_fwhm", "peak_weight")
					for _, p.omega = range c.Frequencies {
						kinds["spectra"].add(file, p, "spectral", "broadened")
					}
				}
			}
			for kind, all := range kinds {
				var ratios []float64
				for _, results := range all {
					var values, variances []float64
					for _, e := range results {
						values, variances = append(values, e.Value), append(variances, e.Err*e.Err)
					}
					ratios = append(ratios, math.Sqrt(stat.Mean(variances, nil)/stat.Variance(values, nil)))
				}
				slices.Sort(ratios)
				median := ratios[len(ratios)/2]
				t.Logf("%s: stated error over scatter: median %.2f, from %.2f to %.2f", kind, median, ratios[0], ratios[len(ratios)-1])
				if !(median > 1/room && median < room) {
					t.Errorf("%s: the errors are %.2f times the scatter", kind, median)
				}
			}
		})
	}
}

// Close to k_F, no lifetime, peak weight or Z of any seed is over five errors from a run that is ten times tighter,
// and no lifetime of the quasiparticle over ten tolerances of its own size.
func TestErrorsHoldCloseToTheFermiSurface(t *testing.T) {
	t.Parallel()
	seeds, tolerances := uint64(3), map[schemas.Case]float64{sodium: 1e-2, subject(schemas.HEG2D, 1): 1e-2}
	if *long {
		seeds = 20
		tolerances = map[schemas.Case]float64{
			sodium: 1e-3, subject(schemas.HEG2D, 1): 1e-3, subject(schemas.MLG, 0.875): 5e-3, subject(schemas.BLG, 3): 1e-2,
		}
	}
	for cs, tolerance := range tolerances {
		t.Run(cs.Name(), func(t *testing.T) {
			t.Parallel()
			c, known := smallCampaign(), memory{}
			c.Momenta, c.Spectra = []float64{0.95, 0.99, 0.999, 1.003, 1.02}, normalised[:2]
			c.Approximations, c.Tolerance, c.Seed = []schemas.Approximation{"gw+exchange"}, tolerance/10, 1000
			tight := compute(t, c, cs)
			var compared int
			var worst, worstLifetime float64
			for c.Seed = range seeds {
				c.Tolerance = tolerance
				file := known.compute(t, c, cs)
				branches, _ := tight.Get("branch")
				eachState(c, file, func(p place) {
					for _, p.branch = range branches.Labels {
						for _, name := range []string{"inverse_lifetime", "inverse_lifetime_on_shell", "qp_z", "peak_weight", "z"} {
							got, want := file.at(name, p), tight.at(name, p)
							miss := math.Abs(got.Value - want.Value)
							if math.IsNaN(miss) && p.branch != "qp" {
								continue
							}
							err := max(math.Hypot(got.Err, want.Err), 1e-15)
							expect(t, fmt.Sprint("seed ", c.Seed, ": ", name, " ", p), got.Value, want.Value, 5*err)
							if compared, worst = compared+1, max(worst, miss/err); strings.HasPrefix(name, "inverse") && p.branch == "qp" {
								worstLifetime = max(worstLifetime, miss/want.Value/tolerance)
							}
						}
					}
				})
			}
			t.Logf("of %d values the worst is %.1f errors off, and the worst lifetime %.1f tolerances of its size",
				compared, worst, worstLifetime)
			expect(t, "the worst lifetime, in tolerances", worstLifetime, 0, 10)
		})
	}
}

// The errors of the grids and the quadrature must cover the distance to a run that is thirty times tighter.
func TestErrorsHoldAcrossTolerances(t *testing.T) {
	t.Parallel()
	// The single pole puts spikes on the singular points of a sheet's rate, which no grid resolves.
	for model, oneIn := range map[schemas.ScreeningModel]int{schemas.RPA: 10000, schemas.PlasmonPole: 1000} {
		t.Run(string(model), func(t *testing.T) {
			t.Parallel()
			compareWithATighterRun(t, model, oneIn)
		})
	}
}

func compareWithATighterRun(t *testing.T, model schemas.ScreeningModel, oneIn int) {
	t.Helper()
	cases, momenta := []schemas.Case{sodium, subject(schemas.HEG2D, 2)}, []float64{0.25, 1.1}
	if *long {
		cases = append(cases, subject(schemas.MLG, 0.875), subject(schemas.BLG, 3))
		momenta = []float64{0, 0.25, 0.5, 0.75, 0.95, 1, 1.1, 1.25, 1.5, 2}
	}
	compared, beyond := 0, 0
	for _, cs := range cases {
		c := smallCampaign()
		c.Momenta, c.Frequencies, c.Spectra, c.Tolerance = momenta, nil, allMethods, 3e-3
		if c.Screening.Model = model; model != schemas.RPA {
			c.Spectra = []schemas.Method{schemas.Dyson}
		}
		for i := range 121 {
			c.Frequencies = append(c.Frequencies, float64(i-60)/10)
		}
		loose := compute(t, c, cs)
		c.Tolerance = 1e-4
		tight := compute(t, c, cs)
		for _, got := range loose.Arrays {
			gotErr, isResult := loose.Get(got.Name + schemas.ErrorSuffix)
			want, _ := tight.Get(got.Name)
			wantErr, _ := tight.Get(got.Name + schemas.ErrorSuffix)
			for i := 0; isResult && i < len(got.Values); i++ {
				j := sameElement(loose, tight, got, i)
				if j < 0 {
					t.Fatalf("%s: the tighter run has no place for %s[%d]", cs.Name(), got.Name, i)
				}
				miss := math.Abs(got.Values[i]-want.Values[j]) / max(math.Hypot(gotErr.Values[i], wantErr.Values[j]), 1e-12)
				if !math.IsNaN(miss) {
					if compared++; miss > 5 {
						beyond++
						t.Logf("%s: %s[%d] is %.1f errors off", cs.Name(), got.Name, i, miss)
					}
				}
			}
		}
	}
	if t.Logf("%d of %d values are over five errors apart", beyond, compared); beyond > 1+compared/oneIn {
		t.Errorf("that is more than one in %d", oneIn)
	}
}

// sameElement returns where element i of an array of one file is in another, or -1. A tighter run may resolve one
// more faint satellite, and so have more branches.
func sameElement(from, to results, a storage.Array, i int) int {
	j, stride := 0, 1
	for axis, name := range slices.Backward(a.Axes) {
		here, _ := from.Get(name)
		there, _ := to.Get(name)
		index := i % a.Shape[axis]
		if here.Labels != nil {
			index = slices.Index(there.Labels, here.Labels[index])
		}
		if index < 0 || index >= there.Shape[0] {
			return -1
		}
		i, j, stride = i/a.Shape[axis], j+index*stride, stride*there.Shape[0]
	}
	return j
}

// At k = 0 the pair rate has the steps of the loss function, and the plasmon's rate diverges at its thresholds.
// Neither is an error of the grid, so the bandwidth's error must not be far above its true one.
func TestTheJumpsOfAStateAtRestAreNoError(t *testing.T) {
	t.Parallel()
	for _, cs := range []schemas.Case{sodium, subject(schemas.HEG2D, 3), monolayer, bilayer} {
		c := smallCampaign()
		c.Spectra = nil
		got := compute(t, c, cs).at("bandwidth", place{approximation: "gw"})
		c.Tolerance /= 100
		tight := compute(t, c, cs).at("bandwidth", place{approximation: "gw"})
		expect(t, cs.Name()+": the bandwidth", got.Value, tight.Value, 3*got.Err)
		expect(t, cs.Name()+": its error", tight.Err, 0, 1e-5)
	}
}

// At k = 0 the rate of the 2D gas has a cusp at ω = −1.5, and that of the monolayer's pairs a jump at −3.
func TestErrorsHoldRightOnAStep(t *testing.T) {
	t.Parallel()
	for cs, omega := range map[schemas.Case]float64{subject(schemas.HEG2D, 2): -1.5, monolayer: -3} {
		c := smallCampaign()
		c.Momenta, c.Frequencies, c.Spectra, c.Tolerance = []float64{0}, []float64{omega}, nil, 3e-3
		loose := compute(t, c, cs)
		c.Tolerance /= 30
		tight, p := compute(t, c, cs), place{term: "gw/pair", band: 1, omega: omega}
		for _, name := range []string{"rate", "shift"} {
			got := loose.at(name, p)
			expect(t, cs.Name()+": "+name, got.Value, tight.at(name, p).Value, 3*got.Err)
		}
	}
}

// A deep hole in the monolayer has a cusp at ω = ξ − 2, whose flank a wide panel misses by less than its noise can show.
func TestTheFlankOfACuspIsNotLostInTheNoise(t *testing.T) {
	t.Parallel()
	const seeds = 6
	c, known, monolayer := smallCampaign(), memory{}, subject(schemas.MLG, 0.875)
	flank := place{term: "exchange/total", band: -1, k: 0.95, omega: -3.96}
	c.Momenta, c.Frequencies, c.Approximations = []float64{flank.k}, []float64{flank.omega}, []schemas.Approximation{"gw+exchange"}
	c.Tolerance, c.Seed = 5e-4, 1000
	want := compute(t, c, monolayer).at("rate", flank)
	c.Tolerance = 5e-3
	var bias float64
	for c.Seed = range seeds {
		got := known.compute(t, c, monolayer).at("rate", flank)
		bias += (got.Value - want.Value) / math.Hypot(got.Err, want.Err) / seeds
	}
	expect(t, "the mean miss, in errors", bias, 0, 1.5)
}
