// Package mapfile reads and writes a map of intensity over momentum and energy: as CSV, as HDF5, and as the text of Igor Pro.
package mapfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"fermisea/storage"
)

// A Map has a value for each energy and then each momentum. Both axes ascend, and NaN stands for no value.
type Map struct {
	Momenta, Energies Axis
	Values            [][]float64
	Unit              string              // of the values
	Conditions        []storage.Attribute // how it came about
}

// An Axis is some points with their unit, as a campaign would write it.
type Axis struct {
	Points []float64
	Unit   string
}

// The units that a file has unless it says otherwise.
const (
	OverAngstrom = "1/angstrom"
	EV           = "eV"
)

// Formats returns the endings of the files that [Map.Encode] writes.
func Formats() []string { return []string{"h5", "csv", "itx"} }

// Encode returns the map as a file.
func (m *Map) Encode(format string) ([]byte, error) {
	switch format {
	case "csv":
		return m.csv(), nil
	case "itx":
		return m.igorText()
	}
	d := &storage.Dataset{Attributes: m.Conditions}
	axis := func(name, meaning string, a Axis) {
		d.Add(storage.Array{Name: name, Axes: []string{name}, Values: a.Points, Unit: a.Unit, Meaning: meaning})
	}
	axis("energy", "energy from the Fermi level", m.Energies)
	axis("k", "momentum along the cut", m.Momenta)
	d.Add(storage.Array{Name: "intensity", Axes: []string{"energy", "k"}, Shape: []int{len(m.Values), len(m.Momenta.Points)},
		Values: slices.Concat(m.Values...), Unit: m.Unit, Meaning: "intensity"})
	return d.Encode()
}

func appendValue(line []byte, value float64, missing string) []byte {
	if math.IsNaN(value) {
		return append(line, missing...)
	}
	return strconv.AppendFloat(line, value, 'g', -1, 64)
}

// csv has a row for each point. Its header names any unit but 1/Å and eV.
func (m *Map) csv() []byte {
	header := []string{"k", "energy", "intensity"}
	if m.Momenta.Unit != OverAngstrom || m.Energies.Unit != EV {
		for i, unit := range []string{m.Momenta.Unit, m.Energies.Unit, m.Unit} {
			header[i] += " (" + unit + ")"
		}
	}
	text := []byte(strings.Join(header, ",") + "\n")
	for j, energy := range m.Energies.Points {
		for i, k := range m.Momenta.Points {
			text = appendValue(append(appendValue(text, k, ""), ','), energy, "")
			text = append(appendValue(append(text, ','), m.Values[j][i], ""), '\n')
		}
	}
	return text
}

// igorText has one wave, with a row for each momentum. Igor scales its axes by a start and a step.
func (m *Map) igorText() ([]byte, error) {
	var file bytes.Buffer
	fmt.Fprintf(&file, "IGOR\nWAVES/D/N=(%d,%d) intensity\nBEGIN\n", len(m.Momenta.Points), len(m.Energies.Points))
	for i := range m.Momenta.Points {
		for _, row := range m.Values {
			file.Write(appendValue(append(file.AvailableBuffer(), '\t'), row[i], "NaN"))
		}
		file.WriteByte('\n')
	}
	file.WriteString("END\nX ")
	for i, a := range []Axis{m.Momenta, m.Energies} {
		last := len(a.Points) - 1
		step := (a.Points[last] - a.Points[0]) / float64(max(last, 1))
		for n, x := range a.Points {
			if math.Abs(x-a.Points[0]-float64(n)*step) > 1e-3*step {
				return nil, errors.New("a wave of Igor has evenly spaced axes, and this map has not; write .h5 or .csv")
			}
		}
		fmt.Fprintf(&file, "SetScale/P %c %v,%v,%q, intensity; ", "xy"[i], a.Points[0], step, a.Unit)
	}
	fmt.Fprintf(&file, "SetScale d 0,0,%q, intensity\n", m.Unit)
	return file.Bytes(), nil
}
