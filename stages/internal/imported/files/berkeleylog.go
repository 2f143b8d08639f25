package files

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// A sigmaLog is BerkeleyGW's sigma_hp.log, or those of several runs joined.
type sigmaLog struct {
	path   string
	levels []*logLevel
	points map[gridPoint]int // counts the different k from 1
	byName map[Label]*logLevel
	up     bool // there is a state of spin 1
}

// A gridPoint is k in units of 1e-5, the last digit of spectrum.dat.
type gridPoint [3]float64

type logLevel struct {
	Label
	k         [3]float64
	meanField float64 // the energy inside G
	hartree   float64 // the eigenvalue less V_xc
	sigma     float64 // Re Σ_xc near meanField, or NaN
	line      int
	order     int

	// What spectrum.dat has of it.
	found     bool
	neighbors [2]neighbor // of meanField
}

type neighbor struct {
	place
	omega, sigma float64
}

// neighbor returns the neighbor that a row at omega replaces, if any.
func (l *logLevel) neighbor(omega float64) *neighbor {
	side := &l.neighbors[0]
	if omega > l.meanField {
		side = &l.neighbors[1]
	}
	if side.number > 0 && math.Abs(side.omega-l.meanField) <= math.Abs(omega-l.meanField) {
		return nil
	}
	return side
}

// logColumns are the places of the energies in a row, or -1.
type logColumns struct{ inner, outer, vxc, kih, sigma int }

// A logBlock is the table of one k point and spin.
type logBlock struct {
	k            [3]float64
	point        int // as sigmaLog.points counts it
	index, spin  int // as the log has them
	columns      logColumns
	begun, table bool
}

var logHeading = regexp.MustCompile(`^\s*k =(.*)ik =\s*(\S+?)\s*spin =\s*(\S+)$`)

func (l *sigmaLog) read(t *text) error {
	l.points, l.byName = map[gridPoint]int{}, map[Label]*logLevel{}
	var block logBlock
	var words [][]byte
	for t.next() {
		var err error
		words = fields(words, t.line)
		switch {
		case len(words) == 0:
		case string(words[0]) == "k":
			block, err = l.readHeading(t)
		case string(words[0]) == "n" && block.begun:
			// The off-diagonal elements and the legend also start with n.
			block.columns, block.table = logTitles(string(t.line))
		case block.table && !slices.ContainsFunc(words[0], func(b byte) bool { return !isDigit(b) }):
			err = l.readLevel(t, &block, words)
		}
		if err != nil {
			return err
		}
	}
	if len(l.levels) == 0 {
		return fmt.Errorf("%s has no table with the titles Emf, Eo and Vxc; set log to the sigma_hp.log that Sigma wrote", t.path)
	}
	l.renumber()
	return nil
}

func (l *sigmaLog) readHeading(t *text) (block logBlock, err error) {
	m := logHeading.FindSubmatch(t.line)
	if m == nil {
		return block, nil
	}
	k, errK := t.vector(fields(nil, m[1]))
	spin, errSpin := t.index("the spin", m[3])
	if err := cmp.Or(errK, errSpin); err != nil {
		return block, err
	} else if spin != 1 && spin != 2 {
		return block, t.errorf("the spin is %d, but must be 1 or 2", spin)
	} else if len(l.points) > 8*MaxStates {
		return block, t.errorf("there are more k points than the limit of %d states", MaxStates)
	}
	index, _ := t.index("ik", m[2]) // it overflows at 10000, and renumber mends that
	point := l.points[rounded(k, 0)]
	if point == 0 {
		point = len(l.points) + 1
		// A sixth decimal of 5 may have been rounded either way.
		for ways := range 8 {
			l.points[rounded(k, ways)] = point
		}
	}
	return logBlock{k: k, point: point, index: index, spin: spin, begun: true}, nil
}

// rounded takes each tie up or down, by the bits of ways.
func rounded(k [3]float64, ways int) (p gridPoint) {
	for i := range k {
		p[i] = math.Floor(k[i]*1e5 + 0.45 + 0.1*float64(ways>>i&1))
	}
	return p
}

func logTitles(line string) (c logColumns, ok bool) {
	titles := strings.Fields(strings.NewReplacer(" re ", " re_", " im ", " im_").Replace(strings.ToLower(line)))
	find := func(names ...string) int {
		return slices.IndexFunc(titles, func(title string) bool { return slices.Contains(names, title) })
	}
	c = logColumns{find("emf", "elda"), find("eo", "ecor"), find("vxc"), find("kih"), find("re_sig")}
	return c, min(c.inner, c.outer, max(c.vxc, c.kih)) > 0
}

func (l *sigmaLog) readLevel(t *text, block *logBlock, words [][]byte) error {
	c := block.columns
	if len(words) <= max(c.inner, c.outer, c.vxc, c.kih, c.sigma)+1 { // none of them is the last
		return t.faultf("the row has fewer numbers than titles; %s", copyAgain)
	}
	band, err := t.index("the band", words[0])
	value := func(name string, column int) float64 {
		if column < 0 || err != nil {
			return math.NaN()
		}
		var x float64
		x, err = t.energy(name, words[column], 1)
		return x
	}
	level := &logLevel{Label: Label{block.index, band, block.spin}, k: block.k, line: t.number, order: len(l.levels),
		meanField: value("Eo", c.outer), hartree: value("KIH", c.kih), sigma: value("Re Sig", c.sigma)}
	if c.kih < 0 {
		level.hartree = value("Emf", c.inner) - value("Vxc", c.vxc)
	}
	name := Label{block.point, band, block.spin}
	switch first := l.byName[name]; {
	case err != nil:
		return err
	case first == nil && len(l.levels) == MaxStates:
		return t.errorf("there are more states than the limit of %d; split them among several runs", MaxStates)
	case first == nil:
		l.levels, l.byName[name], l.up = append(l.levels, level), level, l.up || block.spin == 1
	case math.Abs(first.meanField-level.meanField) > 1e-5 || math.Abs(first.hartree-level.hartree) > 1e-5:
		return t.errorf("line %d has this state with other energies; join only the logs of one mean field", first.line)
	}
	return nil
}

// renumber counts the k points anew unless ik tells them apart: each of several joined runs starts at 1.
func (l *sigmaLog) renumber() {
	points, indices, counted := map[int]int{}, map[int]int{}, map[int]int{}
	unique := true
	for _, level := range l.levels {
		point := l.points[rounded(level.k, 0)]
		if counted[point] == 0 {
			counted[point], indices[point] = len(counted)+1, level.KPoint
		}
		points[level.KPoint] = cmp.Or(points[level.KPoint], point)
		unique = unique && level.KPoint > 0 && points[level.KPoint] == point && indices[point] == level.KPoint
	}
	for i := 0; !unique && i < len(l.levels); i++ {
		l.levels[i].KPoint = counted[l.points[rounded(l.levels[i].k, 0)]]
	}
}

// find returns the level of a row of spectrum.dat, or nil.
func (l *sigmaLog) find(k [3]float64, band, spin int) *logLevel {
	if !l.up && spin == 1 { // spectrum.dat counts the spins that were computed
		spin = 2
	}
	return l.byName[Label{l.points[rounded(k, 0)], band, spin}]
}
