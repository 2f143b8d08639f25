package main

import "slices"

// A kernel is too long for the processor to reorder by itself. In the order of the source it would wait at every root
// with its multipliers idle, and then leave the divider idle.
const (
	mostWays = 4    // vectors in flight
	lag      = 20   // nodes by which each way follows the last, so that they want different units
	window   = 200  // instructions among which the next is chosen; with more, too many values spill
	patience = 1.25 // how much longer the model may take with half as many, since a real processor overlaps two turns
	issues   = 3    // instructions that start in a cycle
)

// An instruction is one way of one node.
type instruction struct {
	*node
	way int
}

// timing returns the cycles until the result of an operation is there, and those for which it keeps the divider busy.
// They are round figures for recent processors, and decide only the order.
func timing(o op) (latency, divider int) {
	switch o {
	case opDiv:
		return 14, 5
	case opSqrt:
		return 21, 9
	case opEvenPairs, opOddPairs:
		return 25, 0
	case opLess, opLessEqual, opEqual:
		return 6, 0
	case opMul, opMulAdd, opMulSub, opSubMul:
		return 4, 0
	}
	return 2, 0
}

// interleave returns the schedule with the fewer vectors in flight, unless it would wait too long. More spill more values, and
// make a loop that the processor cannot keep decoded.
func interleave(body []*node) (order []instruction, ways int) {
	few, slow := schedule(body, mostWays/2)
	many, quick := schedule(body, mostWays)
	if 2*float64(slow) < patience*float64(quick) {
		return few, mostWays / 2
	}
	return many, mostWays
}

// schedule returns the instructions of a loop in the order in which a model processor could start them, and the cycles that it
// would take. Among those that are ready it takes one for the divider, or else the earliest.
func schedule(body []*node, ways int) (order []instruction, cycles int) {
	var waiting []instruction
	place := map[*node]int{}
	for _, n := range body {
		if n.op != opLane {
			place[n] = len(place)
			for way := range ways {
				waiting = append(waiting, instruction{n, way})
			}
		}
	}
	slices.SortStableFunc(waiting, func(a, b instruction) int { return place[a.node] - place[b.node] + lag*(a.way-b.way) })
	finished, dividerFree := map[instruction]int{}, 0
	for slot := 0; len(waiting) > 0; slot++ {
		cycle, next := slot/issues, -1
		for i, in := range waiting[:min(len(waiting), window)] {
			blocked := slices.ContainsFunc(in.operands(), func(a *node) bool {
				_, computed := place[a]
				at, started := finished[instruction{a, in.way}]
				return computed && (!started || at > cycle)
			})
			if _, divider := timing(in.op); !blocked && divider > 0 && dividerFree <= cycle {
				next = i
				break
			} else if !blocked && divider == 0 && next < 0 {
				next = i
			}
		}
		if next >= 0 {
			latency, divider := timing(waiting[next].op)
			finished[waiting[next]], dividerFree = cycle+latency, max(dividerFree, cycle+divider)
			cycles = max(cycles, cycle+latency)
			order, waiting = append(order, waiting[next]), slices.Delete(waiting, next, next+1)
		}
	}
	return order, cycles
}
