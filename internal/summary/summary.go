// Package summary is the short table of results that fermisea-run and fermisea-inspect print.
package summary

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"fermisea/internal/casefile"
	"fermisea/internal/estimate"
	"fermisea/internal/notice"
	"fermisea/schemas"
	"fermisea/storage"
)

// Summary holds the tables and the warnings of some cases.
type Summary struct {
	Reduced  Table // in units of k_F and ε_F; of imported cases, their alignment
	Physical Table // of the cases that have physical units

	GroundStates []string // what each case of plane waves was computed from

	cases  []string
	notes  []string // each starts with the name of its case
	liquid bool     // the cases are of the continuum
}

// Legend explains the notation of the tables, and says whose numbers they show.
func (s *Summary) Legend() string {
	const notation = "Parentheses give the error in the last digits; - is a value that does not exist."
	if !s.liquid {
		return notation
	}
	return notation + "\nThese are of Dyson's quasiparticle; the table peaks also has the cumulant's."
}

// Load summarises cases from their verified case files.
func Load(a *storage.Archive, cases []schemas.Case) (*Summary, error) {
	files, err := casefile.ReadAll(a, cases, Arrays()...)
	if err != nil {
		return nil, err
	}
	s := new(Summary)
	for _, f := range files {
		s.Add(f)
	}
	return s, nil
}

// Arrays returns the arrays of a case file that [Summary.Add] reads.
func Arrays() []string {
	t, _ := schemas.LookupTable("fermi_surface")
	energy, _ := schemas.LookupTable(string(schemas.Energy))
	return slices.Concat(storage.TableArrays(t), storage.TableArrays(energy), latticeArrays(), importedArrays(),
		[]string{"branch", "band", "k", "inverse_lifetime", "inverse_lifetime" + schemas.ErrorSuffix})
}

// Add appends a case. All cases must be of one campaign.
func (s *Summary) Add(f casefile.File) {
	s.cases = append(s.cases, f.Name())
	for _, note := range append(slices.Clip(f.Notes), corrections(f)...) {
		s.notes = append(s.notes, f.Name()+": "+note)
	}
	if f.Labels("level") != nil {
		s.addLattice(f)
		return
	}
	if f.Labels("state") != nil {
		s.addImported(f)
		return
	}
	s.liquid, s.Reduced.Label = true, "approximation"
	s.Reduced.Columns = []Column{{Name: "Z"}, {Name: "m*/m"}, {Name: "v*/v"}, {"delta_mu", "eps_F"}, {"bandwidth", "eps_F"}}
	for i, approximation := range f.Labels("approximation") {
		p, row := casefile.Point{"approximation": i}, Row{Case: f.Name(), Label: approximation}
		for _, variable := range []string{"z", "mass_ratio", "velocity_ratio", "delta_mu", "bandwidth"} {
			row.Cells = append(row.Cells, format(f.At(variable, p), 6))
		}
		s.Reduced.Rows = append(s.Reduced.Rows, row)
		if scales, known := f.Scales(); known {
			s.addPhysical(f, p, scales)
		}
	}
}

// corrections returns a note for each kind of value that had to be put right.
func corrections(f casefile.File) (notes []string) {
	for _, kind := range []struct{ attribute, what string }{
		{schemas.ClippedValues, "values that came out just below zero are given as zero"},
		{schemas.UnsteadyValues, "values do not exist for some replica"},
		{schemas.LostSamples, "samples were lost to rounding"},
	} {
		if count, _ := f.Attribute(kind.attribute); count.Number > 0 {
			notes = append(notes, fmt.Sprintf("%s%.0f %s; the errors cover that", notice.Prefix, count.Number, kind.what))
		}
	}
	return notes
}

