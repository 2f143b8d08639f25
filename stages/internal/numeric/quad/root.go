package quad

import "math"

// Root returns a zero of f between a and b, where f takes the values fa and fb
// of opposite sign. It stops at rounding level, or when the bracket is narrower than tol.
//
// The method is Chandrupatla's: inverse quadratic
// interpolation where the last three points allow it, and bisection elsewhere.
func Root(f func(float64) float64, a, b, fa, fb, tol float64) float64 {
	t := 0.5
	for range 200 {
		if fa == 0 || fb == 0 {
			break
		}
		x := a + t*(b-a)
		fx := f(x)
		c, fc := a, fa
		if (fx > 0) != (fa > 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		margin := (tol/2 + 2e-16*math.Abs(a)) / math.Abs(b-a)
		if !(margin < 0.5) {
			break
		}
		xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb)
		t = 0.5
		if phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		t = min(max(t, margin), 1-margin)
	}
	if math.Abs(fa) < math.Abs(fb) {
		return a
	}
	return b
}

// Polish is [Root] to rounding level, for a bracket on which f is nearly straight. The secant then takes half the steps.
func Polish(f func(float64) float64, a, b, fa, fb float64) float64 {
	x0, x1, f0, f1 := a, b, fa, fb
	if math.Abs(fa) < math.Abs(fb) {
		x0, x1, f0, f1 = b, a, fb, fa
	}
	earlier, last := 0.0, b-a
	for range 6 {
		step := f1 * (x1 - x0) / (f0 - f1)
		x := x1 + step
		if !(a <= x && x <= b) {
			break
		}
		if step*step <= 1e-16*math.Abs(x*earlier) { // the next step would be step²/earlier
			return x
		}
		x0, x1, f0, f1, earlier, last = x1, x, f1, f(x), last, step
	}
	return Root(f, a, b, fa, fb, 0)
}

// Crossing returns the zero of f between a and b, if f has opposite signs there.
func Crossing(f func(float64) float64, a, b, tol float64) (float64, bool) {
	fa, fb := f(a), f(b)
	if !(fa*fb < 0) {
		return 0, false
	}
	return Root(f, a, b, fa, fb, tol), true
}

// Quadratic appends to dst the real roots of a x² + b x + c.
func Quadratic(dst []float64, a, b, c float64) []float64 {
	if a == 0 {
		if b == 0 {
			return dst
		}
		return append(dst, -c/b)
	}
	d := b*b - 4*a*c
	if d < 0 {
		return dst
	}
	// This sum never cancels.
	s := -(b + math.Copysign(math.Sqrt(d), b)) / 2
	if s == 0 {
		return append(dst, 0)
	}
	return append(dst, s/a, c/s)
}

// Maximum returns the place of the maximum of f between a and b, by golden section, to within tol.
func Maximum(f func(float64) float64, a, b, tol float64) float64 {
	const r = math.Phi - 1
	x, y := b-r*(b-a), a+r*(b-a)
	fx, fy := f(x), f(y)
	for i := 0; b-a > tol && i < 100; i++ {
		if fx > fy {
			b, y, fy = y, x, fx
			x = b - r*(b-a)
			fx = f(x)
		} else {
			a, x, fx = x, y, fy
			y = a + r*(b-a)
			fy = f(y)
		}
	}
	return (a + b) / 2
}
