package planewave

import (
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"testing"

	"fermisea/internal/codata"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
)

// The tests repeat each sum the plain way: with pw.x's own complex orbitals, all plane waves and the whole zone.

const bands = 12 // at K this cuts a degenerate level, which is then left out

type fixture struct {
	*Crystal
	save     *espresso.Save
	raw      []espresso.Waves // by point of the wedge
	orbitals []*Orbitals
}

// load samples the orbitals at so many times the usual number of heights.
func load(t *testing.T, oversampling int) fixture {
	t.Helper()
	s, err := espresso.Open("../../../../testdata/espresso/gr.save", espresso.Graphene{}, espresso.Needs{Bands: bands})
	if err != nil {
		t.Fatal(err)
	}
	f := fixture{Crystal: NewCrystal(NewBasis(s.Grid, s.Height, s.Cutoff, 3)), save: s}
	f.heights *= oversampling
	for _, p := range s.Points {
		data, _ := os.ReadFile(s.OrbitalsFile(p))
		w, err := s.Orbitals(p, data, bands)
		if err != nil {
			t.Fatal(err)
		}
		o, err := Symmetrise(s.Grid, p, w)
		if err != nil || len(o.Energies) < bands-1 {
			t.Fatalf("at %v: %v, or too few bands", p.Point, err)
		}
		w.Coefficients = w.Coefficients[:len(o.Energies)]
		f.Add(o)
		f.raw, f.orbitals = append(f.raw, w), append(f.orbitals, o)
	}
	return f
}

// bloch is pw.x's orbitals, turned to some k.
type bloch struct {
	espresso.Waves
	energies []float64
	index    map[espresso.Miller]int
}

func (f fixture) at(k zone.Point) bloch {
	for i, p := range f.save.Points {
		for _, image := range zone.Images(p.Point) {
			if f.Grid.Wrap(image.Point) != f.Grid.Wrap(k) {
				continue
			}
			b, shift := bloch{espresso.Waves{Coefficients: f.raw[i].Coefficients}, p.Energies, map[espresso.Miller]int{}}, image.Sub(k)
			for j, m := range f.raw[i].Basis {
				g := image.By.Apply(zone.Point{I: m[0], J: m[1]})
				turned := espresso.Miller{g.I + shift.I/f.Grid.N, g.J + shift.J/f.Grid.N, m[2]}
				b.Basis, b.index[turned] = append(b.Basis, turned), j
			}
			return b
		}
	}
	return bloch{}
}

// densities returns ρ_nm(G) for one n, by m.
func densities(from bloch, n int, to bloch, g espresso.Miller) (rho [bands]complex128) {
	for j, m := range to.Basis {
		if i, ok := from.index[espresso.Miller{m[0] + g[0], m[1] + g[1], m[2] + g[2]}]; ok {
			for band, c := range to.Coefficients {
				rho[band] += cmplx.Conj(from.Coefficients[n][i]) * c[j]
			}
		}
	}
	return rho
}

// inWave returns the component of those densities in an even or odd wave.
func (f fixture) inWave(from bloch, n int, to bloch, w wave, parity Parity) [bands]complex128 {
	p := f.planes[w.plane]
	rho := densities(from, n, to, espresso.Miller{p.I, p.J, w.level})
	if w.level > 0 {
		for m, x := range densities(from, n, to, espresso.Miller{p.I, p.J, -w.level}) {
			rho[m] = (rho[m] + complex(float64(1-2*parity), 0)*x) / math.Sqrt2
		}
	}
	return rho
}

func TestSymmetrisingKeepsTheEnergies(t *testing.T) {
	f := load(t, 1)
	for i, o := range f.orbitals {
		for n, e := range o.Energies {
			if math.Abs(e-f.save.Points[i].Energies[n]) > 1e-8 {
				t.Errorf("band %d at %v moved from %v to %v", n, o.K, f.save.Points[i].Energies[n], e)
			}
		}
	}
	c := f.raw[1].Coefficients
	for i := range c[0] {
		c[0][i] = (c[0][i] + c[1][i]) / math.Sqrt2
	}
	if _, err := Symmetrise(f.Grid, f.save.Points[1], f.raw[1]); err == nil || !strings.Contains(err.Error(), "diago_full_acc") {
		t.Errorf("a mixture of σ and π gave %v", err)
	}
}

func TestVxcAgreesWithPw2bgw(t *testing.T) {
	f := load(t, 1)
	data, _ := os.ReadFile(f.save.DensityFile())
	density, err := f.save.Density(data)
	if err != nil {
		t.Fatal(err)
	}
	potential := NewPotential(f.save.Functional, density, &f.save.Frame)
	got := potential.Select(f.orbitals[slices.Index(f.Grid.Wedge(), zone.Point{I: 3})]).Vxc
	if !slices.EqualFunc([]float64{got[0], got[4]}, []float64{-13.709382206, -13.073181555},
		func(a, b float64) bool { return math.Abs(a*codata.Hartree-b) < 1e-6 }) {
		t.Errorf("V_xc at M is %v Ha", got)
	}
}

