package files

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"fermisea/internal/spelling"
	"fermisea/schemas"
)

// A quantity is what a column of a plain table holds.
type quantity int

const (
	omega quantity = iota
	reSigma
	imSigma
	meanField
	vxc
	kPoint
	band
	spin
	k1
	k2
	k3
	unknown
)

var (
	quantityNames = [unknown]string{"omega", "re_sigma", "im_sigma", "e_mean_field", "vxc",
		"kpoint", "band", "spin", "k1", "k2", "k3"}
	quantityKeys = strings.Fields(strings.ReplaceAll(strings.Join(quantityNames[:], " "), "_", ""))

	// otherNames are not accepted, because they are guesses, but a column of such a name is not left out either.
	otherNames = [unknown][]string{
		omega:     {"w", "e", "ew", "energy", "freq", "frequency", "ω"},
		reSigma:   {"re", "real", "res", "resig", "realsigma", "sigmare", "sigmareal", "reσ"},
		imSigma:   {"im", "imag", "ims", "imsig", "imagsigma", "sigmaim", "sigmaimag", "imσ"},
		meanField: {"e0", "eo", "emf", "eks", "edft", "elda", "enk", "meanfield"},
		vxc:       {"xc", "v"},
		kPoint:    {"k", "ik", "kpt", "ikpt", "kindex"},
		band:      {"n", "b", "ib", "bnd", "ibnd"},
		spin:      {"s", "is", "spn"},
		k1:        {"kx"},
		k2:        {"ky"},
		k3:        {"kz"},
	}
)

func (q quantity) String() string { return quantityNames[q] }

func (q quantity) isEnergy() bool { return q <= vxc }

// A column is a cell of the line of names.
type column struct {
	name     string
	quantity quantity
	unit     float64 // 0 if the name has none
}

// A header is a line read as names.
type header struct {
	columns   []column
	separator byte
	line      int
	comment   bool
}

// fold keeps the letters and digits of a name, in lower case.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, strings.ToLower(name))
}

var (
	// withUnit matches "omega (meV)", "omega [meV]", "omega/meV" and "omega_meV".
	withUnit    = regexp.MustCompile(`^(.+?)\s*(?:\(([^()]+)\)|\[(.+)\]|[/_](\pL+))$`)
	commentMark = regexp.MustCompile(`^ *("?)(?:[#%!]+[ \t]*(?i:columns?\s*:)?)`)
	bracketed   = regexp.MustCompile(`^[(\[].*[)\]]$`)
)

func parseColumn(name string) column {
	c, stem := column{name: name, quantity: unknown}, name
	if m := withUnit.FindStringSubmatch(name); m != nil {
		if unit, known := schemas.EnergyUnit(m[2] + m[3] + m[4]); known {
			stem, c.unit = m[1], unit
		}
	}
	q := quantity(slices.Index(quantityKeys, fold(stem)))
	if q < 0 || c.unit != 0 && !q.isEnergy() || strings.HasPrefix(name, "-") && q != imSigma { // only the sign of Im Σ is free
		return column{name: name, quantity: unknown}
	}
	c.quantity = q
	return c
}

// parseHeader reads any line as names.
func parseHeader(line string) header {
	line = strings.TrimRight(line[:min(len(line), 1<<14)], "\n")
	h := header{comment: commentMark.MatchString(line)}
	line = string(withoutComment([]byte(commentMark.ReplaceAllString(line, "$1"))))
	h.separator = separatorOf(line)
	var names []string
	for _, cell := range dropEmpty(split(nil, []byte(line), h.separator), 0) {
		if h.separator == blanks && names != nil && bracketed.Match(cell) { // the unit of the name before
			names[len(names)-1] += " " + string(cell)
		} else {
			names = append(names, string(cell))
		}
	}
	for _, name := range names {
		h.columns = append(h.columns, parseColumn(name))
	}
	return h
}

// isComplete reports whether it has the three names that a table needs.
func (h header) isComplete() bool { return h.has(omega) && h.has(reSigma) && h.has(imSigma) }

func (h header) has(q quantity) bool {
	return slices.ContainsFunc(h.columns, func(c column) bool { return c.quantity == q })
}

func (h header) known() (n int) {
	for _, c := range h.columns {
		if c.quantity != unknown {
			n++
		}
	}
	return n
}

// isIndex knows the names under which pandas and R save the numbers of the rows.
func (c column) isIndex() bool { return c.name == "" || strings.HasPrefix(fold(c.name), "unnamed") }

// check refuses names that would give wrong results, and returns those that are left out.
func (h header) check(path string) (ignored []string, err error) {
	at := place{path, h.line}
	var seen [unknown]bool
	for _, c := range h.columns {
		switch q := c.quantity; {
		case q == unknown && c.isIndex():
		case q == unknown:
			if meant := h.meant(c.name); meant != unknown {
				return nil, at.errorf("the column %.40q is not known; if it is %s, call it so%s, and otherwise remove it",
					c.name, meant, unitHint(meant))
			}
			ignored = append(ignored, c.name)
		case seen[q]:
			return nil, at.errorf("two columns are called %s; give each state its own rows, with the columns kpoint and band", q)
		default:
			seen[q] = true
		}
	}
	if q := slices.Index(seen[:meanField], false); q >= 0 {
		return nil, at.errorf("no column is called %s; a table needs omega, re_sigma and im_sigma", quantity(q))
	}
	return ignored, nil
}

func unitHint(q quantity) string {
	if q.isEnergy() {
		return " (a unit after it may be eV, meV, Ha or Ry)"
	}
	return ""
}

// meant returns the quantity that the table lacks and that a name is close to, or unknown.
func (h header) meant(name string) quantity {
	stem, _, _ := strings.Cut(strings.ReplaceAll(name, "[", "("), "(")
	key, stem := fold(name), fold(stem)
	for _, near := range []func(quantity) bool{
		func(q quantity) bool {
			return slices.Contains(otherNames[q], key) || slices.Contains(otherNames[q], stem)
		},
		func(q quantity) bool {
			return q < k1 && strings.Contains(key, quantityKeys[q]) || stem == quantityKeys[q]
		},
		func(q quantity) bool {
			return q < k1 && spelling.Distance(stem, quantityKeys[q]) <= 1+len(quantityKeys[q])/7
		},
	} {
		for q := range unknown {
			if near(q) && !h.has(q) {
				return q
			}
		}
	}
	return unknown
}
