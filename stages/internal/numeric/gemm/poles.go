package gemm

import "math"

// PoleSum adds Σ_e weights[e] Σ_p R/(x + iη − Ω) to re + i·im at each x, of which there is a multiple of [Lanes].
// Every element e has the same number of poles, each stored as Re Ω, Im Ω, Re R, Im R.
func PoleSum(re, im, x []float64, eta float64, poles, weights []float64) {
	if len(poles) == 0 {
		return
	}
	each := len(poles) / (4 * len(weights))
	if 4*each*len(weights) != len(poles) || len(x)%Lanes != 0 || len(re) != len(x) || len(im) != len(x) {
		panic("gemm: bad shape")
	}
	poleSum(re, im, x, eta, poles, weights, each)
}

func poleSumPortable(re, im, x []float64, eta float64, poles, weights []float64, each int) {
	for _, weight := range weights {
		for range each {
			g, reR, imR := eta-poles[1], poles[2], poles[3]
			for j := range x {
				d := x[j] - poles[0]
				t := weight / math.FMA(d, d, g*g)
				re[j] = math.FMA(math.FMA(imR, g, reR*d), t, re[j])
				im[j] = math.FMA(math.FMA(-reR, g, imR*d), t, im[j])
			}
			poles = poles[4:]
		}
	}
}
