package morph

import (
	"math"
	"slices"
)

const (
	mostCells = 2048 // that are aligned; finer ones are taken together

	// These were chosen by the look of many maps, and against runs with four times the momenta.
	stiffness = 0.05 // the cost of stretching by a cell, against a misfit
	faintest  = 0.1  // of the median size of a value: features below it count little
	gravity   = 60   // the misfit of passing all of a column's weight
	escape    = 1    // the most that it costs a cell to leave through an end of the column
)

// A match is a place in one column, and the same feature in the next.
type match struct{ left, right float64 }

// at returns the place a share t of the way.
func (m match) at(t float64) float64 { return m.left + t*(m.right-m.left) }

// A feature is what is compared at a cell.
type feature struct {
	level float64 // about the logarithm of its value, so that a faint satellite counts as well as the peak
	below float64 // the share of the column's weight, by which a delta function finds the broad peak that it turns into
}

// A profile is a column as it is compared.
type profile struct {
	features []feature
	whole    float64 // its weight
}

// cuts returns the edges of the cells that are aligned.
func (f *Field) cuts() (cuts []float64) {
	cells := len(f.edges) - 1
	for j := 0; j < cells; j += (cells + mostCells - 1) / mostCells {
		cuts = append(cuts, f.edges[j])
	}
	return append(cuts, f.edges[cells])
}

// faint returns the size below which a feature counts little.
func (f *Field) faint() float64 {
	sizes := []float64{1e-300}
	for _, c := range f.columns {
		for j := 0; j < len(c.values); j += 1 + len(c.values)/mostCells {
			if size := math.Abs(c.values[j]); size > 0 {
				sizes = append(sizes, size)
			}
		}
	}
	slices.Sort(sizes)
	return faintest * sizes[len(sizes)/2]
}

func (f *Field) profile(c column, cuts []float64, faint float64) profile {
	features, whole := make([]feature, len(cuts)-1), 1e-300
	column := f.sweep(c)
	for j := range features {
		before := column.below(cuts[j])
		weight := column.below(cuts[j+1]) - before
		features[j] = feature{math.Asinh(weight / (cuts[j+1] - cuts[j]) / faint), whole + math.Abs(weight)/2}
		whole += math.Abs(weight)
	}
	for j := range features {
		features[j].below /= whole
	}
	return profile{features, whole}
}

// align matches two columns, between which no feature moves by more than a distance. It is dynamic time warping: the
// cheapest path through the pairs of cells, on which each step advances in one column or in both.
func align(left, right profile, cuts []float64, distance float64) []match {
	const both, inLeft, inRight = 0, 1, 2
	n := len(left.features)
	// If the weights differ, a peak has come or gone, and the shares of the others have changed without their moving.
	pull := gravity * math.Pow(min(left.whole/right.whole, right.whole/left.whole), 8)
	misfit := func(i, j int) float64 {
		a, b := left.features[i], right.features[j]
		misfit := (a.level-b.level)*(a.level-b.level) + pull*(a.below-b.below)*(a.below-b.below)
		if min(i, j) == 0 || max(i, j) == n-1 {
			return min(misfit, escape)
		}
		return misfit
	}
	reach := 0 // in cells
	for i := range n {
		reach = max(reach, cellOf(cuts, cuts[i+1]+distance)-i)
	}
	steps := make([]byte, n*(2*reach+1))
	step := func(i, j int) *byte { return &steps[i*(2*reach+1)+j-i+reach] }
	// The costs of the cheapest paths to the cells j of the right column stand at j + 1.
	last, costs := slices.Repeat([]float64{math.Inf(1)}, n+1), slices.Repeat([]float64{math.Inf(1)}, n+1)
	last[0] = 0
	for i := range n {
		first := max(i-reach, 0)
		costs[first] = math.Inf(1)
		for j := first; j <= min(i+reach, n-1); j++ {
			best, way := last[j], byte(both)
			if cost := last[j+1] + stiffness; cost < best {
				best, way = cost, inLeft
			}
			if cost := costs[j] + stiffness; cost < best {
				best, way = cost, inRight
			}
			costs[j+1], *step(i, j) = best+misfit(i, j), way
		}
		last, costs = costs, last
	}
	// Only the corners that the path passes diagonally are kept, so that no cell shrinks to nothing.
	matches := []match{{cuts[n], cuts[n]}}
	for i, j := n-1, n-1; i >= 0; {
		switch *step(i, j) {
		case inLeft:
			i--
		case inRight:
			j--
		default:
			matches, i, j = append(matches, match{cuts[i], cuts[j]}), i-1, j-1
		}
	}
	slices.Reverse(matches)
	return matches
}
