// Package summary is the short table of results that fermisea-run and fermisea-inspect print.
package summary

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"fermisea/internal/casefile"
	"fermisea/schemas"
	"fermisea/storage"
)

// Summary holds the tables and the warnings of some cases.
type Summary struct {
	Reduced  Table    // in units of k_F and ε_F
	Physical Table    // of the cases that have physical units
	Warnings []string // each starts with the name of its case
}

// Table is text in rows and columns.
type Table struct {
	Header []string
	Rows   [][]string
}

// Legend explains the notation of the tables.
const Legend = "Parentheses give the error in the last digits; - marks a value that does not exist."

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
	return append(append(storage.TableArrays(t), latticeArrays()...), "branch", "band", "k", "inverse_lifetime", "inverse_lifetime"+schemas.ErrorSuffix)
}

// Add appends a case. All cases must be of one campaign.
func (s *Summary) Add(f casefile.File) {
	for _, note := range f.Notes {
		s.Warnings = append(s.Warnings, f.Name()+": "+note)
	}
	if f.Kind.OnLattice() {
		s.addLattice(f)
		return
	}
	s.Reduced.Header = []string{"case", "approximation", "Z", "m*/m", "v*/v", "delta_mu/eps_F", "bandwidth/eps_F"}
	for i, approximation := range f.Labels("approximation") {
		p := casefile.Point{"approximation": i}
		row := []string{f.Name(), approximation}
		for _, variable := range []string{"z", "mass_ratio", "velocity_ratio", "delta_mu", "bandwidth"} {
			row = append(row, Format(f.At(variable, p)))
		}
		s.Reduced.Rows = append(s.Reduced.Rows, row)
		if scales, known := f.Scales(); known {
			s.addPhysical(f, p, scales)
		}
	}
}

func (s *Summary) addPhysical(f casefile.File, p casefile.Point, scales schemas.Scales) {
	header := []string{"case", "approximation", "eps_F/eV", "delta_mu/eV", "bandwidth/eV", "v*/(1e6 m/s)"}
	row := []string{
		f.Name(), f.Labels("approximation")[p["approximation"]], fmt.Sprintf("%#.5g", scales.EFermi),
		Format(f.At("delta_mu", p).Times(scales.EFermi)),
		Format(f.At("bandwidth", p).Times(scales.EFermi)),
		Format(f.At("velocity_ratio", p).Times(scales.Velocity / 1e6)),
	}
	p = p.With("branch", slices.Index(f.Labels("branch"), "qp")).With("band", slices.Index(f.Numbers("band"), 1))
	momenta := f.Numbers("k")
	for i, k := range momenta {
		if k != 1 && (i == 0 || i == len(momenta)-1) { // at k_F the lifetime is infinite
			header = append(header, fmt.Sprintf("tau(k=%.4g)/fs", k))
			row = append(row, Format(lifetime(f.At("inverse_lifetime", p.With("k", i)), scales.Time)))
		}
	}
	s.Physical.Header, s.Physical.Rows = header, append(s.Physical.Rows, row)
}

// lifetime inverts a rate, unless its error leaves room for zero.
func lifetime(rate casefile.Estimate, unit float64) casefile.Estimate {
	if !(rate.Value > rate.Error) {
		return casefile.Missing()
	}
	return casefile.Estimate{Value: unit / rate.Value, Error: unit * rate.Error / (rate.Value * rate.Value)}
}

// Format writes a value with its error in the last digits, as in 0.6367(4). The error is rounded up, and no
// value gets more than seven significant digits.
func Format(e casefile.Estimate) string {
	switch {
	case !e.Exists():
		return "-"
	case !(e.Error > 0) || math.IsInf(e.Error, 0):
		return fmt.Sprintf("%.7g", e.Value)
	}
	// An error that starts with 1 gets two digits.
	decimals := -math.Floor(math.Log10(e.Error / 2))
	if e.Value != 0 {
		decimals = min(decimals, 6-math.Floor(math.Log10(math.Abs(e.Value))))
	}
	decimals = min(max(decimals, 0), 12)
	digits := max(math.Ceil(e.Error*math.Pow(10, decimals)-1e-9), 1)
	return fmt.Sprintf("%.*f(%.0f)", int(decimals), e.Value, digits)
}

// WriteTables prints the tables and their legend.
func (s *Summary) WriteTables(w io.Writer) error {
	var text strings.Builder
	for _, t := range []Table{s.Reduced, s.Physical} {
		if len(t.Rows) == 0 {
			continue
		}
		for _, row := range append([][]string{t.Header}, t.Rows...) {
			text.WriteString(strings.Join(row, "\t") + "\n")
		}
		text.WriteString("\n")
	}
	if text.Len() == 0 {
		return nil
	}
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(aligned, text.String()+Legend+"\n"); err != nil {
		return err
	}
	return aligned.Flush()
}

// WriteWarnings prints each warning on a line of its own.
func (s *Summary) WriteWarnings(w io.Writer) error {
	for _, warning := range s.Warnings {
		if _, err := fmt.Fprintln(w, "warning:", warning); err != nil {
			return err
		}
	}
	return nil
}
