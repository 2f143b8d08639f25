package curve

import (
	"unsafe"

	"fermisea/stages/internal/numeric/gemm"
)

// A stack is one panel of every member, padded for matrix products.
type stack [(MaxMembers + gemm.Rows - 1) / gemm.Rows * gemm.Rows]Panel

// Sum adds families, member by member and exactly, on the union of their grids.
func Sum(terms ...Family) Family {
	if len(terms) == 1 {
		return terms[0]
	}
	var breaks []float64
	members := FirstReplica
	for _, f := range terms {
		breaks, members = append(breaks, f.Grid...), max(members, len(f.Members))
	}
	sum := NewFamily(NewGrid(breaks...), members)
	rows := gemm.Pad(members, gemm.Rows)
	var total, term stack
	var restriction, basis [Order]Panel
	for i := range sum.Grid.Panels() {
		a, b := sum.Grid[i], sum.Grid[i+1]
		clear(total[:rows])
		for _, f := range terms {
			source, _, ok := f.Grid.Find((a + b) / 2)
			if !ok || f.vanishesOn(source) {
				continue
			}
			for m := range members {
				term[m] = f.Raw(m).Panels[source]
			}
			restriction = identity
			if f.Grid[source] != a || f.Grid[source+1] != b {
				for j, x := range Points(a, b) {
					for n, p := range legendre(f.Grid.place(source, x)) {
						basis[n][j] = p
					}
				}
				clear(restriction[:])
				addProduct(restriction[:], basis[:], &fromValues)
			}
			addProduct(total[:rows], term[:rows], &restriction)
		}
		for m := range members {
			sum.Members[m][i] = total[m]
		}
	}
	return sum
}

// A row of values at the Nodes, times fromValues, is that of their coefficients.
var identity, fromValues = func() (identity, fromValues [Order]Panel) {
	for j := range Order {
		identity[j][j] = 1
		fromValues[j] = Through(identity[j])
	}
	return identity, fromValues
}()

var panelTerms = gemm.Even(Order, 1, Order)

// addProduct adds to some rows the product of as many with a matrix.
func addProduct(sum, rows []Panel, matrix *[Order]Panel) {
	gemm.AddProduct(Rows(sum), len(sum), Order, Rows(rows), Rows(matrix[:]).Values, &panelTerms)
}

// Rows returns some panels as the rows of a matrix.
func Rows(panels []Panel) gemm.Matrix {
	return gemm.Matrix{Values: unsafe.Slice(&panels[0][0], Order*len(panels)), Stride: Order}
}
