package storage

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// exact spells out a dataset so that NaN equals NaN and nil differs from empty.
func exact(d *Dataset) string { return fmt.Sprintf("%#v", *d) }

func encoded(d *Dataset, origin string, forSharing bool) ([]byte, error) {
	var image bytes.Buffer
	err := encode(&image, d, origin, forSharing)
	return image.Bytes(), err
}

func anyDataset(t *rapid.T) *Dataset {
	text := rapid.StringMatching(`[a-z /%εω]{0,12}`)
	number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1)}))
	d := &Dataset{Notes: rapid.SliceOfN(text, 0, 3).Draw(t, "notes")}
	for i := range rapid.IntRange(0, 10).Draw(t, "attributes") {
		d.Attributes = append(d.Attributes, Attribute{fmt.Sprint("a", 10-i), text.Draw(t, "text"), number.Draw(t, "number")})
	}
	for i := range rapid.IntRange(0, 12).Draw(t, "arrays") {
		a := Array{Name: fmt.Sprint(text.Draw(t, "name"), 12-i), Unit: text.Draw(t, "unit"), Meaning: text.Draw(t, "meaning")}
		a.Shape = rapid.SliceOfN(rapid.IntRange(0, 3), 1, 3).Draw(t, "shape")
		size := 1
		for _, n := range a.Shape {
			size *= n
		}
		if rapid.Bool().Draw(t, "has axes") {
			a.Axes = []string{"x", "y", "z"}[:len(a.Shape)]
		}
		if rapid.Bool().Draw(t, "has labels") {
			a.Labels = rapid.SliceOfN(text, size, size).Draw(t, "labels")
		} else {
			a.Values = rapid.SliceOfN(number, size, size).Draw(t, "values")
		}
		d.Add(a)
	}
	return d
}

// A task may get its input as a clone or from the file, so the two must not differ.
func TestDatasetReadsBackAsItsCloneAndEncodesAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := anyDataset(t)
		image, err := encoded(d, "test", false)
		if err != nil {
			t.Fatal(err)
		}
		read, err := decode(image)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := exact(read), exact(d.Clone()); got != want {
			t.Fatalf("read %s\nwant %s", got, want)
		}
		if again, _ := encoded(read, "test", false); !bytes.Equal(again, image) {
			t.Fatal("equal datasets gave different bytes")
		}
	})
}

func sampleCase(points int) *Dataset {
	ramp := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(i) / 4
		}
		return values
	}
	d := &Dataset{Notes: []string{"a warning"},
		Attributes: []Attribute{{Name: "system", Text: "heg3d"}, {Name: "coupling", Number: 4}}}
	d.Add(Array{Name: "rate", Axes: []string{"term", "pole", "omega"}, Shape: []int{2, 3, points},
		Values: ramp(6 * points), Unit: "eps_F", Meaning: "Γ"})
	d.Add(Array{Name: "term", Axes: []string{"term"}, Labels: []string{"gw/pair", "gw/total"}})
	d.Add(Array{Name: "omega", Axes: []string{"omega"}, Values: ramp(points), Unit: "eps_F"})
	d.Add(Array{Name: "q", Axes: []string{"q"}})
	d.Add(Array{Name: "case", Labels: []string{"heg3d_rs4"}})
	d.Add(Array{Name: "e_fermi", Values: []float64{3.1}, Unit: "eV"})
	return d
}

func TestCaseFileReadsBackWholeOrInPart(t *testing.T) {
	for _, points := range []int{1, 5, 40001} {
		d := sampleCase(points)
		image, err := encoded(d, "", true)
		if err != nil {
			t.Fatal(err)
		}
		if limit := d.Size()*101/100 + 1<<14; len(image) > limit {
			t.Errorf("%d points: the file has %d bytes, want at most %d", points, len(image), limit)
		}
		for _, arrays := range [][]string{nil, {"term", "absent"}} {
			read, err := decode(image, arrays...)
			if err != nil || exact(read) != exact(d.Clone(arrays...)) {
				t.Errorf("%d points, arrays %v: read back differently (error %v)", points, arrays, err)
			}
		}
	}
}

func TestMalformedDatasetIsRefused(t *testing.T) {
	one := []float64{1}
	for cause, arrays := range map[string][]Array{
		"no name":          {{Values: one}},
		"two arrays":       {{Name: "a", Values: one}, {Name: "a", Values: one}},
		"both values":      {{Name: "a", Values: one, Labels: []string{"x"}}},
		"1 elements":       {{Name: "a", Values: one, Shape: []int{2}}},
		"has the axes":     {{Name: "a", Values: one, Axes: []string{"x", "y"}}},
		"single word":      {{Name: "a", Values: one, Axes: []string{"x y"}}},
		"NUL":              {{Name: "a", Labels: []string{"x\x00"}}},
		"needs named axes": {{Name: "a", Values: []float64{1, 2}}},
		"in an earlier": {{Name: "a", Values: one, Axes: []string{"x"}},
			{Name: "b", Values: []float64{1, 2}, Axes: []string{"x"}}},
		"not its coordinate": {{Name: "x", Values: one, Axes: []string{"y"}}, {Name: "b", Values: one, Axes: []string{"x"}}},
		"already exists":     {{Name: ".", Values: one, Axes: []string{"x"}}},
	} {
		if _, err := encoded(&Dataset{Arrays: arrays}, "", true); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got the error %v, want one with %q", err, cause)
		}
	}
}

func TestForeignBytesAreNoDataset(t *testing.T) {
	for _, image := range []string{"", "plain text"} {
		if _, err := decode([]byte(image)); err == nil {
			t.Errorf("%q was read as a dataset", image)
		}
	}
}

func BenchmarkCodec(b *testing.B) {
	for _, points := range []int{100, 2000, 400000} {
		d, forSharing := sampleCase(points), points > 10000
		image, _ := encoded(d, "benchmark", forSharing)
		b.Run(fmt.Sprintf("encode/%dkB", len(image)>>10), func(b *testing.B) {
			for b.Loop() {
				_ = encode(io.Discard, d, "benchmark", forSharing)
			}
		})
		b.Run(fmt.Sprintf("decode/%dkB", len(image)>>10), func(b *testing.B) {
			for b.Loop() {
				_, _ = decode(image)
			}
		})
	}
}
