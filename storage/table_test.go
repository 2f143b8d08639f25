package storage

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/parquet/file"

	"fermisea/schemas"
)

var tableCase = schemas.Case{Kind: schemas.MLG, Coupling: 0.5, Cutoff: 10}

// randomCaseFile fills every declared variable but the replicas, and leaves gaps in each: single values in a
// short variable, whole spectra in a long one.
func randomCaseFile(momenta, frequencies int) *Dataset {
	random := rand.New(rand.NewPCG(1, 2))
	count := func(n int) (values []float64) {
		for i := range n {
			values = append(values, float64(i)/20)
		}
		return values
	}
	coordinates := map[string]Array{
		"q": {Values: count(momenta - 1)}, "nu": {Values: count(frequencies / 2)},
		"k": {Values: count(momenta)}, "omega": {Values: count(frequencies)},
		"band": {Values: []float64{1}}, "pole": {Values: []float64{0, 1}},
		"approximation": {Labels: []string{"gw", "gw+exchange"}}, "method": {Labels: []string{"dyson", "cumulant"}},
		"mode":   {Labels: []string{"lower", "upper"}},
		"branch": {Labels: []string{"qp", "hole_satellite_1"}},
		"term":   {Labels: []string{"gw/pair", "gw/plasmon", "gw/total", "exchange/total"}},
	}
	d := new(Dataset)
	for _, v := range slices.Concat(schemas.MLG.Variables(), schemas.GrapheneLattice.Variables(), schemas.Imported.Variables()) {
		if _, again := d.Get(v.Name); again {
			continue
		}
		a, isAxis := coordinates[v.Name]
		size := 1
		for _, axis := range v.Axes {
			a.Shape, size = append(a.Shape, coordinates[axis].length()), size*coordinates[axis].length()
		}
		for i := 0; i < size && !isAxis; i++ {
			a.Values = append(a.Values, random.NormFloat64())
			if size < 1000 && random.IntN(5) == 0 || i/frequencies%20 == 7 {
				a.Values[i] = math.NaN()
			}
		}
		if a.Name, a.Axes = v.Name, v.Axes; size > 0 {
			d.Add(a)
		}
	}
	return d
}

func writeTestTable(w io.Writer, table schemas.Table, cases ...*Dataset) error {
	tw, err := NewTableWriter(w, table)
	if err != nil {
		return err
	}
	for _, d := range cases {
		if err := tw.Add(tableCase, d); err != nil {
			return err
		}
	}
	return tw.Close()
}

// gather returns a consumer of blocks that appends them to all.
func gather(all Rows) func(Rows) error {
	return func(rows Rows) error {
		for i, cells := range rows {
			all[i] = Cells{append(all[i].Texts, cells.Texts...), append(all[i].Numbers, cells.Numbers...)}
		}
		return nil
	}
}

func TestTableRows(t *testing.T) {
	nan := math.NaN()
	d := new(Dataset)
	add := func(name, axes string, shape []int, values ...float64) {
		d.Add(Array{Name: name, Axes: strings.Fields(axes), Shape: shape, Values: values})
	}
	d.Add(Array{Name: "term", Axes: []string{"term"}, Labels: []string{"gw/pair", "exchange/++-"}})
	add("band", "band", nil, 1, -1)
	add("k", "k", nil, 0.5)
	add("omega", "omega", nil, -2)
	add("rate", "term band k omega", []int{2, 2, 1, 1}, 1, 2, nan, math.Inf(1))
	for _, name := range []string{"rate_err", "shift", "shift_err"} {
		add(name, "term band k omega", []int{2, 2, 1, 1}, 5, 6, 7, 8)
	}
	add("q", "q", nil, 0.1, 0.2, 0.3)
	add("plasmon_energy", "q", nil, 1, nan, 3)
	add("plasmon_weight", "q", nil, 4, nan, nan)
	add("plasmon_width", "q", nil, 0, nan, 0)
	for _, name := range []string{"plasmon_energy_err", "plasmon_weight_err", "plasmon_width_err"} {
		add(name, "q", nil, 0, 0, 0)
	}

	for name, want := range map[string]string{
		"rates": "[{[gw gw exchange exchange] []} {[pair pair ++- ++-] []} {[] [1 -1 1 -1]} {[] [0.5 0.5 0.5 0.5]} " +
			"{[] [-2 -2 -2 -2]} {[] [1 2 NaN NaN]} {[] [5 6 NaN NaN]} {[] [5 6 7 8]} {[] [5 6 7 8]}]",
		"plasmons": "[{[plasmon plasmon] []} {[] [0.1 0.3]} {[] [1 3]} {[] [0 0]} {[] [4 NaN]} {[] [0 NaN]}" +
			strings.Repeat(" {[] [0 0]}", 2) + "]",
		"cases": "[{[] [NaN]} {[] [NaN]} {[] [10]} {[] [NaN]} {[] [NaN]} {[] [NaN]} {[] [NaN]} {[bare] []} " +
			"{[] [4]} {[none] []}" + strings.Repeat(" {[] [NaN]}", 7) + " {[] [0]} {[] [1]} {[electrons] []} {[] [0]}" +
			strings.Repeat(" {[] [NaN]}", 8) + " {[] [0]}]",
		"screening": "[" + strings.Repeat("{[] []} ", 9) + "{[] []}]",
	} {
		table, _ := schemas.LookupTable(name)
		var file bytes.Buffer
		got := make(Rows, len(table.Columns))
		if err := errors.Join(writeTestTable(&file, table, d), DecodeTable(file.Bytes(), table, gather(got))); err != nil {
			t.Fatal(err)
		}
		if text := fmt.Sprint(got[3:]); text != want {
			t.Errorf("%s: got %s", name, text)
		}
		if text := fmt.Sprint(got[:3]); name == "cases" && text != "[{[mlg_alpha0.5_cutoff10] []} {[mlg] []} {[] [0.5]}]" {
			t.Errorf("the case is %s", text)
		}
	}
}

