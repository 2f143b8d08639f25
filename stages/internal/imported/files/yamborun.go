package files

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A yamboRun is what the comments of a file say about the run: its header, and the input that follows the rows.
type yamboRun struct {
	steps  int        // or 0
	window [2]float64 // GEnRnge, in eV
	causal bool       // the run had a temperature

	corrected string // the line of the input that moves the levels inside G, if any
	inBlock   bool   // the last line opened GfnQP_E
}

var (
	yamboSteps   = regexp.MustCompile(`Real-axis steps\s*:\s*(\d{1,9})$`)
	yamboWindow  = regexp.MustCompile(`Initial E range[^:]*:\s*(-?[\d.]+(?:E[+-]?\d+)?)\s*(-?[\d.]+(?:E[+-]?\d+)?)`)
	yamboCausal  = regexp.MustCompile(`GF is causal\s*:\s*yes`)
	yamboLevels  = regexp.MustCompile(`^\s*\|\s*GfnQPdb\s*=\s*"[^"]*<`)
	yamboScissor = regexp.MustCompile(`^\s*\|\s*%\s*GfnQP_E\b`)
	yamboNoShift = regexp.MustCompile(`^[\s|]*0\.?0*[\s|]+1\.?0*[\s|]+1\.?0*[\s|]*$`)
)

// note takes a comment.
func (r *yamboRun) note(line string) {
	if m := yamboSteps.FindStringSubmatch(line); m != nil {
		r.steps, _ = strconv.Atoi(m[1])
	} else if m := yamboWindow.FindStringSubmatch(line); m != nil {
		r.window[0], _ = strconv.ParseFloat(m[1], 64)
		r.window[1], _ = strconv.ParseFloat(m[2], 64)
	} else if yamboLevels.MatchString(line) {
		r.corrected = "a database of quasiparticles"
	} else if values, _, _ := strings.Cut(line, "#"); r.inBlock && !yamboNoShift.MatchString(strings.TrimRight(values, " eV")) {
		r.corrected = "GfnQP_E" + strings.TrimRight(" "+strings.Join(strings.Fields(strings.ReplaceAll(values, "|", " ")), " "), " eV")
	}
	r.causal, r.inBlock = r.causal || yamboCausal.MatchString(line), yamboScissor.MatchString(line)
}

// settle gives a state the energy that it has inside G, and adds what the run says about all states.
//
// Yambo's G has the energy of the ground state. But the window is by default GEnRnge about the energy that the run has used.
func (r *yamboRun) settle(s *State, facts *Facts) {
	if r.causal {
		facts.Zero = Zero{Advice: `this run had a temperature, so Yambo's zero is its Fermi level, which in an insulator lies in the ` +
			`gap; write "fermi: 0" for a metal, and otherwise the "Valence Band Max" of Yambo's report`}
	}
	const slack = 2e-3 // eV
	lowest, highest := slices.Min(s.Omega), slices.Max(s.Omega)
	centre := lowest - r.window[0]
	switch {
	case math.Abs(centre-s.MeanField) < slack:
	case math.Abs(highest-r.window[1]-centre) < slack && math.Abs(centre) > slack: // an absolute window has its centre at 0
		facts.Scissor.Size = max(facts.Scissor.Size, centre-s.MeanField)
		s.Raise(centre - s.MeanField)
	case r.corrected != "":
		facts.Scissor = Scissor{Evidence: "the input of the run has " + r.corrected}
	default:
		facts.Scissor.Included = false
	}
}
