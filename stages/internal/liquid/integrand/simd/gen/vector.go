package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	avo "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	columnBytes   = 8 * 256
	constantBytes = 32
)

// An extension is a set of vector instructions.
type extension struct {
	name      string
	bytes     int
	registers []reg.VecPhysical // all but number 15, which Go keeps at zero
}

var (
	avx2   = extension{"AVX2", 32, vectorRegisters(32, 16)}
	avx512 = extension{"AVX512", 64, vectorRegisters(64, 32)}
)

func vectorRegisters(bytes uint, count reg.Index) (all []reg.VecPhysical) {
	for _, r := range reg.Vector.Registers() {
		if r.Size() == bytes && r.PhysicalIndex() < count && r.PhysicalIndex() != 15 {
			all = append(all, r.(reg.VecPhysical))
		}
	}
	return all
}

// A pool is an assembly file, with the constants of all its kernels. AVX2 has each repeated to fill a vector.
type pool struct {
	*avo.Context
	extension
	start operand.Mem
	known []uint64
}

func newPool(e extension) *pool {
	c := avo.NewContext()
	c.ConstraintExpr("!purego")
	p := &pool{Context: c, extension: e, start: c.StaticGlobal("constants")}
	c.DataAttributes(attr.RODATA | attr.NOPTR)
	return p
}

func (p *pool) wide() bool { return p.bytes == 64 }

func (p *pool) address(bits uint64) operand.Mem {
	size := constantBytes
	if p.wide() {
		size = 8
	}
	i := slices.Index(p.known, bits)
	if i < 0 {
		i, p.known = len(p.known), append(p.known, bits)
		for at := 0; at < size; at += 8 {
			p.AddDatum(i*size+at, operand.U64(bits))
		}
	}
	return p.start.Offset(i * size)
}

// broadcast makes every instruction of AVX-512 that reads a constant spread it over the lanes.
func (p *pool) broadcast(file *ir.File) {
	for _, f := range file.Functions() {
		for _, in := range f.Instructions() {
			reads := slices.ContainsFunc(in.Operands, func(o operand.Op) bool {
				m, isMemory := o.(operand.Mem)
				return isMemory && m.Symbol == p.start.Symbol
			})
			if reads && in.Opcode == "VMOVUPD" {
				in.Opcode = "VBROADCASTSD"
			} else if reads {
				in.Suffixes = []string{"BCST"}
			}
		}
	}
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

	stack  reg.Register // the start of the frame, rounded up to a whole vector so that no place straddles a cache line
	places int
	tables map[string]reg.Register
}

// local returns a new place on the stack.
func (a *allocator) local() operand.Mem {
	a.AllocLocal(a.bytes)
	a.places++
	return operand.Mem{Base: a.stack, Disp: (a.places - 1) * a.bytes}
}

func (a *allocator) operand(s *slot) operand.Op {
	if s.register >= 0 {
		return a.registers[s.register]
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
				a.free = append(a.free, a.local())
			}
			place := a.free[len(a.free)-1]
			victim.memory, victim.spilled, a.free = &place, true, a.free[:len(a.free)-1]
			a.VMOVUPD(a.registers[best], place)
		}
		victim.register = -1
	}
	a.holders[best], s.register = s, best
	return a.registers[best]
}

