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
		c.VBROADCASTSD(operand.Mem{Base: uniforms, Disp: 8 * i}, c.registers[0])
		c.VMOVUPD(c.registers[0], local)
		slots[n] = a.shared(local)
	}
	var steps []func(*allocator)
	read := func(nodes []*node, way int) (args []*slot) {
		for _, n := range nodes {
			if _, ok := slots[n]; !ok {
				slots[n] = a.shared(c.address(n.bits))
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
				results[way].memory = place(lanes[n.name], int(n.bits)*columnBytes+way*c.bytes)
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
			args := read(outputs[j:j+1], way)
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
func (a *allocator) shared(place operand.Mem) (slots [mostWays]*slot) {
	s := &slot{bank: a.vectors, register: -1, memory: &place}
	for way := range slots {
		slots[way] = s
	}
	return slots
}
