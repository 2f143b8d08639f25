package stages

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"fermisea/internal/notice"
	"fermisea/pipeline"
	"fermisea/stages/internal/numeric/curve"
	"fermisea/storage"
)

// gridParam stands for a long list of numbers in a key.
func gridParam(name string, grid []float64) pipeline.Param {
	raw := make([]byte, 0, 8*len(grid))
	for _, x := range grid {
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(x))
	}
	return textParam(name, fmt.Sprintf("%d points, %.12x", len(grid), sha256.Sum256(raw)))
}

// A checkpoint is a result in the making.
type checkpoint struct{ storage.Dataset }

func (c *checkpoint) put(name string, values ...float64) {
	c.Add(storage.Array{Name: name, Values: values})
}

// putEstimates stores rows of a value and its error.
func (c *checkpoint) putEstimates(name string, estimates ...curve.Estimate) {
	values := make([]float64, 0, 2*len(estimates))
	for _, e := range estimates {
		values = append(values, e.Value, e.Err)
	}
	c.Add(storage.Array{Name: name, Shape: []int{len(estimates), 2}, Values: values})
}

// putFamily stores the breaks of the grid, and the Legendre coefficients by member and panel.
func (c *checkpoint) putFamily(name string, f curve.Family) {
	values := make([]float64, 0, len(f.Members)*f.Grid.Panels()*curve.Order)
	for _, member := range f.Members {
		for i := range member {
			values = append(values, member[i][:]...)
		}
	}
	c.put(name+"/breaks", f.Grid...)
	c.Add(storage.Array{Name: name + "/legendre", Shape: []int{len(f.Members), f.Grid.Panels(), curve.Order}, Values: values})
}

// warn records something that the user should act on.
func (c *checkpoint) warn(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

// note records why a value is null, where there is nothing to be done about it.
func (c *checkpoint) note(format string, args ...any) { c.warn(notice.Prefix+format, args...) }

func (c *checkpoint) putMendings(m curve.Mendings) {
	c.put("mendings", float64(m.Clipped), float64(m.Voided), float64(m.Unsteady))
}

func (r *reader) mendings(t *pipeline.Task) curve.Mendings {
	counts := append(slices.Clip(r.array(t, "mendings").Values), 0, 0, 0)
	return curve.Mendings{Clipped: int(counts[0]), Voided: int(counts[1]), Unsteady: int(counts[2])}
}

// finite returns the checkpoint, unless a number in it is not finite.
func (c *checkpoint) finite() (*storage.Dataset, error) {
	for _, a := range c.Arrays {
		if slices.ContainsFunc(a.Values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return nil, fmt.Errorf("the calculation of %s broke down: it gave a number that is not finite", a.Name)
		}
	}
	return &c.Dataset, nil
}

// A reader reads the inputs of a task. After the first error it returns zeros, so that
// a run of reads needs only one check of err.
type reader struct {
	in    pipeline.Inputs
	last  *pipeline.Task
	data  *storage.Dataset
	notes []string // of all that was read, each once
	err   error
}

func (r *reader) remark(note string) {
	if !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
	}
}

// load reports whether the result of a task is at hand.
func (r *reader) load(t *pipeline.Task) bool {
	if r.err == nil && t != r.last {
		if r.data, r.err = r.in.Load(t); r.err == nil {
			r.last = t
			for _, note := range r.data.Notes {
				r.remark(note)
			}
		}
	}
	return r.err == nil
}

func (r *reader) attribute(t *pipeline.Task, name string) float64 {
	if !r.load(t) {
		return 0
	}
	a, ok := r.data.Attribute(name)
	if !ok {
		r.err = fmt.Errorf("the checkpoint of %s has no attribute %s", t, name)
	}
	return a.Number
}

func (r *reader) array(t *pipeline.Task, name string) storage.Array {
	if !r.load(t) {
		return storage.Array{}
	}
	a, ok := r.data.Get(name)
	if !ok {
		r.err = fmt.Errorf("the checkpoint of %s has no array %s", t, name)
	}
	return a
}

func (r *reader) members(t *pipeline.Task, name string) (values curve.Values) {
	copy(values[:], r.array(t, name).Values)
	return values
}

func (r *reader) estimates(t *pipeline.Task, name string) []curve.Estimate {
	values := r.array(t, name).Values
	estimates := make([]curve.Estimate, len(values)/2)
	for i := range estimates {
		estimates[i] = curve.Estimate{Value: values[2*i], Err: values[2*i+1]}
	}
	return estimates
}

func (r *reader) estimate(t *pipeline.Task, name string) curve.Estimate {
	return append(r.estimates(t, name), curve.Missing())[0]
}

func (r *reader) family(t *pipeline.Task, name string) curve.Family {
	grid, values := curve.Grid(r.array(t, name+"/breaks").Values), r.array(t, name+"/legendre").Values
	if r.err != nil || grid.Panels() == 0 {
		return curve.NewFamily(nil, curve.FirstReplica)
	}
	f := curve.NewFamily(grid, len(values)/(grid.Panels()*curve.Order))
	for _, member := range f.Members {
		for i := range member {
			values = values[copy(member[i][:], values):]
		}
	}
	return f
}

// inBand names an array of one band in a checkpoint.
func inBand(band int, name string) string { return fmt.Sprintf("band%+d/%s", band, name) }