// load returns s in a register.
func (a *allocator) load(s *slot, busy []*slot) reg.VecPhysical {
	if s.register < 0 {
		a.VMOVUPD(*s.memory, a.claim(s, busy))
	}
	return a.registers[s.register]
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

func (a *allocator) emit(n *node, args []*slot, result *slot) {
	o := n.op
	switch {
	case o == opGather:
		a.emitGather(n, args, result)
		return
	case o == opChoose && a.wide():
		a.emitChoice(args, result)
		return
	case o == opMulAdd || o == opMulSub || o == opSubMul:
		a.emitFused(o, args, result)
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
		if operands = append([]operand.Op{predicate}, operands...); a.wide() {
			a.VCMPPD(append(operands, reg.K1)...)
			a.consume(args)
			a.VPMOVM2Q(reg.K1, a.claim(result, nil))
			return
		}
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

// arrange orders three operands for an instruction that overwrites its first and may read its last from memory. It gives
// the result the register of the first, which if possible is one that nothing else is to read.
func (a *allocator) arrange(args []*slot, result *slot) (order [3]int, operands []operand.Op) {
	cost := func(s *slot) int {
		switch {
		case s.register < 0:
			return 2
		case len(s.uses) > 1:
			return 1
		}
		return 0
	}
	order = [3]int{0, 1, 2}
	slices.SortStableFunc(order[:], func(i, j int) int { return cost(args[i]) - cost(args[j]) })
	if cost(args[order[0]]) == 1 && cost(args[order[1]]) == 2 {
		order[0], order[1] = order[1], order[0] // the first must be copied anyway
	}
	second := a.load(args[order[1]], args)
	a.overwrite(args[order[0]], args, result)
	return order, []operand.Op{a.operand(args[order[2]]), second, a.registers[result.register]}
}

// emitChoice lets each bit of a mask pick one of two values.
func (a *allocator) emitChoice(args []*slot, result *slot) {
	order, operands := a.arrange(args, result)
	var truth [3]operand.U8 // the table of each operand alone
	for place, i := range order {
		truth[i] = [3]operand.U8{0xF0, 0xCC, 0xAA}[place]
	}
	a.VPTERNLOGQ(append([]operand.Op{truth[0]&truth[1] | ^truth[0]&truth[2]}, operands...)...)
	a.consume(args)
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

// overwrite gives the result a register that holds s: its own, if nothing else is to read that.
func (a *allocator) overwrite(s *slot, busy []*slot, result *slot) {
	if s.register >= 0 && len(s.uses) == 1 {
		a.holders[s.register], result.register, s.register = result, s.register, -1
	} else {
		a.VMOVUPD(a.operand(s), a.claim(result, busy))
	}
}

// emitGather reads a table at the places that a vector of integers gives. The instruction uses up a mask.
func (a *allocator) emitGather(n *node, args []*slot, result *slot) {
	from := operand.Mem{Base: a.tables[n.name], Index: a.load(args[0], args), Scale: 8, Disp: 8 * int(n.bits)}
	to := a.claim(result, args)
	a.VXORPD(to, to, to) // or it would wait for the old content
	if a.wide() {
		a.KXNORW(reg.K0, reg.K0, reg.K1)
		a.VGATHERQPD(from, reg.K1, to)
	} else {
		spare := &slot{register: -1}
		mask := a.claim(spare, append(args, result))
		a.VPCMPEQQ(mask, mask, mask)
		a.VGATHERQPD(mask, from, to)
		a.holders[spare.register] = nil
	}
	a.consume(args)
}

// writeVector adds the loop to an assembly file.
func (p *program) writeVector(c *pool) {
	c.Function(p.name + c.name)
	c.Pragma("noescape")
	c.SignatureExpr("func(" + inline.Replace(p.parameters()) + ")")
	pointer := func(name string) reg.Register { return c.Load(c.Param(name), c.GP64()) }
	end, uniforms, out, at := pointer("n"), pointer("uniform"), pointer("out"), c.GP64()
	place := func(base reg.Register, offset int) *operand.Mem {
		return &operand.Mem{Base: base, Index: at, Scale: 8, Disp: offset}
	}
	a := &allocator{pool: c, holders: make([]*slot, len(c.registers)), stack: c.GP64(), tables: map[string]reg.Register{}}
	c.LEAQ(c.AllocLocal(c.bytes).Offset(c.bytes-1), a.stack)
	c.ANDQ(operand.I8(-c.bytes), a.stack)
	for _, table := range p.tables {
		a.tables[table] = c.Load(c.Param(identifier(table)).Base(), c.GP64())
	}
	slots := map[*node][ways]*slot{}
	for i, n := range p.uniforms {
		local := a.local()
		c.VBROADCASTSD(operand.Mem{Base: uniforms, Disp: 8 * i}, c.registers[0])
		c.VMOVUPD(c.registers[0], local)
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
		for way := range ways {
			if results[way] = (&slot{register: -1}); n.op == opLane {
				results[way].memory = place(column, way*c.bytes)
			}
		}
		slots[n] = results
	}
	for _, in := range schedule(p.body) {
		args := read(in.operands(), in.way)
		steps = append(steps, func(a *allocator) { a.emit(in.node, args, slots[in.node][in.way]) })
	}
	for j := range p.outputs {
		for way := range ways {
			args := read(p.outputs[j:j+1], way)
			steps = append(steps, func(a *allocator) {
				a.VMOVUPD(a.load(args[0], args), *place(out, j*columnBytes+way*c.bytes))
				a.consume(args)
			})
		}
	}
	c.XORQ(at, at)
	c.Label("loop")
	for _, step := range steps {
		step(a)
		a.free, a.freed = append(a.free, a.freed...), nil
	}
	c.ADDQ(operand.U8(c.bytes/8*ways), at)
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
