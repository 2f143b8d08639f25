package main

import (
	"bytes"
	"os"
	"testing"
)

// Trying the mutants takes long, so a change that leaves one without its place would go unnoticed.
func TestEveryMutantHasOnePlace(t *testing.T) {
	for _, m := range mutants {
		text, err := os.ReadFile("../../" + m.file)
		if n := bytes.Count(text, []byte(m.right)); err != nil || n != 1 {
			t.Errorf("%s: %s holds %q %d times (%v)", m.name, m.file, m.right, n, err)
		}
	}
}
