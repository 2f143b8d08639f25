package schemas

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Points are momenta in crystal coordinates. They are held as text, so that cases can be compared.
type Points string

const maxSheetPoints = 1000

var coordinateLimits = interval{-2, 2, "(in crystal coordinates)"}

// List returns the momenta.
func (p Points) List() (points [][2]float64) {
	words := strings.FieldsFunc(string(p), func(c rune) bool { return strings.ContainsRune("[], ", c) })
	for i := 0; i+1 < len(words); i += 2 {
		x, _ := strconv.ParseFloat(words[i], 64) // readPoints wrote them
		y, _ := strconv.ParseFloat(words[i+1], 64)
		points = append(points, [2]float64{x, y})
	}
	return points
}

// readPoints takes a list of pairs, or one pair alone. A third coordinate must be zero.
func readPoints(f field) Points {
	if f.absent() {
		return ""
	}
	items := f.someItems()
	if len(items) > maxSheetPoints {
		f.failf("got %d points; the limit is %d", len(items), maxSheetPoints)
		return ""
	}
	if len(items) > 0 && len(items[0].items()) == 1 {
		items = []field{f}
	}
	var pairs []string
	for _, item := range items {
		c := item.items()
		if len(c) < 2 || len(c) > 3 || len(c) == 3 && readCoordinate(c[2]) != 0 {
			item.refuse("write two crystal coordinates for each point, such as [[0, 0], [1/3, 1/3]]")
			return ""
		}
		pairs = append(pairs, fmt.Sprintf("[%s, %s]", yamlNumber(readCoordinate(c[0])), yamlNumber(readCoordinate(c[1]))))
	}
	return Points("[" + strings.Join(pairs, ", ") + "]")
}

// readCoordinate takes a number or a fraction, to six decimals.
func readCoordinate(f field) float64 {
	above, below, isFraction := strings.Cut(f.text("a number, or a fraction such as 1/3"), "/")
	x, over := f, 1.0
	if isFraction {
		x.raw = below
		over, x.raw = x.number(interval{1, maxGrid, "(a denominator)"}), above
	}
	within := coordinateLimits
	within.min, within.max = within.min*over, within.max*over
	return math.Round(1e6*x.number(within)/max(over, 1))/1e6 + 0
}

func readStates(f field) (states [2]int) {
	if f.absent() {
		return states
	}
	if items := f.items(); len(items) == len(states) {
		states = [2]int{int(items[0].integer(1, maxBands)), int(items[1].integer(1, maxBands))}
	}
	if states[0] >= states[1] {
		f.refuse("write the first and the last band, counted from 1, such as [3, 6]")
	}
	return states
}

func (g GroundState) choiceInName() (name string) {
	if g.States != [2]int{} {
		name = fmt.Sprintf("_states%d-%d", g.States[0], g.States[1])
	}
	if g.Points != "" {
		name += fmt.Sprintf("_points%d-%.3x", len(g.Points.List()), sha256.Sum256([]byte(g.Points)))
	}
	return name
}

func (g GroundState) choiceYAML() (text string) {
	if g.States != [2]int{} {
		text = fmt.Sprintf(", states: [%d, %d]", g.States[0], g.States[1])
	}
	if g.Points != "" {
		text += ", points: " + string(g.Points)
	}
	return text
}

func hasGap(c *Campaign) bool { return len(c.Systems) > 0 && c.Systems[0].Kind == SheetEspresso }

// gapsTable is the table band_gaps.
func gapsTable() Table {
	columns := results("gaps_",
		result{"gap", unitEV, "distance from the top of the valence band to the bottom of the conduction band"},
		result{"direct_gap", unitEV, "least distance between the two at one momentum"})
	for _, place := range [][2]string{{"valence", "top of the valence band"}, {"conduction", "bottom of the conduction band"},
		{"direct", "direct gap"}} {
		for _, axis := range []string{"x", "y"} {
			name := place[0] + "_k" + axis
			columns = append(columns, Column{Name: name, Type: Real, Unit: unitWave, Variable: "gaps_" + name,
				Meaning: axis + " component of the momentum of the " + place[1]})
		}
	}
	return tableOn(latticeAxes, "band_gaps", "The gaps of a sheet, among the points that were computed.", []string{"level"},
		append(columns, results("gaps_",
			result{"polarisability_x", "angstrom", "static alpha of the sheet in the RPA, for which epsilon = 1 + 2 pi alpha q along x"},
			result{"polarisability_y", "angstrom", "the same along y"})...)).onlyIf(hasGap)
}
