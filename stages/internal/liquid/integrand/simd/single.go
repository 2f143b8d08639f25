package simd

import (
	"math"

	"fermisea/stages/internal/liquid/band"
	"fermisea/stages/internal/liquid/integrand"
)

// A Precision holds the two kernels that a sample of the exchange spends most time in. A vector holds twice as many float32, and
// their roots and quotients take a third of the time.
type Precision struct {
	Collide      func(n int, s *band.Structure, c integrand.Collision, size, turn, place, azimuth *Column, out *OutcomeColumns)
	Polarisation PolarisationKernel
}

// A PolarisationKernel is [Polarisation] in some precision.
type PolarisationKernel = func(n int, s *band.Structure, q, nu *Column, out *ComplexColumns)

// The two precisions.
var (
	Double = Precision{Collide, Polarisation}
	Single = Precision{CollideSingle, PolarisationSingle}
)

func bits32(x float32) uint32 { return math.Float32bits(x) }

func float32From(b uint32) float32 { return math.Float32frombits(b) }

func sqrt32(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// fma32 returns a·b + c, rounded once. The product is exact in float64, but a sum that has been rounded to the middle between two
// float32 must be moved back towards the true one (Boldo and Melquiond, IEEE Trans. Comput. 57, 462 (2008)).
func fma32(a, b, c float32) float32 {
	const below, middle = 1<<29 - 1, 1 << 28
	product := float64(float64(a) * float64(b))
	sum := product + float64(c)
	if bits(sum)&below == middle || math.Abs(sum) < 0x1p-126 {
		part := sum - product
		if lost := (product - (sum - part)) + (float64(c) - part); lost != 0 && bits(sum)&1 == 0 {
			sum = math.Nextafter(sum, math.Copysign(math.Inf(1), lost))
		}
	}
	return float32(sum)
}
