package rate

// The accuracy policy. Energies are in ε_F and, where a comment says so, in the system's Scale. A change to any of these
// changes the numbers, and needs a new version of the rates and make check-errors.
const (
	// The tolerance over the relative error aimed at.
	sampledMargin    = 4  // a standard error of a quarter keeps the true error within the tolerance
	roughMargin      = 10 // more would only resolve the ripple of a fixed grid
	quadratureMargin = 30 // it converges so fast that it can afford what derivatives such as Z need
	nodeSlack        = 5  // the estimate of a Gauss-Kronrod rule is this much too large, at least
	peakMargin       = 10 // which does not hold at a narrow peak
	layerMargin      = 30 // close to k_F the integrand has a layer as thin as ξ, which a looser rule misses
	layerReach       = 0.1

	// Below a floor an error counts as absolute.
	promisedFloor   = 0.1  // in Scale: the one that the manual promises
	quadratureFloor = 10   // times lower, since it costs a quadrature little
	farFrom         = 1000 // beyond this frequency the floor falls as 1/ω, so that the errors sum to a finite shift
	tailFrom        = 100  // likewise for a tail, which has many decades in one cell

	// A narrow cell towards a singular point is good enough once its error carries no weight.
	leastWeight    = 1e-3 // in Scale²
	narrowestDip   = 0.03 // the dip on shell is about ξ² wide, but need not be followed below this times ξ
	slackAtFermi   = 3    // the cell at the Fermi level holds Γ/ω², not Γ
	slackOnCusp    = 300  // no Z hangs on that of a cusp
	peakReach      = 3    // in ξ: the peak of a state lies within this
	besideSingular = 0.1  // in Scale: an error this close to a singular point is no miss of the tolerance

	// A quadrature's cell at a singular point is cut as often as its need foretells, at the rate at which that has fallen so far.
	leastFall = 3 // with each cut, as the error that carries no weight rises
	mostCuts  = 5

	// Where samples are expensive the margin is given up. An effort is points times tolerance.
	mostRelaxed     = 3.5 // which leaves the error just within the tolerance
	marginEffort    = 16  // the margin shrinks from here on; the gas seldom gets so far
	expensiveEffort = 2   // the same for an expensive source with two bands, whose samples cost several times as much
	farEffort       = 0.5 // an expensive source gives it up from here on, far from the peaks
	farFromPeaks    = 8   // above ξ, beyond the satellites

	// A nested source, whose point costs as much as some tens of another, saves where it can.
	nestedEffort   = 32  // times the effort of its points
	nestedReach    = 0.3 // in Scale: over the distance from a singular point, this multiplies leastWeight,
	nestedSlack    = 100 // up to so many times
	singularEffort = 2   // at which it stops at the rim of besideSingular, and in proportion further in

	// The grid stays finer than the noise, so that the error is a statistical one.
	gridShare     = 0.6
	dearGridShare = 1.0 // for an expensive source, and a truncation that noise may have made: 0.6 costs a fifth more samples
	leastNoise    = 20  // times below the error aimed at: noise that is lower asks for no finer grid

	// From this share of the budget on, a cell is split for a likely truncation too: the samples to prove it will not come.
	closingShare = 0.5

	// Noise below this share of a regulator's error adds less than a tenth to it, and is not worth the budget.
	biasShare = 0.4

	// A warp costs a pilot, and the points drawn so far. The lengths are in the points of one replica.
	warpPays     = 6    // so it is learnt only if so many times as many are foreseen
	warpLasts    = 32   // and again only for so many times those that the last one started from
	longestPilot = 16   // times those drawn so far
	warpPower    = 0.75 // of the integrand's size, which the density follows: the full power makes too steep a map
	warpFloor    = 0.12 // of the mean density, so that what the pilot missed is still drawn

	// The error of a slope is shared out.
	slopeCellShare  = 20      // each cell's grid gets this part, since some hundred add up with either sign
	slopeNoiseShare = 3.0 / 4 // and the noise this much
)
