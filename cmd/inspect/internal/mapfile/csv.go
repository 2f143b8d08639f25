package mapfile

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A table is the rows of a CSV file, as numbers.
type table struct {
	*csv.Reader
}

// readCSV takes a row for each pixel, under the names k, energy and one more. Or it takes a matrix, whose corner names the axis
// of its first column.
func readCSV(file *os.File) (*Map, error) {
	if info, err := file.Stat(); err == nil && info.Size() > mostBytes {
		return nil, errors.New("it is larger than the limit of 1 GiB; save it as HDF5")
	}
	text, err := io.ReadAll(transform.NewReader(file, unicode.BOMOverride(unicode.UTF8.NewDecoder())))
	if err != nil {
		return nil, err
	}
	text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	first, skipped, rest := "", 0, text
	for line := range bytes.Lines(text) {
		if trimmed := string(bytes.TrimSpace(line)); trimmed != "" && trimmed[0] != '#' {
			// The lines of a title become blank, which keeps the numbers of the others.
			t := newTable(io.MultiReader(strings.NewReader(strings.Repeat("\n", skipped)), bytes.NewReader(rest)), trimmed)
			if m, isHeader, err := t.readMap(); isHeader {
				return m, err
			}
			first = cmp.Or(first, trimmed)
		}
		if skipped, rest = skipped+1, rest[len(line):]; first != "" && skipped > longestTitle {
			break
		}
	}
	if first == "" {
		return nil, errors.New("it has no header; start it with k,energy,intensity")
	}
	return nil, fmt.Errorf("its first line, %.60q, does not name the axes; write k,energy,intensity above a row for each pixel, "+
		"or in the corner of a matrix write energy or k, whichever its first column holds", first)
}

// longestTitle is how many lines may come before the header.
const longestTitle = 100

// newTable takes the first separator that the header has, of those that spreadsheets write.
func newTable(text io.Reader, header string) table {
	t := table{csv.NewReader(text)}
	t.Comma, t.Comment, t.FieldsPerRecord, t.LazyQuotes = ' ', '#', -1, true
	for _, r := range ",;\t" {
		if strings.ContainsRune(header, r) {
			t.Comma = r
		}
	}
	t.TrimLeadingSpace = t.Comma != '\t'
	return t
}

// readMap reads the table, if its first row names the axes.
func (t table) readMap() (m *Map, isHeader bool, err error) {
	header, _ := t.Read()
	var named []int // the columns that have a heading
	names, units := make([]string, len(header)), make([]string, len(header))
	for i, cell := range header {
		parts := heading.FindStringSubmatch(strings.TrimSpace(cell))
		if names[i], units[i] = strings.ToLower(parts[1]), parts[2]; parts[0] != "" {
			named = append(named, i)
		}
	}
	if len(named) < 2 {
		return nil, false, nil
	}
	corner, last := named[0], named[len(named)-1]
	if k, energy := slices.Index(names, "k"), slices.Index(names, "energy"); k >= 0 && energy >= 0 {
		if m, err = t.pixels(names[:last+1], k, energy); err == nil {
			m.Momenta.Unit, m.Energies.Unit = units[k], units[energy]
		}
		return m, true, err
	}
	if _, err := t.number(header[last]); err != nil || names[corner] != "k" && names[corner] != "energy" {
		return nil, false, nil //nolint:nilerr // it is a title
	}
	if m, err = t.matrix(header[:last+1], corner); err == nil {
		if m.Energies.Unit = units[corner]; names[corner] == "k" {
			m.Momenta, m.Energies, m.Values = m.Energies, m.Momenta, Transposed(m.Values)
		}
	}
	return m, true, err
}

// heading is a name, and perhaps a unit in brackets.
var heading = regexp.MustCompile(`(?s)^(.*?)(?:\s*[(\[](.*)[)\]])?$`)

