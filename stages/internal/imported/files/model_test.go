package files

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// modelVxc is the V_xc of every state of the model.
const modelVxc = -10.25

// model returns states with one plasmon pole each, at n frequencies from −6 eV on.
func model(n int, labels ...Label) []State {
	var states []State
	for _, l := range labels {
		s := State{Label: l, K: [3]float64{0.125 * float64(l.KPoint-1), -0.5, 0},
			MeanField: -3.5 + float64(l.Band%7) + float64(l.Spin)/4}
		for i := range n {
			omega := -6 + 1.25*float64(i)
			sigma := complex(3+float64(l.KPoint%5), 0) / complex(omega+9, 0.5)
			s.Omega, s.Re, s.Im = append(s.Omega, omega), append(s.Re, real(sigma)-0.75), append(s.Im, imag(sigma))
		}
		states = append(states, s)
	}
	return states
}

var (
	one   = model(10, Label{1, 1, 1})
	three = model(10, Label{1, 4, 1}, Label{1, 5, 1}, Label{2, 4, 1})
)

func withoutK(states []State) []State {
	states = slices.Clone(states)
	for i := range states {
		states[i].K = noK
	}
	return states
}

func green(s State, i int) complex128 { return 1 / complex(s.Omega[i]-s.MeanField-s.Re[i], -s.Im[i]) }

// A folder maps the names of files to their content.
type folder map[string]string

// with returns a copy in which the first old of a file is replaced.
func (f folder) with(name, old, replacement string) folder {
	if !strings.Contains(f[name], old) {
		panic(fmt.Sprintf("%s has no %q", name, old))
	}
	return f.set(name, strings.Replace(f[name], old, replacement, 1))
}

func (f folder) set(name, content string) folder {
	f = maps.Clone(f)
	f[name] = content
	return f
}

// cut returns a copy in which a file lacks its last lines, and then some more bytes.
func (f folder) cut(name string, lines, bytes int) folder {
	all := slices.Collect(strings.Lines(f[name]))
	rest := strings.Join(all[:len(all)-lines], "")
	return f.set(name, rest[:len(rest)-bytes])
}

