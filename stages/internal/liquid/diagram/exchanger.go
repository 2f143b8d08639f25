package diagram

import (
	"math"

	"fermisea/stages/internal/liquid/integrand"
	"fermisea/stages/internal/liquid/integrand/simd"
	"fermisea/stages/internal/liquid/rate"
	"fermisea/stages/internal/liquid/screening"
	"fermisea/stages/internal/numeric/gemm"
)

// An exchanger is the workspace of one member of the family.
type exchanger struct {
	// The columns come first, and so lie on whole cache lines.
	outcome       simd.OutcomeColumns
	directions    simd.DirectionsColumns
	first, second screening.Lines
	gamma, zero   simd.DuoColumns
	focused       simd.CrowdedColumns

	*screening.Screened
	screened, channels int
	tolerance          float64
	precision          simd.Precision // of the present samples
}

func newExchanger(s *screening.Screened, screened, channels int, tolerance float64) *exchanger {
	d := &exchanger{Screened: s, screened: screened, channels: channels, tolerance: tolerance, precision: simd.Double}
	for i := range simd.Width {
		d.first.Inverse.Re[i], d.second.Inverse.Re[i] = 1, 1 // which a bare line keeps
	}
	return d
}

func (d *exchanger) line(n int, q, nu *simd.Column, out *screening.Lines) {
	if d.screened == 0 {
		d.Bare(n, q, out)
	} else {
		d.LinesBy(d.precision.Polarisation, n, q, nu, out)
	}
}

// add adds the samples of a collision at a batch of points.
func (d *exchanger) add(c integrand.Collision, b *rate.Batch, sums []float64) {
	d.collide(c, &b.U[0], b)
	d.addPartners(b, sums)
}

// addRounded is add in single precision, unless a sample leaves its range.
func (d *exchanger) addRounded(c integrand.Collision, b *rate.Batch, sums []float64) {
	d.precision = simd.Single
	d.collide(c, &b.U[0], b)
	d.samplePartners(b.N)
	d.precision = simd.Double
	if gemm.Dot(d.gamma.First[:b.N], d.gamma.First[:]) < math.Inf(1) {
		d.addSamples(b, sums)
	} else {
		d.add(c, b, sums)
	}
}

// addFocused adds the samples of a collision whose landings are crowded about a resonance.
func (d *exchanger) addFocused(c integrand.Collision, focus integrand.Focus, b *rate.Batch, sums []float64) {
	simd.Crowd(b.N, focus, &b.U[0], &d.focused)
	d.collide(c, &d.focused.Size, b)
	o := &d.outcome
	for _, partner := range [2]*simd.PartnerColumns{&o.Left, &o.Right} {
		simd.Favour(b.N, focus, &o.Nu1, &o.Nu2, &partner.Share, &partner.Share)
		for i, jacobian := range d.focused.Jacobian[:b.N] {
			partner.Weight.First[i] *= jacobian
			partner.Weight.Second[i] *= jacobian
		}
	}
	d.addPartners(b, sums)
}

// collide sets the outcome of a collision, with size in place of the batch's first coordinate.
func (d *exchanger) collide(c integrand.Collision, size *simd.Column, b *rate.Batch) {
	d.precision.Collide(b.N, d.Structure, c, size, &b.U[1], &b.U[2], azimuth(b), &d.outcome)
}

// azimuth returns the batch's last coordinate, which only three dimensions use.
func azimuth(b *rate.Batch) *simd.Column { return &b.U[len(b.U)-1] }

// addPartners adds the samples of the outcome with both its partners, in equal shares to the channels.
func (d *exchanger) addPartners(b *rate.Batch, sums []float64) {
	d.samplePartners(b.N)
	d.addSamples(b, sums)
}

func (d *exchanger) samplePartners(n int) {
	d.line(n, &d.outcome.Q1, &d.outcome.Nu1, &d.first)
	d.sample(n, &d.outcome.Left, &d.zero)
	d.sample(n, &d.outcome.Right, &d.gamma)
}

func (d *exchanger) addSamples(b *rate.Batch, sums []float64) {
	for band, samples := range []*simd.Column{&d.gamma.First, &d.gamma.Second}[:len(d.Bands)] {
		for channel := range d.channels {
			b.Add(sums, band*d.channels+channel, 1/float64(d.channels), samples)
		}
	}
}

// sample sets gamma to a sum and the samples with one partner.
func (d *exchanger) sample(n int, partner *simd.PartnerColumns, sum *simd.DuoColumns) {
	d.line(n, &partner.Q2, &d.outcome.Nu2, &d.second)
	simd.Exchange(n, d.screened, &d.first.LineColumns, &d.second.LineColumns, partner, sum, &d.gamma)
}

func (d *exchanger) addByDirection(c integrand.Collision, b *rate.Batch, sums []float64) {
	const forward, backward, mixed = 0, 1, 2
	o := &d.directions
	for sign, channels := range [2][2]int{{forward, mixed}, {mixed, backward}} {
		simd.ByDirection(b.N, d.Structure, c, 2*sign-1, &b.U[0], &b.U[1], &b.U[2], azimuth(b), o)
		d.Bare(b.N, &o.Q1, &d.first)
		partners := [...]*simd.PartnerColumns{&o.AgainstLeft, &o.AlongLeft, &o.AgainstRight, &o.AlongRight}
		for i, partner := range partners[:2*(4-d.Dimensions)] {
			d.sample(b.N, partner, &d.zero)
			b.Add(sums, channels[i%2], 1, &d.gamma.First)
		}
	}
}
