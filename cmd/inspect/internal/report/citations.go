package report

import (
	"slices"

	"fermisea/schemas"
)

type citation struct{ For, Paper string }

// citations returns the papers behind the methods that the campaign uses.
func citations(c *schemas.Campaign) []citation {
	diagrams := c.AllDiagrams()
	uses := func(wanted ...schemas.Diagram) bool {
		return slices.ContainsFunc(wanted, func(d schemas.Diagram) bool { return slices.Contains(diagrams, d) })
	}
	var list []citation
	cite := func(used bool, subject, paper string) {
		if used {
			list = append(list, citation{subject, paper})
		}
	}
	cite(true, "The GW approximation", "Hedin, Phys. Rev. 139, A796 (1965)")
	cite(uses(schemas.Exchange, schemas.ExchangeBare, schemas.SOSEX) || slices.ContainsFunc(c.Systems, func(s schemas.System) bool { return s.Kind == schemas.MLG || s.Kind == schemas.BLG }),
		"Second-order exchange, and the models of graphene", "Pavlyukh, Stefanucci and van Leeuwen, Phys. Rev. B 102, 045121 (2020)")
	cite(uses(schemas.TwoBoson, schemas.TwoBosonUncrossed, schemas.Cascade, schemas.Vertex),
		"Two-boson emission and the vertex term", "Pavlyukh, Uimonen, Stefanucci and van Leeuwen, Phys. Rev. Lett. 117, 206402 (2016)")
	cite(slices.Contains(c.Spectra, schemas.Cumulant),
		"The retarded cumulant", "Kas, Rehr and Reining, Phys. Rev. B 90, 085112 (2014)")
	cite(slices.Contains(c.Spectra, schemas.CumulantTimeOrdered),
		"The time-ordered cumulant", "Aryasetiawan, Hedin and Karlsson, Phys. Rev. Lett. 77, 2268 (1996)")
	cite(slices.Contains(c.Spectra, schemas.CumulantFirstOrder),
		"The first-order cumulant", "Caruso and Giustino, Eur. Phys. J. B 89, 238 (2016)")
	cite(c.GWMethod == schemas.MonteCarlo || !slices.Equal(diagrams, []schemas.Diagram{schemas.GW}),
		"The Sobol points of the Monte Carlo integrals", "Joe and Kuo, SIAM J. Sci. Comput. 30, 2635 (2008)")
	cite(c.Screening.Model == schemas.Multipole,
		"The multipole fit", "Leon et al., Phys. Rev. B 104, 115157, and Phys. Rev. B 107, 155130")
	cite(c.OnLattice() && c.Screening.Averaging.Interpolates(),
		"The mean of W over mini-zones", "Guandalini et al., npj Comput. Mater. 9, 44")
	cite(c.OnLattice(), "Pole models and the Dirac cone of graphene", "Guandalini et al., Phys. Rev. B 109, 075120 (2024)")
	return list
}
