package query

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"fermisea/schemas"
	"fermisea/storage"
)

// Variable is some arrays of a case file: a variable, its error if it has one, and the coordinates of its axes.
type Variable []storage.Array

func describeArray(a storage.Array) field {
	described := field{a.Name, schemas.Real, a.Unit, a.Meaning, []string{}, []int{}}
	if a.Labels != nil {
		described.Type = schemas.Text
	}
	if len(a.Axes) > 0 {
		described.Axes, described.Shape = a.Axes, a.Shape
	}
	return described
}

// In converts the arrays of a case to Å and to "ev" or "mev".
func (v Variable) In(units string, c schemas.Case) error {
	scales, known := c.Scales()
	if !known && c.Coupling != 0 {
		return fmt.Errorf("--units %s: %s %s", units, c.Name(), lacksUnits)
	}
	for i, a := range v {
		to, converts := conversionsTo(units)[a.Unit]
		if !converts || to.unit == a.Unit {
			continue
		}
		factor, isGrid := to.factor(scales), slices.Contains(a.Axes, a.Name)
		v[i].Unit = to.unit
		for j := range a.Values {
			if a.Values[j] *= factor; isGrid {
				a.Values[j] = tenDigits(a.Values[j])
			}
		}
	}
	return nil
}

// PrintRaw prints the arrays one after the other, in the raw format.
func (v Variable) PrintRaw(out *bufio.Writer) error {
	var described []field
	for _, a := range v {
		described = append(described, describeArray(a))
	}
	_, _ = out.Write(rawHeader(described)) // out keeps the first error for Flush
	for _, a := range v {
		for _, label := range a.Labels {
			_, _ = out.Write(appendRawText(out.AvailableBuffer(), label))
		}
		for _, value := range a.Values {
			_, _ = out.Write(appendRawNumber(out.AvailableBuffer(), value))
		}
	}
	return out.Flush()
}

// PrintJSON prints an object that has each array under its name.
func (v Variable) PrintJSON(out *bufio.Writer) error {
	type filled struct {
		field
		Values json.RawMessage `json:"values"`
	}
	object := map[string]filled{}
	for _, a := range v {
		values := jsonNumbers(a.Values)
		if a.Labels != nil {
			values, _ = json.Marshal(a.Labels) // every string has an encoding
		}
		object[a.Name] = filled{describeArray(a), values}
	}
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(object); err != nil {
		return err
	}
	return out.Flush()
}

func jsonNumbers(values []float64) []byte {
	list := []byte{'['}
	for _, v := range values {
		list = append(appendNumber(list, v, -1, "null"), ',')
	}
	return append(bytes.TrimSuffix(list, []byte(",")), ']')
}
