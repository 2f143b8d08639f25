package imported

import (
	"fmt"
	"math"
	"slices"

	"fermisea/internal/parallel"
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
	input     schemas.Import
	fermi     float64 // on the file's axis
	particles []bool  // which states are empty
}

// Resolve returns the campaign with the digest of each import's files, and a case for each of their temperatures.
func Resolve(c *schemas.Campaign) *schemas.Campaign {
	resolved := make([][]schemas.Import, len(c.Systems))
	parallel.Do(len(resolved), func(i int) { resolved[i] = resolve(c, c.Systems[i].Import) })
	return c.WithImports(slices.Concat(resolved...))
}

func resolve(c *schemas.Campaign, input schemas.Import) []schemas.Import {
	temperatures := []schemas.Optional{input.Temperature}
	if paths, err := c.LocateAll(input.Path); err == nil && !input.Temperature.Given {
		for i, kelvin := range files.Temperatures(paths[0]) {
			temperatures = append(temperatures[:i], schemas.Optional{Value: kelvin, Given: true})
		}
	}
	input.Temperature = temperatures[0]
	if input.Content == "" {
		if contents, err := readFiles(c, input); err == nil {
			input.Content = contents.Digest
		}
	}
	var all []schemas.Import
	for _, input.Temperature = range temperatures {
		all = append(all, input)
	}
	return all
}

func readFiles(c *schemas.Campaign, input schemas.Import) (_ *files.Contents, err error) {
	request := files.Request{
		Format: input.Format, Temperature: given(input.Temperature),
		Unit: input.Unit, MeanFields: input.MeanFields.Values(), Vxc: given(input.Vxc),
	}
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
	s := &sample{Contents: contents, input: input}
	for _, step := range []func() error{s.findFermi, s.countFromFermi, s.checkFermi, s.applyScissor} {
		if err := step(); err != nil {
			return nil, fmt.Errorf("%s: %w", input.Path, err)
		}
	}
	return s, nil
}

// countFromFermi moves the zero of all energies there, and tells the particles from the holes.
func (s *sample) countFromFermi() error {
	for i := range s.States {
		state := &s.States[i]
		state.MeanField = tidy(state.MeanField - s.fermi)
		for j, omega := range state.Omega {
			if state.Omega[j] = tidy(omega - s.fermi); j > 0 && state.Omega[j] == state.Omega[j-1] {
				return fmt.Errorf("two frequencies of %s, near %g eV, are less than 1e-9 eV apart; keep one of them", name(state.Label),
					omega)
			}
		}
		// A state at the Fermi level may be the top of a valence band or the bottom of an empty one.
		s.particles = append(s.particles, state.MeanField > schemas.AtFermiLevel || atFermiLevel(*state) && couplingSide(*state) > 0)
	}
	return nil
}

func atFermiLevel(s files.State) bool { return math.Abs(s.MeanField) <= schemas.AtFermiLevel }

// inWindow reports whether a state has Σ at a frequency.
func inWindow(s files.State, omega float64) bool {
	return s.Omega[0] <= omega && omega <= s.Omega[len(s.Omega)-1]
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

// defaultFrequencies are uniform over all windows, at the finest median step.
func (s *sample) defaultFrequencies() []float64 {
	lo, hi, finest := math.Inf(1), math.Inf(-1), math.Inf(1)
	var steps []float64
	for _, state := range s.States {
		steps = steps[:0]
		for i, omega := range state.Omega[1:] {
			steps = append(steps, omega-state.Omega[i])
		}
		lo, hi, finest = min(lo, state.Omega[0]), max(hi, state.Omega[len(state.Omega)-1]), min(finest, files.Median(steps))
	}
	cells := min(math.Round((hi-lo)/finest), mostDefaultFrequencies-1)
	frequencies := make([]float64, int(cells)+1)
	for i := range frequencies {
		frequencies[i] = tidy(lo + float64(i)*(hi-lo)/cells)
	}
	return slices.Compact(frequencies)
}