// flatten hands over the rows of a case, as they go into a file.
func flatten(t schemas.Table, d *Dataset, use func(Rows) error) error {
	rows := make(Rows, len(t.Columns))
	return errors.Join(appendRows(rows, t, tableCase, d, use), use(rows))
}

// The long tables here span several pages and row groups, with a case that starts inside one.
func TestTablesReadBackAndRepeat(t *testing.T) {
	d := randomCaseFile(21, 901)
	for _, table := range schemas.Tables() {
		var first, second bytes.Buffer
		got, want := make(Rows, len(table.Columns)), make(Rows, len(table.Columns))
		err := errors.Join(
			writeTestTable(&first, table, d, d), writeTestTable(&second, table, d, d),
			DecodeTable(first.Bytes(), table, gather(got)),
			flatten(table, d, gather(want)), flatten(table, d, gather(want)),
		)
		if err != nil || !bytes.Equal(first.Bytes(), second.Bytes()) {
			t.Errorf("%s: two writes differ, or %v", table.Name, err)
		}
		for i, c := range table.Columns {
			if !slices.Equal(got[i].Texts, want[i].Texts) || slices.Compare(got[i].Numbers, want[i].Numbers) != 0 {
				t.Errorf("%s.%s does not read back", table.Name, c.Name)
			}
		}
		if table.Name == "rates" && got.Len() != 2*4*21*901 {
			t.Errorf("rates has %d rows", got.Len())
		}
	}
}

func TestTablesCarryTheirUnits(t *testing.T) {
	table, _ := schemas.LookupTable("exchange")
	var data bytes.Buffer
	if err := writeTestTable(&data, table); err != nil {
		t.Fatal(err)
	}
	reader, err := file.NewParquetReader(bytes.NewReader(data.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	meta := reader.MetaData().KeyValueMetadata()
	stream, err := ipc.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(*meta.FindValue("ARROW:schema"))))
	if err != nil {
		t.Fatal(err)
	}
	fields, _ := stream.Schema().FieldsByName("sigma_x")
	if unit, _ := fields[0].Metadata.GetValue("unit"); unit != "eps_F" || *meta.FindValue("unit.k") != "k_F" {
		t.Errorf("got the field %v and the keys %v", fields[0], meta.Keys())
	}
}

func TestTablesRefuseMalformedCaseFiles(t *testing.T) {
	table, _ := schemas.LookupTable("rates")
	for want, spoil := range map[string]func(*Array){
		"rate_err: lacks rate_err":       func(a *Array) { a.Name = "other" },
		"shift: has the axes":            func(a *Array) { a.Axes = []string{"band", "term", "k", "omega"} },
		"rate: elements but the shape":   func(a *Array) { a.Values = a.Values[1:] },
		"k: does not give 3 values of k": func(a *Array) { a.Values = a.Values[1:] },
		"term: 4 values of channel":      func(a *Array) { a.Labels[0] = "gw" },
	} {
		name, want, _ := strings.Cut(want, ": ")
		d := randomCaseFile(3, 4)
		spoil(&d.Arrays[slices.IndexFunc(d.Arrays, func(a Array) bool { return a.Name == name })])
		if err := writeTestTable(io.Discard, table, d); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

type shortDisk struct{ room int }

var errShortDisk = errors.New("no room")

func (d *shortDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errShortDisk
	}
	return len(p), nil
}

func TestTableWriteErrorsAreNeverLost(t *testing.T) {
	table, _ := schemas.LookupTable("exchange")
	d := randomCaseFile(3, 4)
	var whole bytes.Buffer
	if err := writeTestTable(&whole, table, d); err != nil {
		t.Fatal(err)
	}
	for room := whole.Len() - 1; room >= -30; room -= 31 {
		if err := writeTestTable(&shortDisk{room}, table, d); !errors.Is(err, errShortDisk) {
			t.Fatalf("with room for %d of %d bytes: %v", room, whole.Len(), err)
		}
		if DecodeTable(whole.Bytes()[:max(room, 0)], table, func(Rows) error { return nil }) == nil {
			t.Fatalf("%d of %d bytes pass for a table", room, whole.Len())
		}
	}
}

// BenchmarkTables writes every table of a case on the default grids.
func BenchmarkTables(b *testing.B) {
	d := randomCaseFile(41, 1601)
	disk := shortDisk{math.MaxInt}
	for b.Loop() {
		for _, table := range schemas.Tables() {
			if err := writeTestTable(&disk, table, d); err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(math.MaxInt-disk.room)/1e6/float64(b.N), "MB/case")
}
