package main

// A mutant is a fault: a piece of a file that is replaced, and the tests that must notice. Those are a Go package, with any
// flags of go test, or a file of Python's tests.
type mutant struct{ name, file, right, wrong, tests string }

const (
	liquid   = "./stages/internal/liquid"
	diagram  = liquid + "/diagram"
	dressed  = liquid + "/dressed"
	spectrum = "./stages/internal/spectrum"
	curve    = "./stages/internal/numeric/curve"
	figure   = "./cmd/inspect/internal/figure"
)

var mutants = []mutant{
	{"vertex doubled at rest", diagram + "/vertex.go", "*= 2 * math.Pi", "*= 4 * math.Pi", diagram},
	{"bare line of the vertex lost", diagram + "/vertex.go", "c.sum(simd.CorrectBare)", "c.sum(simd.Correct)", diagram},
	{"sign of exchange with poles", diagram + "/exchange_poles.go", "Scale(2 * partner", "Scale(-2 * partner", diagram},
	{"widths of the cascade doubled", diagram + "/cascade.go", "gamma.First / 2", "gamma.First", diagram},
	{"error of the regulator dropped", liquid + "/rate/cell.go", "AddScaled(1, &c.fits", "AddScaled(0, &c.fits", diagram},
	{"jackknife of the spectra dropped", spectrum + "/sampled.go", "readings, curve.Weight(m))", "readings, 0)", spectrum},
	{"channels ++- and --+ swapped", diagram + "/exchange.go", `"++-", "+-+", "-++", "--+"`, `"--+", "+-+", "-++", "++-"`, diagram},
	{"file not synced", "storage/atomic.go", "cmp.Or(fsync(t.file), t.file.Close())", "t.file.Close()", "./storage"},
	{"folder not synced", "storage/atomic.go", "return fsync(file)", "return nil", "./storage"},
	{"two pairs taken in any order", diagram + "/emit_two.go", "c, integrand.HarderPair", "c, integrand.AnyPair", diagram},
	{"a table placed by its window", spectrum + "/table_cumulant.go", " - rate.Principal()(c)", "", spectrum},
	{"coupling outside a window dropped", spectrum + "/table_cumulant.go", "outside = max(outside, 0)", "outside = 0", spectrum},
	{"sign of the cumulant's own shift", spectrum + "/cumulant.go", "return rest + shift", "return rest - shift", "./stages"},
	{"2D exchange halved above k_F", liquid + "/screening/fock.go", "(1/(k*k)) / k", "(1/(k*k)) / k / 2", "./stages"},
	{"two bosons of the cascade lost", diagram + "/cascade.go", "[0], &c.values)", "[0], new(simd.Column))", diagram},
	{"dressed bubble halved", dressed + "/screening.go", "(momenta[i])/8", "(momenta[i])/16", dressed},
	{"exchange factor of psd doubled", dressed + "/psd.go", "interference(a, b)/e.w.Flavours", "interference(a, b)", dressed},
	{"interference of psd reversed", dressed + "/psd.go", "crossed+weight*r", "crossed-weight*r", "./stages"},
	{"second gate forgotten", liquid + "/interaction/layer.go", "own - 2*image", "own - image", "./stages"},
	{"plasmon's weight without 1 - G", liquid + "/screening/branches.go", " / w.oneMinusG(q), true", ", true",
		liquid + "/screening"},
	{"phonon's slope left out of R", liquid + "/screening/polar.go", "step * 2 * energy", "step * energy",
		liquid + "/screening"},
	{"phonon's share of a surface", liquid + "/interaction/phonon.go", "outside * outside / own", "outside / own", "./stages"},
	{"absorbing pole's sign", diagram + "/gw_thermal_pole.go", "complex(side*real(weight), imag", "complex(real(weight), imag",
		diagram},
	{"warm pairs halved", liquid + "/band/parabolic.go", "math.Pi / q / 2}", "math.Pi / q / 4}", diagram},
	{"Hilbert transform doubled", curve + "/hilbert.go", "AddScaled(1/(2*math.Pi)", "AddScaled(1/math.Pi", curve},
	{"weight of the jackknife", curve + "/family.go", "return 1 - 1.0/Replicas", "return 1.0 / Replicas", curve},
	{"width in the Dyson spectrum", spectrum + "/dyson.go", "rate*rate/4", "rate*rate/2", spectrum},
	{"SHA-256 not checked", "storage/folder.go", "failed || digest == want", "failed || digest != (Digest{})", "./pipeline"},
	{"version left out of the key", "pipeline/graph.go", "number(v.Version)", "number(0)", "./pipeline"},
	{"warm plasmon's width doubled", liquid + "/w_thermal.go", "{Value: peak.Width,", "{Value: 2 * peak.Width,",
		"./stages -run WarmPlasmon"},
	{"pairs within the lower band dropped", diagram + "/exchange_thermal.go", "below > 0 {", "below > 0 && false {",
		diagram + " -run HotGraphene"},
	{"sign of the dressed loss", liquid + "/w_dressed.go", "return -imag(1 / e)", "return imag(1 / e)",
		"./stages -run KramersKronig"},
	{"sign of psd's slope", liquid + "/dressed_psd.go", "(with - without)", "(without - with)", "./stages -run MassFollows"},
	{"errors of the dressed grids dropped", dressed + "/result.go", "of(r.Coarse, r.Check), found + of(r.Fine, r.IterationError)",
		"found, found", "./stages -run ErrorsOfTheConvolution"},
	{"imported Im Sigma doubled", "./stages/internal/imported/states.go", "Times(-0.5)", "Times(-1)",
		"./stages -run ImportedSelfEnergy"},
	{"photoemission of a warm case cold", figure + "/experiment.go", "v.FermiTemperature, v.StatedTemperature(),",
		"v.FermiTemperature, 0,", figure + " -run Photoemission"},
	{"momentum resolution not converted", figure + "/experiment.go", "usualMomentumResolution, v.reducedMomentum)",
		"usualMomentumResolution, v.reducedEnergy)", figure + " -run Photoemission"},
	{"phonons left out of Z", "./stages/internal/liquid/observables.go", "1 + z[m]*p.further.lambda()", "1",
		"./stages -run ImpuritiesGive"},
	{"a scan misnames the plasmon", "python/fermisea/_scan.py", `["plasmon"]`, `["upper"]`,
		"python/tests/test_scan.py"},
	{"surface phonon stiffened", liquid + "/screening/polar.go", "transverse[i] = square - softening",
		"transverse[i] = square + softening", liquid + "/screening -run SurfacePhonon"},
}
