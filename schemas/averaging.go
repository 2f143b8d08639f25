package schemas

// Averaging names a treatment of the screened interaction W in the mini-zone around each point of a lattice's grid.
// The bare interaction is always averaged.
type Averaging string

// The treatments. The last four average W before it is fitted, and differ in the cell around q = 0.
const (
	AverageNone         Averaging = "none"           // the head of W − v is scaled like v
	AverageNoneWithCone Averaging = "none_with_cone" // the same, with the static Dirac-cone term at q = 0
	AverageSmooth       Averaging = "smooth"         // the polarisability of a system with a gap
	AverageStatic       Averaging = "static"         // the Dirac cone at zero frequency only
	AverageCone         Averaging = "cone"           // the Dirac cone at every frequency
	AverageBlock        Averaging = "block"          // the same, for all elements of W with G normal to the sheet
)

// Interpolates reports whether W is averaged over each mini-zone, rather than taken at the grid point.
func (a Averaging) Interpolates() bool { return a != AverageNone && a != AverageNoneWithCone }

// averagedBy returns the feature of having any of some averagings.
func averagedBy(some ...Averaging) feature {
	return oneOf("the averaging ", some, func(r *request) []Averaging { return []Averaging{r.Screening.Averaging} })
}

var withFullScreening = plain("the model `rpa`", func(r *request) bool { return r.Screening.Model == RPA })
