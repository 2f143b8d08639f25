package notice

import (
	"slices"
	"testing"
)

func TestEachThingIsSaidOnce(t *testing.T) {
	warnings, notes := Gather([]string{
		"a: the rate is negative in band 1 at k = 0, 0.1, down to -2",
		"a: the rate is negative in band -1 at k = 0.5, down to -1",
		"a: note: z is null",
		"b: the rate is negative in band 1 at k = 0 to 2 (9 momenta), down to -3.5",
		"b: the budget ran out",
		"b: note: z is null",
		"c: the rate is negative in band 1 at k = 0, down to -1e-05",
		"c: note: z is null",
		"d: note: z is null",
	})
	want := []string{
		"b, and likewise 2 other cases: the rate is negative in band 1 at k = 0 to 2 (9 momenta), down to -3.5",
		"a: the rate is negative in band -1 at k = 0.5, down to -1",
		"b: the budget ran out",
	}
	if !slices.Equal(warnings, want) || !slices.Equal(notes, []string{"a and 3 other cases: z is null"}) {
		t.Errorf("got %q and %q", warnings, notes)
	}
}
