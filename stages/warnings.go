package stages

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fermisea/schemas"
	"fermisea/stages/internal/spectrum"
	"fermisea/storage"
)

// A negativeRate is the deepest dip below zero of the total rate of one state.
type negativeRate struct {
	approximation schemas.Approximation
	band          int
	k             float64
	spectrum.Dip
}

// negativeNotes says, for each approximation and band, where the total rate is negative beyond its error.
func negativeNotes(dips []negativeRate) (notes []string) {
	for len(dips) > 0 {
		worst, first := dips[0], dips[0]
		var momenta []string
		dips = slices.DeleteFunc(dips, func(d negativeRate) bool {
			if d.approximation != first.approximation || d.band != first.band {
				return false
			}
			if momenta = append(momenta, spell(d.k)); d.Lowest < worst.Lowest {
				worst = d
			}
			return true
		})
		where := strings.Join(momenta, ", ")
		if len(momenta) > 6 {
			where = fmt.Sprintf("%s to %s (%d momenta)", momenta[0], momenta[len(momenta)-1], len(momenta))
		}
		notes = append(notes, fmt.Sprintf(
			"%s: the total rate is negative in band %d at k = %s, and is not clipped; at k = %s it is so for omega from %.3g to %.3g, down to %.3g at %.3g",
			first.approximation, first.band, where, spell(worst.k), worst.From, worst.To, worst.Lowest, worst.At))
	}
	return notes
}

// promises lists what the tolerance t promises: an error below factor·t·max(|value|, floor).
var promises = []struct {
	factor, floor float64
	variables     []string
}{
	{1, 1, []string{"delta_mu", "bandwidth", "qp_energy", "pole_energy", "re_sigma"}},
	{1, 0.1, []string{
		"z", "mass_ratio", "velocity_ratio", "qp_z", "inverse_lifetime", "inverse_lifetime_on_shell",
		"pole_weight", "occupation", "rate", "shift", "im_sigma",
	}},
	{10, 0.1, []string{"spectral", "broadened"}},
}

// toleranceNotes names the variables of a case file whose errors are above the tolerance, with the worst place.
func toleranceNotes(file *storage.Dataset, tolerance float64) []string {
	var parts []string
	for _, promise := range promises {
		for _, name := range promise.variables {
			values, _ := file.Get(name)
			errors, _ := file.Get(name + schemas.ErrorSuffix)
			misses, worst, excess := 0, 0, 1.0
			for i, v := range values.Values {
				if ratio := errors.Values[i] / (promise.factor * tolerance * max(math.Abs(v), promise.floor)); ratio > 1 {
					if misses++; ratio > excess {
						worst, excess = i, ratio
					}
				}
			}
			if misses > 0 {
				parts = append(parts, fmt.Sprintf("%d of %d in %s (worst at %s)", misses, len(values.Values), name, describePlace(file, values, worst)))
			}
		}
	}
	if len(parts) == 0 {
		return nil
	}
	return []string{"some errors are above the tolerance, as is usual next to a singular point or a spent budget: " + strings.Join(parts, "; ")}
}

// describePlace gives the coordinates of one element, on the axes that have more than one.
func describePlace(file *storage.Dataset, a storage.Array, offset int) string {
	var coordinates []string
	for i, name := range slices.Backward(a.Axes) {
		axis, _ := file.Get(name)
		switch j := offset % a.Shape[i]; {
		case axis.Labels != nil:
			coordinates = append(coordinates, axis.Labels[j])
		case a.Shape[i] > 1 || name == "k":
			coordinates = append(coordinates, name+"="+spell(axis.Values[j]))
		}
		offset /= a.Shape[i]
	}
	slices.Reverse(coordinates)
	return strings.Join(coordinates, " ")
}
