package crystal

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"fermisea/internal/parallel"
	"fermisea/pipeline"
	"fermisea/schemas"
	"fermisea/stages/internal/crystal/espresso"
	"fermisea/stages/internal/step"
)

// A folder is a save folder of pw.x, whose files have all been checked.
type folder struct {
	save    *espresso.Save
	waves   []inputFile // by saved point
	density inputFile
}

// Resolve returns the campaign with the digest of each ground state that can be read.
func Resolve(c *schemas.Campaign) *schemas.Campaign {
	own := *c
	own.Systems = slices.Clone(c.Systems)
	parallel.Do(len(own.Systems), func(i int) {
		if g := &own.Systems[i].GroundState; g.Path != "" && g.Content == "" {
			if f, err := openFolder(c, own.Systems[i].Kind, *g); err == nil {
				g.Content = f.content()
			}
		}
	})
	return &own
}

// openFolder reads every file once, so that a bad one is refused before any work.
func openFolder(c *schemas.Campaign, kind schemas.Kind, input schemas.GroundState) (*folder, error) {
	dir, err := c.Locate(input.Path)
	if err != nil {
		return nil, fmt.Errorf("%w; give the folder <outdir>/<prefix>.save that pw.x wrote", err)
	}
	crystal := espresso.Crystal(espresso.Graphene{})
	if kind == schemas.SheetEspresso {
		crystal = espresso.Gapped{}
	}
	save, err := espresso.Open(dir, crystal, espresso.Needs{Bands: input.Bands, Cutoff: input.CutoffRy})
	if err != nil {
		return nil, err
	}
	f := &folder{save: save, density: inputFile{path: save.DensityFile()}}
	for _, k := range save.Points {
		file := inputFile{path: save.OrbitalsFile(k)}
		if _, err := file.read(func(data []byte) (espresso.Waves, error) { return save.Orbitals(k, data, 0) }); err != nil {
			return nil, err
		}
		f.waves = append(f.waves, file)
	}
	if _, err := f.density.read(save.Density); err != nil {
		return nil, err
	}
	if found := f.content(); input.Content != "" && input.Content != found {
		return nil, fmt.Errorf("%s is another ground state than the campaign names: its content is %s, not %s. "+
			"Run from the folder that has the right one, or remove the key content to compute on this one", dir, found, input.Content)
	}
	return f, nil
}

// described stands for the XML file at one point. That file holds the time of the run, so it enters by the numbers
// that are read from it. What is computed from those would depend on the compiler's rounding.
func (f *folder) described(p espresso.KPoint) string {
	s := f.save
	if s.Filled > 0 {
		return fmt.Sprint(s.Cell, s.Atoms, s.Mesh.N, s.Mesh.Symmetries, s.Filled, s.Cutoff, s.Frame.FFT, p.Point, p.Source)
	}
	return fmt.Sprint(s.Cell, s.Atoms, s.Grid.N, s.Cutoff, s.Frame.FFT, p.Point, p.Source)
}

// orbitalParams returns what the key of the orbitals at one point holds.
func (f *folder) orbitalParams(p espresso.KPoint, file inputFile, bands int) []pipeline.Param {
	description := fmt.Sprintf("%x", sha256.Sum256([]byte(f.described(p))))
	return []pipeline.Param{step.Text("file", file.digest), step.Text("description", description), step.Number("bands", bands)}
}

func (f *folder) content() string {
	hash := sha256.New()
	fmt.Fprintln(hash, f.save.Functional, f.density.digest)
	for i, p := range f.save.Points {
		fmt.Fprintln(hash, f.waves[i].digest, f.described(p))
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}

// inputFile is a binary file of pw.x.
type inputFile struct {
	path   string
	digest string // as the case was planned
}

var inputBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// read decodes the file. The first time it takes the digest.
func (f *inputFile) read(decode func([]byte) (espresso.Waves, error)) (espresso.Waves, error) {
	buffer, _ := inputBuffers.Get().(*bytes.Buffer)
	defer inputBuffers.Put(buffer)
	if err := espresso.ReadFile(buffer, f.path); err != nil {
		return espresso.Waves{}, err
	}
	if digest := fmt.Sprintf("%x", sha256.Sum256(buffer.Bytes())); f.digest == "" {
		f.digest = digest
	} else if digest != f.digest {
		return espresso.Waves{}, fmt.Errorf("%s changed during the run; let pw.x finish, and run the same command again", f.path)
	}
	return decode(buffer.Bytes())
}
