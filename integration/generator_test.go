package integration

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A generated package is a few tests, whose names begin with its own.
type generated struct {
	name, source string
	count        int  // for -count
	sound        bool // Go allows no execution in which it fails
}

// operations are what a goroutine can do. Each leaves a digit in saw. $ is the goroutine's number, from 1.
var operations = []string{
	`saw = int(a.Load())`,
	`a.Store($)`,
	`saw = int(a.Add(1))`,
	`mu.Lock(); n++; saw = n; mu.Unlock()`,
	`if mu.TryLock() { saw = 1; mu.Unlock() }`,
	`select { case c <- $: saw = 1; default: }`,
	`select { case saw = <-c: default: }`,
	`select { case saw = <-c: case d <- $: saw = 7; default: }`,
	`select { case saw = <-c: case <-time.After(20 * time.Microsecond): saw = 8 }`,
	`time.AfterFunc(10*time.Microsecond, func() { a.Store(9) })`,
	`for key := range map[int]bool{1: true, 2: true} { saw = key; break }`,
	`once.Do(func() { saw = 1 })`,
	`cancel()`,
	`if ctx.Err() != nil { saw = 1 }`,
}

// locals are what the operations work on.
const locals = `
	var a atomic.Int32; var mu sync.Mutex; var n int; var once sync.Once
	c, d := make(chan int, 1), make(chan int, 1)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	_, _, _, _, _, _, _ = &a, &mu, n, &once, c, d, ctx`

const imports = "import (\"context\"; \"sync\"; \"sync/atomic\"; \"testing\"; \"time\")\n\nvar _ = time.Now\n"

func generate(seed uint64) generated {
	r := rand.New(rand.NewPCG(seed, 1))
	g := generated{name: fmt.Sprintf("TestP%d_", seed), count: 1 + r.IntN(4)/3, sound: true}
	var b strings.Builder
	fmt.Fprintf(&b, "\nvar (setting%d atomic.Int32; first%[1]d sync.Once; state%[1]d int)\n", seed)
	for i := range 2 + r.IntN(3) {
		fmt.Fprintf(&b, "\nfunc %s%d(t *testing.T) {\n\tvar seen [3]int\n", g.name, i)
		kind := r.IntN(20)
		if kind < 5 || kind >= 7 && r.IntN(4) == 0 {
			b.WriteString("\tt.Parallel()\n")
		}
		var body string
		switch {
		case kind < 4: // parallel tests that meet
			body = fmt.Sprintf("setting#.Store(%d); jitter(); seen[0] = int(setting#.Load())", i+1)
		case kind == 4: // fails after any test that has changed the state
			body, g.sound = `if state# != 0 { t.Fatal("changed") }`, false
		case kind == 5:
			body, g.sound = []string{
				`state#++`, `state#++; if state# > 1 { t.Fatal("again") }`, `unfinished++`,
				`go func() { time.Sleep(time.Millisecond); panic("late") }()`,
			}[r.IntN(4)], false
		case kind == 6:
			body = `time.Sleep(10 * time.Millisecond)`
		case kind == 7 && !strings.Contains(b.String(), ".Do(func() { seen"): // only a process's first execution has a winner
			body = "var wg sync.WaitGroup\n\tfor g := range 2 { wg.Go(func() { jitter(); first#.Do(func() { seen[g] = 1 }) }) }\n\twg.Wait()"
		default:
			body = concurrent(r)
		}
		fmt.Fprintf(&b, "\t%s\n\trecord(t, seen)\n}\n", strings.ReplaceAll(body, "#", fmt.Sprint(seed)))
	}
	g.source = b.String()
	return g
}

// concurrent returns two or three goroutines of one or two operations.
func concurrent(r *rand.Rand) string {
	var b strings.Builder
	b.WriteString(locals + "\n\tvar wg sync.WaitGroup\n")
	few := r.Perm(len(operations))[:4] // few kinds meet each other often
	goroutines := 2 + r.IntN(2)
	for g := range goroutines {
		b.WriteString("\twg.Go(func() {\n")
		for range 1 + r.IntN(2)*min(4-goroutines-g%2, 1) {
			operation := strings.ReplaceAll(operations[few[r.IntN(len(few))]], "$", fmt.Sprint(g+1))
			fmt.Fprintf(&b, "\t\t{ jitter(); saw := 0; %s; seen[%d] = seen[%[2]d]*10 + saw }\n", operation, g)
		}
		b.WriteString("\t})\n")
	}
	return b.String() + "\twg.Wait()"
}
