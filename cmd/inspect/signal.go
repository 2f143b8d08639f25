package main

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"fermisea/cmd/inspect/internal/figure"
	"fermisea/cmd/inspect/internal/photoemission"
	"fermisea/internal/casefile"
	"fermisea/internal/codata"
	"fermisea/schemas"
)

// signalCommand serves the Python package, whose fit asks for hundreds of maps. Each request and each answer is a line of JSON,
// followed by as many little-endian doubles as its key numbers says. Quantities are in eV, 1/Å, K and degrees.
func signalCommand() *cobra.Command {
	return &cobra.Command{
		Use: "signal", Hidden: true, Args: arguments(0),
		RunE: func(command *cobra.Command, _ []string) error {
			in, out := bufio.NewReader(command.InOrStdin()), bufio.NewWriter(command.OutOrStdout())
			for s := (server{electrons: map[[2]string]*photoemission.Electrons{}}); ; {
				r, numbers, err := readRequest(in)
				if errors.Is(err, io.EOF) {
					return nil
				} else if err != nil {
					return err
				}
				a, values, err := s.answer(r, numbers)
				if a.Numbers = len(values); err != nil {
					_, a.Misused = errors.AsType[usageError](err)
					a.Error = err.Error()
				}
				if err := cmp.Or(json.NewEncoder(out).Encode(a), binary.Write(out, binary.LittleEndian, values), out.Flush()); err != nil {
					return err
				}
			}
		},
	}
}

// A request asks what a System is, for a signal, or for the picture of a fit. The numbers of a signal are its energies and then
// its momenta: one list, or one for each energy.
type request struct {
	Numbers int
	System  json.RawMessage

	Archive, Approximation, Method string
	Cases                          []string
	Weights                        []float64 // with which the electrons of the cases go into those of the System
	Grids                          string    // changes when the cases are run again on others
	Energies, Momenta              int
	EnergyResolution               float64 `json:"energy_resolution"`
	MomentumResolution             float64 `json:"momentum_resolution"`
	Temperature                    *float64
	KAcross                        float64 `json:"k_across"`
	BrightAngle                    float64 `json:"bright_angle"`
	Contrast, Scale, Background    float64

	// The numbers of a picture are the energies, one list of momenta or angles, and three maps.
	Picture, Across string
}

type answer struct {
	Numbers               int
	Error                 string
	Misused               bool
	Warnings              []string
	Approximation, Method string
	Case                  string
	Scales                schemas.Scales
	Values                []schemas.LaboratoryValue
}

func readRequest(in *bufio.Reader) (r request, numbers []float64, err error) {
	line, err := in.ReadBytes('\n')
	if err == nil {
		err = json.Unmarshal(line, &r)
	}
	if err != nil {
		return r, nil, err
	}
	points := float64(r.Energies) * float64(r.Momenta)
	lists := []float64{float64(r.Momenta), points, float64(r.Momenta) + 3*points}
	fits := min(r.Energies, r.Momenta) >= 0 && points <= photoemission.MostPoints
	if !fits || !slices.Contains(lists, float64(r.Numbers-r.Energies)) {
		return r, nil, fmt.Errorf("got %d numbers for %d energies and %d momenta", r.Numbers, r.Energies, r.Momenta)
	}
	numbers = make([]float64, r.Numbers)
	return r, numbers, binary.Read(in, binary.LittleEndian, numbers)
}

// A server keeps the self-energies that a fit has asked for, by their grids and their case.
type server struct {
	electrons map[[2]string]*photoemission.Electrons
}

