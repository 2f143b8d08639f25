package files

import (
	"bytes"
	"cmp"
	"path/filepath"
	"strings"
)

// epw reads rows of the k point, the band, e0, ω, Re Σ and Im Σ. The last two are in meV.
func (r *reader) epw() error {
	// With two spins, EPW runs twice and marks only the name of the second file.
	spin := 1
	if name := filepath.Base(r.Paths[0]); strings.HasPrefix(name, "specfun_sup.") && strings.Contains(name, "K.down") {
		spin = 2
	}
	return r.scan(r.Paths[0], Label{Spin: spin}, func(t *text) error {
		var words [][]byte
		var end ending
		for t.next() {
			if comment, ok := t.comment(); ok {
				if err := checkEPWTitles(t, comment); err != nil {
					return err
				}
			} else if words = fields(words, t.line); len(words) > 0 {
				if err := r.epwRow(t, words, spin); err != nil {
					return err
				}
				end.note(t.place, words[len(words)-1])
			}
		}
		return cmp.Or(end.check(), r.checkEPWEnd(t))
	})
}

// checkEPWTitles keeps a version with other columns or units from being misread.
func checkEPWTitles(t *text, comment []byte) error {
	const titles = "K-point Band e_nk[eV] w[eV] Real Sigma[meV] Im Sigma[meV]"
	if got := bytes.Join(bytes.Fields(comment), []byte(" ")); bytes.HasPrefix(got, []byte("K-point")) && string(got) != titles {
		return t.faultf("the titles are not %q; for another layout, write the self-energy as a plain table", titles)
	}
	return nil
}

func (r *reader) epwRow(t *text, words [][]byte, spin int) error {
	if len(words) != 6 {
		return t.faultf("the row has %d numbers, but EPW's specfun_sup file has 6: k point, band, e_nk, w, Re Sigma and Im Sigma",
			len(words))
	}
	point, errPoint := t.index("the k point", words[0])
	band, errBand := t.index("the band", words[1])
	meanField, errMeanField := t.energy("e_nk", words[2], 1)
	omega, errOmega := t.energy("w", words[3], 1)
	re, errRe := t.energy("Re Sigma", words[4], milli)
	im, errIm := t.energy("Im Sigma", words[5], milli)
	if err := cmp.Or(errPoint, errBand, errMeanField, errOmega, errRe, errIm); err != nil {
		return err
	}
	s, err := r.state(t.place, Label{point, band, spin}, noK, meanField)
	if err != nil {
		return err
	}
	return r.add(s, t.place, sample{omega, re, im})
}

// checkEPWEnd uses that all states have the same frequencies, and all bands the same k points.
func (r *reader) checkEPWEnd(t *text) error {
	if len(r.all) < 2 {
		r.warnOfCutEnd(t)
		return nil
	}
	first, last := r.all[0], r.last
	if n := len(last.Omega); n < len(first.Omega) && last.Omega[n-1] < first.Omega[len(first.Omega)-1] {
		return t.errorf("the file ends after %d frequencies of a state, and the first has %d, so it is cut; %s",
			n, len(first.Omega), copyAgain)
	}
	if r.byLabel[Label{last.KPoint + 1, first.Band, last.Spin}] != nil &&
		r.byLabel[Label{last.KPoint + 1, last.Band, last.Spin}] == nil {
		r.warnf("band %d ends at kpoint %d, before band %d does, so the file may be cut", last.Band, last.KPoint, first.Band)
	}
	return nil
}
