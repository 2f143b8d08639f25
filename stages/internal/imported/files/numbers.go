package files

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func plausible(energy float64) bool { return math.Abs(energy) <= MaxEnergy }

// parseNumber reads a finite decimal number, also as Fortran writes it: 1.0D-3, or 0.12345-100 with no room for the
// letter. The mark is the decimal point or comma, or 0 if there is none.
func parseNumber(word []byte) (x float64, mark byte, ok bool) {
	var buffer [32]byte
	plain := buffer[:0]
	for i, b := range word {
		switch {
		case isDigit(b):
		case b == '.' || b == ',':
			mark, b = b, '.'
		case b|0x20 == 'e' || b|0x20 == 'd':
			b = 'e'
		case b != '-' && b != '+':
			return 0, 0, false
		case mark != 0 && isDigit(word[i-1]) && len(word) == i+4:
			plain = append(plain, 'e')
		}
		plain = append(plain, b)
	}
	x, err := strconv.ParseFloat(string(plain), 64)
	return x, mark, err == nil
}

// isMissing reports whether a word is what programs write in place of a number.
func isMissing(word []byte) bool {
	name := strings.ToLower(strings.TrimLeft(string(word), "+-"))
	return strings.Contains(name, "**") || slices.Contains([]string{"nan", "inf", "infinity", "na"}, name)
}

var thousands = regexp.MustCompile(`^[+-]?\d{1,3}([., ']\d{3})+([.,]\d*)?$`)

// notNumber says why a word of the current line is no value of name.
func (t *text) notNumber(name string, word []byte) error {
	switch {
	case len(word) == 0:
		return t.faultf("%s is empty; give a number, or remove the row", name)
	case bytes.Contains(word, []byte("**")):
		return t.faultf("%s is %.40q: the number was too wide for the program that wrote it; check that run", name, word)
	case isMissing(word):
		return t.faultf("%s is %.40q; check the run that wrote it, or remove the row", name, word)
	case thousands.Match(word):
		return t.faultf("%s is %.40q, which is not a number; write it with one decimal mark and no marks for thousands", name, word)
	}
	return t.faultf("%s is %.40q, which is not a number", name, word)
}

// real reads a word of the current line that Fortran wrote.
func (t *text) real(name string, word []byte) (float64, error) {
	x, mark, ok := parseNumber(word)
	if !ok || mark == ',' {
		return 0, t.notNumber(name, word)
	}
	return x, nil
}

// energy is real for an energy, which it converts from a unit given in eV.
func (t *text) energy(name string, word []byte, unit float64) (float64, error) {
	x, err := t.real(name, word)
	if err == nil && !plausible(x*unit) {
		err = t.tooLarge(name, word)
	}
	return x * unit, err
}

func (t *text) tooLarge(name string, word []byte) error {
	return t.errorf("%s is %.40s, beyond the limit of ±%g eV; check its unit, and the run that wrote it", name, word, MaxEnergy)
}

const maxIndex = 999_999_999

// index reads the number of a k point, a band or a spin.
func (t *text) index(name string, word []byte) (int, error) {
	n, err := strconv.Atoi(string(word))
	if err != nil && isMissing(word) {
		return 0, t.notNumber(name, word)
	} else if err != nil || n < 0 || n > maxIndex {
		return 0, t.faultf("%s is %.40q, but must be a whole number from 0 to %d", name, word, maxIndex)
	}
	return n, nil
}

// vector reads a k point.
func (t *text) vector(words [][]byte) (k [3]float64, err error) {
	if len(words) != len(k) {
		return k, t.faultf("expected the three numbers of a k point, got %.60q", t.line)
	}
	for i, word := range words {
		if k[i], err = t.real("k", word); err != nil {
			return k, err
		}
	}
	return k, nil
}

// fields splits a line that Fortran wrote into words, reusing their slice. A negative number may touch the one before.
func fields(words [][]byte, line []byte) [][]byte {
	words = words[:0]
	for line = skipBlanks(line); len(line) > 0; line = skipBlanks(line) {
		n := 1
		for n < len(line) && !isBlank(line[n]) && (line[n] != '-' || !isDigit(line[n-1]) || isBareExponent(line[n+1:])) {
			n++
		}
		words, line = append(words, line[:n]), line[n:]
	}
	return words
}

func isBareExponent(rest []byte) bool {
	return len(rest) >= 3 && isDigit(rest[0]) && isDigit(rest[1]) && isDigit(rest[2]) &&
		(len(rest) == 3 || isBlank(rest[3]) || rest[3] == '-')
}

// slice cuts a line into words of fixed widths, which may touch.
func slice(words [][]byte, line []byte, widths []int) [][]byte {
	words = words[:0]
	for _, width := range widths {
		words, line = append(words, skipBlanks(line[:width])), line[width:]
	}
	return words
}

// An ending notices a file that is cut inside its last number: all rows but the last end with equally many decimals.
type ending struct {
	rows, decimals int
	uneven, short  bool
	last           place
}

// note takes the last word of each row.
func (e *ending) note(at place, word []byte) {
	decimals := len(word) - 1 - max(bytes.IndexByte(word, '.'), bytes.IndexByte(word, ','))
	if decimals == len(word) {
		decimals = 0
	}
	e.rows++
	if e.rows == 1 {
		e.decimals = decimals
	}
	e.short = !e.uneven && decimals < e.decimals
	e.uneven = e.uneven || decimals != e.decimals
	e.last = at
}

func (e *ending) check() error {
	if e.short {
		return e.last.errorf("the last number has fewer digits than in all other rows, so the file is cut; %s", copyAgain)
	}
	return nil
}

const copyAgain = "copy it again, or let its run end"

// Median returns the median of some numbers, and reorders them.
func Median(x []float64) float64 {
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

// consensus returns the median of estimates, and their median distance from it. It overwrites them.
func consensus(estimates []float64) (value, scatter float64) {
	value = Median(estimates)
	for i, x := range estimates {
		estimates[i] = math.Abs(x - value)
	}
	return value, Median(estimates)
}
