package search

import (
	"math"
	"math/bits"
)

// Interleavings returns the multinomial coefficient of the lengths, or
// math.MaxUint64 if it is larger. Lengths below 1 count for nothing.
func Interleavings(lengths []int) uint64 {
	n, before := uint64(1), uint64(0)
	for _, length := range lengths {
		if length <= 0 {
			continue
		}
		total, carry := bits.Add64(before, uint64(length), 0)
		if carry != 0 {
			return math.MaxUint64
		}
		// Multiply by the binomial coefficient, a factor at a time. Each division is exact.
		for k, i := min(before, uint64(length)), uint64(1); i <= k; i++ {
			high, low := bits.Mul64(n, total-k+i)
			if high >= i {
				return math.MaxUint64
			}
			n, _ = bits.Div64(high, low, i)
		}
		before = total
	}
	return n
}
