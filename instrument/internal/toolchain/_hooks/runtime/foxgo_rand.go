package runtime

import _ "unsafe" // for go:linkname

var (
	// foxFixedKeys is true while the hash keys are drawn. They are the same in
	// every process, so that a map's order depends on its seed alone.
	foxFixedKeys bool
	foxKeys      uint64

	// foxDrew says that the seed may have affected more than the schedule.
	foxDrew bool
)

func foxMix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

func foxNextKey() uint64 {
	foxKeys += 0x9e3779b97f4a7c15
	return foxMix(foxKeys)
}

// foxDraw returns a random number that depends on the goroutine and its
// position alone. Neither another schedule nor the lazy initialisation of code
// without yields then shifts the numbers that follow.
func foxDraw(gp *g) uint64 {
	f := &gp.fox
	since := f.sinceStep()
	since.draws++
	return foxMix(f.seed + (uint64(f.steps)<<32|uint64(since.draws))*0x9e3779b97f4a7c15)
}

// foxDrawChoice is foxDraw with a count of its own, for goroutines that have no
// yields at all: their choices must not depend on how many maps they have made.
func foxDrawChoice(gp *g) uint64 {
	f := &gp.fox
	since := f.sinceStep()
	since.choices++
	return foxMix(^f.seed + (uint64(f.steps)<<32|uint64(since.choices))*0x9e3779b97f4a7c15)
}

// foxTieBreak orders the timers of a synctest bubble that are due together.
func foxTieBreak() uint32 {
	if gp := getg(); gp.fox.controlled() {
		return uint32(foxDrawChoice(gp))
	}
	return cheaprand()
}

// These take the names by which other packages reach the runtime's cheap
// random numbers. The runtime's own use of those goes on as it was.

//go:linkname foxCheaprand runtime.cheaprand
func foxCheaprand() uint32 {
	if gp := getg(); gp.fox.controlled() && foxRules > 1 {
		foxDrew = true
		return uint32(foxDraw(gp))
	}
	return cheaprand()
}

//go:linkname foxCheaprand64 runtime.cheaprand64
func foxCheaprand64() int64 { return int64(foxCheaprand())<<31 ^ int64(foxCheaprand()) }

//go:linkname foxCheaprandn runtime.cheaprandn
func foxCheaprandn(n uint32) uint32 { return uint32(uint64(foxCheaprand()) * uint64(n) >> 32) }

//go:linkname os_foxRealRand os.runtime_foxRealRand
func os_foxRealRand() uint32 { return cheaprand() }

// foxTookChance reports whether math/rand or the order of a map was used since
// the last call.
//
//go:linkname foxTookChance
func foxTookChance() bool {
	drew := foxDrew
	foxDrew = false
	return drew
}

//go:linkname sync_foxSerial sync.runtime_foxSerial
func sync_foxSerial() uint32 {
	if getg().fox.state != foxRunning {
		return 0
	}
	return foxSerial
}

// foxEmptyPools is set by package sync.
var foxEmptyPools func()

//go:linkname sync_foxOnCollect sync.runtime_foxOnCollect
func sync_foxOnCollect(f func()) { foxEmptyPools = f }

// foxCollecting is called first by GC. The collections that the runtime begins
// by itself leave the pools alone: they come at no fixed point of a schedule.
func foxCollecting() {
	foxAnnounce(foxOpCollect, 0, "runtime.GC()", nil, nil)
	if foxEmptyPools != nil && foxRules > 1 {
		foxEmptyPools()
	}
}
