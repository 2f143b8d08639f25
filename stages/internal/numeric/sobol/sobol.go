// Package sobol generates independently scrambled copies of the Sobol sequence.
package sobol

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/bits"
)

// MaxDimensions is the number of coordinates that a point can have.
const MaxDimensions = 12

// A scramble is a random permutation of 32-bit fractions in which each digit is flipped or not depending on the digits
// before it: Owen's nested scrambling, with a hash in place of the tree of coins. On bit-reversed fractions, sums and
// products do just that, because carries run one way only. The factors are even.
type scramble [4]struct{ add, mul uint32 }

func (s *scramble) apply(x uint32) uint32 {
	for _, round := range s {
		x += round.add
		x ^= x * round.mul
	}
	return x
}

// fill sets dst to the images of base ^ offsets, as fractions.
func (s *scramble) fill(dst []float64, base uint32, offsets []uint32) {
	for i := s.fillMost(dst, base, offsets); i < len(dst); i++ {
		dst[i] = (float64(bits.Reverse32(s.apply(base^offsets[i]))) + 0.5) / (1 << 32)
	}
}

// A Sequence is one scrambled copy. Each of its points is uniform in the open unit
// cube, and every aligned block of 2^m points is as even as Sobol's own.
type Sequence [MaxDimensions]scramble

// New returns the copy that belongs to a seed, a stream and a replica.
// Copies that differ in any of the three are independent.
func New(seed uint64, stream string, replica int) *Sequence {
	var s Sequence
	for d := range s {
		key := sha256.Sum256(fmt.Appendf(nil, "%d %q %d %d", seed, stream, replica, d))
		for i := range s[d] {
			s[d][i].add = binary.LittleEndian.Uint32(key[8*i:])
			s[d][i].mul = binary.LittleEndian.Uint32(key[8*i+4:]) &^ 1
		}
	}
	return &s
}

// Fill sets dst to one coordinate of the points first, first+1, ..., in Gray-code order.
func (s *Sequence) Fill(dst []float64, dimension int, first uint32) {
	for len(dst) > 0 {
		within := first % block
		n := min(len(dst), int(block-within))
		s[dimension].fill(dst[:n], plain(dimension, first-within), firstBlock[dimension][within:])
		dst, first = dst[n:], first+uint32(n)
	}
}

// plain returns one coordinate of a point before it is scrambled, with its bits reversed.
func plain(dimension int, point uint32) (x uint32) {
	for gray := point ^ point>>1; gray != 0; gray &= gray - 1 {
		x ^= directions[dimension][bits.TrailingZeros32(gray)]
	}
	return x
}

const block = 256

// firstBlock holds the first plain points. As plain is linear in the bits, every later block is this one, shifted.
var firstBlock = func() (points [MaxDimensions][block]uint32) {
	for d := range points {
		for i := range uint32(block) {
			points[d][i] = plain(d, i)
		}
	}
	return points
}()
