package dressed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Loop solves Σ = F(Σ), where F is one pass: from Σ to G, and from G to a new Σ. The next Σ is a mixture Σ_i c_i F(Σ_i) of
// the last few passes (Anderson, J. ACM 12, 547 (1965)).
type Loop struct {
	In Table // for the next pass

	outs, residuals [][]float64
}

// depth is how many passes are mixed.
const depth = 4

// Record takes F(In) from a pass, and mixes the next In.
func (l *Loop) Record(out []float64) {
	residual := floats.SubTo(make([]float64, len(out)), out, l.In.Values)
	l.outs, l.residuals = append(l.outs, out), append(l.residuals, residual)
	if len(l.outs) > depth {
		l.outs, l.residuals = l.outs[1:], l.residuals[1:]
	}
	mixed := make([]float64, len(out))
	for i, share := range l.shares() {
		floats.AddScaled(mixed, share, l.outs[i])
	}
	for _, row := range l.In.Rows(mixed) {
		for j, rate := range row[1:] {
			row[1+j] = max(rate, 0)
		}
	}
	l.In.Values = mixed
}

// IterationError returns what further passes may yet add to one that starts from In: the last change, as far as changes shrink.
func (l *Loop) IterationError() Table {
	n, shrinking := len(l.residuals), 1.0
	if n == 0 {
		return Table{l.In.Grid, make([]float64, len(l.In.Values))}
	}
	if n > 1 {
		shrinking = min(2*l.Residual()/l.size(l.residuals[n-2]), 1)
	}
	return Table{l.In.Grid, floats.ScaleTo(make([]float64, len(l.In.Values)), shrinking, l.residuals[n-1])}
}

// weights returns what each number of a row counts for: 1 for Σ_x, and dω/[2π(1 + |ω|)] for Γ.
func (g *Grid) weights() Row {
	weights := make(Row, 1+2*len(g.Nodes))
	weights[0] = 1
	for j := 1; j < len(g.Nodes)-1; j++ {
		w := (g.Nodes[j+1] - g.Nodes[j-1]) / (4 * math.Pi * (1 + g.Nodes[j]))
		weights.rate(particles)[j], weights.rate(holes)[j] = w, w
	}
	return weights
}

// Residual returns how much the last pass changed Σ, at the momentum where that is most.
func (l *Loop) Residual() float64 { return l.size(l.residuals[len(l.residuals)-1]) }

func (l *Loop) size(change []float64) (largest float64) {
	weights := l.In.weights()
	for _, row := range l.In.Rows(change) {
		var size float64
		for j, x := range row {
			size += weights[j] * math.Abs(x)
		}
		largest = max(largest, size)
	}
	return largest
}

// shares returns the c_i of sum 1 that minimise |Σ_i c_i r_i|², for the residuals r_i = F(Σ_i) − Σ_i and the norm of the
// weights. That is c ∝ M⁻¹ 1, with M_ij = r_i·r_j.
func (l *Loop) shares() []float64 {
	n, weights := len(l.residuals), l.In.weights()
	products := mat.NewSymDense(n, nil)
	for a, first := range l.residuals {
		for b, second := range l.residuals[:a+1] {
			var sum float64
			for i, x := range first {
				sum += weights[i%len(weights)] * x * second[i]
			}
			products.SetSym(a, b, sum)
		}
		products.SetSym(a, a, products.At(a, a)*(1+1e-10))
	}
	var factors mat.Cholesky
	shares := make([]float64, n)
	if !factors.Factorize(products) ||
		factors.SolveVecTo(mat.NewVecDense(n, shares), mat.NewVecDense(n, slices.Repeat([]float64{1}, n))) != nil {
		clear(shares)
		shares[n-1] = 1
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}
