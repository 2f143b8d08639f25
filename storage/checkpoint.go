package storage

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"slices"
)

// In a pack, a dataset is one line of JSON that describes it, and then its numbers as little-endian float64: one for each
// attribute, and those of each array. libhdf5 takes a millisecond for every few arrays, which is more than most tasks do.

type description struct {
	Arrays     []describedArray `json:"arrays,omitempty"`
	Attributes [][2]string      `json:"attributes,omitempty"` // name and text
	Notes      []string         `json:"notes,omitempty"`
}

type describedArray struct {
	Name    string   `json:"name"`
	Shape   []int    `json:"shape"`
	Axes    []string `json:"axes,omitempty"`
	Labels  []string `json:"labels,omitempty"`
	Unit    string   `json:"units,omitempty"`
	Meaning string   `json:"long_name,omitempty"`
}

// marshal returns the content of a dataset's checkpoint.
func marshal(d *Dataset) ([]byte, error) {
	if err := d.Check(); err != nil {
		return nil, err
	}
	about, numbers := description{Notes: d.Notes}, make([]float64, len(d.Attributes))
	for i, a := range d.Attributes {
		about.Attributes = append(about.Attributes, [2]string{a.Name, a.Text})
		if a.Text == "" {
			numbers[i] = a.Number
		}
	}
	for _, a := range d.Arrays {
		about.Arrays = append(about.Arrays, describedArray{a.Name, a.shape(), a.Axes, a.Labels, a.Unit, a.Meaning})
	}
	line, err := json.Marshal(about)
	content := appendNumbers(append(slices.Grow(line, 1+8*len(numbers)+d.Size()), '\n'), numbers)
	for _, a := range d.Arrays {
		if len(a.Labels) == 0 && err == nil {
			numbers, err = (&window{Array: a}).move(0, a.length())
			content = appendNumbers(content, numbers)
		}
	}
	return content, err
}

func appendNumbers(content []byte, numbers []float64) []byte {
	for _, x := range numbers {
		content = binary.LittleEndian.AppendUint64(content, math.Float64bits(x))
	}
	return content
}

// unmarshal reads what [marshal] wrote. Unless arrays is nil, it reads only those of them that exist.
func unmarshal(content []byte, arrays []string) (*Dataset, error) {
	errForeign := errors.New("not a checkpoint of fermisea")
	line, numbers, _ := bytes.Cut(content, []byte("\n"))
	var about description
	if json.Unmarshal(line, &about) != nil || len(numbers) < 8*len(about.Attributes) {
		return nil, errForeign
	}
	at := func(i int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(numbers[8*i:])) }
	d := &Dataset{Notes: about.Notes}
	for i, a := range about.Attributes {
		d.Attributes = append(d.Attributes, Attribute{a[0], a[1], at(i)})
	}
	numbers = numbers[8*len(about.Attributes):]
	for _, a := range about.Arrays {
		count := elements(a.Shape) - len(a.Labels)
		if count < 0 || count > len(numbers)/8 {
			return nil, errForeign
		}
		if arrays == nil || slices.Contains(arrays, a.Name) {
			array := Array{Name: a.Name, Shape: a.Shape, Axes: a.Axes, Labels: a.Labels, Unit: a.Unit, Meaning: a.Meaning}
			array.Values = slices.Grow(array.Values, count)[:count]
			for i := range array.Values {
				array.Values[i] = at(i)
			}
			d.Add(array)
		}
		numbers = numbers[8*count:]
	}
	return d, nil
}
