package planewave

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fermisea/stages/internal/crystal/contour"
	"fermisea/stages/internal/crystal/minizone"
	"fermisea/stages/internal/numeric/gemm"
	"fermisea/stages/internal/step"
)

// A form says how the products of a pair density with itself are the elements of a matrix. Each is real.
type form interface {
	// sizes returns the numbers in a density, and the elements.
	sizes() (numbers, elements int)

	// outer sets all elements of one density, times a weight.
	outer(elements, rho []float64, weight float64)

	// products sets some elements, from the first on, for a batch of densities that are given by number.
	products(elements []float64, first int, rho [][batch]float64)
}

// symmetric is the form of so many real components: ρ(G) ρ(G'), row by row up to the diagonal.
type symmetric int

func (n symmetric) sizes() (numbers, elements int) { return int(n), int(n * (n + 1) / 2) }

func (symmetric) outer(elements, rho []float64, weight float64) {
	for g, x := range rho {
		floats.ScaleTo(elements[g*(g+1)/2:][:g+1], weight*x, rho[:g+1])
	}
}

func (symmetric) products(elements []float64, first int, rho [][batch]float64) {
	g := int(math.Sqrt(2*float64(first)+0.25) - 0.5)
	for h := first - g*(g+1)/2; len(elements) > 0; elements, h = elements[batch:], h+1 {
		if h > g {
			g, h = g+1, 0
		}
		gemm.Multiply(elements[:batch], rho[g][:], rho[h][:])
	}
}

// hermitian is the form of so many complex components ρ = x + iy. The real part S of ρ(G)* ρ(G') is symmetric and the imaginary
// part A antisymmetric, so S + A holds both. Its elements go row by row, and a density is x, y, x − y and x + y:
//
//	(S + A)(G, G') = (x − y)(G) x(G') + (x + y)(G) y(G')
//
// The same numbers are the weights with which the S + A of W enter a self-energy.
type hermitian int

func (n hermitian) sizes() (numbers, elements int) { return 4 * int(n), int(n * n) }

// set sets one component of a density.
func (n hermitian) set(rho []float64, g int, x, y float64) {
	rho[g], rho[int(n)+g], rho[2*int(n)+g], rho[3*int(n)+g] = x, y, x-y, x+y
}

func (n hermitian) outer(elements, rho []float64, weight float64) {
	for g := range n {
		row := elements[g*n:][:n]
		floats.ScaleTo(row, weight*rho[2*n+g], rho[:n])
		floats.AddScaled(row, weight*rho[3*n+g], rho[n:2*n])
	}
}

func (n hermitian) products(elements []float64, first int, rho [][batch]float64) {
	var second [batch]float64
	for e := hermitian(first); len(elements) > 0; elements, e = elements[batch:], e+1 {
		gemm.Multiply(elements[:batch], rho[2*n+e/n][:], rho[e%n][:])
		gemm.Multiply(second[:], rho[3*n+e/n][:], rho[n+e%n][:])
		floats.Add(elements[:batch], second[:])
	}
}

// A bubble sums the elements of each transition, times its weight and 2Δ/(z² − Δ²).
type bubble interface {
	add(gap, weight float64, rho []float64)
	Take() [][]complex128 // by element and frequency
}

// newBubble returns the bubble for the frequencies of a scheme, and for transitions from least to most.
func newBubble(f form, z []complex128, s minizone.Scheme, least, most float64) bubble {
	if _, elements := f.sizes(); s.Full {
		return &binned{contour.NewHistogram(z, s.Eta, least, most, elements), f, make([]float64, elements)}
	}
	return newTransitions(f, z)
}

// binned is the bubble that gathers transitions by their energy first.
type binned struct {
	*contour.Histogram
	form     form
	products []float64
}

func (b *binned) add(gap, weight float64, rho []float64) {
	b.form.outer(b.products, rho, 1)
	b.Add(gap, weight, b.products)
}

// batch is how many transitions are gathered for one matrix product. Their weights then stay in the first cache.
const batch = 96

// transitions is the bubble that takes each transition at each frequency.
type transitions struct {
	form     form
	elements int
	squares  []complex128 // z²
	columns  int          // real and imaginary parts at each z, padded
	terms    gemm.Terms

	count   int
	rho     [][batch]float64
	weights []float64 // by transition and column
	sums    []float64 // by element and column
}

func newTransitions(f form, z []complex128) *transitions {
	numbers, elements := f.sizes()
	t := &transitions{form: f, elements: elements, columns: gemm.Pad(2*len(z), gemm.Lanes), rho: make([][batch]float64, numbers)}
	for _, z := range z {
		t.squares = append(t.squares, z*z)
	}
	t.terms, t.weights = gemm.Even(batch, 1, t.columns), make([]float64, batch*t.columns)
	t.sums = make([]float64, gemm.Pad(elements, gemm.Rows)*t.columns)
	return t
}

func (t *transitions) add(gap, weight float64, rho []float64) {
	for g, x := range rho {
		t.rho[g][t.count] = x
	}
	row := t.weights[t.count*t.columns:]
	for i, square := range t.squares {
		re, im := real(square)-gap*gap, imag(square)
		scale := 2 * gap * weight / (re*re + im*im)
		row[2*i], row[2*i+1] = scale*re, -scale*im
	}
	t.count++
	if t.count == batch {
		t.flush()
	}
}

func (t *transitions) flush() {
	clear(t.weights[t.count*t.columns:])
	t.count = 0
	products := make([]float64, gemm.Rows*batch)
	for e := 0; e < t.elements; e += gemm.Rows {
		t.form.products(products[:min(gemm.Rows, t.elements-e)*batch], e, t.rho)
		gemm.AddProduct(gemm.Matrix{Values: t.sums[e*t.columns:], Stride: t.columns}, gemm.Rows, t.columns,
			gemm.Matrix{Values: products, Stride: batch}, t.weights, &t.terms)
	}
}

func (t *transitions) Take() [][]complex128 {
	t.flush()
	elements := make([][]complex128, t.elements)
	for e := range elements {
		elements[e] = step.Records[complex128](t.sums[e*t.columns:][:2*len(t.squares)])
	}
	return elements
}
