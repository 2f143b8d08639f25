package main

import (
	"go/constant"
	"go/types"
	"slices"
)

// A value is what a Go expression holds while a kernel is traced.
type value interface{ traced() }

type (
	// A tuple is a struct, an array, a complex number or several results.
	tuple []value
	// A text is a constant string.
	text string
	// A boxed value is one inside an interface.
	boxed struct {
		dynamic types.Type
		content value
	}
	// A pointer leads to a part of a variable.
	pointer struct {
		*variable
		path []int
	}
	// A table is a parameter's slice of rows, each an array of so many numbers, which are read in pairs.
	table struct {
		path  string
		width int
	}
	// An opaque value, such as a slice, may be passed around but not computed with.
	opaque struct{}
)

type variable struct {
	content value
	born    *node // the condition under which it was declared
}

func (*node) traced()   {}
func (tuple) traced()   {}
func (text) traced()    {}
func (boxed) traced()   {}
func (pointer) traced() {}
func (table) traced()   {}
func (opaque) traced()  {}

func (p pointer) field(i int) pointer { return pointer{p.variable, append(slices.Clip(p.path), i)} }

func (p pointer) load() value {
	v := p.content
	for _, i := range p.path {
		v = v.(tuple)[i]
	}
	return v
}

// replaced returns a copy of whole with the part at the path replaced.
func replaced(whole value, path []int, part value) value {
	if len(path) == 0 {
		return part
	}
	fields := slices.Clone(whole.(tuple))
	fields[path[0]] = replaced(fields[path[0]], path[1:], part)
	return fields
}

// merge returns a where the condition holds, and b elsewhere.
func (g *graph) merge(condition *node, a, b value) value {
	if b == nil || condition.op == opTrue {
		return a
	}
	switch a := a.(type) {
	case *node:
		return g.choose(condition, a, b.(*node))
	case tuple:
		merged := make(tuple, len(a))
		for i := range a {
			merged[i] = g.merge(condition, a[i], b.(tuple)[i])
		}
		return merged
	case table:
		if a == b {
			return a
		}
	}
	return opaque{}
}

// build returns a value of a type, asking leaf for each number in it by the selectors that lead there.
func build(t types.Type, path string, leaf func(path string, t *types.Basic) value) value {
	var parts tuple
	switch t := t.Underlying().(type) {
	case *types.Basic:
		if t.Info()&types.IsComplex != 0 {
			return tuple{leaf(path+".Re", types.Typ[types.Float64]), leaf(path+".Im", types.Typ[types.Float64])}
		}
		return leaf(path, t)
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, build(field.Type(), path+"."+field.Name(), leaf))
		}
	case *types.Array:
		for range t.Len() {
			parts = append(parts, build(t.Elem(), path, leaf))
		}
	case *types.Slice:
		if row, isTable := t.Elem().Underlying().(*types.Array); isTable && row.Len()%2 == 0 {
			return table{path, int(row.Len())}
		}
		return opaque{}
	default:
		return opaque{}
	}
	return parts
}

func (g *graph) zero(t types.Type) value {
	return build(t, "", func(_ string, t *types.Basic) value {
		if t.Info()&types.IsBoolean != 0 {
			return g.truth(false)
		}
		return g.constant(0)
	})
}

// literal returns a constant of the source. Integers are held as floats too.
func (g *graph) literal(c constant.Value, t types.Type) value {
	number := func(c constant.Value) *node { x, _ := constant.Float64Val(c); return g.constant(x) }
	switch {
	case c == nil:
		return g.zero(t)
	case c.Kind() == constant.Bool:
		return g.truth(constant.BoolVal(c))
	case c.Kind() == constant.String:
		return text(constant.StringVal(c))
	case t.Underlying().(*types.Basic).Info()&types.IsComplex != 0:
		return tuple{number(constant.Real(c)), number(constant.Imag(c))}
	}
	return number(c)
}

// flatten lists the numbers in a value, in the order of build.
func flatten(v value) []*node {
	if n, ok := v.(*node); ok {
		return []*node{n}
	}
	var leaves []*node
	for _, part := range v.(tuple) {
		leaves = append(leaves, flatten(part)...)
	}
	return leaves
}
