package main

import (
	"fmt"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// at returns the place of a number after an address.
func at(base reg.Register, number int) operand.Mem { return operand.Mem{Base: base, Disp: 8 * number} }

// binary returns the result of an instruction with two operands, in a new register.
func (m machine) binary(instruction func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	v := m.register()
	instruction(b, a, v)
	return v
}

// repeat ends a loop that counts a register down.
func repeat(label string, count reg.Register) {
	avo.DECQ(count)
	avo.JNZ(operand.LabelRef(label))
}

// fractions is fractionsPortable for one vector of points, and so many sums.
func (m machine) fractions(count int) {
	const points, poles = 8, 8
	avo.TEXT(fmt.Sprintf("fractions%sx%d", m.name, count), avo.NOSPLIT, "func(sums, x, groups *float64, n int)")
	avo.Pragma("noescape")
	out, x, group, n := argument("sums"), argument("x"), argument("groups"), argument("n")
	var sums []reg.VecVirtual
	for i := range count {
		sums = append(sums, m.load(at(out, points*i)))
	}
	avo.Label("group")
	from := m.binary(avo.VSUBPD, m.load(at(x, 0)), m.broadcast(at(group, 0)))
	for j := 0; j < poles; j += 2 {
		first := m.binary(avo.VSUBPD, from, m.broadcast(at(group, 1+j)))
		second := m.binary(avo.VSUBPD, from, m.broadcast(at(group, 2+j)))
		both := m.binary(avo.VDIVPD, m.broadcast(one), m.binary(avo.VMULPD, first, second))
		for pole, other := range []reg.VecVirtual{second, first} {
			inverse := m.binary(avo.VMULPD, both, other)
			for i, sum := range sums {
				avo.VFMADD231PD(m.broadcast(at(group, 1+poles+(j+pole)*count+i)), inverse, sum)
			}
		}
	}
	avo.ADDQ(operand.U32(uint32(8*(1+poles+poles*count))), group)
	repeat("group", n)
	for i, sum := range sums {
		avo.VMOVUPD(sum, at(out, points*i))
	}
	avo.VZEROUPPER()
	avo.RET()
}

var one = avo.ConstData("one", operand.F64(1))

// stencils is stencilsPortable for one vector of columns. The stride is in bytes.
func (m machine) stencils() {
	const weights = 8
	avo.TEXT("stencils"+m.name, avo.NOSPLIT, "func(dst, src, list *float64, n, stride int)")
	avo.Pragma("noescape")
	dst, src, stencil, n, stride := argument("dst"), argument("src"), argument("list"), argument("n"), argument("stride")
	avo.Label("stencil")
	row := func(base reg.Register, offset int) reg.Register {
		r := avo.GP64()
		avo.MOVLQSX(at(stencil, weights).Offset(offset), r)
		avo.IMULQ(stride, r)
		avo.ADDQ(base, r)
		return r
	}
	to, from := row(dst, 0), row(src, 4)
	sum := m.binary(avo.VMULPD, m.broadcast(at(stencil, 0)), at(from, 0))
	for t := 1; t < weights; t++ {
		avo.ADDQ(stride, from)
		avo.VFMADD231PD(at(from, 0), m.broadcast(at(stencil, t)), sum)
	}
	avo.VMOVUPD(m.binary(avo.VADDPD, sum, at(to, 0)), at(to, 0))
	avo.ADDQ(operand.Imm(8*(weights+1)), stencil)
	repeat("stencil", n)
	avo.VZEROUPPER()
	avo.RET()
}

// butterflies is butterfliesPortable. The stride, the quarter and the step are in bytes, and vectors is the stride in those.
func (m machine) butterflies() {
	avo.TEXT("butterflies"+m.name, avo.NOSPLIT, "func(to, from, twiddles *complex128, groups, vectors, stride, quarter, step int)")
	avo.Pragma("noescape")
	to, from, twiddles, groups := argument("to"), argument("from"), argument("twiddles"), argument("groups")
	stride, quarter, turned, ones := argument("stride"), argument("quarter"), avo.GP64(), m.broadcast(one)
	times := func(base, step reg.Register, n int) operand.Mem {
		r := avo.GP64()
		avo.MOVQ(base, r)
		for range n {
			avo.ADDQ(step, r)
		}
		return at(r, 0)
	}
	swapped := func(z reg.VecVirtual) reg.VecVirtual { return m.binary(avo.VPERMILPD, z, operand.U8(0x55)) }
	avo.XORQ(turned, turned)
	avo.Label("group")
	var re, im [4]reg.VecVirtual
	for n := 1; n < 4; n++ {
		w := times(twiddles, turned, n)
		re[n], im[n] = m.broadcast(w), m.broadcast(w.Offset(8))
	}
	left := argument("vectors")
	avo.Label("vector")
	a, b := m.load(at(from, 0)), m.load(times(from, quarter, 1))
	c, d := times(from, quarter, 2), times(from, quarter, 3)
	even, odd, sum := m.binary(avo.VADDPD, a, c), m.binary(avo.VSUBPD, a, c), m.binary(avo.VADDPD, b, d)
	ahead := swapped(m.binary(avo.VSUBPD, b, d))
	behind := m.register()
	avo.VMOVAPD(ahead, behind)
	avo.VFMSUBADD231PD(odd, ones, ahead)
	avo.VFMADDSUB231PD(odd, ones, behind)
	avo.VMOVUPD(m.binary(avo.VADDPD, even, sum), at(to, 0))
	for i, z := range []reg.VecVirtual{ahead, m.binary(avo.VSUBPD, even, sum), behind} {
		product := m.binary(avo.VMULPD, swapped(z), im[i+1])
		avo.VFMADDSUB231PD(z, re[i+1], product)
		avo.VMOVUPD(product, times(to, stride, i+1))
	}
	avo.ADDQ(operand.Imm(uint64(8*m.lanes)), from)
	avo.ADDQ(operand.Imm(uint64(8*m.lanes)), to)
	repeat("vector", left)
	for range 3 {
		avo.ADDQ(stride, to)
	}
	avo.ADDQ(argument("step"), turned)
	repeat("group", groups)
	avo.VZEROUPPER()
	avo.RET()
}
