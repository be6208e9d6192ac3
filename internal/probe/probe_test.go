package probe

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
)

func shop(t *testing.T, allow ...string) *Package {
	t.Helper()
	env, err := ReadEnv(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	all, err := Load(t.Context(), env, Options{Patterns: []string{"./testdata/shop"}, Allow: allow})
	if err != nil {
		t.Fatal(err)
	}
	return all[0]
}

func contains(t *testing.T, text string, want ...string) {
	t.Helper()
	for _, w := range want {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), w) {
			t.Errorf("want %q in:\n%s", w, text)
		}
	}
}

func TestChoices(t *testing.T) {
	p := shop(t, "Stock.Spawn")
	var omitted []string
	for _, o := range p.LeftOut {
		omitted = append(omitted, o.What+": "+o.Why)
	}
	want := []string{
		"shop.Stock.Close: it can reach files: shop.Stock.Close -> os.Remove",
		"shop.Stock.Flush: it can reach the network: shop.Stock.Flush -> shop.remote.flush -> net.Dial",
		"shop.Stock.Forget: it can reach files: shop.Stock.Forget -> shop.remove -> os.Remove",
		"shop.Open: it can reach files: shop.Open -> os.Stat",
		"shop.Ticket: it has no constructor, and its own package sets its fields, so its zero value may not be valid",
	}
	if !slices.Equal(omitted, want) {
		t.Errorf("left out:\n%s\nwant:\n%s", strings.Join(omitted, "\n"), strings.Join(want, "\n"))
	}
	if !slices.Equal(p.Sequential, []string{"Cursor", "Plain"}) {
		t.Errorf("not concurrent: %v", p.Sequential)
	}
	source, err := p.tests()
	if err != nil {
		t.Fatal(err)
	}
	contains(t, string(source),
		`return new(shop.Counter) }) m.Check(&probe{t, []string{}}`,
		`shop.OpenInMemory[string, int](2, time.Minute, func(string) (_ bool) { return })`,
		`m.Without("Close")`, `m.Method("Resize").Exclusive()`, `&probe{t, []string{"Each", "Len"}}`,
		`return shop.NewLine() }) m.Method("Pop").Role("consumer") m.Check`,
		`[]string{"Stock.Spawn"}`)
}

func TestKeepAddsToAFileAndOverwritesNothing(t *testing.T) {
	p := shop(t)
	if !slices.ContainsFunc(p.LeftOut, func(o Omission) bool { return strings.HasPrefix(o.Why, canReach+toProcesses) }) {
		t.Errorf("Spawn is not left out: %v", p.LeftOut)
	}
	p.Dir, p.Module = t.TempDir(), &packages.Module{Main: true}
	const mine = "// Mine.\npackage shop\n\nimport (\n\tf \"fmt\" // for printing\n\t\"testing\"\n)\n\n// A loose comment.\n\nfunc TestProbeLine(t *testing.T) { f.Println( /* none */ ) }\n"
	path := filepath.Join(p.Dir, keptFile)
	if err := os.WriteFile(path, []byte(mine), 0o666); err != nil {
		t.Fatal(err)
	}
	finding := func(plain string) artifact.Record {
		return artifact.Record{Package: p.TestPath(), Test: "TestProbeCounter", Failure: api.Failure{Kind: api.Deadlock}, Payload: []byte(`{"probe": {"plain": ` + plain + `}}`)}
	}
	found := []artifact.Record{
		finding(`{"name": "Inc", "body": "_ = fmt.Sprint(a.Add(shop.Unit{}))\n"}`),
		finding(`{"name": "Hidden", "body": "a.Add(shop.unit{})\n"}`),
		finding("null"),
	}
	kept, err := p.Keep(found)
	if err != nil || kept.Unwritten != 2 || !slices.Equal(kept.Present, []string{"TestProbeLine"}) ||
		!slices.Equal(kept.Added, []string{"TestProbeCounter", "TestProbeCounter_Inc", "TestProbeStock"}) {
		t.Fatalf("got %+v, %v", kept, err)
	}
	first, _ := os.ReadFile(path)
	contains(t, string(first), "// Mine. package shop", `f "fmt" // for printing`, "// A loose comment. func TestProbeLine(t *testing.T) { f.Println( /* none */ ) }",
		`"`+HarnessPath+`"`, "return new(Counter)", "_ = f.Sprint(a.Add(Unit{}))", `m.Method("Len").Weak()`)

	kept, err = p.Keep(found)
	if second, _ := os.ReadFile(path); err != nil || len(kept.Added) > 0 || string(second) != string(first) {
		t.Errorf("a second time: %+v, %v\n%s", kept, err, second)
	}
}

func TestLibraryRequiresWhatTheProjectDoes(t *testing.T) {
	sums, err := os.ReadFile("../../go.sum")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(librarySum) {
		fields := strings.Fields(line)
		contains(t, string(sums), strings.Join(fields, " "))
		contains(t, libraryMod, fields[0]+" "+strings.TrimSuffix(fields[1], "/go.mod"))
	}
}
