// Package notice sorts the notes of case files for people: into warnings, which call for action, and
// notes, which only explain. Each is said once, however many cases have it.
package notice

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Prefix starts a note that is no warning.
const Prefix = "note: "

const number = `-?\d+(?:\.\d+)?(?:e[+-]?\d+)?`

var (
	figures   = regexp.MustCompile(number + `(?:(?:, | to )` + number + `)*(?: \(\d+ momenta\))?`)
	magnitude = regexp.MustCompile(`(?:up|down) to (` + number + `)`)
)

// A group is one thing that some cases say, in words that differ at most in their figures.
type group struct {
	cases      []string
	text, from string // of the worst case
	varies     bool
}

// Gather takes lines of the form "CASE: NOTE", and returns them in that form, with those merged that differ
// only in their case and their figures. The figures given are those of the worst case.
func Gather(lines []string) (warnings, notes []string) {
	type key struct {
		words  string
		repeat int // within one case
	}
	var groups []*group
	byKey, repeats := map[key]*group{}, map[[2]string]int{}
	for _, line := range lines {
		name, text, _ := strings.Cut(line, ": ")
		words := figures.ReplaceAllString(text, "#")
		k := key{words, repeats[[2]string{name, words}]}
		repeats[[2]string{name, words}]++
		if byKey[k] == nil {
			byKey[k] = &group{text: text, from: name}
			groups = append(groups, byKey[k])
		}
		byKey[k].add(name, text)
	}
	for _, g := range groups {
		if text, isNote := strings.CutPrefix(g.text, Prefix); isNote {
			notes = append(notes, g.subject()+": "+text)
		} else {
			warnings = append(warnings, g.subject()+": "+text)
		}
	}
	return warnings, notes
}

func (g *group) add(name, text string) {
	g.cases, g.varies = append(g.cases, name), g.varies || text != g.text
	if size(text) > size(g.text) {
		g.text, g.from = text, name
	}
}

// size returns the figure that says how bad something is, or zero.
func size(text string) float64 {
	match := magnitude.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	x, _ := strconv.ParseFloat(match[1], 64) // the pattern admits only numbers
	return math.Abs(x)
}

func (g *group) subject() string {
	switch n := len(g.cases); {
	case n == 1:
		return g.from
	case g.varies && n == 2:
		return g.from + ", and likewise 1 other case"
	case g.varies:
		return fmt.Sprintf("%s, and likewise %d other cases", g.from, n-1)
	case n <= 3:
		return strings.Join(g.cases, ", ")
	}
	return fmt.Sprintf("%s and %d other cases", g.from, len(g.cases)-1)
}
