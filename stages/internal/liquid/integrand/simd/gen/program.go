package main

import (
	"cmp"
	"slices"
)

// A program is a kernel for one system, in the order in which it is computed.
type program struct {
	*precision
	name     string
	lanes    []lane
	tables   []string // the Go expressions of those that it reads
	setup    []*node  // uniform values, computed once in Go
	uniforms []*node  // those of them that the loop reads
	body     []*node
	outputs  []*node
}

// A lane is a parameter that differs from point to point. Its columns follow one another, so one register reaches them all.
type lane struct {
	name    string
	columns int
}

func newProgram(g *graph, name string, lanes []lane, outputs []*node) *program {
	p := &program{precision: g.precision, name: name, lanes: lanes, outputs: fuse(g, outputs)}
	needed := slices.Clone(p.outputs)
	for _, n := range reachable(p.outputs) {
		if n.op == opGather && !slices.Contains(p.tables, n.name) {
			p.tables = append(p.tables, n.name)
		}
		switch {
		case n.op == opConstant:
		case n.uniform:
			p.setup = append(p.setup, n)
		default:
			p.body, needed = append(p.body, n), append(needed, n.operands()...)
		}
	}
	for _, n := range p.setup {
		if slices.Contains(needed, n) {
			p.uniforms = append(p.uniforms, n)
		}
	}
	return p
}

// reachable returns the nodes that the outputs depend on, in the order of the source.
func reachable(outputs []*node) []*node {
	var nodes []*node
	seen := map[*node]bool{}
	var visit func(n *node)
	visit = func(n *node) {
		if !seen[n] {
			seen[n], nodes = true, append(nodes, n)
			for _, a := range n.operands() {
				visit(a)
			}
		}
	}
	for _, n := range outputs {
		visit(n)
	}
	slices.SortFunc(nodes, func(a, b *node) int { return cmp.Compare(a.id, b.id) })
	return nodes
}

// fuse rebuilds the graph, with each product or reciprocal that has one use merged into that use.
func fuse(g *graph, outputs []*node) []*node {
	nodes, uses := reachable(outputs), map[*node]int{}
	for _, n := range nodes {
		for _, a := range n.operands() {
			uses[a]++
		}
	}
	for _, n := range outputs {
		uses[n]++
	}
	fresh, rebuilt := newGraph(g.precision), map[*node]*node{}
	for _, n := range nodes {
		k := n.key
		for i, a := range n.operands() {
			if uses[a] > 1 || a.uniform {
				continue
			}
			other := n.args[1-min(i, 1)]
			switch {
			case n.op == opAdd && a.op == opMul:
				k = key{op: opMulAdd, args: [3]*node{a.args[0], a.args[1], other}}
			case n.op == opSub && a.op == opMul:
				k = key{op: []op{opMulSub, opSubMul}[i], args: [3]*node{a.args[0], a.args[1], other}}
			case n.op == opMul && a.op == opDiv && a.args[0] == g.constant(1):
				k = key{op: opDiv, args: [3]*node{other, a.args[1]}}
			}
		}
		for i, a := range k.args {
			k.args[i] = rebuilt[a]
		}
		rebuilt[n] = fresh.intern(k)
	}
	results := make([]*node, len(outputs))
	for i, n := range outputs {
		results[i] = rebuilt[n]
	}
	return results
}

// loadPairs returns the loop with plain loads in the place of its gathers, which take twice as long as those of two numbers.
func (p *program) loadPairs() (body, outputs []*node) {
	g, rebuilt := newGraph(p.precision), map[*node]*node{}
	current := func(n *node) *node { return cmp.Or(rebuilt[n], n) }
	add := func(k key) *node {
		if g.nodes[k] == nil {
			body = append(body, g.intern(k))
		}
		return g.nodes[k]
	}
	for _, n := range p.body {
		k := n.key
		for i, a := range n.operands() {
			k.args[i] = current(a)
		}
		if n.op == opGather {
			even, odd := key{opEvenPairs, k.args, k.bits &^ 1, k.name}, key{opOddPairs, k.args, k.bits &^ 1, k.name}
			k = key{op: opFirsts + op(k.bits&1), args: [3]*node{add(even), add(odd)}}
		}
		rebuilt[n] = add(k)
	}
	for _, n := range p.outputs {
		outputs = append(outputs, current(n))
	}
	return body, outputs
}
