package files

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
)

// findGW returns the _GW file beside a _SIG file. One that was renamed has _GW in place of its _SIG, or after its name.
func findGW(path string) (string, error) {
	dir, name := filepath.Split(path)
	names := []string{name + "_GW", strings.TrimSuffix(name, filepath.Ext(name)) + "_GW"}
	if i := strings.LastIndex(name, "SIG"); i >= 0 {
		names = slices.Insert(names, 0, name[:i]+"GW"+name[i+len("SIG"):], name[:i]+"GW")
	}
	for _, name := range names {
		if _, err := sizeOf(dir + name); !errors.Is(err, fs.ErrNotExist) {
			return dir + name, err
		}
	}
	return "", fmt.Errorf("%s needs the mean-field energies from %s, which does not exist; put the _GW file of the same run there, "+
		"or give its _SIGRES.nc",
		path, dir+names[0])
}

// A gwFile has one block for each k point and spin, in the order of the _SIG file.
type gwFile struct {
	path   string
	spins  int
	blocks []gwBlock
}

type gwBlock struct {
	k      [3]float64
	levels []gwLevel
}

type gwLevel struct {
	band                  int
	meanField, correction float64 // e0 and E − e0
	damping               float64 // Im E
}

func (g *gwFile) read(t *text) error {
	words, err := gwWords(t, 2, "the numbers of k points and spins")
	if err != nil {
		return err
	}
	points, err := t.index("the number of k points", words[0])
	if err != nil {
		return err
	}
	if g.spins, err = t.index("the number of spins", words[1]); err != nil {
		return err
	} else if g.spins != 1 && g.spins != 2 {
		return t.errorf("the number of spins is %d; is this ABINIT's _GW file?", g.spins)
	}
	for states := 0; len(g.blocks) < points*g.spins; {
		block, err := readGWBlock(t, MaxStates-states)
		if err != nil {
			return err
		}
		g.blocks, states = append(g.blocks, block), states+len(block.levels)
	}
	for t.next() {
		if _, comment := t.comment(); !comment && len(t.line) > 0 {
			return t.errorf("the file goes on after its %d k points; give the _GW file as ABINIT wrote it", points)
		}
	}
	return nil
}

func readGWBlock(t *text, room int) (block gwBlock, err error) {
	words, err := gwWords(t, 3, "a k point")
	if err != nil {
		return block, err
	}
	if block.k, err = t.vector(words); err != nil {
		return block, err
	}
	if words, err = gwWords(t, 1, "the number of bands"); err != nil {
		return block, err
	}
	bands, err := t.index("the number of bands", words[0])
	if err != nil {
		return block, err
	} else if bands < 1 || bands > room {
		return block, t.errorf("there are %d bands here, and a case has from 1 to %d states; change bdgw", bands, MaxStates)
	}
	for range bands {
		if words, err = gwWords(t, 4, "a band, E, E - E0 and Im E"); err != nil {
			return block, err
		}
		band, errBand := t.index("the band", words[0])
		energy, errEnergy := t.energy("E", words[1], 1)
		correction, errCorrection := t.energy("E - E0", words[2], 1)
		damping, errDamping := t.energy("Im E", words[3], 1)
		if err := cmp.Or(errBand, errEnergy, errCorrection, errDamping); err != nil {
			return block, err
		}
		block.levels = append(block.levels, gwLevel{band, energy - correction, correction, damping})
	}
	return block, nil
}

// gwWords returns the n words of the next line that has any.
func gwWords(t *text, n int, expected string) ([][]byte, error) {
	for t.next() {
		line, _, _ := bytes.Cut(t.line, []byte("#"))
		switch words := fields(nil, line); {
		case len(words) == n:
			return words, nil
		case n == 4 && len(line) == 6+3*9: // from 1000 eV on the columns touch
			return slice(nil, line, []int{6, 9, 9, 9}), nil
		case len(words) > 0:
			return nil, t.faultf("expected %s, as in ABINIT's _GW file, but got %.60q", expected, t.line)
		}
	}
	return nil, t.errorf("the file is cut before %s; %s", expected, copyAgain)
}
