package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// emit writes the instruction of a node. Instructions name their operands in reverse, and only the first may be in memory.
func (a *allocator) emit(n *node, args []*slot, result *slot) {
	switch n.op {
	case opEvenPairs, opOddPairs:
		a.emitPairs(n, args, result)
	case opMulAdd, opMulSub, opSubMul:
		a.emitFused(n.op, args, result)
	default:
		write, operands := a.plain(n, args)
		a.consume(args)
		write(append(operands, a.claim(result, nil)))
	}
}

// plain returns an instruction that leaves its operands alone, and those.
func (a *allocator) plain(n *node, args []*slot) (write func([]operand.Op), operands []operand.Op) {
	o, shift := n.op, operand.U8(n.mantissa)
	spread := func(instruction func(...operand.Op)) func([]operand.Op) {
		return func(o []operand.Op) { instruction(o...) }
	}
	switch {
	case o == opSqrt:
		return spread(a.VSQRTPD), []operand.Op{args[0].operand()}
	case o == opToExponent:
		return spread(a.VPSLLQ), []operand.Op{shift, a.load(args[0], args)}
	case o == opFromExponent:
		return spread(a.VPSRLQ), []operand.Op{shift, a.load(args[0], args)}
	case o == opChoose && a.wide():
		mask, otherwise := a.load(args[0], args), a.load(args[2], args)
		return spread(a.VBLENDMPD), []operand.Op{args[1].operand(), otherwise, mask}
	case o == opChoose:
		mask, otherwise := a.load(args[0], args), a.load(args[2], args)
		return func(o []operand.Op) { a.VBLENDVPD(o[0], o[1], o[2], o[3]) }, []operand.Op{mask, args[1].operand(), otherwise}
	case o == opNot && a.wide():
		return func(o []operand.Op) { a.KNOTB(o[0], o[1]) }, []operand.Op{a.load(args[0], args)}
	case o == opNot:
		return spread(a.VXORPD), []operand.Op{a.address(math.MaxUint64), a.load(args[0], args)}
	case (o == opBoth || o == opEither) && a.wide():
		combine := map[op]func(a, b, to operand.Op){opBoth: a.KANDB, opEither: a.KORB}[o]
		return func(o []operand.Op) { combine(o[0], o[1], o[2]) }, []operand.Op{a.load(args[0], args), a.load(args[1], args)}
	}
	first, second := args[0], args[1]
	predicates, compares := map[op][2]operand.U8{opEqual: {0, 0}, opLess: {17, 30}, opLessEqual: {18, 29}}[o]
	if first.register < 0 && (compares || o == opAdd || o == opMul) {
		first, second, predicates[0] = second, first, predicates[1]
	}
	loaded := a.load(first, args)
	operands = []operand.Op{second.operand(), loaded}
	if compares {
		return spread(a.VCMPPD), append([]operand.Op{predicates[0]}, operands...)
	}
	return spread(map[op]func(...operand.Op){
		opAdd: a.VADDPD, opSub: a.VSUBPD, opMul: a.VMULPD, opDiv: a.VDIVPD, opMin: a.VMINPD, opMax: a.VMAXPD,
		opAnd: a.VANDPD, opOr: a.VORPD, opXor: a.VXORPD, opAddInt: a.VPADDQ, opSubInt: a.VPSUBQ, opBoth: a.VANDPD, opEither: a.VORPD,
		opFirsts: a.VUNPCKLPD, opSeconds: a.VUNPCKHPD,
	}[o]), operands
}

// emitFused writes a multiply-add, in the form that has the addend where it is.
func (a *allocator) emitFused(o op, args []*slot, result *slot) {
	order, operands := a.arrange(args, result)
	map[op][3]func(...operand.Op){
		opMulAdd: {a.VFMADD231PD, a.VFMADD132PD, a.VFMADD213PD},
		opMulSub: {a.VFMSUB231PD, a.VFMSUB132PD, a.VFMSUB213PD},
		opSubMul: {a.VFNMADD231PD, a.VFNMADD132PD, a.VFNMADD213PD},
	}[o][slices.Index(order[:], 2)](operands...)
	a.consume(args)
}

// emitPairs reads a table at the places that every other lane of a vector of integers gives.
func (a *allocator) emitPairs(n *node, args []*slot, result *slot) {
	places := a.store(args[0])
	to := a.claim(result, args).(reg.VecPhysical)
	for part := range a.bytes / 16 {
		place := a.GP64()
		a.MOVQ(places.Offset(16*part+8*int(n.op-opEvenPairs)), place)
		switch from := (operand.Mem{Base: a.tables[n.name], Index: place, Scale: 8, Disp: 8 * int(n.bits)}); {
		case part == 0:
			a.VMOVUPD(from, to.AsX())
		case a.wide():
			a.VINSERTF64X2(operand.U8(part), from, to, to)
		default:
			a.VINSERTF128(operand.U8(part), from, to, to)
		}
	}
	a.consume(args)
}
