package curve

import "fermisea/stages/internal/numeric/gemm"

// Tails hold the integral T(x, q) of a density from q up, as polynomials in two variables.
//
// The range of x is cut into rows. In each row some guides q_i(x), along which the density is not smooth, cut q into cells, and
// the place y = i + (q − q_i)/(q_{i+1} − q_i) into panels. The first guide and the last bound the density.
type Tails struct {
	Rows   Grid
	Shapes []float64 // for each row: the numbers of its guides and of its panels
	Breaks []float64 // of y, row after row
	Errors []float64 // of T, for each square

	// For each row, a square for its guides and one for each panel. A square has a line for each Legendre degree in x, which holds
	// the guides and the whole integral, or the powers of y.
	Squares []float64

	starts []int // the first square of each row, which is also its first break
}

// MostGuides leaves room in a square for the whole integral.
const MostGuides = Order - 1

const shapeSize, squareSize = 2, Order * Order

// Indexed returns tails that are ready for [Tails.Between], given their exported fields.
func (t Tails) Indexed() *Tails {
	t.starts = []int{0}
	for i := range t.Rows.Panels() {
		t.starts = append(t.starts, t.starts[i]+1+int(t.Shapes[shapeSize*i+1]))
	}
	return &t
}

// TailsWork is the memory of one look-up at a time.
type TailsWork struct {
	rows   [mostLookUps]int
	bases  [mostLookUps]Panel
	guides [mostLookUps]Panel
	powers [2 * mostLookUps]Panel
	places [2 * mostLookUps]float64
}

const mostLookUps = 256

// Between sets the integrals from lo to hi at some x, which lie within the rows, and their errors.
func (t *Tails) Between(integrals, errors, x, lo, hi []float64, w *TailsWork) {
	n, row, from, to, scale := len(x), 0, 0.0, 0.0, 0.0
	clear(w.guides[:n])
	product := gemm.Sparse{Dst: Rows(w.guides[:]).Values, Src: t.Squares, Width: Order}
	for i, x := range x {
		if !(from <= x && x < to) {
			row, _, _ = t.Rows.Find(x)
			from, to = t.Rows[row], t.Rows[row+1]
			scale = 1 / (to - from)
		}
		w.rows[i], w.bases[i] = row, legendre(((x-from)-(to-x))*scale)
		*product.Add(i, Order*t.starts[row]) = w.bases[i]
	}
	product.Flush()
	clear(w.powers[:2*n])
	product.Dst = Rows(w.powers[:]).Values
	for i, row := range w.rows[:n] {
		guides, breaks := w.guides[i][:int(t.Shapes[shapeSize*row])], Grid(t.Breaks[t.starts[row]:t.starts[row+1]])
		errors[i] = 0
		if hi[i] <= guides[0] {
			continue
		}
		for end, q := range [2]float64{lo[i], hi[i]} {
			cell := 0
			for cell < len(guides) && guides[cell] < q {
				cell++
			}
			switch at := 2*i + end; cell {
			case 0:
				w.powers[at][0], errors[i] = w.guides[i][MostGuides], t.Errors[t.starts[row]]
			case len(guides):
			default:
				var panel int
				panel, w.places[at], _ = breaks.Find(float64(cell-1) + (q-guides[cell-1])/(guides[cell]-guides[cell-1]))
				square := t.starts[row] + 1 + panel
				*product.Add(at, Order*square), errors[i] = w.bases[i], max(errors[i], t.Errors[square])
			}
		}
	}
	product.Flush()
	for i := range n {
		integrals[i] = (*Powers)(&w.powers[2*i]).At(w.places[2*i]) - (*Powers)(&w.powers[2*i+1]).At(w.places[2*i+1])
	}
}
