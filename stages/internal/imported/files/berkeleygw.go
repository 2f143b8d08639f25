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

// berkeleyGW reads Σ_xc from spectrum.dat, and the mean-field energies and V_xc from the log of the same run.
func (r *reader) berkeleyGW() error {
	path, log := r.Paths[0], r.Log
	if log == "" {
		log = filepath.Join(filepath.Dir(path), "sigma_hp.log")
	}
	if err := r.measure(log); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s needs the mean-field energies and V_xc from %s, which does not exist; set log to the sigma_hp.log "+
			"of the same run", path, log)
	} else if err != nil {
		return fmt.Errorf("log: %w", err)
	}
	s := &spectrumFile{collector: r.collector, log: sigmaLog{path: log}}
	if err := r.scan(log, Label{}, s.log.read); err != nil {
		return err
	}
	return r.scan(path, Label{}, s.read)
}

// A spectrumFile has a line of titles for each state, and rows of k, spin, band, a counter, ω and values.
type spectrumFile struct {
	*collector
	log sigmaLog

	re, im int   // columns
	older  bool  // the titles are RE(SIGMA), IM(SIGMA) and IM(SIGMA2)
	widths []int // of the columns
	words  [][]byte

	name     []byte // of the current state: its k, spin and band as they are written
	level    *logLevel
	current  *series
	previous *series
}

const (
	omegaColumn = 6
	totalColumn = 7 // the Re Σ that the log also has
)

func (s *spectrumFile) read(t *text) error {
	var end ending
	closed, signed := false, false // by an empty line after the last row, and by the closing comment
	for t.next() {
		var err error
		comment, isComment := t.comment()
		switch {
		case isComment && bytes.HasPrefix(skipBlanks(comment), []byte("kx")):
			closed, err = false, s.readTitles(t, string(comment))
		case isComment || len(t.line) == 0:
			closed, signed = closed || !t.unfinished, signed || isComment && !t.unfinished
		default:
			if closed, signed, err = false, false, s.readRow(t); err == nil {
				end.note(t.place, s.words[len(s.words)-1])
			}
		}
		if err != nil {
			return err
		}
	}
	if err := end.check(); err != nil || s.current == nil {
		return err
	}
	if !closed && s.previous != nil && len(s.current.Omega) < len(s.previous.Omega) {
		return t.errorf("the file ends after %d frequencies of a state, and the one before has %d, so it is cut; %s",
			len(s.current.Omega), len(s.previous.Omega), copyAgain)
	}
	if next := s.level.order + 1; !signed && !s.older && next < len(s.log.levels) && !s.log.levels[next].found {
		return t.errorf("the file ends before a state that %s has (%s), so it is cut; %s, or cut the log alike",
			s.log.path, s.log.levels[next].describe(), copyAgain)
	}
	if !closed {
		s.warnf("the file lacks the empty line with which BerkeleyGW ends a state, so its last state may be cut")
	}
	return s.compareLog()
}

func (s *spectrumFile) readTitles(t *text, line string) error {
	titles := strings.Fields(strings.ToLower(line))
	s.re, s.im = slices.Index(titles, "re(x+cor)"), slices.Index(titles, "im(x+cor)")
	if s.older = s.re < 0; s.older { // IM(SIGMA) changes its sign at the wrong frequency
		s.re, s.im = slices.Index(titles, "re(sigma)"), slices.Index(titles, "im(sigma2)")
	}
	if slices.Contains(titles, "re(ch)") && !strings.Contains(line, "Im(") {
		return t.errorf("this is a plasmon-pole run, which has no Im Sigma; run Epsilon and Sigma with frequency_dependence 2")
	} else if min(s.re, s.im) <= omegaColumn || titles[omegaColumn] != "ew" {
		return t.faultf("the titles lack Ew, Re(X+Cor) or Im(X+Cor); for another layout, write the self-energy as a plain table")
	}
	s.widths = append([]int{12, 12, 12, 2 + 4, 4, 4, 2 + 12}, slices.Repeat([]int{12}, len(titles)-omegaColumn-1)...)
	return nil
}

func (s *spectrumFile) readRow(t *text) error {
	if s.widths == nil {
		return t.faultf("expected the line of titles before the first row")
	}
	// From 1000 on, the counter touches the band, and the band the spin.
	if len(t.line) == 52+12*(len(s.widths)-omegaColumn) && string(t.line[36:38]) == "  " && string(t.line[50:52]) == "  " {
		s.words = slice(s.words, t.line, s.widths)
	} else if s.words = fields(s.words, t.line); len(s.words) != len(s.widths) {
		return t.faultf("the row has %d numbers for %d titles; %s", len(s.words), len(s.widths), copyAgain)
	}
	if err := s.findState(t); err != nil {
		return err
	}
	omega, errOmega := t.energy("Ew", s.words[omegaColumn], 1)
	re, errRe := t.energy("Re Sigma", s.words[s.re], 1)
	im, errIm := t.energy("Im Sigma", s.words[s.im], 1)
	if err := cmp.Or(errOmega, errRe, errIm); err != nil {
		return err
	}
	if near := s.level.neighbor(omega); near != nil {
		total, err := t.energy("Re Sigma", s.words[totalColumn], 1)
		if err != nil {
			return err
		}
		*near = neighbor{t.place, omega, total}
	}
	return s.add(s.current, t.place, sample{omega, re + s.level.hartree - s.level.meanField, im})
}

func (s *spectrumFile) findState(t *text) error {
	var buffer [80]byte
	name := buffer[:0]
	for _, word := range s.words[:5] {
		name = append(append(name, word...), ' ')
	}
	if bytes.Equal(name, s.name) {
		return nil
	}
	s.name = append(s.name[:0], name...)
	k, errK := t.vector(s.words[:3])
	spin, errSpin := t.index("the spin", s.words[3])
	band, errBand := t.index("the band", s.words[4])
	if err := cmp.Or(errK, errSpin, errBand); err != nil {
		return err
	}
	if s.level = s.log.find(k, band, spin); s.level == nil {
		return t.errorf("%s does not have this state (k = %g, band %d, spin %d); set log to the sigma_hp.log of the same run",
			s.log.path, k, band, spin)
	}
	s.level.found = true
	s.previous = s.current
	var err error
	s.current, err = s.state(t.place, s.level.Label, s.level.k, s.level.meanField)
	return err
}

// compareLog notices the log of another run. Its Re Σ is that of the row nearest to Eo.
func (s *spectrumFile) compareLog() error {
	var absent []Label
	for _, l := range s.log.levels {
		below, above := l.neighbors[0], l.neighbors[1]
		if !l.found {
			absent = append(absent, l.Label)
		} else if below.number > 0 && above.number > 0 && !s.older &&
			math.Abs(l.sigma-below.sigma)+math.Abs(l.sigma-above.sigma) > math.Abs(above.sigma-below.sigma)+0.02 {
			return below.errorf("Re Sigma is %g here and %g at the next frequency, but %g between them in %s:%d; set log to the "+
				"sigma_hp.log of the same run", below.sigma, above.sigma, l.sigma, s.log.path, l.line)
		}
	}
	if absent != nil {
		s.warnf("the log also has %s, without a self-energy in the file", some(absent))
	}
	return nil
}