func (s *Summary) addPhysical(f casefile.File, p casefile.Point, scales schemas.Scales) {
	const digits = 5
	heading := f.Name()
	if f.Sample != (schemas.Sample{}) {
		heading += fmt.Sprintf(" (%s = %.4g)", strings.Replace(f.Kind.CouplingKey(), "rs", "r_s", 1), f.Coupling)
	}
	columns := []Column{{"eps_F", "eV"}, {"delta_mu", "eV"}, {"bandwidth", "eV"}, {"v*", "1e6 m/s"}}
	cells := []string{
		fmt.Sprintf("%#.5g", scales.EFermi),
		format(f.At("delta_mu", p).Times(scales.EFermi), digits),
		format(f.At("bandwidth", p).Times(scales.EFermi), digits),
		format(f.At("velocity_ratio", p).Times(scales.Velocity/1e6), digits),
	}
	band := slices.Index(f.Numbers("band"), float64(f.CarrierBand()))
	qp := p.With("branch", slices.Index(f.Labels("branch"), "qp")).With("band", band)
	momenta := f.Numbers("k")
	for i, k := range momenta {
		if k != 1 && (i == 0 || i == len(momenta)-1) { // at k_F the lifetime is infinite
			name := fmt.Sprintf("tau(k=%.4g)", k)
			// Momenta that were given in 1/Å are others in the k_F of each case.
			if earlier := s.Physical.Columns; len(columns) < len(earlier) && earlier[len(columns)].Name != name {
				name = []string{"tau(lowest k)", "tau(highest k)"}[min(i, 1)]
			}
			columns = append(columns, Column{name, "fs"})
			cells = append(cells, format(lifetime(f.At("inverse_lifetime", qp.With("k", i)), scales.Time), digits))
		}
	}
	s.Physical.Label, s.Physical.Columns = "approximation", columns
	s.Physical.Rows = append(s.Physical.Rows, Row{heading, f.Labels("approximation")[p["approximation"]], cells})
}

// lifetime inverts a rate, unless its error leaves room for zero.
func lifetime(rate estimate.Result, unit float64) estimate.Result {
	if !(rate.Value > rate.Err) {
		return estimate.Missing()
	}
	return estimate.Result{Value: unit / rate.Value, Err: unit * rate.Err / (rate.Value * rate.Value)}
}

// Format writes a value with its error in the last digits, as in 0.6367(4). The error is rounded up, and no
// value gets more than seven significant digits.
func Format(e estimate.Result) string { return format(e, 7) }

func format(e estimate.Result, most int) string {
	switch {
	case !e.Exists():
		return "-"
	case !(e.Err > 0) || math.IsInf(e.Err, 0):
		return fmt.Sprintf("%.*g", most, e.Value)
	}
	// An error that starts with 1 gets two digits.
	decimals := -math.Floor(math.Log10(e.Err / 2))
	if e.Value != 0 {
		decimals = min(decimals, float64(most-1)-math.Floor(math.Log10(math.Abs(e.Value))))
	}
	decimals = min(max(decimals, 0), 12)
	digits := max(math.Ceil(e.Err*math.Pow(10, decimals)-1e-9), 1)
	return fmt.Sprintf("%.*f(%.0f)", int(decimals), e.Value, digits)
}

// WriteTables prints the tables and their legend.
func (s *Summary) WriteTables(w io.Writer) error {
	_, err := io.WriteString(w, s.text())
	return err
}

func (s *Summary) text() string {
	blocks := append(s.Reduced.blocks(), s.Physical.blocks()...)
	if blocks == nil {
		return ""
	}
	return strings.Join(blocks, "") + s.Legend() + "\n"
}

// Warnings returns what the user should act on, each once and with the cases that it is about.
func (s *Summary) Warnings() []string {
	warnings, _ := notice.Gather(s.notes)
	return warnings
}

// Notes likewise returns what only explains.
func (s *Summary) Notes() []string {
	_, notes := notice.Gather(s.notes)
	return notes
}

// WriteWarnings prints each note and each warning on a line of its own.
func (s *Summary) WriteWarnings(w io.Writer) error {
	var text []byte
	for _, note := range s.Notes() {
		text = fmt.Appendln(text, "note:", note)
	}
	for _, warning := range s.Warnings() {
		text = fmt.Appendln(text, "warning:", warning)
	}
	_, err := w.Write(text)
	return err
}
