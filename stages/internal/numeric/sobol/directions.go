package sobol

import "math/bits"

// A primitive polynomial of the given degree, with its inner coefficients as the
// bits of inner, and the first direction numbers m of one dimension.
type polynomial struct {
	inner uint32
	m     []uint32 // as many as the degree
}

// polynomials serves dimensions 2 and up. The numbers are those of S. Joe and
// F. Y. Kuo, SIAM J. Sci. Comput. 30, 2635 (2008).
var polynomials = [MaxDimensions - 1]polynomial{
	{0, []uint32{1}},
	{1, []uint32{1, 3}},
	{1, []uint32{1, 3, 1}},
	{2, []uint32{1, 1, 1}},
	{1, []uint32{1, 1, 3, 3}},
	{4, []uint32{1, 3, 5, 13}},
	{2, []uint32{1, 1, 5, 5, 17}},
	{4, []uint32{1, 1, 5, 5, 5}},
	{7, []uint32{1, 1, 7, 11, 19}},
	{11, []uint32{1, 1, 5, 1, 1}},
	{13, []uint32{1, 1, 1, 3, 11}},
}

// directions[d][b] is what bit b of a point's index adds, by exclusive or, to
// coordinate d. The bits are stored in reverse: the lowest is worth 1/2.
var directions = func() (v [MaxDimensions][32]uint32) {
	for b := range 32 {
		v[0][b] = 1 << b
	}
	for d, p := range polynomials {
		row, degree := &v[d+1], len(p.m)
		for b := range 32 {
			if b < degree {
				row[b] = bits.Reverse32(p.m[b] << (31 - b))
				continue
			}
			row[b] = row[b-degree] ^ row[b-degree]<<degree
			for i := 1; i < degree; i++ {
				row[b] ^= (p.inner >> (degree - 1 - i) & 1) * row[b-i]
			}
		}
	}
	return v
}()
