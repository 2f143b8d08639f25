package mapfile

import (
	"bytes"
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
	t := table{csv.NewReader(bytes.NewReader(text))}
	t.Comma, t.Comment, t.FieldsPerRecord, t.LazyQuotes = separator(text), '#', -1, true
	t.TrimLeadingSpace = t.Comma != '\t'
	header, err := t.Read()
	if err != nil {
		return nil, errors.New("it has no header; start it with k,energy,intensity")
	}
	for len(header) > 1 && strings.TrimSpace(header[len(header)-1]) == "" {
		header = header[:len(header)-1]
	}
	names, units := make([]string, len(header)), make([]string, len(header))
	for i, cell := range header {
		parts := heading.FindStringSubmatch(strings.TrimSpace(cell))
		names[i], units[i] = strings.ToLower(parts[1]), parts[2]
	}
	if k, energy := slices.Index(names, "k"), slices.Index(names, "energy"); k >= 0 && energy >= 0 {
		m, err := t.pixels(names, k, energy)
		if err == nil {
			m.Momenta.Unit, m.Energies.Unit = units[k], units[energy]
		}
		return m, err
	}
	if _, err := t.number(header[len(header)-1]); err == nil && len(header) > 1 && (names[0] == "k" || names[0] == "energy") {
		return t.matrix(header, names[0], units[0])
	}
	return nil, fmt.Errorf("its first line, %.60q, does not name the axes; write k,energy,intensity above a row for each pixel, "+
		"or in the corner of a matrix write energy or k, whichever its first column holds", strings.Join(header, string(t.Comma)))
}

// heading is a name, and perhaps a unit in brackets.
var heading = regexp.MustCompile(`(?s)^(.*?)(?:\s*[(\[](.*)[)\]])?$`)

// separator returns the first that the header has, of those that spreadsheets write.
func separator(text []byte) rune {
	for line := range bytes.Lines(text) {
		if line = bytes.TrimSpace(line); len(line) == 0 || line[0] == '#' {
			continue
		}
		for _, r := range "\t;," {
			if bytes.ContainsRune(line, r) {
				return r
			}
		}
		break
	}
	return ' '
}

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

func (t table) matrix(header []string, down, unit string) (*Map, error) {
	m, columns := &Map{Energies: Axis{Unit: unit}}, []int{0}
	for i, cell := range header[1:] {
		x, err := t.number(cell)
		if err != nil {
			return nil, fmt.Errorf("%.30q in its first line is no number", cell)
		}
		m.Momenta.Points, columns = append(m.Momenta.Points, x), append(columns, i+1)
	}
	err := t.each(len(header), columns, func(_ int, numbers []float64) error {
		m.Energies.Points, m.Values = append(m.Energies.Points, numbers[0]), append(m.Values, numbers[1:])
		return nil
	})
	if err == nil && m.Values == nil {
		err = errors.New("it has no rows")
	}
	if down == "k" {
		m.Momenta, m.Energies, m.Values = m.Energies, m.Momenta, Transposed(m.Values)
	}
	return m, err
}
