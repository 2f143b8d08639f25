package files

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// abinit reads Σ_xc from a _SIG file, and the mean-field energies from the _GW file of the same run.
func (r *reader) abinit() error {
	path, err := findGW(r.Paths[0])
	if err != nil {
		return err
	}
	if err := r.measure(path); err != nil {
		return err
	}
	// Only the analytic continuation writes this file. It measures ω and e0 from the Fermi level, but not the h inside A.
	if stem, ok := strings.CutSuffix(r.Paths[0], "_SIG"); ok {
		if _, err := os.Stat(stem + "_SGM"); err == nil {
			return fmt.Errorf("%s is from an analytic continuation (gwcalctyp 1), for which it does not give V_xc; run ABINIT with "+
				"gwcalctyp 2, and remove %s_SGM, which marks such a run", r.Paths[0], stem)
		}
	}
	sig := &sigFile{collector: r.collector, gw: gwFile{path: path}}
	if err := r.scan(path, Label{}, sig.gw.read); err != nil {
		return err
	}
	err = r.scan(r.Paths[0], Label{}, sig.read)
	r.facts.Scissor.Evidence = sig.raised
	return err
}

// A sigFile is read block by block. A row holds ω, and Re Σ_xc, Im Σ and A for each band; it wraps after 100 numbers.
type sigFile struct {
	*collector
	gw     gwFile
	blocks int // that have begun
	length int // of the first block, in rows

	// The states without V_xc, those that contradict the _GW file, and those that differ from a degenerate one.
	left, contrary, split []Label
	raised                string // what shows a scissor

	start   place
	levels  []gwLevel
	numbers []float64 // of the block
	lines   []int     // on which its rows start
}

func (s *sigFile) width() int { return 1 + 3*len(s.levels) }

func (s *sigFile) read(t *text) error {
	var words [][]byte
	var end ending
	for t.next() {
		var err error
		if k, ok := bytes.CutPrefix(t.line, []byte("# k =")); ok {
			if err = s.endBlock(); err == nil {
				err = s.beginBlock(t, k)
			}
		} else if _, comment := t.comment(); !comment && len(t.line) > 0 {
			words = fields(words, t.line)
			end.note(t.place, words[len(words)-1])
			err = s.addLine(t, words)
		}
		if err != nil {
			return err
		}
	}
	if err := cmp.Or(end.check(), s.endBlock()); err != nil {
		return err
	}
	switch {
	case s.blocks < len(s.gw.blocks):
		return t.errorf("the file ends after %d blocks, but %s has %d, so it is cut or of another run; %s",
			s.blocks, s.gw.path, len(s.gw.blocks), copyAgain)
	case len(s.all) == 0:
		return s.allSharp(t.path)
	}
	if s.blocks == 1 {
		s.warnOfCutEnd(t)
	}
	if s.left != nil {
		s.warnf("left out %s: ABINIT's file gives V_xc only through A, which is 0 wherever Im Sigma is; %s", some(s.left), s.sharp)
	}
	const spinors = "nspinor 2, for which this file has only one of the four spin components"
	switch {
	case s.split != nil:
		return fmt.Errorf("%s: Sigma differs from that of the degenerate band below in %s, as in a run with %s; give the _SIGRES.nc "+
			"of the run, which has them all", t.path, some(s.split), spinors)
	case s.contrary != nil:
		return fmt.Errorf("%s: Re Sigma - V_xc contradicts E - E0 of %s in %s, so the files are of two runs, of one with gwcalctyp 1, "+
			"or of one with %s; give the _SIGRES.nc of a run with gwcalctyp 2", t.path, s.gw.path, some(s.contrary), spinors)
	}
	return nil
}

