package schemas

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fermisea/schemas/internal/strict"
)

// field is one value of a decoded campaign. Its methods return zero values once something is wrong, and the
// first fault is kept, so that the code that reads a campaign needs no checks between its lines.
type field struct {
	key   string
	raw   any // as package strict decodes it; nil if absent
	fault *error
}

func (f field) absent() bool { return f.raw == nil }
func (f field) failed() bool { return *f.fault != nil }

func (f field) failf(format string, args ...any) {
	if !f.failed() {
		*f.fault = strict.Errorf(f.key, format, args...)
	}
}

// refuse reports the value and the remedy.
func (f field) refuse(format string, args ...any) {
	if f.absent() {
		f.failf("missing; "+format, args...)
	} else if !f.failed() {
		text, _ := f.raw.(string)
		remedy := fmt.Sprintf(format, args...)
		if character := strict.Lookalike(text); character != "" {
			remedy = character + ", and " + remedy
		}
		f.failf("got %s; %s", describe(f.raw), remedy)
	}
}

func describe(raw any) string {
	switch raw := raw.(type) {
	case string:
		return fmt.Sprintf("%.60q", raw)
	case []any:
		if len(raw) == 0 {
			return "an empty list"
		}
		return "a list"
	case map[string]any:
		return "a mapping"
	}
	return "no value"
}

// mapping checks that the field holds keys, and none but the known ones.
func (f field) mapping(known []string) field {
	if keys, ok := f.raw.(map[string]any); !ok {
		f.refuse("write {KEY: VALUE} with the keys %s", strings.Join(known, ", "))
	} else if !f.failed() {
		*f.fault = checkKeys(f.key, keys, known)
	}
	return f
}

func (f field) child(key string) field {
	keys, _ := f.raw.(map[string]any)
	return field{strict.Child(f.key, key), keys[key], f.fault}
}

// items returns the entries of a list. One value stands for a list of one.
func (f field) items() []field {
	list, isList := f.raw.([]any)
	if !isList {
		return []field{f}
	}
	items := make([]field, len(list))
	for i, raw := range list {
		items[i] = field{strict.Item(f.key, i), raw, f.fault}
	}
	return items
}

// someItems is items for a list that may not be empty.
func (f field) someItems() []field {
	items := f.items()
	if len(items) == 0 {
		f.refuse("give at least one entry")
	}
	return items
}

// text returns a scalar without its surrounding space; want describes it for the error.
func (f field) text(want string) string {
	text, ok := f.raw.(string)
	if !ok {
		f.refuse("write %s", want)
	} else if strings.ContainsRune(text, '\ufffd') {
		f.failf("got %s; %s", describe(text), strict.Lookalike("\ufffd"))
	}
	return strings.TrimSpace(text)
}

func (f field) boolean() bool {
	switch strings.ToLower(f.text("true or false")) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
		return false
	}
	f.refuse("write true or false")
	return false
}

// interval is the closed range of values that a key takes.
type interval struct {
	min, max float64
	unit     string
}

func (i interval) contains(v float64) bool { return i.min <= v && v <= i.max }

func (i interval) String() string {
	return strings.TrimSpace(fmt.Sprintf("from %s to %s %s", formatNumber(i.min), formatNumber(i.max), i.unit))
}

var (
	decimal     = regexp.MustCompile(`^[+-]?(\d+(_\d+)*\.?\d*|\.\d+)(e[+-]?\d+)?$`)
	withComma   = regexp.MustCompile(`^([+-]?\d+), ?(\d+(e[+-]?\d+)?)$`)
	respellings = strings.NewReplacer("d", "e", "\u2212", "-") // Fortran's exponent, the typographer's minus
)

// decimal returns the field as a finite decimal number, both as Go's syntax and as its value.
func (f field) decimal(want string) (string, float64) {
	text := respellings.Replace(strings.ToLower(withExponent(f.text(want))))
	if len(text) > 100 || !decimal.MatchString(text) {
		if m := withComma.FindStringSubmatch(text); m != nil {
			f.refuse("%s", strict.CommaRemedy(m[1], m[2]))
		}
		f.refuse("write %s", want)
		return "0", 0
	}
	text = strings.ReplaceAll(text, "_", "")
	v, err := strconv.ParseFloat(text, 64)
	if mantissa, _, _ := strings.Cut(text, "e"); err != nil || math.Abs(v) < 1e-300 && strings.ContainsAny(mantissa, "123456789") {
		f.refuse("its exponent is out of range; write %s", want)
	}
	if v == 0 || f.failed() {
		return "0", 0 // never -0
	}
	return text, v
}

func (f field) number(within interval) float64 {
	want := "a number " + within.String()
	_, v := f.decimal(want)
	if !within.contains(v) {
		f.refuse("write %s", want)
	}
	return v
}

// integer keeps every digit, and takes 4.0 and 2e8 too.
func (f field) integer(least, most uint64) uint64 {
	want := fmt.Sprintf("a whole number from %d to %d", least, most)
	text, _ := f.decimal(want)
	exact, ok := new(big.Rat).SetString(text)
	if !ok || !exact.IsInt() || !exact.Num().IsUint64() || exact.Num().Uint64() < least || exact.Num().Uint64() > most {
		f.refuse("write %s", want)
		return least
	}
	return exact.Num().Uint64()
}

// choose returns the one of the known names that the field holds, in any letter case.
func choose[T ~string](f field, known []T) T {
	names := asStrings(known)
	name := strings.ToLower(f.text("one of " + strings.Join(names, ", ")))
	if slices.Contains(names, name) {
		return T(name)
	}
	if strings.Contains(name, ",") {
		f.refuse("put a list in brackets, as in [%s]", name)
	}
	f.refuse("%schoose from %s", suggest(name, names), strings.Join(names, ", "))
	return known[0]
}

// chooseAll returns the names that the items hold, each once and in the order of known.
func chooseAll[T ~string](items []field, known []T) []T {
	var chosen []T
	for _, item := range items {
		if name := choose(item, known); item.failed() {
			break
		} else if !slices.Contains(chosen, name) {
			chosen = append(chosen, name)
		}
	}
	return inOrder(known, chosen)
}

func asStrings[T ~string](list []T) []string {
	names := make([]string, len(list))
	for i, name := range list {
		names[i] = string(name)
	}
	return names
}

func checkKeys(path string, keys map[string]any, known []string) error {
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if slices.Contains(known, key) {
			continue
		}
		if path == "" && slices.Contains(systemKeys, key) {
			return strict.Errorf(key, "unknown key here; it belongs to a system, as systems[0].%s", key)
		}
		if character := strict.Lookalike(key); character != "" {
			return strict.Errorf(strict.Child(path, key), "unknown key; %s", character)
		}
		return strict.Errorf(strict.Child(path, key), "unknown key; %sthe keys here are %s",
			suggest(key, known), strings.Join(known, ", "))
	}
	return nil
}