func TestPolarisability(t *testing.T) {
	f, z, q := load(t, 1), 0.3+0.02i, zone.Point{I: 2, J: 1}
	chi, err := f.bubbleSum(t.Context(), q,
		[2]bubble{
			newTransitions(symmetric(len(f.waves[Even])), []complex128{z}),
			newTransitions(symmetric(len(f.waves[Odd])), []complex128{z}),
		})
	if err != nil {
		t.Fatal(err)
	}
	for parity, waves := range f.waves {
		for _, element := range [][2]int{{0, 0}, {len(waves) - 1, 1}} {
			var want complex128
			for index := range 36 {
				k := zone.Point{I: index / 6, J: index % 6}
				from, to := f.at(k), f.at(k.Sub(q))
				for n := range valence + 1 {
					a, b := f.inWave(from, n, to, waves[element[0]], Parity(parity)), f.inWave(from, n, to, waves[element[1]], Parity(parity))
					for m := range bands {
						gap := to.energies[m] - from.energies[n]
						weight := 2 / (36 * f.volume()) * f.filling(k, n) * (1 - f.filling(k.Sub(q), m))
						want += complex(2*gap*weight, 0) * a[m] * cmplx.Conj(b[m]) / (z*z - complex(gap*gap, 0))
					}
				}
			}
			if got := unpack(chi[parity], len(waves), 0)[element[0]][element[1]]; !(cmplx.Abs(got/want-1) < 2e-4) {
				t.Errorf("element %v of parity %d: got %v, want %v", element, parity, got, want)
			}
		}
	}
}