func (s *sigFile) beginBlock(t *text, coordinates []byte) error {
	s.start = t.place
	k, err := t.vector(fields(nil, coordinates))
	if err != nil {
		return err
	}
	t.next()
	bands, ok := bytes.CutPrefix(t.line, []byte("# b ="))
	words := fields(nil, bands)
	if !ok || len(words) != 2 {
		return t.faultf(`expected "# b =" with the first and the last band after the k point; %s`, copyAgain)
	}
	first, errFirst := t.index("the first band", words[0])
	last, errLast := t.index("the last band", words[1])
	if err := cmp.Or(errFirst, errLast); err != nil {
		return err
	}
	const sameRun = "give the _SIG and _GW files of one run"
	if s.blocks == len(s.gw.blocks) {
		return s.start.errorf("this is block %d, but %s has only %d; %s", s.blocks+1, s.gw.path, s.blocks, sameRun)
	}
	gw := s.gw.blocks[s.blocks]
	n := len(gw.levels)
	if k != gw.k || gw.levels[0].band != first || gw.levels[n-1].band != last || n != last-first+1 {
		return s.start.errorf("the block has k = %g and the bands %d to %d, but in %s it has k = %g and the bands %d to %d; %s",
			k, first, last, s.gw.path, gw.k, gw.levels[0].band, gw.levels[n-1].band, sameRun)
	}
	s.blocks++
	s.levels, s.numbers, s.lines = gw.levels, s.numbers[:0], s.lines[:0]
	return nil
}

func (s *sigFile) addLine(t *text, words [][]byte) error {
	if s.blocks == 0 {
		return t.faultf(`expected "# k =" before the first row`)
	}
	column := len(s.numbers) % s.width()
	if rest := s.width() - column; len(words) != rest && len(words) != min(rest, 100) {
		return t.faultf("the line has %d numbers, but %d bands need %d here; %s", len(words), len(s.levels), min(rest, 100), copyAgain)
	}
	if column == 0 {
		if s.lines = append(s.lines, t.number); len(s.lines) > MaxFrequencies {
			return tooManyFrequencies(t.place)
		} else if s.samples+len(s.lines)*len(s.levels) > MaxSamples {
			return tooManySamples(t.place)
		}
	}
	for i, word := range words {
		var x float64
		var err error
		switch at := column + i; {
		case at == 0:
			x, err = t.energy("the frequency", word, 1)
		case at%3 == 0:
			x, err = t.real("A", word)
		default:
			x, err = t.energy("Sigma", word, 1)
		}
		if err != nil {
			return err
		}
		s.numbers = append(s.numbers, x)
	}
	return nil
}

func (s *sigFile) endBlock() error {
	if s.blocks == 0 {
		return nil
	}
	if s.blocks == 1 {
		s.length = len(s.lines)
	}
	if len(s.numbers)%s.width() != 0 {
		return place{s.start.path, s.lines[len(s.lines)-1]}.errorf("the row is cut before its last band; %s", copyAgain)
	} else if len(s.lines) != s.length {
		return s.start.errorf("the block has %d frequencies and the first has %d, so one is cut; %s", len(s.lines), s.length, copyAgain)
	}
	samples, weights := make([]sample, s.length), make([]float64, s.length)
	for b, level := range s.levels {
		for i := range samples {
			row := s.numbers[i*s.width():]
			samples[i], weights[i] = sample{row[0], row[1+3*b], row[2+3*b]}, row[3+3*b]
		}
		if err := s.addState(level, samples, weights); err != nil {
			return err
		}
	}
	return nil
}

func (s *sigFile) addState(level gwLevel, samples []sample, weights []float64) error {
	block := s.blocks - 1
	label := Label{block/s.gw.spins + 1, level.band, block%s.gw.spins + 1}
	if len(samples) < MinFrequencies {
		return s.tooFew(s.start, label, len(samples))
	}
	h, scatter, ok := hartreeEnergy(samples, weights)
	if !ok {
		s.left = append(s.left, label)
		return nil
	}
	// Five digits leave 1e-4 of the largest energy.
	if scatter > 0.01+1e-4*max(math.Abs(samples[0].omega), math.Abs(samples[len(samples)-1].omega), math.Abs(h)) {
		return s.start.errorf("A of band %d does not follow from its Sigma, so V_xc cannot be found; give the file as ABINIT wrote it",
			level.band)
	}
	state, err := s.state(s.start, label, s.gw.blocks[block].k, level.meanField)
	if err != nil {
		return err
	}
	for i, x := range samples {
		if err := s.add(state, place{s.start.path, s.lines[i]}, sample{x.omega, x.re + h - level.meanField, x.im}); err != nil {
			return err
		}
	}
	s.compare(&state.State, level)
	return nil
}

