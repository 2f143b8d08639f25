package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"fermisea/storage/foreign"
)

// mostPixels is the limit on a measured map, and mostBytes that on its text.
const mostPixels, mostBytes = 25_000_000, 1 << 30

// Read returns the map in a CSV or HDF5 file. Its axes are named k and energy, and may come in either order and direction.
func Read(path string) (*Map, error) {
	read := map[string]func(*os.File) (*Map, error){
		".csv": readCSV, ".tsv": readCSV, ".txt": readCSV, ".h5": readHDF5, ".hdf5": readHDF5, ".nc": readHDF5,
	}[strings.ToLower(filepath.Ext(path))]
	if read == nil {
		return nil, fmt.Errorf("%s is neither .csv nor .h5; have the tools of its beamline save it as one, with the axes k and energy",
			path)
	}
	file, err := os.Open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read %s: %w", path, pathErr.Err)
	}
	defer file.Close()
	m, err := read(file)
	if err == nil {
		err = m.arrange()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// arrange sorts the axes, and refuses a map that is none.
func (m *Map) arrange() error {
	var orders [2][]int
	for n, a := range []*Axis{&m.Momenta, &m.Energies} {
		name := []string{"k", "energy"}[n]
		if slices.ContainsFunc(a.Points, func(x float64) bool { return !(math.Abs(x) < 1e100) }) {
			return fmt.Errorf("%s has a value that is no number", name)
		}
		orders[n], a.Unit = make([]int, len(a.Points)), cmp.Or(strings.TrimSpace(a.Unit), []string{OverAngstrom, EV}[n])
		floats.Argsort(a.Points, orders[n])
		for i := 1; i < len(a.Points); i++ {
			if a.Points[i] == a.Points[i-1] {
				return fmt.Errorf("%s has the value %g twice", name, a.Points[i])
			}
		}
	}
	rows, some := make([][]float64, len(orders[1])), false
	for j, from := range orders[1] {
		for _, i := range orders[0] {
			value := m.Values[from][i]
			if math.IsInf(value, 0) {
				value = math.NaN()
			}
			rows[j], some = append(rows[j], value), some || !math.IsNaN(value)
		}
	}
	if m.Values = rows; !some {
		return errors.New("it has no intensity")
	}
	return nil
}

// Transposed returns the columns of some rows.
func Transposed(rows [][]float64) (columns [][]float64) {
	for _, row := range rows {
		for i, value := range row {
			if i == len(columns) {
				columns = append(columns, nil)
			}
			columns[i] = append(columns[i], value)
		}
	}
	return columns
}

func readHDF5(file *os.File) (*Map, error) {
	arrays, err := foreign.ReadLabelled(file, 3*mostPixels)
	if err != nil {
		return nil, fmt.Errorf("it cannot be read as HDF5: %w", err)
	}
	names := slices.Sorted(maps.Keys(arrays))
	named := func(want string) (foreign.Array, error) {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, want) })
		if i < 0 || len(arrays[names[i]].Shape) != 1 || arrays[names[i]].Bare || len(arrays[names[i]].Values) == 0 {
			return foreign.Array{}, fmt.Errorf("it has no values for an axis named %s; its arrays are %.200q, so rename or add one",
				want, strings.Join(names, ", "))
		}
		return arrays[names[i]], nil
	}
	k, noK := named("k")
	energy, noEnergy := named("energy")
	if err := cmp.Or(noK, noEnergy); err != nil {
		return nil, err
	}
	byEnergy, byK := []int{len(energy.Values), len(k.Values)}, []int{len(k.Values), len(energy.Values)}
	candidates := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.Equal(arrays[name].Shape, byEnergy) && !slices.Equal(arrays[name].Shape, byK)
	})
	if slices.Contains(candidates, "intensity") {
		candidates = []string{"intensity"}
	}
	if len(candidates) != 1 {
		return nil, fmt.Errorf("it has %d arrays of %d momenta by %d energies; save one, or name it intensity", len(candidates),
			byK[0], byK[1])
	}
	a := arrays[candidates[0]]
	is := func(axis int, name string) bool { return strings.EqualFold(a.Axes[axis], name) }
	kFirst := slices.Equal(a.Shape, byK)
	if slices.Equal(byK, byEnergy) {
		if kFirst = is(0, "k") || is(1, "energy"); kFirst == (is(0, "energy") || is(1, "k")) {
			return nil, fmt.Errorf("%s is square, and does not say which of its axes is k; save it with xarray, or attach the "+
				"dimension scales", candidates[0])
		}
	}
	m := &Map{Momenta: Axis{k.Values, k.Unit}, Energies: Axis{energy.Values, energy.Unit}}
	if m.Values = slices.Collect(slices.Chunk(a.Values, a.Shape[1])); kFirst {
		m.Values = Transposed(m.Values)
	}
	return m, nil
}
