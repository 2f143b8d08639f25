package quasiparticle

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"fermisea/internal/codata"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/spectrum/spectral"
)

var fine = Linearisation{Eta: 1e-5, Step: 1e-4}

// onePole returns Σ_c of a state at e from one term and one pole.
func onePole(span Span, e float64, term Term, energy, residue complex128) Curve {
	sums := span.NewSums(minizone.Scheme{Eta: span.Eta}, 0, []float64{e})
	sums.Use(1, []complex128{energy, residue / 2}, 1)
	sums.Add(1, &Terms{[]Term{term}, []float64{2}})
	return sums.Curve(0)
}

func TestSumAgreesWithTheFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		term := Term{Level: rapid.Float64Range(-1, 1).Draw(t, "level"), Filled: rapid.Bool().Draw(t, "filled")}
		energy := complex(rapid.Float64Range(0.001, 1).Draw(t, "pole"), -0.001)
		span := Span{Linearisation: Linearisation{Eta: 0.002, Step: 0.004, Forward: rapid.Bool().Draw(t, "forward")}}
		c := onePole(span, -0.1, term, energy, 0.6+0.2i)
		for i, offset := range span.Offsets() {
			want := (0.6 + 0.2i) / (complex(-0.1+offset-term.Level, span.Eta) - energy)
			if term.Filled {
				want = (0.6 - 0.2i) / (complex(-0.1+offset-term.Level, span.Eta) + cmplx.Conj(energy))
			}
			if cmplx.Abs(c[i]/want-1) > 3e-6 {
				t.Fatalf("entry %d: got %v, want %v", i, c[i], want)
			}
		}
	})
}

// However sharp a pole is, and wherever it falls among the cells, its weight is kept and the spectrum has unit area.
func TestWideSpanKeepsTheWeight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const eV, residue = 1 / codata.Hartree, 0.01
		term := Term{Level: rapid.Float64Range(0, 0.7).Draw(t, "level"), Filled: rapid.Bool().Draw(t, "filled")}
		term.Level *= term.sign()
		span := Linearisation{Eta: rapid.Float64Range(0.001, 0.3).Draw(t, "eta") * eV}.Wide(minizone.Scheme{}, 0)
		e := Equation{Energy: rapid.Float64Range(-0.3, 0.3).Draw(t, "energy")}
		e.Correlation = onePole(span, e.Energy, term, complex(rapid.Float64Range(0.2, 0.8).Draw(t, "pole"), 0), residue)
		self := span.SelfEnergy(e, Equation{Correlation: Curve{0}}, 1)
		if weight := self.Rate.Integrate(func(float64) float64 { return eV * eV / (2 * math.Pi) }); math.Abs(weight/residue-1) > 0.06 {
			t.Fatalf("the rate holds %v of %v", weight, residue)
		}
		if area := spectral.Below(self.Dyson(1e-3), 1e3); math.Abs(area-1) > 0.03 {
			t.Fatalf("the spectrum has the area %v", area)
		}
	})
}

// With Σ_c = −a(ω − e) − iΓ/2 the line is a Lorentzian of full width Γ/(1 + a), wherever Hedin's shift puts it.
func TestLifetimeIsTheWidthOfTheLine(t *testing.T) {
	const a, rate = 0.5, 0.01
	e := Equation{Energy: -0.2, Exchange: -0.03}
	for _, x := range (Span{Linearisation: fine}).Offsets() {
		e.Correlation = append(e.Correlation, complex(-a*x, -rate/2))
	}
	dirac := Equation{Energy: 0.1, Exchange: 0.02, Correlation: Curve{0.01}}
	if got, doubt := fine.Near().InverseLifetime(e, dirac, 0.6); math.Abs(got-rate/(1+a)) > 1e-12 || doubt > 1e-12 {
		t.Errorf("got %v ± %v, want %v", got, doubt, rate/(1+a))
	}
	root := Span{Linearisation: fine}.SelfEnergy(e, dirac, 1).Roots()[0].Energy / codata.Hartree
	if want := -0.3 - 0.06/(1+a); math.Abs(root-want) > 1e-12 {
		t.Errorf("the line lies at %v, want %v", root, want)
	}
}