// compare holds a state against its row of the _GW file, and against the band below.
func (s *sigFile) compare(state *State, level gwLevel) {
	i, _ := slices.BinarySearch(state.Omega, state.MeanField)
	// Only where Σ is smooth does ABINIT's Z lie between 0 and 1, and its sum over a grid keep the symmetry.
	const narrow = 0.3 // eV
	if i == 0 || i == len(state.Omega) || math.Abs(level.damping) > narrow {
		return
	}
	if contradicts(state.Re[i-1], state.Re[i], level.correction) {
		s.contrary = append(s.contrary, state.Label)
	}
	if below := s.byLabel[Label{state.KPoint, state.Band - 1, state.Spin}]; below != nil && splits(&below.State, state, i) {
		s.split = append(s.split, state.Label)
	}
	// ABINIT's Im E is Z Im Σ at the energy inside G, and the damping of an empty state rises with that energy.
	if most := max(-state.Im[i-1], -state.Im[i], 0); s.raised == "" && -level.damping > 1.1*most+2e-3 {
		s.raised = fmt.Sprintf("Im E of %s in the _GW file is that of a level above its E0", state.describe())
		if j := slices.IndexFunc(state.Im[i:], func(im float64) bool { return 0.8*im <= level.damping }); j >= 0 {
			s.raised += fmt.Sprintf(", by %.1f eV at most", state.Omega[i+j]-state.MeanField)
		}
	}
}

// contradicts tests E − e0 = Z (Re Σ_xc(e0) − V_xc), with any usual Z and the samples on either side of e0.
func contradicts(below, above, correction float64) bool {
	const lowZ, slack = 0.3, 0.5 // the slack is in eV
	bounds := []float64{below, above, lowZ * below, lowZ * above}
	return correction < slices.Min(bounds)-slack || correction > slices.Max(bounds)+slack
}

// splits reports whether two states are degenerate, but differ in Im Σ by over a tenth, or in Re Σ by 0.2 eV at a sample.
func splits(a, b *State, sample int) bool {
	if math.Abs(a.MeanField-b.MeanField) > 2.5e-4 { // the rounding of E and of E − e0
		return false
	}
	x, y := floats.Norm(a.Im, 1), floats.Norm(b.Im, 1)
	return math.Abs(x-y) > 0.1*max(x, y) || math.Abs(a.Re[sample]-b.Re[sample]) > 0.2
}

// hartreeEnergy returns h = e0 − V_xc, which is in neither file, from the spectral function
//
//	A = |Im Σ| / π / [(ω − h − Re Σ_xc)² + (Im Σ)²]
//
// Each row with A > 0 has two solutions, of which one is common to all rows. That takes three rows to tell.
func hartreeEnergy(samples []sample, weights []float64) (h, scatter float64, ok bool) {
	solutions := make([][2]float64, 0, len(samples))
	for i, x := range samples {
		d := math.Sqrt(max(math.Abs(x.im)/(math.Pi*weights[i])-x.im*x.im, 0))
		if weights[i] > 0 && x.im != 0 && plausible(d) {
			solutions = append(solutions, [2]float64{x.omega - x.re - d, x.omega - x.re + d})
		}
	}
	if len(solutions) < 3 {
		return 0, 0, false
	}
	nearer := func(pair [2]float64, guess float64) float64 {
		if math.Abs(pair[0]-guess) < math.Abs(pair[1]-guess) {
			return pair[0]
		}
		return pair[1]
	}
	// The guesses come from several rows, since rounding spoils those at a peak of A.
	const guesses = 5
	least := math.Inf(1)
	for i := range guesses {
		for _, guess := range solutions[i*(len(solutions)-1)/(guesses-1)] {
			misfit := 0.0
			for _, pair := range solutions {
				misfit += min(math.Abs(nearer(pair, guess)-guess), 1)
			}
			if misfit < least {
				h, least = guess, misfit
			}
		}
	}
	estimates := make([]float64, len(solutions))
	for i, pair := range solutions {
		estimates[i] = nearer(pair, h)
	}
	h, scatter = consensus(estimates)
	return h, scatter, true
}
