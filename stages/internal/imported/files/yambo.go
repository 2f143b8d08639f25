package files

import (
	"cmp"
	"fmt"
	"maps"
	"math/cmplx"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fermisea/schemas"
)

var yamboName = regexp.MustCompile(`(?i)band_(\d{1,9})_k_(\d{1,9})(?:_s([12]))?`)

// yambo reads one state from each file.
func (r *reader) yambo() error {
	paths := map[Label]string{}
	for _, path := range r.Paths {
		label, ok := yamboLabel(path)
		switch {
		case !ok && len(r.Paths) > 1:
			_, err := recognize(path, "")
			return cmp.Or(err, fmt.Errorf("path matches %s, whose name lacks G_Sc_band_B_k_K, and only that tells Yambo's states "+
				"apart; rename it, or narrow path", path))
		case !ok:
			r.warnf("the name of Yambo's file lacks G_Sc_band_B_k_K, so its state is called %s", label.describe())
		case paths[label] != "":
			return fmt.Errorf("%s and %s are the same state (%s); narrow path to the files of one job",
				paths[label], path, label.describe())
		}
		paths[label] = path
	}
	var empty []Label
	r.facts.Scissor.Included = true
	for _, label := range slices.SortedFunc(maps.Keys(paths), Label.compare) {
		f := yamboFile{collector: r.collector, label: label}
		if err := r.scan(paths[label], label, f.read); err != nil {
			_, mistake := recognize(paths[label], "")
			return cmp.Or(mistake, err)
		}
		if f.series == nil {
			empty = append(empty, label)
			continue
		}
		f.run.settle(&f.series.State, &r.facts)
	}
	if empty != nil {
		r.warnf("left out %s, for which Yambo wrote only zeros", some(empty))
	}
	return nil
}

func yamboLabel(path string) (Label, bool) {
	matches := yamboName.FindAllStringSubmatch(filepath.Base(path), -1)
	if matches == nil {
		return Label{1, 1, 1}, false
	}
	m := matches[len(matches)-1] // the name of the job comes first
	band, _ := strconv.Atoi(m[1])
	point, _ := strconv.Atoi(m[2])
	spin, _ := strconv.Atoi(cmp.Or(m[3], "1"))
	return Label{point, band, spin}, true
}

// The columns that are read.
const (
	yamboOmega = iota
	yamboReG
	yamboImG
	yamboRe
	yamboIm
	yamboColumns
)

type yamboFile struct {
	*collector
	label  Label
	series *series

	titles  string // the last comment with words
	run     yamboRun
	rows    int
	width   int // of the first row, in words
	columns [yamboColumns]struct {
		title string
		index int
		unit  float64
	}
	estimates []float64 // of e0
}

var yamboTitle = regexp.MustCompile(`(\|?(?:Re|Im)[(\[]\w+[)\]]\|?|[^\s\[]+)\s*(?:\[(\w+)\])?`)

func (f *yamboFile) read(t *text) error {
	var words [][]byte
	closed := false // by the comments that Yambo adds at its end
	for t.next() {
		if comment, ok := t.comment(); ok {
			closed = true
			f.run.note(string(comment))
			if f.rows == 0 && len(comment) > 0 {
				f.titles = string(comment)
			}
		} else if words = fields(words, t.line); len(words) > 0 {
			closed = false
			if err := f.readRow(t, words); err != nil {
				return err
			}
		}
	}
	switch {
	case f.rows == 0:
		return t.errorf("the file ends before its first row; %s", copyAgain)
	case !closed && t.unfinished:
		return t.errorf("the file ends within a row, so it is cut; %s", copyAgain)
	case !closed && f.rows < f.run.steps:
		return t.errorf("the file ends after %d of its %d frequencies, so it is cut; %s", f.rows, f.run.steps, copyAgain)
	case f.series == nil:
		return nil
	case len(f.estimates) == 0:
		return f.series.start.errorf("G is 0 throughout, and only G gives the mean-field energy; run Yambo again without GreenFTresh")
	}
	var scatter float64
	if f.series.MeanField, scatter = consensus(f.estimates); scatter > 0.05 {
		return f.series.start.errorf("G does not follow from the self-energy: the mean-field energies of the rows scatter by %.2g eV; "+
			"write the self-energy as a plain table, with its e_mean_field", scatter)
	}
	return nil
}

func (f *yamboFile) readTitles(t *text) error {
	known := map[string]int{"energy": yamboOmega, "reg": yamboReG, "img": yamboImG, "restot": yamboRe,
		"imsc": yamboIm, "imstot": yamboIm}
	titles := yamboTitle.FindAllStringSubmatch(f.titles, 100)
	for i, m := range titles {
		c, ok := known[fold(m[1])]
		if !ok {
			continue
		}
		name, inverse := strings.CutSuffix(strings.ToLower(m[2]), "m1")
		unit, _ := schemas.EnergyUnit(cmp.Or(name, "ev"))
		if isG := c == yamboReG || c == yamboImG; unit == 0 || name != "" && inverse != isG {
			return t.errorf("the unit of %.40s is %.40q, which is not known; write the self-energy as a plain table", m[1], m[2])
		} else if isG {
			unit = 1 / unit
		}
		f.columns[c].title, f.columns[c].index, f.columns[c].unit = m[1], i, unit
	}
	for _, c := range f.columns {
		if c.unit == 0 {
			return t.errorf("the comment above this row lacks one of the titles Energy, Re(G), Im(G), Re(S_tot) and Im(S_c); %s", giveGSc)
		}
	}
	f.width = len(titles)
	return nil
}

func (f *yamboFile) readRow(t *text, words [][]byte) (err error) {
	f.rows++
	if f.rows == 1 {
		if err := f.readTitles(t); err != nil {
			return err
		}
	}
	if len(words) != f.width {
		return t.faultf("the row has %d numbers for %d titles; %s", len(words), f.width, copyAgain)
	}
	var x [yamboColumns]float64
	for i, c := range f.columns {
		if i == yamboReG || i == yamboImG { // G is unbounded at a pole
			x[i], err = t.real(c.title, words[c.index])
			x[i] *= c.unit
		} else {
			x[i], err = t.energy(c.title, words[c.index], c.unit)
		}
		if err != nil {
			return err
		}
	}
	if x == [yamboColumns]float64{} { // no G is 0, so the row only fills the table
		return nil
	}
	if f.series == nil {
		if f.series, err = f.state(t.place, f.label, noK, 0); err != nil {
			return err
		}
	}
	// 1/G = ω − e0 − Σ
	if g := complex(x[yamboReG], x[yamboImG]); cmplx.Abs(g) > 1/MaxEnergy && !cmplx.IsInf(g) {
		f.estimates = append(f.estimates, x[yamboOmega]-x[yamboRe]-real(1/g))
	}
	return f.add(f.series, t.place, sample{x[yamboOmega], x[yamboRe], x[yamboIm]})
}