// number reads a cell. An empty one has no value, and where commas do not part the cells, one is a decimal point.
func (t table) number(cell string) (float64, error) {
	cell = strings.ReplaceAll(strings.TrimSpace(cell), "\u2212", "-")
	if t.Comma != ',' {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	if cell == "" || cell == "NA" {
		return math.NaN(), nil
	}
	return strconv.ParseFloat(cell, 64)
}

// each calls use with the numbers of each row that is not blank, in some columns.
func (t table) each(width int, columns []int, use func(line int, numbers []float64) error) error {
	for {
		cells, err := t.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		blank := func(cells []string) bool { return strings.TrimSpace(strings.Join(cells, "")) == "" }
		line, _ := t.FieldPos(0)
		if blank(cells) {
			continue
		} else if len(cells) < width || !blank(cells[width:]) {
			return fmt.Errorf("line %d has %d cells, and the header %d", line, len(cells), width)
		}
		numbers := make([]float64, len(columns))
		for i, column := range columns {
			if numbers[i], err = t.number(cells[column]); err != nil {
				return fmt.Errorf("line %d: %.30q is no number", line, cells[column])
			}
		}
		if err := use(line, numbers); err != nil {
			return err
		}
	}
}

func (t table) pixels(names []string, k, energy int) (*Map, error) {
	var others []int
	for i, name := range names {
		if i != k && i != energy && name != "" { // pandas writes its index without a name
			others = append(others, i)
		}
	}
	if i := slices.Index(names, "intensity"); i >= 0 {
		others = []int{i}
	}
	if len(others) != 1 {
		return nil, fmt.Errorf("it has %d columns beside k and energy; keep one, or name it intensity", len(others))
	}
	pixels, places := map[[2]float64]float64{}, [2]map[float64]bool{{}, {}}
	err := t.each(len(names), []int{k, energy, others[0]}, func(line int, numbers []float64) error {
		at := [2]float64(numbers)
		if _, seen := pixels[at]; seen || math.IsNaN(at[0]+at[1]) {
			return fmt.Errorf("line %d repeats an earlier k and energy, or lacks one", line)
		}
		pixels[at], places[0][at[0]], places[1][at[1]] = numbers[2], true, true
		return nil
	})
	if err != nil {
		return nil, err
	}
	if size := len(places[0]) * len(places[1]); size > min(4*len(pixels), mostPixels) {
		return nil, fmt.Errorf("its %d rows have %d momenta and %d energies, which make no grid; resample it on one, and give each "+
			"axis the same digits in every row", len(pixels), len(places[0]), len(places[1]))
	}
	m := new(Map)
	m.Momenta.Points, m.Energies.Points = slices.Sorted(maps.Keys(places[0])), slices.Sorted(maps.Keys(places[1]))
	for _, e := range m.Energies.Points {
		row := slices.Repeat([]float64{math.NaN()}, len(m.Momenta.Points))
		for i, momentum := range m.Momenta.Points {
			if value, has := pixels[[2]float64{momentum, e}]; has {
				row[i] = value
			}
		}
		m.Values = append(m.Values, row)
	}
	return m, nil
}

// matrix reads the columns from a corner on, as if that held the energies and the header the momenta.
func (t table) matrix(header []string, corner int) (*Map, error) {
	m, columns, momenta := new(Map), []int{corner}, []float64(nil)
	for i := corner + 1; i < len(header); i++ {
		x, err := t.number(header[i])
		if err != nil {
			return nil, fmt.Errorf("%.30q in its header is no number", header[i])
		}
		columns, momenta = append(columns, i), append(momenta, x)
	}
	m.Momenta.Points = slices.DeleteFunc(slices.Clone(momenta), math.IsNaN)
	err := t.each(len(header), columns, func(line int, numbers []float64) error {
		var row []float64
		for i, value := range numbers[1:] {
			if !math.IsNaN(momenta[i]) {
				row = append(row, value)
			} else if !math.IsNaN(value) {
				return fmt.Errorf("line %d has a value in column %d, which has no number in the header", line, columns[i+1]+1)
			}
		}
		m.Energies.Points, m.Values = append(m.Energies.Points, numbers[0]), append(m.Values, row)
		return nil
	})
	if err == nil && m.Values == nil {
		err = errors.New("it has no rows")
	}
	return m, err
}
