package figure

import (
	"math"
	"slices"
	"strings"

	"fermisea/internal/casefile"
	"fermisea/schemas"
)

// RecommendedMethod returns the index of the method that comes closest to photoemission, among those of a case and for one of
// its approximations. That is the cumulant, whose satellites lie at the right distance. It is Dyson's equation in graphene,
// which has a real plasmaron; for a sum that holds the second boson already; and where the cumulant lacks a state.
func RecommendedMethod(f casefile.File, approximation int) int {
	methods := f.Labels("method")
	dyson := max(slices.Index(methods, string(schemas.Dyson)), 0)
	cumulant := slices.IndexFunc(methods, func(m string) bool { return strings.HasPrefix(m, string(schemas.Cumulant)) })
	switch {
	case cumulant < 0:
		return dyson
	case f.Has("state"):
		return cumulant
	case !f.Kind.IsGas():
		return dyson
	case slices.ContainsFunc(schemas.Approximation(f.Labels("approximation")[approximation]).Diagrams(), schemas.Diagram.GasOnly):
		return dyson
	}
	for _, a := range f.Along("broadened", "k", casefile.Point{"approximation": approximation, "method": cumulant}) {
		if math.IsNaN(a.Value) {
			return dyson
		}
	}
	return cumulant
}
