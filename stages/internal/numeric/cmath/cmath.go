// Package cmath is complex arithmetic without the guards of math/cmplx against overflow, which no momentum or energy
// here comes near. That lets a vector kernel hold it.
package cmath

import (
	"math"
	"math/cmplx"
)

// Abs2 returns |z|².
func Abs2(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Scale returns c z.
func Scale(c float64, z complex128) complex128 { return complex(c*real(z), c*imag(z)) }

// Inv returns 1/z.
func Inv(z complex128) complex128 { return Scale(1/Abs2(z), cmplx.Conj(z)) }

// Div returns a/b.
func Div(a, b complex128) complex128 { return Scale(1/Abs2(b), a*cmplx.Conj(b)) }

// Arg returns the phase of z.
func Arg(z complex128) float64 { return math.Atan2(imag(z), real(z)) }

// Sqrt returns the principal square root of z ≠ 0.
func Sqrt(z complex128) complex128 {
	large := math.Sqrt((math.Sqrt(Abs2(z)) + math.Abs(real(z))) / 2)
	small := imag(z) / (2 * large)
	if real(z) >= 0 {
		return complex(large, small)
	}
	return complex(math.Abs(small), math.Copysign(large, imag(z)))
}

// CutRoot returns √(z − a) √(z + a) for real a and z off the real axis: the root of z² − a² on the side of z.
func CutRoot(z, a complex128) complex128 {
	root := Sqrt((z - a) * (z + a))
	if imag(root)*imag(z) < 0 {
		return -root
	}
	return root
}

// UpperRoot returns the square root of z ≠ 0 that is not below the real axis.
func UpperRoot(z complex128) complex128 {
	large := math.Sqrt(Abs2(z)) + math.Abs(real(z))
	scale := 1 / math.Sqrt(2*large)
	if real(z) >= 0 {
		return Scale(scale, complex(math.Copysign(large, imag(z)), math.Abs(imag(z))))
	}
	return Scale(scale, complex(imag(z), large))
}

// InvSqrt returns 1/√z for z ≠ 0, with the principal root.
func InvSqrt(z complex128) complex128 {
	square := Abs2(z)
	large := math.Sqrt(square) + math.Abs(real(z))
	scale := 1 / math.Sqrt(2*large*square)
	if real(z) >= 0 {
		return Scale(scale, complex(large, -imag(z)))
	}
	return Scale(scale, complex(math.Abs(imag(z)), -math.Copysign(large, imag(z))))
}

// LogRatio returns the principal ln(a/b).
func LogRatio(a, b complex128) complex128 {
	return complex(math.Log(Abs2(a)/Abs2(b))/2, Arg(a*cmplx.Conj(b)))
}
