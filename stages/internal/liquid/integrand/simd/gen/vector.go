package main

import (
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
	registers []reg.Register // all but number 15, which Go keeps at zero
}

var (
	avx2   = extension{"AVX2", 32, vectorRegisters(32, 16)}
	avx512 = extension{"AVX512", 64, vectorRegisters(64, 32)}
)

func vectorRegisters(bytes uint, count reg.Index) (all []reg.Register) {
	for _, r := range reg.Vector.Registers() {
		if r.Size() == bytes && r.PhysicalIndex() < count && r.PhysicalIndex() != 15 {
			all = append(all, r)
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
	a := newAllocator(c)
	for _, table := range p.tables {
		a.tables[table] = c.Load(c.Param(identifier(table)).Base(), c.GP64())
	}
	body, outputs := p.loadPairs()
	order, ways := interleave(body)
	slots := map[*node][mostWays]*slot{}
	for i, n := range p.uniforms {
		local := a.local()
		if from := (operand.Mem{Base: uniforms, Disp: p.bytes * i}); p.precision == single {
			c.VBROADCASTSS(from, c.registers[0])
		} else {
			c.VBROADCASTSD(from, c.registers[0])
		}
		c.VMOVUPD(c.registers[0], local)
		slots[n] = a.shared(local)
	}
	// In single precision the columns pass through places on the stack, before the steps of a turn and after them.
	var steps []func(*allocator)
	var before, after []func()
	points := c.bytes / p.bytes
	column := func(base reg.Register, index, way int, conversions *[]func(), convert func(column, local operand.Mem)) *operand.Mem {
		wide := place(base, index*columnBytes+8*way*points)
		if p.precision == double {
			return wide
		}
		local := a.local()
		*conversions = append(*conversions, func() { convert(*wide, local) })
		return &local
	}
	read := func(nodes []*node, way int) (args []*slot) {
		for _, n := range nodes {
			if _, ok := slots[n]; !ok {
				slots[n] = a.shared(c.address(n.filled(n.bits)))
			}
			s := slots[n][way]
			s.uses, args = append(s.uses, len(steps)), append(args, s)
		}
		return args
	}
	lanes := map[string]reg.Register{}
	for _, n := range body {
		var results [mostWays]*slot
		if n.op == opLane && lanes[n.name] == nil {
			lanes[n.name] = pointer(n.name)
		}
		for way := range ways {
			results[way] = a.newSlot(n)
			if n.op == opLane {
				results[way].memory = column(lanes[n.name], int(n.bits), way, &before, c.round)
			}
		}
		slots[n] = results
	}
	for _, in := range order {
		args := read(in.operands(), in.way)
		steps = append(steps, func(a *allocator) { a.emit(in.node, args, slots[in.node][in.way]) })
	}
	for j := range outputs {
		for way := range ways {
			args, to := read(outputs[j:j+1], way), column(out, j, way, &after, c.widen)
			steps = append(steps, func(a *allocator) {
				a.VMOVUPD(a.load(args[0], args), *to)
				a.consume(args)
			})
		}
	}
	c.XORQ(at, at)
	c.Label("loop")
	for _, convert := range before {
		convert()
	}
	for _, step := range steps {
		step(a)
		a.free, a.freed = append(a.free, a.freed...), nil
	}
	for _, convert := range after {
		convert()
	}
	c.ADDQ(operand.U8(points*ways), at)
	c.CMPQ(at, end)
	c.JLT(operand.LabelRef("loop"))
	c.VZEROUPPER()
	c.RET()
}

// half returns the lower half of one of the first registers.
func (p *pool) half(i int) reg.Register { return vectorRegisters(uint(p.bytes/2), 16)[i] }

// round stores two vectors of float64 as one of float32.
func (p *pool) round(column, local operand.Mem) {
	if p.wide() {
		p.VCVTPD2PS(column, p.half(0))
		p.VCVTPD2PS(column.Offset(p.bytes), p.half(1))
		p.VINSERTF64X4(operand.U8(1), p.half(1), p.registers[0], p.registers[0])
	} else {
		p.VCVTPD2PSY(column, p.half(0))
		p.VCVTPD2PSY(column.Offset(p.bytes), p.half(1))
		p.VINSERTF128(operand.U8(1), p.half(1), p.registers[0], p.registers[0])
	}
	p.VMOVUPD(p.registers[0], local)
}

// widen is the reverse of round.
func (p *pool) widen(column, local operand.Mem) {
	for i := range 2 {
		p.VCVTPS2PD(local.Offset(i*p.bytes/2), p.registers[i])
		p.VMOVUPD(p.registers[i], column.Offset(i*p.bytes))
	}
}

// shared returns the slots of a value in memory that is the same for all ways.
func (a *allocator) shared(place operand.Mem) (slots [mostWays]*slot) {
	s := &slot{bank: a.vectors, register: -1, memory: &place}
	for way := range slots {
		slots[way] = s
	}
	return slots
}
