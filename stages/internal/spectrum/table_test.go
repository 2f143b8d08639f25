package spectrum

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/check"
	"fermisea/stages/internal/spectrum/spectral"
	"fermisea/stages/internal/step"
)

var tableMethods = []schemas.Method{schemas.Dyson, schemas.Cumulant, schemas.CumulantTimeOrdered}

// A boson adds coupling × energy²/(ω − ξ − energy + i width) to the self-energy of a state at ξ.
type boson struct{ coupling, energy, width float64 }

func bosonSigma(x float64, bosons ...boson) (sigma complex128) {
	for _, b := range bosons {
		sigma += complex(b.coupling*b.energy*b.energy, 0) / complex(x-b.energy, b.width)
	}
	return sigma
}

func bosonTable(bare, from, to, step float64, bosons ...boson) Table {
	t := Table{Bare: bare, Particle: bare > 0}
	for i := range int(math.Round((to-from)/step)) + 1 {
		omega := from + float64(i)*step
		sigma := bosonSigma(omega-bare, bosons...)
		t.Omega, t.Shift, t.Rate = append(t.Omega, omega), append(t.Shift, real(sigma)), append(t.Rate, -2*imag(sigma))
	}
	return t
}

func measureTable(t testing.TB, table Table, method schemas.Method, frequencies ...float64) Measurement {
	t.Helper()
	m, err := NewSolver(method, 1e-3).Measure(t.Context(), table.State(), frequencies, 0)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func peakOn(m Measurement, branch int) MeasuredPeak {
	if i := slices.IndexFunc(m.Peaks, func(p MeasuredPeak) bool { return p.Branch == branch }); i >= 0 {
		return m.Peaks[i]
	}
	return MeasuredPeak{Energy: estimate.Missing(), Weight: estimate.Missing()}
}

// exactCumulant sums the Poisson series of one damped boson. With z = energy − i width and the residue g/z², the n-th term
// is a pole at ξ + Σ(ξ) + nz.
func exactCumulant(omega, bare float64, b boson) float64 {
	z := complex(b.energy, -b.width)
	mean := complex(b.coupling*b.energy*b.energy, 0) / (z * z)
	term, sum := cmplx.Exp(-mean), complex(0, 0)
	for n := complex(0, 0); real(n) < 40; n++ {
		sum += term / (complex(omega-bare, 0) - bosonSigma(0, b) - n*z)
		term *= mean / (n + 1)
	}
	return -imag(sum) / math.Pi
}

func TestTableGivesThePoissonSeries(t *testing.T) {
	plasmon := boson{0.8, -6, 0.2}
	table := bosonTable(-3, -40, 20, 0.05, plasmon)
	m, weight := measureTable(t, table, schemas.Cumulant, 0), math.Exp(-0.8)
	for n := range 3 {
		check.Near(t, "energy", peakOn(m, -n).Energy.Value, -3+0.8*6-6*float64(n), 0.02)
		check.Near(t, "weight", peakOn(m, -n).Weight.Value, weight, 2e-3)
		weight *= 0.8 / float64(n+1)
	}
	// Dyson has one satellite, at the other root of (ω + 3)(ω + 9) = 0.8 × 36.
	roots, _ := table.State().quasiparticles(new(step.Checkpoint), Source{}, 1e-3)
	if len(roots) != 2 || roots[0].Branch != -1 {
		t.Fatalf("the roots are %v", roots)
	}
	for i, sign := range []float64{-1, 1} {
		check.Near(t, "root", roots[i].Energy.Value, -6+sign*math.Sqrt(9+0.8*36), 0.01)
	}
}

// From phonons to plasmons, the whole cumulant is that series, to its error and to a part in a thousand.
func TestTableCumulantIsRightOnEveryScale(t *testing.T) {
	random, points, beyond := rand.New(rand.NewPCG(1, 2)), 0, 0
	for range 12 {
		scale := math.Pow(10, 3*random.Float64()-1.7)
		b := boson{0.1 + 2*random.Float64(), math.Copysign(scale, random.NormFloat64()), scale * (0.03 + 0.1*random.Float64())}
		bare := b.energy * random.Float64()
		table := bosonTable(bare, bare-12*scale, bare+12*scale, b.width/8, b)
		var frequencies []float64
		for x := -4.0; x < 4; x += 0.037 {
			frequencies = append(frequencies, bare+x*scale)
		}
		for i, got := range measureTable(t, table, schemas.Cumulant, frequencies...).Spectral {
			want := exactCumulant(frequencies[i], bare, b)
			check.Near(t, "A", got.Value, want, 1e-3*want+1e-4/scale)
			if points++; !(math.Abs(got.Value-want) < 2*got.Err) {
				beyond++
			}
		}
	}
	// At single points the repeats agree by chance.
	if beyond > points/100 {
		t.Errorf("%d of %d values are more than two errors off", beyond, points)
	}
}

// A window that misses a boson still gives the quasiparticle its place and its weight.
func TestTableKnowsTheCouplingOutside(t *testing.T) {
	table := bosonTable(-1, -9, 5, 0.02, boson{0.3, -4, 0.1}, boson{0.25, 25, 0})
	check.Near(t, "a", table.State().CouplingOutside().Value, 0.25, 1e-3)
	qp := peakOn(measureTable(t, table, schemas.Cumulant, 0), 0)
	check.Near(t, "energy", qp.Energy.Value, -1+0.3*4-0.25*25, 2e-3)
	check.Near(t, "weight", qp.Weight.Value, math.Exp(-0.55), 3e-3)
	// The time-ordered one takes from the other side no weight, but the same shift.
	qp = peakOn(measureTable(t, table, schemas.CumulantTimeOrdered, 0), 0)
	check.Near(t, "time-ordered energy", qp.Energy.Value, -1+0.3*4-0.25*25, 2e-3)
	check.Near(t, "time-ordered weight", qp.Weight.Value, math.Exp(-0.3), 3e-3)
}

func TestTimeOrderedTableHasSatellitesOnItsOwnSide(t *testing.T) {
	for _, side := range []int{-1, 1} {
		table := bosonTable(float64(side), -30, 30, 0.02, boson{0.3, -6, 0.1}, boson{0.3, 6, 0.1})
		retarded, ordered := measureTable(t, table, schemas.Cumulant, 0), measureTable(t, table, schemas.CumulantTimeOrdered, 0)
		if !peakOn(retarded, -side).Energy.Exists() || peakOn(ordered, -side).Energy.Exists() {
			t.Errorf("side %d: the peaks are %v and %v", side, retarded.Peaks, ordered.Peaks)
		}
		check.Near(t, "satellite", peakOn(ordered, side).Energy.Value, 7*float64(side), 0.01)
		check.Near(t, "weight", peakOn(ordered, side).Weight.Value, 0.3*math.Exp(-0.3), 5e-3)
	}
}

// Where the rate vanishes, or nearly, the quasiparticle is a pole in every method.
func TestTableHasAPoleInAGap(t *testing.T) {
	for _, floor := range []float64{0, 5e-7} {
		table := bosonTable(-1, -15, 10, 0.02, boson{0.4, -6, 0.01})
		for i, omega := range table.Omega {
			// The semicircle of half width 1 whose Hilbert transform is known.
			x := complex(omega+7, 1e-300)
			sigma := 2 * 0.4 * 36 * (x - cmplx.Sqrt(x-1)*cmplx.Sqrt(x+1))
			table.Shift[i], table.Rate[i] = real(sigma), floor+2*math.Abs(imag(sigma))
		}
		slope := 2 * 0.4 * 36 * (6/math.Sqrt(35) - 1)
		table.DeltaMu.Value = 2 * 0.4 * 36 * (6 - math.Sqrt(35))
		for i, z := range []float64{1 / (1 + slope), math.Exp(-slope), math.Exp(-slope)} {
			m := measureTable(t, table, tableMethods[i], 0)
			pole := m.Poles[len(m.Poles)-1]
			check.Near(t, "energy", pole.Energy.Value, -1, 1e-4)
			check.Near(t, "weight", pole.Weight.Value, z, 1e-3)
			check.Near(t, "weight of the peak", peakOn(m, 0).Weight.Value, z, 1e-3)
		}
	}
}

// A weak boson is a ripple only if it hardly rises above the continuum.
func TestRipplesDoNotTakeTheSatellitesName(t *testing.T) {
	for continuum, want := range map[float64]float64{0.15: -10, 0: -3} {
		table := bosonTable(-1, -30, 20, 0.02, boson{0.03, -3, 0.1}, boson{continuum, -4, 3}, boson{0.3, -10, 0.3})
		m := measureTable(t, table, schemas.Cumulant, 0)
		check.Near(t, "satellite", peakOn(m, -1).Energy.Value-peakOn(m, 0).Energy.Value, want, 0.03)
	}
}

// At strong coupling the weights rise outward, and each rung is still a satellite.
func TestAStrongLadderKeepsItsRungs(t *testing.T) {
	for _, b := range []boson{{3, 0.06, 0.004}, {5.5, 0.06, 0.0006}} {
		m := measureTable(t, bosonTable(1, 0.5, 1.6, 0.0001, b), schemas.Cumulant, 0)
		for n := range 4 {
			check.Near(t, fmt.Sprint(b, n), peakOn(m, n).Energy.Value, 1+(float64(n)-b.coupling)*b.energy, 0.1*b.energy)
		}
	}
}

func TestDysonOfATableEndsWithItsWindow(t *testing.T) {
	b := boson{0.5, -6, 0.3}
	table := bosonTable(-1, -12, 8, 0.05, b)
	table.DeltaMu = estimate.Result{Value: 0.4, Err: 0.1}
	frequencies := []float64{-12.5, -11.5, 0.5, 7.5, 8.5}
	exact := func(omega, deltaMu float64) float64 {
		return -imag(1/(complex(omega+1+deltaMu, 0)-bosonSigma(omega+1, b))) / math.Pi
	}
	for i, got := range measureTable(t, table, schemas.Dyson, frequencies...).Spectral {
		if omega := frequencies[i]; got.Exists() != (-12 < omega && omega < 8) {
			t.Errorf("A(%g) = %v", omega, got)
		} else if got.Exists() {
			want := exact(omega, 0.4)
			check.Near(t, "A", got.Value/want, 1, 1e-6)
			check.Near(t, "its error", got.Err/math.Abs(exact(omega, 0.5)-want), 1, 1e-3)
		}
	}
	// The satellite lies at −9.3, just inside this window.
	table = bosonTable(-1, -10, 8, 0.05, b)
	if satellite := peakOn(measureTable(t, table, schemas.Dyson, 0), -1).Energy; !satellite.Exists() || !math.IsNaN(satellite.Err) {
		t.Errorf("a peak that a narrower window loses is %v", satellite)
	}
}

// Whatever a table holds, a spectrum is finite and not negative, and a cumulant has the area e^(−a).
func TestAnyTableHasASpectrum(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 2))
		power := func(from, to float64) float64 { return math.Pow(10, from+(to-from)*random.Float64()) }
		span, n, uneven, zeros := power(-1.5, 4), 8+int(power(0, 2.5)), random.IntN(2) == 0, random.Float64()*float64(random.IntN(3))
		size, noise := span*power(-6, 2), float64(random.IntN(2))
		table := Table{Bare: span * (random.Float64() - 0.5), AtRoot: random.IntN(2) == 0}
		table.DeltaMu.Err = span * power(-6, 0)
		for omega := -span / 2; len(table.Omega) < n; {
			rate := size * (1.1 + math.Sin(20*omega/span) + noise*random.Float64())
			if random.Float64() < zeros {
				rate = 0
			}
			table.Omega, table.Rate = append(table.Omega, omega), append(table.Rate, rate)
			table.Shift = append(table.Shift, size*(noise*random.Float64()-omega/span*power(0, 1)))
			if omega += span / float64(n) / 2; uneven {
				omega += span / float64(n) * power(-3, 1)
			} else {
				omega += span / float64(n) / 2
			}
		}
		for _, method := range tableMethods {
			solver, state := NewSolver(method, 1e-3), table.State()
			m, err := solver.Measure(t.Context(), state, table.Omega, 0)
			if _, none := errors.AsType[*NoSpectrumError](err); none && !(state.CouplingOutside().Value >= LeastCoupling) {
				continue
			} else if err != nil || m.Corrections.Voided > 0 {
				t.Errorf("seed %d, %s: %v, %+v", seed, method, err, m.Corrections)
			} else if method == schemas.Cumulant {
				a, _ := state.solve(solver)
				check.Near(t, fmt.Sprint("the area for seed ", seed), spectral.Below(a, 1e300),
					math.Exp(-max(state.CouplingOutside().Value, 0)), 1e-3)
			}
		}
	}
}

func BenchmarkTable(b *testing.B) {
	damped := bosonTable(-3, -40, 20, 0.06, boson{0.3, -6, 0.5}, boson{0.1, 9, 0.5})
	damped.DeltaMu.Err = 0.1
	gapped := damped
	gapped.Rate = slices.Clone(damped.Rate)
	clear(gapped.Rate[600:640])
	for i, table := range []Table{damped, gapped} {
		for _, method := range tableMethods {
			b.Run([]string{"damped/", "gapped/"}[i]+string(method), func(b *testing.B) {
				solver := NewSolver(method, 1e-3)
				for b.Loop() {
					if _, err := solver.Measure(b.Context(), table.State(), table.Omega, 0); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
