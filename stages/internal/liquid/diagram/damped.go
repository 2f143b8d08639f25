package diagram

import (
	"math"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

// dampedPlasmons are the resonances of an inert medium: the plasmon, just above the energy at which it enters the continuum.
type dampedPlasmons struct {
	entries
	sys    *screening.Screened
	tables []*dampedPlasmon // one for each entry
}

func newDampedPlasmons(s *screening.Screened) *dampedPlasmons {
	r := &dampedPlasmons{entries: entriesOf(s), sys: s}
	for _, entry := range r.entries {
		r.tables = append(r.tables, &dampedPlasmon{sys: s, entry: entry})
	}
	return r
}

func (*dampedPlasmons) undampedInLimit() bool                      { return false }
func (r *dampedPlasmons) breaks() []float64                        { return r.entries }
func (r *dampedPlasmons) edges(float64) []float64                  { return bothSides(r.entries) }
func (*dampedPlasmons) exchangeEdges(float64) []float64            { return nil }
func (*dampedPlasmons) focus(integrand.Collision) *integrand.Focus { return nil }

func (r *dampedPlasmons) appendMomenta(breaks []float64, span quad.Span, nu float64) []float64 {
	if !r.narrow(nu) {
		return breaks
	}
	for _, table := range r.tables {
		if !table.holds(nu) {
			continue
		}
		if all, known := table.appendZeros(breaks, span, nu); known {
			return all
		}
	}
	return r.appendCrossings(breaks, span, func(q float64) complex128 { return r.sys.Resonance(q, nu) })
}

func (*dampedPlasmons) appendCrossings(breaks []float64, s quad.Span, epsilon func(float64) complex128) []float64 {
	margin := spanMargin * (s.Hi - s.Lo)
	if a, b := s.Lo+margin, s.Hi-margin; a < b {
		if x, found := quad.Crossing(func(x float64) float64 { return real(epsilon(x)) }, a, b, 100*margin); found {
			return append(breaks, x)
		}
	}
	return breaks
}

// A dampedPlasmon tabulates the zeros of Re ε in the continuum, from the energy at which a plasmon enters it up to
// dampedReach times that. They depend on ν alone, and a search in every slice of an integral would take a quarter of its time.
type dampedPlasmon struct {
	sys   *screening.Screened
	entry float64
	rows  [dampedRows + 1][]float64 // ascending momenta; nil until they are needed
}

const (
	dampedReach = 1.5
	dampedRows  = 512
)

func (d *dampedPlasmon) holds(nu float64) bool { return d.entry < nu && nu < dampedReach*d.entry }

// energy returns the energy ν of a row. The rows crowd at the entry, where the peak is narrowest.
func (d *dampedPlasmon) energy(row int) float64 {
	return d.entry * (1 + (dampedReach-1)*float64(row*row)/(dampedRows*dampedRows))
}

func (d *dampedPlasmon) zeros(row int) []float64 {
	if d.rows[row] != nil {
		return d.rows[row]
	}
	const scans, margin = 8, 1e-4
	nu, zeros := d.energy(row), []float64{}
	re := func(q float64) float64 { return real(d.sys.Resonance(q, nu)) }
	for _, span := range appendContinuum(nil, d.sys, nu, quad.Span{Hi: d.sys.Cutoff}) {
		for i := 0.0; i < scans; i++ {
			from, _ := span.At(max(i/scans, margin))
			to, _ := span.At(min((i+1)/scans, 1-margin))
			if q, found := quad.Crossing(re, from, to, 1e-9*to); found {
				zeros = append(zeros, q)
			}
		}
	}
	d.rows[row] = zeros
	return zeros
}

// appendZeros appends the zeros inside a span, at an energy that the table holds. It reports false between rows in which a
// zero is born or ends.
func (d *dampedPlasmon) appendZeros(dst []float64, span quad.Span, nu float64) ([]float64, bool) {
	row := min(int(dampedRows*math.Sqrt((nu/d.entry-1)/(dampedReach-1))), dampedRows-1)
	below, above := d.zeros(row), d.zeros(row+1)
	if row == 0 || len(below) != len(above) {
		return dst, false
	}
	along, margin := (nu-d.energy(row))/(d.energy(row+1)-d.energy(row)), 1e-7*(span.Hi-span.Lo)
	for i := range below {
		if q := below[i] + along*(above[i]-below[i]); span.Lo+margin < q && q < span.Hi-margin {
			dst = append(dst, q)
		}
	}
	return dst, true
}
