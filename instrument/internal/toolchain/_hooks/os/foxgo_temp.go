package os

import _ "unsafe" // for go:linkname

//go:linkname runtime_foxRealRand
func runtime_foxRealRand() uint32

// A foxTempName is the random part of a temporary name. Under the scheduler it
// follows from the seed, so executions with one seed would each try all the names
// that the others have left behind, and fail once those are 10,000. So only the
// first try is the seed's. The others are as long, lest a loop over them make other steps.
type foxTempName string

func (n *foxTempName) next() string {
	if *n == "" {
		*n = foxTempName(nextRandom())
		return string(*n)
	}
	digits := make([]byte, max(len(*n), 6))
	for i := range digits {
		digits[i] = '0' + byte(runtime_foxRealRand()%10)
	}
	return string(digits)
}
