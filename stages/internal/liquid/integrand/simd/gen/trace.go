package main

import (
	"fmt"
	"go/token"
	"go/types"
	"math"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A frame traces one call. Every branch that is not decided by constants is taken,
// under its condition, and the results are merged where the branches meet.
type frame struct {
	*graph
	values map[ssa.Value]value
	edges  map[[2]*ssa.BasicBlock]*node // the condition under which each is taken
	result value
}

// call returns the result of a function without loops, as nodes of the graph.
func (g *graph) call(fn *ssa.Function, args []value) value {
	if fn.Blocks == nil || (fn.Pkg != nil && fn.Pkg.Pkg.Path() == "math") {
		return g.builtin(fn.Name(), args)
	}
	f := &frame{graph: g, values: map[ssa.Value]value{}, edges: map[[2]*ssa.BasicBlock]*node{}}
	for i, p := range fn.Params {
		f.values[p] = args[i]
	}
	for _, block := range forwardOrder(fn) {
		condition := g.truth(block.Index == 0)
		for _, from := range block.Preds {
			if edge := f.edges[[2]*ssa.BasicBlock{from, block}]; edge != nil {
				condition = g.either(condition, edge)
			}
		}
		if condition.op != opFalse {
			for _, instruction := range block.Instrs {
				f.execute(instruction, condition)
			}
		}
	}
	return f.result
}

// forwardOrder lists the blocks so that each follows all that lead to it.
func forwardOrder(fn *ssa.Function) []*ssa.BasicBlock {
	var order []*ssa.BasicBlock
	var visit func(b *ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if slices.Contains(order, b) {
			return
		}
		for _, next := range slices.Backward(b.Succs) {
			if next.Dominates(b) {
				panic(fmt.Sprintf("%s has a loop", fn))
			}
			visit(next)
		}
		order = append(order, b)
	}
	visit(fn.Blocks[0])
	slices.Reverse(order)
	return order
}

func (f *frame) get(v ssa.Value) value {
	if c, ok := v.(*ssa.Const); ok {
		return f.literal(c.Value, c.Type())
	}
	if f.values[v] == nil {
		panic(fmt.Sprintf("a kernel cannot use %s", v))
	}
	return f.values[v]
}

func (f *frame) execute(instruction ssa.Instruction, condition *node) {
	block := instruction.Block()
	switch in := instruction.(type) {
	case *ssa.Jump:
		f.edges[[2]*ssa.BasicBlock{block, block.Succs[0]}] = condition
	case *ssa.If:
		test := f.get(in.Cond).(*node)
		f.edges[[2]*ssa.BasicBlock{block, block.Succs[0]}] = f.both(condition, test)
		f.edges[[2]*ssa.BasicBlock{block, block.Succs[1]}] = f.both(condition, f.not(test))
	case *ssa.Return:
		results := tuple{}
		for _, r := range in.Results {
			results = append(results, f.get(r))
		}
		if len(results) == 1 {
			f.result = f.merge(condition, results[0], f.result)
		} else {
			f.result = f.merge(condition, results, f.result)
		}
	case *ssa.Store:
		p, v := f.get(in.Addr).(pointer), f.get(in.Val)
		if condition != p.born {
			v = f.merge(condition, v, p.load())
		}
		p.content = replaced(p.content, p.path, v)
	case ssa.Value:
		f.values[in] = f.evaluate(in, condition)
	default:
		panic(fmt.Sprintf("%s: a kernel cannot hold %s", block.Parent(), instruction))
	}
}

func (f *frame) evaluate(v ssa.Value, condition *node) value {
	switch v := v.(type) {
	case *ssa.Phi:
		var merged value
		for i, from := range v.Block().Preds {
			if edge := f.edges[[2]*ssa.BasicBlock{from, v.Block()}]; edge != nil && edge.op != opFalse {
				merged = f.merge(edge, f.get(v.Edges[i]), merged)
			}
		}
		return merged
	case *ssa.Alloc:
		return pointer{variable: &variable{f.zero(v.Type().(*types.Pointer).Elem()), condition}}
	case *ssa.FieldAddr:
		return f.get(v.X).(pointer).field(v.Field)
	case *ssa.IndexAddr:
		if t, isTable := f.get(v.X).(table); isTable {
			row := make(tuple, t.width)
			for i := range row {
				row[i] = f.gather(t, f.get(v.Index).(*node), i)
			}
			return pointer{variable: &variable{row, condition}}
		}
		return f.get(v.X).(pointer).field(int(v.Index.(*ssa.Const).Int64()))
	case *ssa.Field:
		return f.get(v.X).(tuple)[v.Field]
	case *ssa.Extract:
		return f.get(v.Tuple).(tuple)[v.Index]
	case *ssa.Convert:
		if isInteger(v.Type()) && !isInteger(v.X.Type()) {
			return f.truncate(f.get(v.X).(*node))
		}
		return f.get(v.X)
	case *ssa.ChangeType:
		return f.get(v.X)
	case *ssa.MakeInterface:
		return boxed{v.X.Type(), f.get(v.X)}
	case *ssa.UnOp:
		return f.unary(v.Op, f.get(v.X))
	case *ssa.BinOp:
		return f.binary(v.Op, f.get(v.X), f.get(v.Y))
	case *ssa.Call:
		return f.invoke(v)
	}
	return opaque{}
}

func isInteger(t types.Type) bool { return t.Underlying().(*types.Basic).Info()&types.IsInteger != 0 }

func (f *frame) invoke(call *ssa.Call) value {
	var args []value
	for _, a := range call.Call.Args {
		args = append(args, f.get(a))
	}
	if method := call.Call.Method; method != nil {
		receiver := f.get(call.Call.Value).(boxed)
		return f.call(call.Parent().Prog.LookupMethod(receiver.dynamic, method.Pkg(), method.Name()),
			append([]value{receiver.content}, args...))
	}
	if builtin, ok := call.Call.Value.(*ssa.Builtin); ok {
		return f.builtin(builtin.Name(), args)
	}
	return f.call(call.Call.StaticCallee(), args)
}

// builtin returns the result of a built-in function or of one of the packages math and cmplx.
func (g *graph) builtin(name string, args []value) value {
	unary := map[string]func(*node) *node{
		"Sqrt": g.sqrt, "Abs": g.abs, "Log": g.log, "Exp": g.exp, "Cos": g.cos, "Log1p": g.log1p,
		"Inf": func(sign *node) *node { return g.mul(sign, g.constant(math.Inf(1))) },
	}
	binary := map[string]func(a, b *node) *node{"min": g.min, "max": g.max, "Copysign": g.copysign, "Atan2": g.atan2}
	switch {
	case unary[name] != nil:
		return unary[name](args[0].(*node))
	case binary[name] != nil && len(args) == 2:
		return binary[name](args[0].(*node), args[1].(*node))
	case name == "len":
		return g.length(args[0].(table))
	case name == "real":
		return args[0].(tuple)[0]
	case name == "imag":
		return args[0].(tuple)[1]
	case name == "Conj":
		return tuple{args[0].(tuple)[0], g.neg(args[0].(tuple)[1].(*node))}
	case name == "complex":
		return tuple(args)
	case name == "append":
		return opaque{}
	}
	panic("a kernel cannot call " + name)
}

func (g *graph) unary(operator token.Token, x value) value {
	switch x := x.(type) {
	case pointer:
		return x.load()
	case tuple:
		return tuple{g.neg(x[0].(*node)), g.neg(x[1].(*node))}
	}
	if operator == token.NOT {
		return g.not(x.(*node))
	}
	return g.neg(x.(*node))
}

func (g *graph) binary(operator token.Token, x, y value) value {
	if z, ok := x.(tuple); ok {
		a, b, c, d := z[0].(*node), z[1].(*node), y.(tuple)[0].(*node), y.(tuple)[1].(*node)
		if operator == token.MUL {
			return tuple{g.sub(g.mul(a, c), g.mul(b, d)), g.add(g.mul(a, d), g.mul(b, c))}
		}
		if operator != token.ADD && operator != token.SUB {
			panic("a kernel cannot apply " + operator.String() + " to complex numbers")
		}
		return tuple{g.binary(operator, a, c), g.binary(operator, b, d)}
	}
	a, b := x.(*node), y.(*node)
	switch operator {
	case token.ADD:
		return g.add(a, b)
	case token.SUB:
		return g.sub(a, b)
	case token.MUL:
		return g.mul(a, b)
	case token.QUO:
		return g.div(a, b)
	case token.LSS:
		return g.compare(opLess, a, b)
	case token.LEQ:
		return g.compare(opLessEqual, a, b)
	case token.GTR:
		return g.compare(opLess, b, a)
	case token.GEQ:
		return g.compare(opLessEqual, b, a)
	case token.EQL:
		return g.compare(opEqual, a, b)
	case token.NEQ:
		return g.not(g.compare(opEqual, a, b))
	}
	panic("a kernel cannot apply " + operator.String())
}
