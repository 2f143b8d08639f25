//go:build !purego

package sobol

import "golang.org/x/sys/cpu"

// fillAVX2 is fill for a length that is a positive multiple of eight.
//
//go:noescape
func fillAVX2(s *scramble, dst []float64, base uint32, offsets *uint32)

// fillMost does what it can of fill, to the same bits, and returns how many that is.
func (s *scramble) fillMost(dst []float64, base uint32, offsets []uint32) int {
	n := len(dst) &^ 7
	if n == 0 || !cpu.X86.HasAVX2 {
		return 0
	}
	fillAVX2(s, dst[:n], base, &offsets[:n][0])
	return n
}