// With Σ_c = r/(ω − p) the equation is a quadratic.
func TestOnePole(t *testing.T) {
	const e, exchange, r, p = -0.1, -0.09, 0.02, -0.4
	s := Equation{Energy: e, Exchange: exchange - 0.5, Vxc: -0.5,
		Correlation: onePole(Span{Linearisation: fine}, e, Term{Level: p + 0.25, Filled: true}, 0.25, r)}
	got := fine.Solve(s)
	z := 1 / (1 + r/((e-p)*(e-p)))
	root := (e + exchange + p + math.Sqrt((e+exchange-p)*(e+exchange-p)+4*r)) / 2
	if math.Abs(got.Z-z) > 1e-6 || math.Abs(got.Linearised-e-z*(exchange+r/(e-p))) > 1e-7 {
		t.Errorf("got %+v, want Z = %v", got, z)
	}
	found, doubt := fine.Near().Root(s, got.Linearised)
	if !(math.Abs(found-root) <= doubt && doubt < 1e-4) {
		t.Errorf("got the root %v ± %v, want %v", found, doubt, root)
	}

	image := fine.Solve(s.Mirror())
	imageRoot, _ := fine.Near().Root(s.Mirror(), image.Linearised)
	if math.Abs(image.Linearised+got.Linearised) > 1e-14 || math.Abs(imageRoot+found) > 1e-14 {
		t.Errorf("the mirror image of %+v and the root %v is %+v and %v", got, found, image, imageRoot)
	}
}

func TestWhatDoesNotExistIsNaN(t *testing.T) {
	far := Equation{Exchange: 2 * Window, Correlation: make(Curve, entries)}
	linearised := fine.Solve(far).Linearised
	if root, _ := fine.Near().Root(far, linearised); !math.IsNaN(root) || linearised != 2*Window {
		t.Errorf("beyond the window: the root is %v, and the linearised energy %v", root, linearised)
	}
	c := onePole(Span{Linearisation: fine}, 0.3, Term{Level: 0.1}, 0.2, 0.01)
	if got := fine.Solve(Equation{Energy: 0.3, Correlation: c}); !math.IsNaN(got.Z) || !math.IsNaN(got.Linearised) {
		t.Errorf("on a pole: %+v", got)
	}
}

// A Gaussian multiplies exp(iωτ), which is retarded, by exp(−σ²τ²/2).
func TestSmoothingDampsARipple(t *testing.T) {
	const sigma = 0.01
	span := fine.ForRoots(sigma)
	for _, tau := range []float64{0, 1 / sigma, math.Pi / sigma} {
		equations := make([]Equation, 1)
		for _, x := range span.Offsets() {
			equations[0].Correlation = append(equations[0].Correlation, cmplx.Rect(1, x*tau))
		}
		span.Smooth(equations)
		offsets, values := span.mesh(equations[0].Correlation)
		for i, x := range offsets {
			if want := cmplx.Rect(math.Exp(-sigma*sigma*tau*tau/2), x*tau); cmplx.Abs(values[i]-want) > 1e-3 {
				t.Errorf("τ = %v, at %v: got %v, want %v", tau, x, values[i], want)
			}
		}
	}
}

func TestSmoothingLeavesTheWholeWindowForRoots(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := Linearisation{Eta: rapid.Float64Range(1e-4, 1).Draw(t, "eta") / codata.Hartree}
		span := l.ForRoots(rapid.Float64Range(1e-4, 2).Draw(t, "smoothing") / codata.Hartree)
		e := Equation{Exchange: 0.999 * Window, Correlation: make(Curve, len(span.Offsets()))}
		if root, _ := span.Root(e, 0); !(math.Abs(root-e.Exchange) < 1e-12) {
			t.Fatalf("got the root %v, want %v", root, e.Exchange)
		}
	})
}
