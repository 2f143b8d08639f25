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
// products do just that, because carries run one way only.
type scramble [4]struct{ add, mul uint32 }

func (s *scramble) apply(x uint32) uint32 {
	for _, round := range s {
		x += round.add
		x ^= x * (round.mul &^ 1)
	}
	return x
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
			s[d][i].mul = binary.LittleEndian.Uint32(key[8*i+4:])
		}
	}
	return &s
}

// Fill sets dst to one coordinate of the points first, first+1, ..., in Gray-code order.
func (s *Sequence) Fill(dst []float64, dimension int, first uint32) {
	v, mix := &directions[dimension], &s[dimension]
	var x uint32
	for gray := first ^ first>>1; gray != 0; gray &= gray - 1 {
		x ^= v[bits.TrailingZeros32(gray)]
	}
	for i := range dst {
		dst[i] = (float64(bits.Reverse32(mix.apply(x))) + 0.5) / (1 << 32)
		first++
		x ^= v[bits.TrailingZeros32(first)&31]
	}
}
