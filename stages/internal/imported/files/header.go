package files

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"fermisea/internal/codata"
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
		omega:     {"w", "e", "ew", "energy", "freq", "frequency"},
		reSigma:   {"re", "real", "res", "resig", "realsigma", "sigmare", "sigmareal"},
		imSigma:   {"im", "imag", "ims", "imsig", "imagsigma", "sigmaim", "sigmaimag"},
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

// Units, in eV.
const (
	milli   = 1e-3
	hartree = codata.Hartree
)

var energyUnits = map[string]float64{"ev": 1, "mev": milli, "ha": hartree, "hartree": hartree, "hartrees": hartree,
	"ry": hartree / 2, "ryd": hartree / 2, "rydberg": hartree / 2}

// A column is a cell of the line of names.
type column struct {
	name     string
	quantity quantity
	unit     float64 // 0 if the name has none
}

// A header is a line read as names.
type header struct {
	columns []column
	line    int
	comment bool
}

var greek = strings.NewReplacer("ω", "omega", "σ", "sigma", "ς", "sigma", "∑", "sigma")

// fold keeps the letters and digits of a name, in lower case.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, greek.Replace(strings.ToLower(name)))
}

func unitOf(key string) float64 { return energyUnits[strings.TrimPrefix(key, "in")] }

func parseColumn(name string) column {
	key := fold(name)
	if strings.HasPrefix(name, "-") && !strings.HasPrefix(key, "im") { // only the sign of Im Σ is free
		return column{name, unknown, 0}
	}
	for q := range unknown {
		if rest, ok := strings.CutPrefix(key, quantityKeys[q]); ok && (rest == "" || q.isEnergy() && unitOf(rest) != 0) {
			return column{name, q, unitOf(rest)}
		}
	}
	return column{name, unknown, 0}
}

var (
	commentMark = regexp.MustCompile(`^ *("?)(?:[#%!]+[ \t]*(?i:columns?\s*:)?)`)
	bracketed   = regexp.MustCompile(`^[(\[].*[)\]]$`)
)

// parseHeader splits a line by the separator that gives the most known names. It need not be that of the rows.
func parseHeader(line string) header {
	line = strings.TrimRight(line[:min(len(line), 1<<14)], "\n")
	best := header{comment: commentMark.MatchString(line)}
	line = commentMark.ReplaceAllString(line, "$1")
	for _, separator := range []byte(separators) {
		aligned := separator == '\t' && strings.Contains(strings.TrimSpace(line), "\t\t") // such tabs are just blanks
		if aligned || separator != ' ' && strings.IndexByte(line, separator) < 0 {
			continue
		}
		var names []string
		for _, cell := range dropEmpty(split(nil, withoutComment([]byte(line)), separator), 0) {
			names = append(names, string(cell))
		}
		if separator == ' ' {
			names = joinWords(names)
		}
		h := header{comment: best.comment}
		for _, name := range names {
			h.columns = append(h.columns, parseColumn(name))
		}
		if best.columns == nil || h.known() > best.known() {
			best = h
		}
	}
	return best
}

// joinWords puts together the words of names that blanks both separate and contain, as in "Re Sigma (eV)".
func joinWords(words []string) (names []string) {
	for len(words) > 0 {
		n := min(len(words), 5)
		for n > 1 && (fold(words[n-1]) == "" || parseColumn(strings.Join(words[:n], " ")).quantity == unknown) {
			n--
		}
		if n < len(words) && bracketed.MatchString(words[n]) { // a unit that is not known
			n++
		}
		names, words = append(names, strings.Join(words[:n], " ")), words[n:]
	}
	return names
}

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

// outranks reports whether h is more like a line of names than g, which may be a title that mentions some.
func (h header) outranks(g header) bool {
	score := func(h header) int {
		n := 3*h.known() - len(h.columns)
		if !h.comment {
			n += 2
		}
		return n
	}
	return g.line == 0 || score(h) >= score(g)
}

// isIndex knows the names under which pandas and R save the numbers of the rows.
func (c column) isIndex() bool { return c.name == "" || strings.HasPrefix(fold(c.name), "unnamed") }

// check refuses names that would give wrong results, and returns those that are left out.
func (h header) check(path string) (ignored []string, err error) {
	at := place{path, h.line}
	var seen [unknown]bool
	var converted, bare string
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
		case q.isEnergy() && c.unit == 0:
			seen[q], bare = true, cmp.Or(bare, c.name)
		case q.isEnergy() && c.unit != 1:
			seen[q], converted = true, cmp.Or(converted, c.name)
		default:
			seen[q] = true
		}
	}
	if q := slices.Index(seen[:meanField], false); q >= 0 {
		return nil, at.errorf("no column is called %s; a table needs omega, re_sigma and im_sigma", quantity(q))
	}
	if converted != "" && bare != "" {
		return nil, at.errorf("the column %.40q is not in eV, and %.40q has no unit; write one after it too, such as (eV)",
			converted, bare)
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
		func(q quantity) bool { return q < k1 && distance(stem, quantityKeys[q]) <= 1+len(quantityKeys[q])/7 },
	} {
		for q := range unknown {
			if near(q) && !h.has(q) {
				return q
			}
		}
	}
	return unknown
}

// distance counts the slips of typing between two words: letters added, dropped, changed or swapped.
func distance(a, b string) int {
	before, last := []int(nil), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range len(a) {
		row := append(make([]int, 0, len(b)+1), i+1)
		for j := range len(b) {
			d := min(last[j], last[j+1], row[j]) + 1
			if a[i] == b[j] {
				d = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				d = min(d, before[j-1]+1)
			}
			row = append(row, d)
		}
		before, last = last, row
	}
	return last[len(b)]
}
