package gemm

import "math"

// chains is the number of partial sums of a dot product.
const chains = 16

// Dot returns Σ a[i]·b[i] over the length of a.
func Dot(a, b []float64) float64 {
	var s [chains]float64
	b, whole := b[:len(a)], len(a)/chains*chains
	if whole > 0 {
		dot(&s, a[:whole], b)
	}
	for i := whole; i < len(a); i++ {
		s[i-whole] = math.FMA(a[i], b[i], s[i-whole])
	}
	return (s[0] + s[1] + (s[2] + s[3])) + (s[4] + s[5] + (s[6] + s[7])) +
		((s[8] + s[9] + (s[10] + s[11])) + (s[12] + s[13] + (s[14] + s[15])))
}

func dotPortable(sums *[chains]float64, a, b []float64) {
	for i, x := range a {
		sums[i%chains] = math.FMA(x, b[i], sums[i%chains])
	}
}
