package minizone

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"fermisea/schemas"
	"fermisea/stages/internal/crystal/zone"
)

// comb returns a cell whose polarisability at each point is three waves coupled by a few random transitions.
func comb(t *rapid.T, centre zone.Point, z []complex128) Cell {
	c := Cell{Grid: zone.Grid{N: 24, Lattice: 4.65}, Centre: centre, Slope: 0.38}
	blocks := map[zone.Point]Block{}
	at := func(p zone.Point) Block {
		p = zone.Reduce(p)
		if blocks[p] != nil {
			return blocks[p]
		}
		blocks[p] = NewBlock(6, len(z))
		q := c.Grid.Vector(p).Length()
		for range 3 {
			gap := c.Slope * (q + c.Grid.Spacing()) * rapid.Float64Range(1, 3).Draw(t, "gap")
			rho := [3]float64{q / 3, rapid.Float64Range(-1, 1).Draw(t, "rho"), rapid.Float64Range(-1, 1).Draw(t, "rho")}
			for e, pair := range elements {
				for j, z := range z {
					blocks[p][e][j] += complex(2*gap*rho[pair[0]]*rho[pair[1]], 0) / (z*z - complex(gap*gap, 0))
				}
			}
		}
		return blocks[p]
	}
	c.Own = at(centre)
	for n, step := range zone.Neighbours {
		c.Around[n] = at(centre.Add(step))
	}
	return c
}

var elements = [][2]int{{0, 0}, {1, 0}, {1, 1}, {2, 0}, {2, 1}, {2, 2}}

// Above the positive real axis a causal polarisability absorbs in every combination of its waves.
func TestCausalInterpolationAbsorbsAndKeepsTheStaticHead(t *testing.T) {
	z := []complex128{1e-5i}
	for x := 0.002; x < 0.5; x *= 1.05 {
		z = append(z, complex(x, 0.02*x))
	}
	rapid.Check(t, func(t *rapid.T) {
		centre := rapid.SampledFrom([]zone.Point{{}, {I: 1}, {I: 1, J: 1}, {I: 3, J: 1}}).Draw(t, "centre")
		cell, offset := comb(t, centre, z), rapid.SampledFrom(zone.Hexagon.Gauss(8, 3)).Draw(t, "node").Offset
		got, want := NewBlock(6, len(z)), NewBlock(6, len(z))
		newCausal(cell, z, schemas.AverageBlock).Set(got, offset)
		samplewise(cell, z, schemas.AverageBlock).Set(want, offset)
		if cmplx.Abs(got[0][0]/want[0][0]-1) > 1e-9 {
			t.Fatalf("the static head is %v, want %v", got[0][0], want[0][0])
		}
		for j := 1; j < len(z); j++ {
			loss := mat.NewSymDense(3, nil)
			for e, pair := range elements {
				loss.SetSym(pair[0], pair[1], -imag(got[e][j]))
			}
			var eigen mat.EigenSym
			eigen.Factorize(loss, false)
			if values := eigen.Values(nil); !(values[0] >= -1e-12*math.Abs(values[2])) {
				t.Fatalf("at %v, −Im P has the eigenvalues %v", z[j], values)
			}
		}
	})
}

func TestScreeningTheHeadSolvesDysonsEquation(t *testing.T) {
	const kappa = 0.7 - 0.2i
	bare := []complex128{-1 + 0.1i, 0.2, -0.5, 0.1i, 0.3, -2 - 1i}
	p := NewBlock(len(bare), 1)
	for e, x := range bare {
		p[e][0] = x
	}
	p.screenHead([]complex128{kappa})
	wing := [3]int{0, 1, 3}
	for e, pair := range elements {
		if want := bare[e] + bare[wing[pair[0]]]*kappa*p[wing[pair[1]]][0]; cmplx.Abs(p[e][0]-want) > 1e-14 {
			t.Errorf("element %v: got %v, want %v", pair, p[e][0], want)
		}
	}
}
