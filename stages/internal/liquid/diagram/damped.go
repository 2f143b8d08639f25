package diagram

import (
	"math"

	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/quad"
)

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

// energy returns that of a row. They crowd at the entry, where the peak is narrowest.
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

// appendZeros appends those inside a span, at an energy that the table holds. It reports false between rows in which a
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