// enter writes the files to a new working directory, so that messages have short paths.
func (f folder) enter(t testing.TB) {
	t.Chdir(t.TempDir())
	for name, content := range f {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func stored(t testing.TB, dir string, names ...string) folder {
	f := folder{}
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		f[name] = string(content)
	}
	return f
}

// abinitFiles takes one block of bands for each k point and spin.
func abinitFiles(spins int, blocks ...[]State) folder {
	var sig, gw strings.Builder
	fmt.Fprintf(&gw, "%12d%12d\n", len(blocks)/spins, spins)
	for _, block := range blocks {
		k := fmt.Sprintf("%10.6f%10.6f%10.6f", block[0].K[0], block[0].K[1], block[0].K[2])
		fmt.Fprintf(&gw, "%s\n%4d\n", k, len(block))
		fmt.Fprintf(&sig, "# k = %s\n# b = %10d%10d\n", k, block[0].Band, block[len(block)-1].Band)
		for _, s := range block {
			fmt.Fprintf(&gw, "%6d%9.4f%9.4f%9.4f\n", s.Band, s.MeanField-0.125, -0.125, 0.0)
		}
		for i, omega := range block[0].Omega {
			row := []string{fmt.Sprintf("%12.4E", omega)}
			for _, s := range block {
				row = append(row, fmt.Sprintf("%12.4E  %12.4E  %12.4E", s.Re[i]+modelVxc, s.Im[i], math.Abs(imag(green(s, i)))/math.Pi))
			}
			fmt.Fprintln(&sig, strings.Join(row, "  "))
		}
	}
	return folder{"o_SIG": sig.String(), "o_GW": gw.String()}
}

// A berkeleyLayout gives the titles and the values of spectrum.dat after Ew.
type berkeleyLayout struct {
	titles string
	values func(re, im float64) []float64
}

var (
	contour = berkeleyLayout{"Re(X+Cor) Im(X+Cor) Re(Res) Im(Res) Re(Cor) Im(Cor) Re(Int) Im(Int)",
		func(re, im float64) []float64 { return []float64{re, im, 1, 2, 3, 4, 5, 0} }}
	realAxis = berkeleyLayout{"Re(SX+CH) Im(SX+CH) Re(X+Cor) Im(X+Cor)",
		func(re, im float64) []float64 { return []float64{re + 1, -1, re, im} }}
	older = berkeleyLayout{"RE(SIGMA) IM(SIGMA) IM(SIGMA2)", func(re, im float64) []float64 { return []float64{re, 1, im} }}
)

// berkeleyFiles has Emf half an eV below Eo, and starts its counter where it touches the band.
func berkeleyFiles(layout berkeleyLayout, states []State) folder {
	var dat, log strings.Builder
	log.WriteString(" frequency_dependence   2\n\n")
	for _, s := range states {
		fmt.Fprintf(&dat, "#      kx          ky          kz       spn bnd  iw        Ew   %s\n", layout.titles)
		var total float64
		for i, omega := range s.Omega {
			fmt.Fprintf(&dat, "%12.5f%12.5f%12.5f  %4d%4d%4d  %12.5f", s.K[0], s.K[1], s.K[2], s.Spin, s.Band, 995+i, omega)
			values := layout.values(s.Re[i]+modelVxc+0.5, s.Im[i])
			for _, x := range values {
				fmt.Fprintf(&dat, "%12.5f", x)
			}
			if dat.WriteString("\n"); omega <= s.MeanField {
				total = values[0]
			}
		}
		dat.WriteString(" \n")
		fmt.Fprintf(&log, "       k =%10.6f%10.6f%10.6f ik =%4d spin =%2d\n\n", s.K[0], s.K[1], s.K[2], s.KPoint, s.Spin)
		log.WriteString("     n         Emf          Eo      Re Sig         Vxc     Re Eqp0        Soln\n")
		log.WriteString("                                    Im Sig                 Im Eqp0\n")
		fmt.Fprintf(&log, "%6d%12.6f%12.6f%12.6f%12.6f%12.6f      unique\n", s.Band, s.MeanField-0.5, s.MeanField, total, modelVxc, 7.0)
		fmt.Fprintf(&log, "%42.6f%24.6f\n\n", 0.0, 0.0)
		log.WriteString("   n   m   l                     X         Res         Int         Sig         Vxc\n")
		log.WriteString("   4   5   4   real       0.100000    0.200000    0.300000    0.600000    0.500000\n\n")
	}
	return folder{"spectrum.dat": dat.String(), "sigma_hp.log": log.String()}
}

const (
	yamboUnits = "Energy [eV]  Re(G) [eVm1]  Im(G) [eVm1]  Re(S_tot) [eV]  Im(S_c) [eV]  Re(S_c) [eV]"
	yamboBars  = "Energy  Re[G]  |Im(G)|  Re(S_tot)  |Im(S_c)|  Re(S_c)"
)

func yamboText(titles string, s State) string {
	var b strings.Builder
	fmt.Fprintf(&b, "#\n# Real-axis steps : %d\n#\n#  %s\n#\n", len(s.Omega), titles)
	for i, omega := range s.Omega {
		g := green(s, i)
		fmt.Fprintf(&b, " %14.7f %14.7E %14.7E %14.7f %14.7f %14.7f\n", omega, real(g), imag(g), s.Re[i], s.Im[i], 9.0)
	}
	return b.String() + "#\n# the end\n"
}

func yamboFiles(titles, name string, states []State) folder {
	f := folder{}
	for _, s := range states {
		f[fmt.Sprintf(name, s.Band, s.KPoint, s.Spin)] = yamboText(titles, s)
	}
	return f
}

func epwFile(verb string, states []State) folder {
	var b strings.Builder
	b.WriteString("\n  #K-point    Band   e_nk[eV]   w[eV]      Real Sigma[meV]  Im Sigma[meV]\n\n")
	for _, s := range states {
		for i, omega := range s.Omega {
			fmt.Fprintf(&b, "%9d%9d"+strings.Repeat("  "+verb, 4)+"\n", s.KPoint, s.Band, s.MeanField, omega, 1e3*s.Re[i], 1e3*s.Im[i])
		}
	}
	return folder{"sup": b.String()}
}

// tableRows formats ω, Re Σ, Im Σ, e0, the k point, the band, the spin and the number of the row, by their indices.
func tableRows(format string, states []State) string {
	var b strings.Builder
	row := 0
	for _, s := range states {
		for i, omega := range s.Omega {
			row++
			fmt.Fprintf(&b, format, omega, s.Re[i], s.Im[i], s.MeanField, s.KPoint, s.Band, s.Spin, row)
		}
	}
	return b.String()
}

// An example is a case with what must come of it.
type example struct {
	name    string
	files   folder
	request Request // its one path may be a pattern
	states  []State
	within  float64 // 1e-5 if not given
	warning string
	refusal string
}

func at(path string) Request { return Request{Paths: []string{path}} }

func (e example) read(t testing.TB) (*Contents, error) {
	e.files.enter(t)
	if len(e.request.Paths) == 1 && strings.Contains(e.request.Paths[0], "*") {
		e.request.Paths, _ = filepath.Glob(e.request.Paths[0])
	}
	return Read(e.request)
}

func run(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			c, err := e.read(t)
			if e.refusal != "" {
				if err == nil || !strings.Contains(err.Error(), e.refusal) {
					t.Fatalf("got the error %v, want %q", err, e.refusal)
				}
				return
			} else if err != nil {
				t.Fatal(err)
			}
			checkInvariants(t, c)
			if got := strings.Join(c.Warnings, "\n"); !strings.Contains(got, e.warning) || len(c.Warnings) != min(len(e.warning), 1) {
				t.Errorf("got the warnings %q, want %q", got, e.warning)
			}
			if e.states != nil || e.warning == "" {
				checkStates(t, c.States, e.states, max(e.within, 1e-5))
			}
		})
	}
}

