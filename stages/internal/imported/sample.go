package imported

import (
	"fmt"
	"math"
	"slices"

	"fermisea/internal/estimate"
	"fermisea/schemas"
	"fermisea/stages/internal/imported/files"
	"fermisea/stages/internal/spectrum"
)

const (
	mostDefaultFrequencies = 20_001
	mostPoints             = 50_000_000 // states times exported frequencies
)

// A sample is the states of a case, with their energies from the Fermi level.
type sample struct {
	*files.Contents
	input schemas.Import
}

// Content returns the digest by which a campaign names the files of a case.
func Content(c *schemas.Campaign, input schemas.Import) (string, error) {
	contents, err := readFiles(c, input)
	if err != nil {
		return "", err
	}
	return contents.Digest, nil
}

func readFiles(c *schemas.Campaign, input schemas.Import) (_ *files.Contents, err error) {
	request := files.Request{Format: input.Format, MeanField: given(input.MeanField), Vxc: given(input.Vxc)}
	if request.Paths, err = c.LocateAll(input.Path); err != nil {
		return nil, err
	}
	if input.Log != "" {
		if request.Log, err = c.Locate(input.Log); err != nil {
			return nil, fmt.Errorf("log: %w", err)
		}
	}
	return files.Read(request)
}

func given(o schemas.Optional) *float64 {
	if !o.Given {
		return nil
	}
	return &o.Value
}

// readSample reads every file, so that a bad one is refused before any work.
func readSample(c *schemas.Campaign, input schemas.Import) (*sample, error) {
	contents, err := readFiles(c, input)
	if err != nil {
		return nil, err
	}
	if input.Content != "" && input.Content != contents.Digest {
		return nil, fmt.Errorf("%s is another self-energy than the campaign names, or changed during the run: its content is %s, "+
			"not %s. Run from the folder that has the right one, or remove the key content to take this one",
			input.Path, contents.Digest, input.Content)
	}
	if where, absolute := fermiSources[contents.Format]; absolute && !input.Fermi.Given {
		return nil, fmt.Errorf("%s needs the key fermi, the Fermi level of the mean field or the top of its valence band: %s%s",
			input.Path, where, signChange(contents.States))
	}
	for i := range contents.States {
		state := &contents.States[i]
		state.MeanField = tidy(state.MeanField - input.Fermi.Value)
		for j, omega := range state.Omega {
			if state.Omega[j] = tidy(omega - input.Fermi.Value); j > 0 && state.Omega[j] == state.Omega[j-1] {
				return nil, fmt.Errorf("%s: two frequencies of %s, near %g eV, are less than 1e-9 eV apart; keep one of them",
					input.Path, name(state.Label), omega)
			}
		}
	}
	return &sample{contents, input}, nil
}

// tidy rounds an energy to 1e-9 eV, so that the difference of two decimals is one.
func tidy(energy float64) float64 { return math.Round(energy*1e9)/1e9 + 0 }

func name(l files.Label) string {
	if l.Spin == 2 {
		return fmt.Sprintf("kpoint %d, band %d, spin 2", l.KPoint, l.Band)
	}
	return fmt.Sprintf("kpoint %d, band %d", l.KPoint, l.Band)
}

// table returns a state without its alignment. Γ = 2 |Im Σ|, for the codes use three conventions of sign.
func table(s files.State) spectrum.Table {
	rate := make([]float64, len(s.Im))
	for i, im := range s.Im {
		rate[i] = 2 * math.Abs(im)
	}
	return spectrum.Table{Omega: s.Omega, Shift: s.Re, Rate: rate, Bare: s.MeanField}
}

// shift returns δμ as the campaign or the format fixes it. EPW has subtracted Re Σ(0) of each state itself.
func (s *sample) shift() (fixed estimate.Result, auto bool) {
	return estimate.Result{Value: s.input.Shift.Value}, s.input.AutoShift || !s.input.Shift.Given && s.Format != schemas.EPW
}

// defaultFrequencies are uniform over all windows, at the finest median step.
func (s *sample) defaultFrequencies() []float64 {
	lo, hi, finest := math.Inf(1), math.Inf(-1), math.Inf(1)
	var steps []float64
	for _, state := range s.States {
		steps = steps[:0]
		for i, omega := range state.Omega[1:] {
			steps = append(steps, omega-state.Omega[i])
		}
		lo, hi, finest = min(lo, state.Omega[0]), max(hi, state.Omega[len(state.Omega)-1]), min(finest, median(steps))
	}
	cells := min(math.Round((hi-lo)/finest), mostDefaultFrequencies-1)
	frequencies := make([]float64, int(cells)+1)
	for i := range frequencies {
		frequencies[i] = tidy(lo + float64(i)*(hi-lo)/cells)
	}
	return slices.Compact(frequencies)
}

// median sorts its argument.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