// ∫₀^∞ dω ω (−Im 1/ε) = (π/2) v Σ 2Δ|ρ|² over the transitions, whatever the local fields do to the spectrum.
func TestLossMeetsTheSumRuleOfItsBands(t *testing.T) {
	const height, step, reach = 0.02, 0.01, 12
	f, q := load(t, 1), zone.Point{I: 1}
	var z []complex128
	for w := step; w < reach; w += step {
		z = append(z, complex(w, height))
	}
	head, err := f.Head(t.Context(), q, z)
	if err != nil {
		t.Fatal(err)
	}
	var got, want float64
	for i, x := range head {
		got -= step * real(z[i]) * imag(x)
	}
	for index := range 36 {
		k := zone.Point{I: index / 6, J: index % 6}
		from, to := f.at(k), f.at(k.Sub(q))
		for n := range valence + 1 {
			for m, rho := range densities(from, n, to, espresso.Miller{}) {
				weight := 2 / (36 * f.volume()) * f.filling(k, n) * (1 - f.filling(k.Sub(q), m))
				want += math.Pi * f.interaction(q, Even)[0] * weight * (to.energies[m] - from.energies[n]) * real(rho*cmplx.Conj(rho))
			}
		}
	}
	if want *= 1 - 4*height/(math.Pi*reach); math.Abs(got/want-1) > 3e-4 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Far from the real axis ten poles are nearly exact, so the contour must give what they do.
func TestFullFrequencyMeetsTenPoles(t *testing.T) {
	f, q := load(t, 1), zone.Point{I: 1}
	span := quasiparticle.Span{Linearisation: quasiparticle.Linearisation{Eta: 0.03, Step: 0.004}}
	o, state := f.orbitals[1], Orbitals{K: f.orbitals[1].K, Basis: f.orbitals[1].Basis}
	for n := range valence {
		state.add(o.Energies[n], o.Parities[n], o.band(n))
	}
	var found [2][][]quasiparticle.Equation
	for i, s := range []minizone.Scheme{{Poles: 10}, {Full: true, Eta: span.Eta}} {
		s.Averaging = schemas.AverageNone
		chi, _ := f.Polarisability(t.Context(), q, s)
		w, _ := f.Screen(t.Context(), q, map[zone.Point]Response{q: chi}, s)
		found[i], _ = f.NewTransfer(q, w, s).SelfEnergies(t.Context(), []*Orbitals{&state}, span)
	}
	for n := range valence {
		if got, want := found[1][n][0].Correlation.OnShell(), found[0][n][0].Correlation.OnShell(); cmplx.Abs(got/want-1) > 0.01 {
			t.Errorf("band %d: got %v, want %v", n+1, got, want)
		}
	}
}

// Half of a degenerate pair is left out, even if it happens to be real.
func TestLonePartnerIsLeftOut(t *testing.T) {
	f := load(t, 1)
	k := slices.Index(f.Grid.Wedge(), zone.Point{I: 2, J: 2})
	for _, c := range []struct{ point, bands, want int }{{0, 3, 2}, {0, 4, 4}, {k, 4, 3}, {k, 5, 5}, {k, 3, 3}, {1, 3, 3}} {
		o := *f.orbitals[c.point]
		o.Energies, o.Parities = o.Energies[:c.bands], o.Parities[:c.bands]
		if o.dropLonePartners(f.Grid, 0); len(o.Energies) != c.want {
			t.Errorf("of %d bands at %v, %d are kept, want %d", c.bands, o.K, len(o.Energies), c.want)
		}
	}
}

// The usual heights give exchange the G_z of an orbital, not the twice larger ones of a product. Twice as many are exact.
func TestSelfEnergy(t *testing.T) {
	checkSelfEnergy(t, load(t, 1), 1e-4)
	checkSelfEnergy(t, load(t, 2), 1e-8)
}

func checkSelfEnergy(t *testing.T, f fixture, tolerance float64) {
	s, q := minizone.Scheme{Poles: 3, Averaging: schemas.AverageNone}, zone.Point{I: 1}
	span := quasiparticle.Span{Linearisation: quasiparticle.Linearisation{Eta: 0.01, Step: 0.004}}
	chi, _ := f.Polarisability(t.Context(), q, s)
	w, _ := f.Screen(t.Context(), q, map[zone.Point]Response{q: chi}, s)
	o := f.orbitals[slices.Index(f.Grid.Wedge(), zone.Point{I: 1, J: 1})] // k − q is K for two of its images
	pi, state := o.ofParity(Odd)[0], Orbitals{K: o.K, Basis: o.Basis}
	state.add(o.Energies[pi], Odd, o.band(pi))
	got, err := f.NewTransfer(q, w, s).SelfEnergies(t.Context(), []*Orbitals{&state}, span)
	if err != nil {
		t.Fatal(err)
	}

	var exchange float64
	sum, weight := span.NewSums(s, 0, state.Energies), f.Grid.Weight(q)/(6*f.volume())
	for _, k := range f.Grid.Star(o.K) {
		from, to := f.at(k), f.at(k.Sub(q))
		all := map[espresso.Miller]*[valence + 1]complex128{}
		for i, a := range from.Basis {
			for j, b := range to.Basis {
				g := espresso.Miller{a[0] - b[0], a[1] - b[1], a[2] - b[2]}
				rho := all[g]
				if rho == nil {
					rho = new([valence + 1]complex128)
					all[g] = rho
				}
				for m := range rho {
					rho[m] += cmplx.Conj(from.Coefficients[pi][i]) * to.Coefficients[m][j]
				}
			}
		}
		for g, rho := range all {
			level := max(g[2], -g[2])
			v := f.coulomb(f.Grid.Vector(q).Add(f.Grid.Reciprocal(zone.Point{I: g[0], J: g[1]})).Length(), level)
			if g[0] == 0 && g[1] == 0 {
				v = f.meanCoulomb(s.Rule(0), q, level)
			}
			for m, x := range rho {
				exchange -= weight * f.filling(k.Sub(q), m) * real(x*cmplx.Conj(x)) * v
			}
		}
		for parity, waves := range f.waves {
			var rho [][bands]complex128
			for _, w := range waves {
				rho = append(rho, f.inWave(from, pi, to, w, Parity(parity)))
			}
			for m := range bands {
				for filled, share := range map[bool]float64{true: f.filling(k.Sub(q), m), false: 1 - f.filling(k.Sub(q), m)} {
					var weights []float64
					for g := range rho {
						for h := range g + 1 {
							weights = append(weights, share*weight*float64(min(g-h, 1)+1)*real(rho[g][m]*cmplx.Conj(rho[h][m])))
						}
					}
					sum.Use(parity, w[0].Resonant[parity], len(weights))
					sum.Add(parity, &quasiparticle.Terms{List: []quasiparticle.Term{{Level: to.energies[m], Filled: filled}}, Weights: weights})
				}
			}
		}
	}
	if want := sum.Curve(0); !(math.Abs(got[0][0].Exchange/exchange-1) < tolerance &&
		cmplx.Abs(got[0][0].Correlation.OnShell()/want.OnShell()-1) < 1e-8) {
		t.Errorf("got Σ_x = %v and Σ_c = %v, want %v and %v",
			got[0][0].Exchange, got[0][0].Correlation.OnShell(), exchange, want.OnShell())
	}
}

func TestScreeningSolvesDysonsEquation(t *testing.T) {
	chi, v := square{{-1 + 0.1i, 0.2, 0.1i}, {0.2, -0.5, 0.3}, {0.1i, 0.3, -2 - 1i}}, []float64{3, 0, 0.7}
	p := newSquare(3)
	p.add(1, chi)
	p.screen(v)
	for i := range 3 {
		for j := range 3 {
			want := chi[i][j]
			for k := range 3 {
				want += chi[i][k] * complex(v[k], 0) * p[k][j]
			}
			if cmplx.Abs(p[i][j]-want) > 1e-14 {
				t.Errorf("element %d %d: got %v, want %v", i, j, p[i][j], want)
			}
		}
	}
}
