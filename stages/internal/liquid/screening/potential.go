package screening

import (
	"math"
	"sync"
)

// A cubicTable holds a smooth function of q > 0 as cubics, 64 to an octave, within 1e-8 of its value. The leading bits of
// q find the cubic, so a form factor costs the samplers a few multiplications whatever its formula.
type cubicTable struct {
	f      func(q float64) float64
	cubics [][4]float64
}

const (
	placeBits    = 52 - 6 // those of q that are left for its place in a cubic
	leastOctave  = -16
	tableOctaves = 36
	firstCubic   = (1023 + leastOctave) << (52 - placeBits)
)

// tabulated returns a table that is made when it is first needed.
func tabulated(f func(q float64) float64) func() *cubicTable {
	return sync.OnceValue(func() *cubicTable { return newCubicTable(f) })
}

func newCubicTable(f func(q float64) float64) *cubicTable {
	t := &cubicTable{f, make([][4]float64, tableOctaves<<(52-placeBits))}
	for i := range t.cubics {
		from, to := math.Float64frombits(uint64(firstCubic+i)<<placeBits), math.Float64frombits(uint64(firstCubic+i+1)<<placeBits)
		a, b, c, d := f(from), f(from+(to-from)/4), f(to-(to-from)/4), f(to)
		t.cubics[i] = [4]float64{a, (24*b - 19*a - 8*c + 3*d) / 3, (32*a - 56*b + 40*c - 16*d) / 3, (32*(b-c) - 16*(a-d)) / 3}
	}
	return t
}

// fill sets the function at some momenta.
func (t *cubicTable) fill(values, momenta []float64) {
	for j, q := range momenta {
		bits := math.Float64bits(q)
		if i := bits>>placeBits - firstCubic; i < uint64(len(t.cubics)) {
			c, x := &t.cubics[i], float64(int64(bits&(1<<placeBits-1)))*(1.0/(1<<placeBits))
			values[j] = c[0] + float64(x*(c[1]+float64(x*(c[2]+float64(x*c[3]))))) // never fused
		} else {
			values[j] = t.f(q)
		}
	}
}
