package schemas

import "slices"

// Citation is the paper behind a method. Each kind, diagram, spectrum and model names its own where it is declared.
type Citation struct{ For, Paper string }

var (
	citeGW       = Citation{"The GW approximation", "Hedin, Phys. Rev. 139, A796 (1965)"}
	citeExchange = Citation{"Second-order exchange, and the models of graphene",
		"Pavlyukh, Stefanucci and van Leeuwen, Phys. Rev. B 102, 045121 (2020)"}
	citeBosons = Citation{"Two-boson emission and the vertex term",
		"Pavlyukh, Uimonen, Stefanucci and van Leeuwen, Phys. Rev. Lett. 117, 206402 (2016)"}
	citeCone      = Citation{"Pole models and the Dirac cone of graphene", "Guandalini et al., Phys. Rev. B 109, 075120 (2024)"}
	citeSobol     = Citation{"The Sobol points of the Monte Carlo integrals", "Joe and Kuo, SIAM J. Sci. Comput. 30, 2635 (2008)"}
	citeMiniZones = Citation{"The mean of W over mini-zones", "Guandalini et al., npj Comput. Mater. 9, 44"}
)

// Citations returns the papers behind the methods that the campaign uses, each once.
func (c *Campaign) Citations() (list []Citation) {
	cite := func(paper Citation) {
		if paper != (Citation{}) && !slices.Contains(list, paper) {
			list = append(list, paper)
		}
	}
	cite(c.Family().About().citation)
	for _, d := range c.AllDiagrams() {
		cite(diagramDeclarations[d].citation)
	}
	for _, m := range c.Spectra {
		cite(methodCitations[m])
	}
	if c.GWMethod == MonteCarlo || slices.ContainsFunc(c.AllDiagrams(), beyond(GW)) {
		cite(citeSobol)
	}
	cite(modelCitations[c.Screening.Model])
	if a := c.Screening.Averaging; a != "" && a.Interpolates() {
		cite(citeMiniZones)
	}
	for _, s := range c.Systems {
		cite(declarations[s.Kind].citation)
	}
	return list
}
