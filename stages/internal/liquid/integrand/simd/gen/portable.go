package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// goForms are the operations in Go. A conversion rounds a product, so that no compiler fuses it.
var goForms = map[op]string{
	opAdd: "$a + $b", opSub: "$a - $b", opMul: "float64($a * $b)", opDiv: "$a / $b", opSqrt: "math.Sqrt($a)",
	opMin: "choose[float64]($a < $b, $a, $b)", opMax: "choose[float64]($a > $b, $a, $b)", opChoose: "choose[float64]($a, $b, $c)",
	opMulAdd: "math.FMA($a, $b, $c)", opMulSub: "math.FMA($a, $b, -$c)", opSubMul: "math.FMA(-$a, $b, $c)",
	opAnd: "float(#a & #b)", opOr: "float(#a | #b)", opXor: "float(#a ^ #b)", opAddInt: "float(#a + #b)", opSubInt: "float(#a - #b)",
	opToExponent: "float(#a << 52)", opFromExponent: "float(#a >> 52)",
	opLess: "$a < $b", opLessEqual: "$a <= $b", opEqual: "$a == $b", opBoth: "$a && $b", opEither: "$a || $b", opNot: "!$a",
}

// A printer writes nodes as Go statements.
type printer struct {
	io.Writer
	names map[*node]string
}

func (p *printer) operand(n *node) string {
	x, ok := n.number()
	switch {
	case !ok:
		return p.names[n]
	case math.IsInf(x, 0) || math.IsNaN(x) || n.bits == n.signBit():
		return n.goForm(fmt.Sprintf("float(%#x)", n.bits))
	case x < 0:
		return "(" + strconv.FormatFloat(x, 'g', -1, 64) + ")"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (p *printer) statements(nodes []*node) {
	for i, n := range nodes {
		form := n.goForm(goForms[n.op])
		switch n.op {
		case opUniform:
			form = n.rounded(n.name)
		case opLane:
			form = n.rounded(fmt.Sprintf("%s[%d][i]", n.name, n.bits))
		case opGather:
			form = fmt.Sprintf("%s[#a+%d]", identifier(n.name), n.bits)
		}
		for j, a := range n.operands() {
			bits := n.goForm("bits(") + p.operand(a) + ")"
			if a.op == opConstant {
				bits = fmt.Sprintf("%#x", a.bits)
			}
			form = strings.NewReplacer("$"+"abc"[j:j+1], p.operand(a), "#"+"abc"[j:j+1], bits).Replace(form)
		}
		p.names[n] = "v" + strconv.Itoa(i)
		fmt.Fprintf(p, "%s := %s\n", p.names[n], form)
	}
}

// identifier names the parameter that takes a Go expression.
func identifier(path string) string { return strings.ReplaceAll(path, ".", "") }

// parameters returns the parameters that all forms of the loop take.
func (p *program) parameters() string {
	var inputs []string
	for _, l := range p.lanes {
		inputs = append(inputs, fmt.Sprintf("%s *[%d]Column", l.name, l.columns))
	}
	for _, table := range p.tables {
		inputs = append(inputs, identifier(table)+" []float64")
	}
	return fmt.Sprintf("n int, uniform *[%d]%s, %s, out *[%d]Column", len(p.uniforms), p.goType, strings.Join(inputs, ", "),
		len(p.outputs))
}

// writeCall writes the statements that compute the uniform values and run the loop.
func (p *program) writeCall(w io.Writer) {
	out := &printer{w, map[*node]string{}}
	out.statements(p.setup)
	var names, columns []string
	for _, n := range p.uniforms {
		names = append(names, out.names[n])
	}
	for _, l := range p.lanes {
		columns = append(columns, fmt.Sprintf("(*[%d]Column)(unsafe.Pointer(%s))", l.columns, l.name))
	}
	for _, table := range p.tables {
		columns = append(columns, "flat("+table+")")
	}
	arguments := fmt.Sprintf("n, &uniform, %s, (*[%d]Column)(unsafe.Pointer(out))", strings.Join(columns, ", "), len(p.outputs))
	fmt.Fprintf(w, "uniform := [...]%s{%s}\n", p.goType, strings.Join(names, ", "))
	fmt.Fprintf(w, "switch chosen {\ncase avx512:\n%[1]sAVX512(%[2]s)\ncase avx2:\n%[1]sAVX2(%[2]s)\n"+
		"default:\n%[1]sPortable(%[2]s)\n}\n",
		p.name, arguments)
}

// writePortable writes the loop in Go, operation for operation as in the vector code.
func (p *program) writePortable(w io.Writer) {
	out := &printer{w, map[*node]string{}}
	for i, n := range p.uniforms {
		out.names[n] = fmt.Sprintf("uniform[%d]", i)
	}
	fmt.Fprintf(w, "\nfunc %sPortable(%s) {\nfor i := range n {\n", p.name, p.parameters())
	out.statements(p.body)
	for j, n := range p.outputs {
		result := out.operand(n)
		if p.precision == single {
			result = "float64(" + result + ")"
		}
		fmt.Fprintf(w, "out[%d][i] = %s\n", j, result)
	}
	fmt.Fprint(w, "}\n}\n")
}
