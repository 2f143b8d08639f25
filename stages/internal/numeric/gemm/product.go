package gemm

import "math"

// Matrix is a view of Values whose rows start Stride apart.
type Matrix = struct {
	Values []float64
	Stride int
}

// Terms lists the offsets (s, t) that a product sums over. A plain product steps evenly through both factors;
// a convolution lists its pairs, and so needs no gathered copy of either.
type Terms struct {
	offsets [][2]int32
	largest [2]int
}

// Even returns the n terms (k·a, k·b).
func Even(n, a, b int) Terms {
	var t Terms
	for k := range n {
		t.Add(k*a, k*b)
	}
	return t
}

// Add appends a term.
func (t *Terms) Add(inA, inB int) {
	if uint(inA|inB) > math.MaxInt32 {
		panic("gemm: offset out of range")
	}
	t.offsets = append(t.offsets, [2]int32{int32(inA), int32(inB)})
	t.largest = [2]int{max(t.largest[0], inA), max(t.largest[1], inB)}
}

// Reset empties the list and keeps its memory.
func (t *Terms) Reset() { *t = Terms{offsets: t.offsets[:0]} }

// Product sets c[i][j] = Σ a[i][s]·b[t+j] over the terms (s, t), for i < rows and j < columns. Those are multiples
// of [Rows] and [Lanes].
func Product(c Matrix, rows, columns int, a Matrix, b []float64, terms *Terms) {
	product(c, rows, columns, a, b, terms, false)
}

// AddProduct adds to c what [Product] would set it to.
func AddProduct(c Matrix, rows, columns int, a Matrix, b []float64, terms *Terms) {
	product(c, rows, columns, a, b, terms, true)
}

// zeros is where the sums of a tile start when nothing is added to.
var zeros [48]float64

func product(c Matrix, rows, columns int, a Matrix, b []float64, terms *Terms, add bool) {
	if rows%Rows != 0 || columns%Lanes != 0 || c.Stride < columns || a.Stride < 0 {
		panic("gemm: bad shape")
	}
	if rows == 0 || columns == 0 {
		return
	}
	if len(terms.offsets) == 0 {
		for i := 0; i < rows && !add; i++ {
			clear(c.Values[i*c.Stride:][:columns])
		}
		return
	}
	// The assembly checks no bounds.
	_, _, _ = c.Values[(rows-1)*c.Stride+columns-1], a.Values[(rows-1)*a.Stride+terms.largest[0]], b[terms.largest[1]+columns-1]
	widest := [...]int{portable: Lanes, avx2: 12, avx512: len(zeros)}[best]
	for j := 0; j < columns; j += widest {
		for i := 0; i < rows; i += Rows {
			t := tile{
				c: Matrix{c.Values[i*c.Stride+j:], c.Stride}, start: Matrix{zeros[:], 0}, a: Matrix{a.Values[i*a.Stride:], a.Stride},
				b: b[j:], terms: terms.offsets, width: min(widest, columns-j),
			}
			if add {
				t.start = t.c
			}
			t.run()
		}
	}
}

// tile is the part of a product that fits in registers: [Rows] rows of width columns.
type tile struct {
	c, start, a Matrix
	b           []float64
	terms       [][2]int32
	width       int
}

func tilePortable(t *tile) {
	for i := range Rows {
		sum, a := [Lanes]float64(t.start.Values[i*t.start.Stride:]), t.a.Values[i*t.a.Stride:]
		for _, term := range t.terms {
			left := a[term[0]]
			for j, right := range (*[Lanes]float64)(t.b[term[1]:]) {
				sum[j] = math.FMA(left, right, sum[j])
			}
		}
		copy(t.c.Values[i*t.c.Stride:], sum[:])
	}
}

// Multiply sets c[i] = a[i]·b[i]. The length of c is a multiple of [Lanes].
func Multiply(c, a, b []float64) {
	if len(c)%Lanes != 0 || len(a) < len(c) || len(b) < len(c) {
		panic("gemm: bad shape")
	}
	if len(c) > 0 {
		multiply(c, a, b)
	}
}

func multiplyPortable(c, a, b []float64) {
	for i := range c {
		c[i] = a[i] * b[i]
	}
}
