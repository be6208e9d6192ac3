package search

import (
	"fmt"
	"hash/fnv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/foxgo/foxgo/harness/internal/spec"
)

// keys numbers the systems and the models of one part of a check. It counts them apart,
// so that a system's keys do not depend on how much the oracle remembered.
type keys struct {
	series          uint32
	systems, models atomic.Uint32
}

func (k *keys) system() *spec.Env { return spec.NewEnv(k.series, k.systems.Add(1)) }

func (k *keys) model() *spec.Env { return spec.NewEnv(^k.series, k.models.Add(1)) }

var registry = struct {
	sync.Mutex
	checks map[testing.TB]int // how many each running test has begun
	keys   map[string]*keys   // kept, so that go test -count repeats no key
}{checks: map[testing.TB]int{}, keys: map[string]*keys{}}

// register returns the name of the next check in a test.
func register(t testing.TB) string {
	registry.Lock()
	defer registry.Unlock()
	registry.checks[t]++
	if n := registry.checks[t]; n > 1 {
		return fmt.Sprintf("%s#%d", t.Name(), n)
	}
	t.Cleanup(func() {
		registry.Lock()
		defer registry.Unlock()
		delete(registry.checks, t)
	})
	return t.Name()
}

// keysOf returns the keys of a part of the check. Each part has a series of its
// own, so that it does not matter which process makes it.
func (s *search) keysOf(part string) *keys {
	registry.Lock()
	defer registry.Unlock()
	id := fmt.Sprint(s.name, " ", s.settings.Seed, " ", s.settings.Shard, " ", part)
	if registry.keys[id] == nil {
		registry.keys[id] = &keys{series: uint32(hash(id))}
	}
	return registry.keys[id]
}

func hash(text string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(text))
	return h.Sum64()
}
