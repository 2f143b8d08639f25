// Gen writes the assembly of package gemm, once for AVX2 and once for AVX-512.
package main

import (
	"fmt"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const tileRows = 4

// machine is one set of vector registers.
type machine struct {
	name     string
	lanes    int
	widest   int // vectors in a row of the largest tile that stays in registers
	register func() reg.VecVirtual
}

func main() {
	avo.ConstraintExpr("amd64,!purego")
	for _, m := range []machine{{"AVX2", 4, 3, avo.YMM}, {"AVX512", 8, 6, avo.ZMM}} {
		for vectors := 1; vectors <= m.widest; vectors++ {
			m.tile(vectors)
		}
		m.poleSum()
		m.multiply()
		m.dot()
		m.sumBlends()
		m.fractions(3)
		m.fractions(8)
		m.stencils()
		m.butterflies()
	}
	machine{name: "FMA", lanes: 2, register: avo.XMM}.butterflies()
	avo.Generate()
}

func argument(name string) reg.Register { return avo.Load(avo.Param(name), avo.GP64()) }

// rows returns the addresses of the rows of a tile, given the name of its matrix.
func rows(name string) [tileRows]reg.Register {
	row := [tileRows]reg.Register{avo.Load(avo.Param(name).Field("Values").Base(), avo.GP64())}
	step := avo.Load(avo.Param(name).Field("Stride"), avo.GP64())
	for i := 1; i < tileRows; i++ {
		row[i] = avo.GP64()
		avo.LEAQ(operand.Mem{Base: row[i-1], Index: step, Scale: 8}, row[i])
	}
	return row
}

func (m machine) broadcast(from operand.Mem) reg.VecVirtual {
	v := m.register()
	if m.lanes == 2 {
		avo.VMOVDDUP(from, v)
	} else {
		avo.VBROADCASTSD(from, v)
	}
	return v
}

func (m machine) load(from operand.Mem) reg.VecVirtual {
	v := m.register()
	avo.VMOVUPD(from, v)
	return v
}

// tile is tilePortable for a width of so many vectors.
func (m machine) tile(vectors int) {
	avo.TEXT(fmt.Sprintf("tile%sx%d", m.name, vectors*m.lanes), avo.NOSPLIT,
		"func(c, start, a struct{ Values []float64; Stride int }, b *float64, terms [][2]int32)")
	avo.Pragma("noescape")
	var sums [tileRows][]reg.VecVirtual
	for i, row := range rows("start") {
		for j := range vectors {
			sums[i] = append(sums[i], m.load(operand.Mem{Base: row, Disp: 8 * m.lanes * j}))
		}
	}
	a, b, terms := rows("a"), argument("b"), avo.Param("terms")
	term, count := avo.Load(terms.Base(), avo.GP64()), avo.Load(terms.Len(), avo.GP64())

	avo.Label("term")
	inA, inB := avo.GP64(), avo.GP64()
	avo.MOVLQSX(operand.Mem{Base: term}, inA)
	avo.MOVLQSX(operand.Mem{Base: term, Disp: 4}, inB)
	var right []reg.VecVirtual
	for j := range vectors {
		right = append(right, m.load(operand.Mem{Base: b, Index: inB, Scale: 8, Disp: 8 * m.lanes * j}))
	}
	for i, row := range a {
		left := m.broadcast(operand.Mem{Base: row, Index: inA, Scale: 8})
		for j := range vectors {
			avo.VFMADD231PD(left, right[j], sums[i][j])
		}
	}
	avo.ADDQ(operand.Imm(8), term)
	avo.DECQ(count)
	avo.JNZ(operand.LabelRef("term"))

	for i, row := range rows("c") {
		for j, sum := range sums[i] {
			avo.VMOVUPD(sum, operand.Mem{Base: row, Disp: 8 * m.lanes * j})
		}
	}
	avo.VZEROUPPER()
	avo.RET()
}

// poleSum is poleSumPortable for one vector of frequencies.
func (m machine) poleSum() {
	avo.TEXT("poleSum"+m.name, avo.NOSPLIT, "func(re, im, x *float64, eta float64, poles, weights *float64, elements, each int)")
	avo.Pragma("noescape")
	reAt, imAt := operand.Mem{Base: argument("re")}, operand.Mem{Base: argument("im")}
	re, im, x, eta := m.load(reAt), m.load(imAt), m.load(operand.Mem{Base: argument("x")}), m.register()
	avo.VBROADCASTSD(avo.Load(avo.Param("eta"), avo.XMM()), eta)
	pole, weights, elements := argument("poles"), argument("weights"), argument("elements")

	avo.Label("element")
	weight, left := m.broadcast(operand.Mem{Base: weights}), argument("each")
	avo.Label("pole")
	part := func(i int) reg.VecVirtual { return m.broadcast(operand.Mem{Base: pole, Disp: 8 * i}) }
	d, g, t, p := m.register(), m.register(), m.register(), m.register()
	avo.VSUBPD(part(0), x, d)
	avo.VSUBPD(part(1), eta, g)
	avo.VMULPD(g, g, t)
	avo.VFMADD231PD(d, d, t)
	avo.VDIVPD(t, weight, t)
	reR, imR := part(2), part(3)
	avo.VMULPD(reR, d, p)
	avo.VFMADD231PD(imR, g, p)
	avo.VFMADD231PD(p, t, re)
	avo.VMULPD(imR, d, p)
	avo.VFNMADD231PD(reR, g, p)
	avo.VFMADD231PD(p, t, im)
	avo.ADDQ(operand.Imm(32), pole)
	avo.DECQ(left)
	avo.JNZ(operand.LabelRef("pole"))
	avo.ADDQ(operand.Imm(8), weights)
	avo.DECQ(elements)
	avo.JNZ(operand.LabelRef("element"))

	avo.VMOVUPD(re, reAt)
	avo.VMOVUPD(im, imAt)
	avo.VZEROUPPER()
	avo.RET()
}

// multiply is multiplyPortable.
func (m machine) multiply() {
	avo.TEXT("multiply"+m.name, avo.NOSPLIT, "func(c, a, b *float64, n int)")
	avo.Pragma("noescape")
	c, a, b, n := argument("c"), argument("a"), argument("b"), argument("n")
	last := func(base reg.Register) operand.Mem {
		return operand.Mem{Base: base, Index: n, Scale: 8, Disp: -8 * m.lanes}
	}
	avo.Label("vector")
	v := m.load(last(a))
	avo.VMULPD(last(b), v, v)
	avo.VMOVUPD(v, last(c))
	avo.SUBQ(operand.Imm(uint64(m.lanes)), n)
	avo.JNZ(operand.LabelRef("vector"))
	avo.VZEROUPPER()
	avo.RET()
}

// dot is dotPortable.
func (m machine) dot() {
	const chains = 16
	avo.TEXT("dot"+m.name, avo.NOSPLIT, "func(sums, a, b *float64, n int)")
	avo.Pragma("noescape")
	out, a, b, n := argument("sums"), argument("a"), argument("b"), argument("n")
	at := func(base reg.Register, vector int) operand.Mem {
		return operand.Mem{Base: base, Disp: 8 * m.lanes * vector}
	}
	var sums []reg.VecVirtual
	for i := range chains / m.lanes {
		sums = append(sums, m.load(at(out, i)))
	}
	avo.Label("block")
	for i, sum := range sums {
		avo.VFMADD231PD(at(b, i), m.load(at(a, i)), sum)
	}
	avo.ADDQ(operand.U32(8*chains), a)
	avo.ADDQ(operand.U32(8*chains), b)
	avo.SUBQ(operand.Imm(chains), n)
	avo.JNZ(operand.LabelRef("block"))
	for i, sum := range sums {
		avo.VMOVUPD(sum, at(out, i))
	}
	avo.VZEROUPPER()
	avo.RET()
}

// sumBlends is sumBlendsPortable.
func (m machine) sumBlends() {
	const width, strip, sources = 24, 2 * 24 * 8, 6
	avo.TEXT("sumBlends"+m.name, avo.NOSPLIT, "func(total, blends, factors, sources *float64, n int)")
	avo.Pragma("noescape")
	total, blend, factor, base, n := argument("total"), argument("blends"), argument("factors"), argument("sources"), argument("n")
	avo.Label("blend")
	var weights [sources]reg.VecVirtual
	var rows [sources]reg.GPVirtual
	for t := range sources {
		weights[t], rows[t] = m.broadcast(operand.Mem{Base: blend, Disp: 8 * t}), avo.GP64()
		avo.MOVLQSX(operand.Mem{Base: blend, Disp: 8*sources + 4*t}, rows[t])
		avo.IMUL3Q(operand.U32(strip), rows[t], rows[t])
		avo.ADDQ(base, rows[t])
	}
	for j := 0; j < width; j += m.lanes {
		at := func(base reg.Register, part int) operand.Mem {
			return operand.Mem{Base: base, Disp: 8 * (part*width + j)}
		}
		sums := [2]reg.VecVirtual{m.register(), m.register()}
		for part, sum := range sums {
			avo.VMULPD(at(rows[0], part), weights[0], sum)
			for t := 1; t < sources; t++ {
				avo.VFMADD231PD(at(rows[t], part), weights[t], sum)
			}
		}
		fRe, fIm, re, im := m.load(at(factor, 0)), m.load(at(factor, 1)), m.load(at(total, 0)), m.load(at(total, 1))
		avo.VFMADD231PD(sums[0], fRe, re)
		avo.VFNMADD231PD(sums[1], fIm, re)
		avo.VFMADD231PD(sums[0], fIm, im)
		avo.VFMADD231PD(sums[1], fRe, im)
		avo.VMOVUPD(re, at(total, 0))
		avo.VMOVUPD(im, at(total, 1))
	}
	avo.ADDQ(operand.Imm(12*sources), blend)
	avo.ADDQ(operand.U32(strip), factor)
	avo.DECQ(n)
	avo.JNZ(operand.LabelRef("blend"))
	avo.VZEROUPPER()
	avo.RET()
}
