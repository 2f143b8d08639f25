package pimodel

import (
	"context"
	"slices"

	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/crystal/quasiparticle"
	"fermisea/stages/internal/crystal/zone"
)

// resolvedReach is how far from q = 0 the mini-zones are resolved, in spacings.
const resolvedReach = 6

// Resolve returns what the self-energies of valence states gain if the mini-zones near q = 0 are integrated node by node:
//
//	ΔΣ = Σ_cells [⟨W₀₀(q) |ρ(k, k − q)|² G(k − q)⟩ − ⟨W₀₀⟩ (|ρ|² G) at the centre].
//
// Without it a state nearer to K than one spacing meets the whole central cell with the overlap 1, which opens a false gap.
// It needs the responses of the first 64 [Momenta] at most, and an averaging that interpolates.
func Resolve(ctx context.Context, g zone.Grid, responses []Response, momenta []zone.Vector, span quasiparticle.Span,
	scheme minizone.Scheme, variant int) ([]quasiparticle.Equation, error) {
	r := resolver{averager: newAverager(g, responses, scheme.Variant(variant)), momenta: momenta,
		gains: make([]quasiparticle.Equation, len(momenta))}
	var energies []float64
	for _, k := range momenta {
		s := stateAt(k)
		r.states, energies = append(r.states, s), append(energies, -s.energy)
	}
	r.sums = span.NewSums(scheme, variant, energies)
	rules := [3][]zone.Node{zone.Hexagon.Gauss(4, 3), zone.Hexagon.Gauss(24, 12), zone.Hexagon.Graded(96, 32)}
	if variant == 1 { // whose difference is the error of the rule
		rules = [3][]zone.Node{zone.Hexagon.Gauss(5, 4), zone.Hexagon.Gauss(19, 10), zone.Hexagon.Graded(76, 25)}
	}
	for _, p := range g.Wedge() {
		if p.Norm() > resolvedReach*resolvedReach || 2*p.I+p.J == g.N { // the zone's edge cuts those cells
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		bare, head := r.bare(p), r.interpolated(p)
		for _, image := range zone.Images(p) {
			r.add(g.Vector(image.Point), -1, bare, head)
			r.addNodes(image.Point, rules[r.singularities(image.Point)])
		}
	}
	for n := range r.gains {
		r.gains[n].Correlation = r.sums.Curve(n)
	}
	return r.gains, nil
}

type resolver struct {
	averager
	momenta []zone.Vector
	states  []state
	gains   []quasiparticle.Equation
	sums    quasiparticle.Sums
	coupled quasiparticle.Terms
}

// singularities counts the singular points in or beside a cell: of W at q = 0, and of the overlap at k − q = K.
func (r *resolver) singularities(p zone.Point) (n int) {
	tip := r.grid.At(zone.K).Add(r.grid.Vector(p)).Scale(-1)
	if slices.ContainsFunc(r.momenta, func(k zone.Vector) bool { return k.Add(tip).Length() <= r.grid.Spacing() }) {
		n++
	}
	if p == (zone.Point{}) {
		n++
	}
	return n
}

func (r *resolver) addNodes(p zone.Point, nodes []zone.Node) {
	interpolation := r.variant.Interpolation(r.cell(p))
	f, head := minizone.NewBlock(1, len(r.variant.Samples)), make([]complex128, len(r.variant.Samples))
	for _, node := range nodes {
		q := r.grid.Vector(p).Add(node.Offset.Scale(r.grid.Spacing()))
		v := coulomb(q.Length())
		interpolation.Set(f, node.Offset)
		for j, x := range f[0] {
			head[j] = induced(v, x)
		}
		r.add(q, node.Weight, v, head)
	}
}

// add adds a share of a cell at one q, given v and the samples of the head of W − v.
func (r *resolver) add(q zone.Vector, share, bare float64, head []complex128) {
	weight := share / (float64(r.grid.N*r.grid.N) * r.grid.Area())
	r.coupled.Reset()
	for n, k := range r.momenta {
		to := stateAt(k.Add(q.Scale(-1)))
		same, other := overlaps(r.states[n], to)
		t := term{to.energy, overlap{weight * same[0]}, overlap{weight * other[0]}}
		r.gains[n].Exchange += t.exchange([3]float64{bare})
		t.couple(&r.coupled, n, 1)
	}
	resonant, _ := r.variant.Resonant([][]complex128{head})
	r.sums.Use(0, resonant, 1)
	r.sums.Add(0, &r.coupled)
}
