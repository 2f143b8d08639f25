package main

import (
	"math"
	"slices"

	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	vectorBytes = 32
	columnBytes = 8 * 256

	// ways is the number of vectors in flight. One alone leaves the processor waiting on its chains.
	ways = 4
)

var vectorRegisters = []reg.VecPhysical{
	reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7, reg.Y8, reg.Y9, reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14,
}

// A pool holds the constants of all kernels, each repeated to fill a vector.
type pool struct {
	*avo.Context
	start operand.Mem
	known []uint64
}

func (p *pool) address(bits uint64) operand.Mem {
	i := slices.Index(p.known, bits)
	if i < 0 {
		i, p.known = len(p.known), append(p.known, bits)
		for lane := range 4 {
			p.AddDatum(i*vectorBytes+8*lane, operand.U64(bits))
		}
	}
	return p.start.Offset(i * vectorBytes)
}

// A slot is one way of one node, and where it is now.
type slot struct {
	uses     []int        // the steps that are still to read it
	register int          // −1 for none
	memory   *operand.Mem // nil until it is spilled
	spilled  bool
}

// An allocator assigns registers step by step. When they run out, it spills the value
// that is needed last, which for straight-line code is the best choice.
type allocator struct {
	*pool
	holders []*slot
	free    []operand.Mem // places on the stack
	freed   []operand.Mem // those that the present step still reads
}

func (a *allocator) operand(s *slot) operand.Op {
	if s.register >= 0 {
		return vectorRegisters[s.register]
	}
	return *s.memory
}

// claim gives s a register, other than those of the busy slots.
func (a *allocator) claim(s *slot, busy []*slot) reg.VecPhysical {
	best := slices.Index(a.holders, nil)
	if best < 0 {
		for i, h := range a.holders {
			if !slices.Contains(busy, h) && (best < 0 || h.uses[0] > a.holders[best].uses[0]) {
				best = i
			}
		}
		victim := a.holders[best]
		if victim.memory == nil {
			if len(a.free) == 0 {
				a.free = append(a.free, a.AllocLocal(vectorBytes))
			}
			place := a.free[len(a.free)-1]
			victim.memory, victim.spilled, a.free = &place, true, a.free[:len(a.free)-1]
			a.VMOVUPD(vectorRegisters[best], place)
		}
		victim.register = -1
	}
	a.holders[best], s.register = s, best
	return vectorRegisters[best]
}

// load returns s in a register.
func (a *allocator) load(s *slot, busy []*slot) reg.VecPhysical {
	if s.register < 0 {
		a.VMOVUPD(*s.memory, a.claim(s, busy))
	}
	return vectorRegisters[s.register]
}

// consume notes that the slots were read, and frees what is not needed again.
func (a *allocator) consume(slots []*slot) {
	for _, s := range slots {
		if s.uses = s.uses[1:]; len(s.uses) > 0 {
			continue
		}
		if s.register >= 0 {
			a.holders[s.register] = nil
		}
		if s.spilled {
			a.freed = append(a.freed, *s.memory)
		}
	}
}

func (a *allocator) emit(o op, args []*slot, result *slot) {
	fused := map[op]func(...operand.Op){opMulAdd: a.VFMADD231PD, opMulSub: a.VFMSUB231PD, opSubMul: a.VFNMADD231PD}[o]
	if fused != nil {
		a.emitFused(fused, args, result)
		return
	}
	if len(args) == 2 && args[0].register < 0 && (o == opAdd || o == opMul) {
		args[0], args[1] = args[1], args[0]
	}
	// The instructions name their operands in reverse, and only the first of them may be in memory.
	var operands []operand.Op
	switch o {
	case opSqrt:
		operands = []operand.Op{a.operand(args[0])}
	case opToExponent, opFromExponent:
		operands = []operand.Op{operand.U8(52), a.load(args[0], args)}
	case opNot:
		operands = []operand.Op{a.address(math.MaxUint64), a.load(args[0], args)}
	case opChoose:
		mask, otherwise := a.load(args[0], args), a.load(args[2], args)
		operands = []operand.Op{mask, a.operand(args[1]), otherwise}
	default:
		first := a.load(args[0], args)
		operands = []operand.Op{a.operand(args[1]), first}
	}
	if predicate, ok := map[op]operand.U8{opEqual: 0, opLess: 17, opLessEqual: 18}[o]; ok {
		operands = append([]operand.Op{predicate}, operands...)
	}
	a.consume(args)
	map[op]func(...operand.Op){
		opAdd: a.VADDPD, opSub: a.VSUBPD, opMul: a.VMULPD, opDiv: a.VDIVPD, opSqrt: a.VSQRTPD, opMin: a.VMINPD, opMax: a.VMAXPD,
		opAnd: a.VANDPD, opOr: a.VORPD, opXor: a.VXORPD, opAddInt: a.VPADDQ, opSubInt: a.VPSUBQ,
		opToExponent: a.VPSLLQ, opFromExponent: a.VPSRLQ, opEqual: a.VCMPPD, opLess: a.VCMPPD, opLessEqual: a.VCMPPD,
		opBoth: a.VANDPD, opEither: a.VORPD, opNot: a.VXORPD,
		opChoose: func(o ...operand.Op) { a.VBLENDVPD(o[0], o[1], o[2], o[3]) },
	}[o](append(operands, a.claim(result, nil))...)
}