func (s server) answer(r request, numbers []float64) (a answer, values []float64, err error) {
	energies, rest := numbers[:r.Energies], numbers[r.Energies:]
	if r.Picture != "" {
		return a, nil, drawFit(r, energies, rest)
	}
	var spectrum *photoemission.Spectrum
	if r.System == nil {
		spectrum, err = computed(r, &a)
	} else {
		spectrum, err = s.trial(r, &a)
	}
	if spectrum == nil || err != nil {
		return a, nil, err
	}
	scales, _ := spectrum.Scales()
	e := photoemission.Experiment{
		EnergyResolution: r.EnergyResolution / scales.EFermi, MomentumResolution: r.MomentumResolution / scales.KFermi,
		Temperature: spectrum.StatedTemperature(), Across: r.KAcross / scales.KFermi, Contrast: r.Contrast,
		BrightAngle: r.BrightAngle * math.Pi / 180, Scale: r.Scale / scales.EFermi, Background: r.Background,
	}
	if r.Temperature != nil {
		e.Temperature = *r.Temperature * codata.Boltzmann / scales.EFermi
	}
	if err := spectrum.Check(e); err != nil {
		return a, nil, usageError{err}
	}
	floats.Scale(1/scales.EFermi, energies)
	floats.Scale(1/scales.KFermi, rest)
	grid := photoemission.Grid{Energies: energies, Momenta: slices.Collect(slices.Chunk(rest, r.Momenta))}
	a.Warnings = spectrum.Caveats(e, grid, func(energy float64) string { return fmt.Sprintf("%.4g eV", energy*scales.EFermi) })
	return a, slices.Concat(spectrum.Intensity(e, grid)...), nil
}

func drawFit(r request, energies, rest []float64) error {
	sample, err := schemas.ParseSample(r.System)
	if err != nil {
		return err
	}
	picture, err := figure.Fit(sample, r.Across, rest[:r.Momenta], energies, rest[r.Momenta:]).Render(extension(r.Picture))
	if err != nil {
		return usagef("%v; end the file with .png, .svg or .pdf", err)
	}
	return writeWhole(r.Picture, picture)
}

func needsUnits(c schemas.Case) error {
	if _, known := c.Scales(); !known {
		return usagef("%s has no physical units; give its sample (density, kappa and fermi_velocity or mass) in place of its coupling",
			c.Name())
	}
	return nil
}

func readCase(dir, name string) (casefile.File, *schemas.Campaign, error) {
	archive, c, err := openCampaign(dir)
	if err != nil {
		return casefile.File{}, nil, err
	}
	cases, err := findCases(c.Cases(), name)
	if err != nil {
		return casefile.File{}, nil, err
	}
	f, err := casefile.Read(archive, cases[0])
	return f, c, err
}

// computed returns the spectrum of a case as it is in the archive.
func computed(r request, a *answer) (*photoemission.Spectrum, error) {
	f, c, err := readCase(r.Archive, r.Cases[0])
	if err != nil {
		return nil, err
	}
	if !f.Has("k") || len(f.Numbers("omega")) < 2 {
		return nil, usagef("%s has no signal: that needs a gas or doped graphene, and two frequencies or more", f.Name())
	}
	approximation, unknown := figure.Choose(f, "approximation", r.Approximation)
	method, other := figure.Choose(f, "method", r.Method)
	if err := cmp.Or(unknown, other, needsUnits(f.Case)); err != nil {
		return nil, usageError{err}
	}
	if r.Method == "" {
		method = photoemission.RecommendedMethod(f, approximation)
	}
	a.Case, a.Approximation, a.Method = f.Name(), f.Labels("approximation")[approximation], f.Labels("method")[method]
	return photoemission.Of(f, approximation, method, c.Reduced(f.Case).Resolution.Energy), nil
}

// trial describes a sample. Given some cases, it returns Dyson's spectrum of that sample with their electrons.
func (s server) trial(r request, a *answer) (*photoemission.Spectrum, error) {
	sample, err := schemas.ParseSample(r.System)
	if err = cmp.Or(err, needsUnits(sample)); err != nil {
		return nil, usageError{err}
	}
	if r.Cases == nil {
		a.Case, a.Values = sample.Name(), sample.LaboratoryValues()
		a.Scales, _ = sample.Scales()
		return nil, nil
	}
	var terms []*photoemission.Electrons
	for _, name := range r.Cases {
		key := [2]string{r.Grids, name}
		if s.electrons[key] == nil {
			f, _, err := readCase(r.Archive, name)
			if err != nil {
				return nil, err
			}
			s.electrons[key] = photoemission.ReadElectrons(f, 0)
		}
		terms = append(terms, s.electrons[key])
	}
	electrons, err := photoemission.Combine(terms, r.Weights)
	if err != nil {
		return nil, err
	}
	return electrons.Dyson(sample), nil
}
