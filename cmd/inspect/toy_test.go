package main

import (
	"crypto/sha256"
	"io"
	"math"
	"slices"
	"strings"

	"fermisea/schemas"
	"fermisea/storage"
)

// toyCaseFile fills the declared variables with numbers that a test can work out by hand, in place of physics.
// Each value is the coupling, plus the sum of its numeric coordinates, plus 10 for each step along a labelled
// axis, plus 0.03 for each seed after the first; each error is 0.01. At k = 2 there is no quasiparticle.
func toyCaseFile(c *schemas.Campaign, cs schemas.Case) *storage.Dataset {
	coordinates := map[string]storage.Array{
		"q":     {Values: slices.DeleteFunc(slices.Clone(c.Momenta), func(k float64) bool { return k == 0 })},
		"nu":    {Values: slices.DeleteFunc(slices.Clone(c.Frequencies), func(omega float64) bool { return omega < 0 })},
		"k":     {Values: c.Momenta},
		"omega": {Values: c.Frequencies},
		"band":  {Values: []float64{1, -1}},
		"pole":  {Values: []float64{0}},
		"term":  {Labels: []string{"gw/pair", "gw/total", "exchange/++-", "exchange/total"}},

		"branch":        {Labels: []string{"qp", "hole_satellite_1"}},
		"approximation": {Labels: labels(c.Approximations)},
		"method":        {Labels: labels(c.Spectra)},
	}
	if cs.Kind.IsGas() {
		coordinates["band"] = storage.Array{Values: []float64{1}}
	}
	d := &storage.Dataset{Notes: []string{"a <toy> warning"}}
	for _, v := range cs.Kind.Variables() {
		v.Axes = slices.DeleteFunc(v.Axes, func(axis string) bool { return axis == "mode" }) // there is no phonon
		a, isAxis := coordinates[v.Name]
		if slices.Contains([]string{"exchange_energy", "structure_factor_static", "density_ratio"}, v.Name) && c.Observables == nil {
			continue
		}
		if !isAxis {
			a = toyVariable(v, coordinates, cs.Coupling+0.03*float64(c.Seed-1))
		}
		if a.Name, a.Axes, a.Unit = v.Name, v.Axes, v.Unit; len(a.Values)+len(a.Labels) > 0 && v.Name != "mode" {
			d.Add(a)
		}
	}
	return d
}

func toyVariable(v schemas.Variable, coordinates map[string]storage.Array, base float64) storage.Array {
	a := storage.Array{Values: []float64{base}}
	for _, axis := range v.Axes {
		steps := slices.Clone(coordinates[axis].Values)
		for i := range coordinates[axis].Labels {
			steps = append(steps, 10*float64(i))
		}
		if i := slices.Index(steps, 2); i >= 0 && axis == "k" && slices.Contains(v.Axes, "branch") {
			steps[i] = math.NaN()
		}
		var sums []float64
		for _, sum := range a.Values {
			for _, step := range steps {
				sums = append(sums, sum+step)
			}
		}
		a.Shape, a.Values = append(a.Shape, len(steps)), sums
	}
	if strings.HasSuffix(v.Name, schemas.ErrorSuffix) {
		a.Values = slices.Repeat([]float64{0.01}, len(a.Values))
	}
	return a
}

func labels[T ~string](names []T) (texts []string) {
	for _, name := range names {
		texts = append(texts, string(name))
	}
	return texts
}

// writeToyArchive writes the case files and tables of a campaign, but leaves the unfinished paths pending.
func writeToyArchive(dir string, c *schemas.Campaign, unfinished ...string) error {
	w, err := storage.NewWriter(dir, "toy", c.YAML())
	if err != nil {
		return err
	}
	var entries []storage.Entry
	var stagers []func(storage.Item) (*storage.Staged, error)
	add := func(path string, stage func(storage.Item) (*storage.Staged, error)) {
		key := sha256.Sum256([]byte(path))
		entries = append(entries, storage.Entry{Item: storage.Item{Stage: "export", Key: storage.Key(key[:]), Path: path}})
		stagers = append(stagers, stage)
	}
	addTable := func(path string, t schemas.Table, cases ...schemas.Case) {
		add(path, func(it storage.Item) (*storage.Staged, error) {
			return w.StageFile(it, func(out io.Writer) error { return writeToyTable(out, t, c, cases) })
		})
	}
	for _, cs := range c.Cases() {
		add(storage.CasePath(cs.Name()),
			func(it storage.Item) (*storage.Staged, error) { return w.Stage(it, toyCaseFile(c, cs), "toy") })
	}
	for _, name := range c.Export.Tables {
		if t, _ := schemas.LookupTable(name); !t.PerCase() {
			addTable(storage.TablePath(name), t, c.Cases()...)
		} else {
			for _, cs := range c.Cases() {
				addTable(storage.CaseTablePath(name, cs.Name()), t, cs)
			}
		}
	}
	if err := w.Begin(entries); err != nil {
		return err
	}
	for i, e := range entries {
		if slices.Contains(unfinished, e.Path) {
			continue
		}
		staged, err := stagers[i](e.Item)
		if err != nil {
			return err
		}
		if entries[i], err = staged.Commit(); err != nil {
			return err
		}
	}
	return w.Finish(entries)
}

func writeToyTable(out io.Writer, t schemas.Table, c *schemas.Campaign, cases []schemas.Case) error {
	w, err := storage.NewTableWriter(out, t)
	if err != nil {
		return err
	}
	for _, cs := range cases {
		if err := w.Add(cs, toyCaseFile(c, cs)); err != nil {
			return err
		}
	}
	return w.Close()
}
