package files

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"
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
	sig := &sigFile{collector: r.collector, gw: gwFile{path: path}}
	if err := r.scan(path, Label{}, sig.gw.read); err != nil {
		return err
	}
	return r.scan(r.Paths[0], Label{}, sig.read)
}

// findGW returns the _GW file beside a _SIG file. One that was renamed has _GW in place of its _SIG, or after its name.
func findGW(path string) (string, error) {
	dir, name := filepath.Split(path)
	names := []string{name + "_GW", strings.TrimSuffix(name, filepath.Ext(name)) + "_GW"}
	if i := strings.LastIndex(name, "SIG"); i >= 0 {
		names = slices.Insert(names, 0, name[:i]+"GW"+name[i+len("SIG"):], name[:i]+"GW")
	}
	for _, name := range names {
		if _, err := sizeOf(dir + name); !errors.Is(err, fs.ErrNotExist) {
			return dir + name, err
		}
	}
	return "", fmt.Errorf("%s needs the mean-field energies from %s, which does not exist; put the _GW file of the same run there",
		path, dir+names[0])
}

// A gwFile has one block for each k point and spin, in the order of the _SIG file.
type gwFile struct {
	path   string
	spins  int
	blocks []gwBlock
}

type gwBlock struct {
	k      [3]float64
	levels []gwLevel
}

type gwLevel struct {
	band                  int
	meanField, correction float64 // e0 and E − e0
}

func (g *gwFile) read(t *text) error {
	words, err := gwWords(t, 2, "the numbers of k points and spins")
	if err != nil {
		return err
	}
	points, err := t.index("the number of k points", words[0])
	if err != nil {
		return err
	}
	if g.spins, err = t.index("the number of spins", words[1]); err != nil {
		return err
	} else if g.spins != 1 && g.spins != 2 {
		return t.errorf("the number of spins is %d; is this ABINIT's _GW file?", g.spins)
	}
	for states := 0; len(g.blocks) < points*g.spins; {
		block, err := readGWBlock(t, MaxStates-states)
		if err != nil {
			return err
		}
		g.blocks, states = append(g.blocks, block), states+len(block.levels)
	}
	for t.next() {
		if _, comment := t.comment(); !comment && len(t.line) > 0 {
			return t.errorf("the file goes on after its %d k points; give the _GW file as ABINIT wrote it", points)
		}
	}
	return nil
}

func readGWBlock(t *text, room int) (block gwBlock, err error) {
	words, err := gwWords(t, 3, "a k point")
	if err != nil {
		return block, err
	}
	if block.k, err = t.vector(words); err != nil {
		return block, err
	}
	if words, err = gwWords(t, 1, "the number of bands"); err != nil {
		return block, err
	}
	bands, err := t.index("the number of bands", words[0])
	if err != nil {
		return block, err
	} else if bands < 1 || bands > room {
		return block, t.errorf("there are %d bands here, and a case has from 1 to %d states; change bdgw", bands, MaxStates)
	}
	for range bands {
		if words, err = gwWords(t, 4, "a band, E, E - E0 and Im E"); err != nil {
			return block, err
		}
		band, errBand := t.index("the band", words[0])
		energy, errEnergy := t.energy("E", words[1], 1)
		correction, errCorrection := t.energy("E - E0", words[2], 1)
		if err := cmp.Or(errBand, errEnergy, errCorrection); err != nil {
			return block, err
		}
		block.levels = append(block.levels, gwLevel{band, energy - correction, correction})
	}
	return block, nil
}

// gwWords returns the n words of the next line that has any.
func gwWords(t *text, n int, expected string) ([][]byte, error) {
	for t.next() {
		line, _, _ := bytes.Cut(t.line, []byte("#"))
		switch words := fields(nil, line); {
		case len(words) == n:
			return words, nil
		case n == 4 && len(line) == 6+3*9: // from 1000 eV on the columns touch
			return slice(nil, line, []int{6, 9, 9, 9}), nil
		case len(words) > 0:
			return nil, t.faultf("expected %s, as in ABINIT's _GW file, but got %.60q", expected, t.line)
		}
	}
	return nil, t.errorf("the file is cut before %s; %s", expected, copyAgain)
}

// A sigFile is read block by block. A row holds ω, and Re Σ_xc, Im Σ and A for each band; it wraps after 100 numbers.
type sigFile struct {
	*collector
	gw     gwFile
	blocks int     // that have begun
	length int     // of the first block, in rows
	left   []Label // out, for want of V_xc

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
	case s.left != nil:
		s.warnf("left out %s: ABINIT's file gives V_xc only through A, which is 0 wherever Im Sigma is; %s", some(s.left), s.sharp)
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
	} else if s.blocks == 1 {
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
	for i := 0; err == nil && i < len(samples); i++ {
		x := samples[i]
		err = s.add(state, place{s.start.path, s.lines[i]}, sample{x.omega, x.re + h - level.meanField, x.im})
	}
	return err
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
