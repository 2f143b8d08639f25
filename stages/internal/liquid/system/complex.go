package system

import (
	"math"
	"math/cmplx"
)

// These forms skip the guards of math/cmplx against overflow, which no momentum
// or energy here comes near. That lets a vector kernel hold them.

func abs2(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scale(c float64, z complex128) complex128 { return complex(c*real(z), c*imag(z)) }

func div(a, b complex128) complex128 {
	return scale(1/abs2(b), a*cmplx.Conj(b))
}

// sqrt returns the principal square root of z ≠ 0.
func sqrt(z complex128) complex128 {
	large := math.Sqrt((math.Sqrt(abs2(z)) + math.Abs(real(z))) / 2)
	small := imag(z) / (2 * large)
	if real(z) >= 0 {
		return complex(large, small)
	}
	return complex(math.Abs(small), math.Copysign(large, imag(z)))
}

// cutRoot returns √(z − a) √(z + a) for real a and z off the real axis: the root of z² − a² on the side of z.
func cutRoot(z, a complex128) complex128 {
	root := sqrt((z - a) * (z + a))
	if imag(root)*imag(z) < 0 {
		return -root
	}
	return root
}

func arg(z complex128) float64 { return math.Atan2(imag(z), real(z)) }
