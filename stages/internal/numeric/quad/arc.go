package quad

import "math"

// Arc maps t in (0, 1) on the angles whose cosine lies between least and most, without
// trigonometry: tan(θ/4) is uniform. It returns cos θ, sin θ and dθ/dt.
func Arc(least, most, t float64) (cos, sin, jacobian float64) {
	from, to := QuarterTangent(max(most, least)), QuarterTangent(least)
	w := from + t*(to-from)
	n := 1 / (1 + w*w)
	s, c := 2*w*n, (1-w*w)*n
	return 1 - 2*s*s, 2 * s * c, 4 * (to - from) * n
}

// QuarterTangent returns tan(θ/4) for the angle whose cosine is nearest to cos.
func QuarterTangent(cos float64) float64 {
	cos = min(max(cos, -1), 1)
	return math.Sqrt(1-cos) / (math.Sqrt2 + math.Sqrt(1+cos))
}
