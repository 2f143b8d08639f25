package main

import (
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A slot is one way of one node, and where it is now.
type slot struct {
	bank     *bank
	uses     []int        // the steps that are still to read it
	register int          // −1 for none
	memory   *operand.Mem // nil until it is spilled
	spilled  bool
}

func (s *slot) operand() operand.Op {
	if s.register >= 0 {
		return s.bank.registers[s.register]
	}
	return *s.memory
}

// A bank is the registers of one kind.
type bank struct {
	registers []reg.Register
	holders   []*slot
	move      func(from, to operand.Op)
}

func newBank(registers []reg.Register, move func(from, to operand.Op)) *bank {
	return &bank{registers, make([]*slot, len(registers)), move}
}

// An allocator assigns registers step by step. When they run out, it spills the value
// that is needed last, which for straight-line code is the best choice.
type allocator struct {
	*pool
	vectors, masks *bank         // which are the same in AVX2
	free           []operand.Mem // places on the stack
	freed          []operand.Mem // those that the present step still reads

	stack  reg.Register // the start of the frame, rounded up to a whole vector so that no place straddles a cache line
	places int
	tables map[string]reg.Register
}

func newAllocator(c *pool) *allocator {
	a := &allocator{pool: c, stack: c.GP64(), tables: map[string]reg.Register{}}
	a.vectors = newBank(c.registers, func(from, to operand.Op) { c.VMOVUPD(from, to) })
	a.masks = a.vectors
	if c.wide() {
		a.masks = newBank([]reg.Register{reg.K1, reg.K2, reg.K3, reg.K4, reg.K5, reg.K6, reg.K7}, c.KMOVB)
	}
	c.LEAQ(c.AllocLocal(c.bytes).Offset(c.bytes-1), a.stack)
	c.ANDQ(operand.I8(-c.bytes), a.stack)
	return a
}

func (a *allocator) newSlot(n *node) *slot {
	if n.mask() {
		return &slot{bank: a.masks, register: -1}
	}
	return &slot{bank: a.vectors, register: -1}
}

// local returns a new place on the stack.
func (a *allocator) local() operand.Mem {
	a.AllocLocal(a.bytes)
	a.places++
	return operand.Mem{Base: a.stack, Disp: (a.places - 1) * a.bytes}
}

// claim gives s a register, other than those of the busy slots.
func (a *allocator) claim(s *slot, busy []*slot) operand.Op {
	b := s.bank
	best := slices.Index(b.holders, nil)
	if best < 0 {
		for i, h := range b.holders {
			if !slices.Contains(busy, h) && (best < 0 || h.uses[0] > b.holders[best].uses[0]) {
				best = i
			}
		}
		victim := b.holders[best]
		a.store(victim)
		victim.register = -1
	}
	b.holders[best], s.register = s, best
	return s.operand()
}

// store returns s in memory.
func (a *allocator) store(s *slot) operand.Mem {
	if s.memory == nil {
		if len(a.free) == 0 {
			a.free = append(a.free, a.local())
		}
		place := a.free[len(a.free)-1]
		s.memory, s.spilled, a.free = &place, true, a.free[:len(a.free)-1]
		s.bank.move(s.operand(), place)
	}
	return *s.memory
}

// load returns s in a register.
func (a *allocator) load(s *slot, busy []*slot) operand.Op {
	if s.register < 0 {
		s.bank.move(*s.memory, a.claim(s, busy))
	}
	return s.operand()
}

// consume notes that the slots were read, and frees what is not needed again.
func (a *allocator) consume(slots []*slot) {
	for _, s := range slots {
		if s.uses = s.uses[1:]; len(s.uses) > 0 {
			continue
		}
		if s.register >= 0 {
			s.bank.holders[s.register] = nil
		}
		if s.spilled {
			a.freed = append(a.freed, *s.memory)
		}
	}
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
	return order, []operand.Op{args[order[2]].operand(), second, result.operand()}
}

// overwrite gives the result a register that holds s: its own, if nothing else is to read that.
func (a *allocator) overwrite(s *slot, busy []*slot, result *slot) {
	if s.register >= 0 && len(s.uses) == 1 {
		s.bank.holders[s.register], result.register, s.register = result, s.register, -1
	} else {
		s.bank.move(s.operand(), a.claim(result, busy))
	}
}
