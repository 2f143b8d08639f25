//go:build !amd64 || purego

package gemm

const best = portable

func (t *tile) run(instructions) { tilePortable(t) }

func poleSumOn(_ instructions, re, im, x []float64, eta float64, poles, weights []float64, each int) {
	poleSumPortable(re, im, x, eta, poles, weights, each)
}

func multiplyOn(_ instructions, c, a, b []float64) { multiplyPortable(c, a, b) }
