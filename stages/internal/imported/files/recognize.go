package files

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"fermisea/schemas"
	"fermisea/stages/internal/imported/netcdf"
)

const (
	giveSIG      = "give the _SIGRES.nc or the _SIG file of the same run, which needs gwcalctyp 2 and nfreqsp"
	giveSpectrum = "give the spectrum.dat of the same run, which Sigma writes with frequency_dependence 2"
	giveSup      = "give the specfun_sup.elself file, which EPW writes with specfun_el = .true."
	giveGSc      = `give the files o-*.G_Sc_band_*, which Yambo writes with DysSolver = "g"`
)

// binaries are known by their first bytes.
var binaries = []struct {
	marks []string
	is    string
}{
	{[]string{"PK\x03\x04", "\xd0\xcf\x11\xe0"}, "a spreadsheet or a zip archive; save the sheet as CSV, or unpack the archive"},
	{[]string{"\x1f\x8b", "BZh9", "\xfd7zXZ", "\x28\xb5\x2f\xfd"}, "compressed; unpack it first"},
	{[]string{"\x93NUMPY"}, "a binary array of NumPy; write it with numpy.savetxt, under a header that names the columns"},
}

// lines compiles a pattern for the head of a file, in which ␣ stands for blanks, <F> for a decimal and <I> for an integer.
func lines(pattern string) *regexp.Regexp {
	expand := strings.NewReplacer("␣", `[ \t]*`, "<F>", `[ \t]*-?\d*\.\d+`, "<I>", `[ \t]*\d+`)
	return regexp.MustCompile("(?m)" + expand.Replace(pattern))
}

// mistakes are the files that lie beside the right ones.
var mistakes = []struct {
	head *regexp.Regexp
	is   string
}{
	{lines(`^# ik, ib`), "ABINIT's _SGR or _SGM file, with few or imaginary frequencies; " + giveSIG},
	{lines(`^<I> <I>␣(#.*)?\n<F><F><F>\n<I>$`), "ABINIT's _GW file, with only the quasiparticle energies; " + giveSIG},
	{lines(`^\.Version \S+ of ABINIT|\A\s*ABINIT \d+\.\d+\.\d+\n`), "the output or the log of ABINIT; " + giveSIG},
	{lines(`\A<F><F><F> <I>\n<I> <I> <F> <F>`),
		"BerkeleyGW's eqp0.dat or eqp1.dat, with only the quasiparticle energies; " + giveSpectrum},
	{lines(`^␣frequency_dependence <I>$|^␣k =<F><F><F> ik =`),
		"an input or a log of BerkeleyGW, such as sigma_hp.log; " + giveSpectrum},
	{lines(`^␣#␣Phonon (eigenenergies|spectral function)`), "about the self-energy of EPW's phonons; " + giveSup},
	{lines(`^␣#␣Electron(ic|-plasmon) spectral function \(meV\)`), "EPW's spectral function, without the self-energy; " + giveSup},
	{lines(`^␣#␣Electron (linewidth|lifetime)|^␣Program EPW`), "EPW's output or its list of linewidths; " + giveSup},
	{lines(`^#␣K-point\s+Band\s+Eo`), "Yambo's o-*.qp or o-*.hf, with only the quasiparticle energies; " + giveGSc},
	{lines(`^␣#␣ik␣=`), "a file of exciting, with one part of Sigma_c for each band; write Sigma as a plain table"},
	{lines(`^␣<modeling>`), "VASP's vasprun.xml; write its selfenergy as a plain table"},
}

var signatures = []struct {
	head   *regexp.Regexp
	format schemas.Format
}{
	{lines(`^# k =.*\n# b =`), schemas.ABINIT},
	{lines(`^␣#␣kx\s+ky\s+kz\s+spn\s+bnd\s+iw\s`), schemas.BerkeleyGW},
	{lines(`^#␣Energy\b.*Re[(\[]G[)\]].*S_tot`), schemas.Yambo},
	{lines(`^␣#␣K-point\s+Band\s+e_nk|^␣#␣KS eigenenergies`), schemas.EPW},
}

var yamboBanner = lines(`^#.*www\.yambo-code\.(org|eu)`)

// recognize tells the kind of a file from its content, which must agree with the format that is asked for, if any.
func recognize(path string, asked schemas.Format) (code, error) {
	t, err := open(path)
	if err != nil {
		return code{}, err
	}
	defer t.file.Close()
	found := netCDFCode()
	if !netcdf.Starts(t.start) {
		if found, err = recognizeText(t, asked); err != nil {
			return code{}, err
		}
	}
	if asked != "" && asked != found.format {
		return code{}, fmt.Errorf("format is %s, but %s is %s; write format: %s, or remove format", asked, path, found.file,
			found.format)
	}
	return found, nil
}

func recognizeText(t *text, asked schemas.Format) (code, error) {
	head, err := readHead(t)
	if err != nil {
		return code{}, err
	}
	switch found, mistake := formatOf(head); {
	case mistake != "":
		return code{}, fmt.Errorf("%s is %s", t.path, mistake)
	case found == "" && asked != "" && asked != schemas.PlainTable && asked != schemas.EPW: // these two need no titles
		return code{}, fmt.Errorf("format is %s, but %s does not start like %s; check path, or remove format",
			asked, t.path, codeOf(asked).file)
	default:
		return codeOf(cmp.Or(found, asked)), nil
	}
}

// formatOf returns the format, or what a mistaken file is, or neither.
func formatOf(head string) (format schemas.Format, mistake string) {
	// A table may quote the header of another file in its comments.
	for line := range strings.Lines(head) {
		if parseHeader(line).isComplete() {
			return schemas.PlainTable, ""
		}
	}
	for _, m := range mistakes {
		if m.head.MatchString(head) {
			return "", m.is
		}
	}
	for _, s := range signatures {
		if s.head.MatchString(head) {
			return s.format, ""
		}
	}
	if yamboBanner.MatchString(head) {
		return "", "a file of Yambo without the columns of G and the self-energy; " + giveGSc
	}
	return "", ""
}

// readHead returns the start of a text file, down to its third line that starts with a number.
func readHead(t *text) (string, error) {
	for _, b := range binaries {
		for _, mark := range b.marks {
			if bytes.HasPrefix(t.start, []byte(mark)) {
				return "", fmt.Errorf("%s is %s", t.path, b.is)
			}
		}
	}
	var head strings.Builder
	for rows := 0; rows < 3 && head.Len() < 1<<18 && t.next(); {
		head.Write(t.line[:min(len(t.line), 1000)])
		head.WriteByte('\n')
		if rest := bytes.TrimLeft(t.line, " \t\"+-.,;|"); len(rest) > 0 && isDigit(rest[0]) {
			rows++
		}
	}
	return head.String(), t.err
}