func checkStates(t *testing.T, got, want []State, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d states, want %d", len(got), len(want))
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b) }
	for i, g := range got {
		w := want[i]
		if g.Label != w.Label || !near(g.MeanField, w.MeanField) ||
			!slices.EqualFunc(slices.Concat(g.K[:], g.Omega, g.Re, g.Im), slices.Concat(w.K[:], w.Omega, w.Re, w.Im), near) {
			t.Fatalf("got %v,\nwant %v", g, w)
		}
	}
}

// checkInvariants holds for whatever is read.
func checkInvariants(t *testing.T, c *Contents) {
	t.Helper()
	if len(c.Digest) != 32 || len(c.States) == 0 || c.Format == "" {
		t.Fatalf("got the digest %q, %d states and the format %q", c.Digest, len(c.States), c.Format)
	}
	for i, s := range c.States {
		if n := len(s.Omega); n < MinFrequencies || len(s.Re) != n || len(s.Im) != n {
			t.Fatalf("%v has %d, %d and %d values", s.Label, n, len(s.Re), len(s.Im))
		}
		if s.KPoint < 0 || s.Band < 0 || s.Spin != 1 && s.Spin != 2 || i > 0 && c.States[i-1].compare(s.Label) >= 0 {
			t.Fatalf("state %d is %v", i, s.Label)
		}
		for j := 1; j < len(s.Omega); j++ {
			if s.Omega[j] <= s.Omega[j-1] {
				t.Fatalf("%v has the frequency %g after %g", s.Label, s.Omega[j], s.Omega[j-1])
			}
		}
		for _, x := range slices.Concat(s.Omega, s.Re, s.Im, []float64{s.MeanField}) {
			if !(math.Abs(x) <= 10*MaxEnergy) {
				t.Fatalf("%v has the value %g", s.Label, x)
			}
		}
	}
}
