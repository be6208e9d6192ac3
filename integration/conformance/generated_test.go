package conformance

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// TestGenerated compares seeded functions with and without yields, and as
// --show prints them. The function for a seed is always the same.
func TestGenerated(t *testing.T) {
	const perProgram, shownPrograms = 150, 8
	count := 1
	if slow {
		count = 40
	}
	prelude, err := os.ReadFile(filepath.Join("testdata", "generated.go.txt"))
	check(t, err)
	m := newModule(t)
	m.tests = t.TempDir()
	var programs []program
	for i := range uint64(count) {
		src, main := string(prelude), "func main() {\n"
		for seed := i * perProgram; seed < (i+1)*perProgram; seed++ {
			src += function(seed)
			main += fmt.Sprintf("\ttry(\"f%d\", f%[1]d)\n", seed)
		}
		name := fmt.Sprintf("generated%d.go", i)
		check(t, os.WriteFile(filepath.Join(m.tests, name), []byte(src+main+"}\n"), 0o666))
		programs = append(programs, program{name: name, files: []string{name}})
	}
	m.instrument(t, programs)

	for i, p := range programs {
		t.Run(p.dir(), func(t *testing.T) {
			t.Parallel()
			plain, instrumented := filepath.Join(t.TempDir(), "plain.exe"), filepath.Join(t.TempDir(), "instrumented.exe")
			check(t, m.build(p, false, plain))
			check(t, m.build(p, true, instrumented))
			lines := func(exe, yields string) []string {
				got := m.run(t, p, exe, "FOXGO_TEST_YIELDS="+yields)
				lines := strings.Split(strings.TrimSpace(got.output), "\n")
				if got.status != 0 || len(lines) != perProgram {
					t.Fatalf("%s gives %v", filepath.Base(exe), got)
				}
				return lines
			}
			want := lines(plain, "off")
			results := map[string][]string{"off": lines(instrumented, "off"), "on": lines(instrumented, "on")}
			if i < shownPrograms {
				shown := filepath.Join(t.TempDir(), "shown.exe")
				check(t, m.build(m.shown(t, p), false, shown))
				results["shown"] = lines(shown, "off")
			}
			for yields, all := range results {
				for j, got := range all {
					if got != want[j] {
						t.Errorf("with the yields %s:\n%s got %s\nwant %s", yields, function(uint64(i*perProgram+j)), got, want[j])
					}
				}
			}
		})
	}
}