// emitFused writes a multiply-add, which overwrites its addend.
func (a *allocator) emitFused(instruction func(...operand.Op), args []*slot, result *slot) {
	if args[0].register < 0 {
		args[0], args[1] = args[1], args[0]
	}
	factor, addend := a.load(args[0], args), args[2]
	if addend.register >= 0 && len(addend.uses) == 1 {
		a.holders[addend.register], result.register, addend.register = result, addend.register, -1
	} else {
		a.VMOVUPD(a.operand(addend), a.claim(result, args))
	}
	instruction(a.operand(args[1]), factor, vectorRegisters[result.register])
	a.consume(args)
}

// writeAVX2 adds the loop to an assembly file.
func (p *program) writeAVX2(c *pool) {
	c.Function(p.name + "AVX2")
	c.Pragma("noescape")
	c.SignatureExpr("func(" + inline.Replace(p.parameters()) + ")")
	pointer := func(name string) reg.Register { return c.Load(c.Param(name), c.GP64()) }
	end, uniforms, out, at := pointer("n"), pointer("uniform"), pointer("out"), c.GP64()
	place := func(base reg.Register, offset int) *operand.Mem {
		return &operand.Mem{Base: base, Index: at, Scale: 8, Disp: offset}
	}
	slots := map[*node][ways]*slot{}
	for i, n := range p.uniforms {
		local := c.AllocLocal(vectorBytes)
		c.VBROADCASTSD(operand.Mem{Base: uniforms, Disp: 8 * i}, reg.Y0)
		c.VMOVUPD(reg.Y0, local)
		slots[n] = shared(local)
	}
	var steps []func(*allocator)
	read := func(nodes []*node, way int) (args []*slot) {
		for _, n := range nodes {
			if _, ok := slots[n]; !ok {
				slots[n] = shared(c.address(n.bits))
			}
			s := slots[n][way]
			s.uses, args = append(s.uses, len(steps)), append(args, s)
		}
		return args
	}
	for _, n := range p.body {
		var results [ways]*slot
		var column reg.Register
		if n.op == opLane {
			column = pointer(n.name)
		}
		for way := range results {
			results[way] = &slot{register: -1}
			if n.op == opLane {
				results[way].memory = place(column, way*vectorBytes)
				continue
			}
			args := read(n.operands(), way)
			steps = append(steps, func(a *allocator) { a.emit(n.op, args, results[way]) })
		}
		slots[n] = results
	}
	for j := range p.outputs {
		for way := range ways {
			args := read(p.outputs[j:j+1], way)
			steps = append(steps, func(a *allocator) {
				a.VMOVUPD(a.load(args[0], args), *place(out, j*columnBytes+way*vectorBytes))
				a.consume(args)
			})
		}
	}
	c.XORQ(at, at)
	c.Label("loop")
	a := &allocator{pool: c, holders: make([]*slot, len(vectorRegisters))}
	for _, step := range steps {
		step(a)
		a.free, a.freed = append(a.free, a.freed...), nil
	}
	c.ADDQ(operand.U8(4*ways), at)
	c.CMPQ(at, end)
	c.JLT(operand.LabelRef("loop"))
	c.VZEROUPPER()
	c.RET()
}

// shared returns the slots of a value in memory that is the same for all ways.
func shared(place operand.Mem) (slots [ways]*slot) {
	s := &slot{register: -1, memory: &place}
	for way := range slots {
		slots[way] = s
	}
	return slots
}
