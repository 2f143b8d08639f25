package main

import (
	"math"
	"strings"

	"github.com/mmcloughlin/avo/ir"
)

// A precision is the format in which a kernel computes. Its columns hold float64 in either.
type precision struct {
	suffix   string // of the kernel's name
	goType   string // the Go type
	bytes    int
	mantissa int // bits
}

var (
	double = &precision{"", "float64", 8, 52}
	single = &precision{"Single", "float32", 4, 23}
)

func (p *precision) signBit() uint64 { return 1 << (8*p.bytes - 1) }

// encode returns the bits of a number. Those that guard against zero or stand for infinity keep their part in single precision.
func (p *precision) encode(x float64) uint64 {
	if p == double {
		return math.Float64bits(x)
	}
	if x != 0 && !math.IsInf(x, 0) {
		x = math.Copysign(min(max(math.Abs(x), 1e-30), 1e30), x)
	}
	return uint64(math.Float32bits(float32(x)))
}

func (p *precision) decode(bits uint64) float64 {
	if p == double {
		return math.Float64frombits(bits)
	}
	return float64(math.Float32frombits(uint32(bits)))
}

// filled returns eight bytes of a number's bits.
func (p *precision) filled(bits uint64) uint64 {
	if p == double {
		return bits
	}
	return bits<<32 | bits
}

// terms chooses the length of a series.
func (p *precision) terms(inDouble, inSingle int) int {
	if p == double {
		return inDouble
	}
	return inSingle
}

// inSingleGo turns the Go form of an operation into that for float32.
var inSingleGo = strings.NewReplacer("float64", "float32", "float(", "float32From(", "bits(", "bits32(",
	"math.Sqrt", "sqrt32", "math.FMA", "fma32", "<< 52", "<< 23", ">> 52", ">> 23")

// goForm returns the Go form of an operation in this precision.
func (p *precision) goForm(form string) string {
	if p == double {
		return form
	}
	return inSingleGo.Replace(form)
}

// rounded returns the Go expression that takes a float64 into this precision.
func (p *precision) rounded(expression string) string {
	if p == double {
		return expression
	}
	return "float32(" + expression + ")"
}

// narrow turns the instructions of a function, which were written for float64, into those for float32.
func narrow(f *ir.Function) {
	others := map[string]string{
		"VPADDQ": "VPADDD", "VPSUBQ": "VPSUBD", "VPSLLQ": "VPSLLD", "VPSRLQ": "VPSRLD",
		"KMOVB": "KMOVW", "KNOTB": "KNOTW", "KANDB": "KANDW", "KORB": "KORW",
	}
	for _, in := range f.Instructions() {
		if stem, packed := strings.CutSuffix(in.Opcode, "PD"); packed && !strings.HasPrefix(stem, "VCVT") {
			in.Opcode = stem + "PS"
		} else if other, has := others[in.Opcode]; has {
			in.Opcode = other
		}
	}
}
