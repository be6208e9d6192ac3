package index

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/foxgo/foxgo/internal/browser"
	"github.com/foxgo/foxgo/internal/engine/config"
)

func TestFind(t *testing.T) {
	file, err := filepath.Abs("testdata/store/store.go")
	if err != nil {
		t.Fatal(err)
	}
	const trimmed = "github.com/foxgo/foxgo/internal/index/testdata/store/store.go"
	list, err := Find(packages.Config{}, []string{"./testdata/store"}, []config.Status{
		{Sites: []config.Site{{File: file, Line: 33, Text: "c.mu.Lock()"}, {File: file, Line: 35, Text: "c.entries[c.name+key]"}}},
		{Sites: []config.Site{{File: file, Line: 38, Text: "c.hits.Add(1)", Met: true}, {File: trimmed, Line: 46, Text: "l.Lock()", Met: true}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	for _, v := range list {
		fmt.Fprintln(&got, v.Line, v.Kind, v.Name, v.Users, v.Reached, v.Met)
	}
	if want := `10 variable store.opened [New] false false
18 lock store.Cache.mu [Cache.Put] true false
19 variable store.Cache.entries [Cache.Put] true false
21 atomic store.Cache.hits [Cache.Count] true true
22 atomic store.Cache.misses [Cache.Count] false false
41 lock store.Log.RWMutex [Log.Add] true true
42 variable store.Log.lines [Log.Add] false false
`; got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}

func TestIndexInABrowser(t *testing.T) {
	const markup = `</td></table><img src=x onerror="seen.ran=1"><script>seen.ran=1</script>&lt;'`
	found := config.Finding{Kind: "panic", Message: markup, File: markup, Line: 7, Cause: "panic at p.F", Verdict: markup, Page: `/pages/javascript:"a b#.html`}
	run := Run{
		Statuses: []config.Status{{Package: markup, Error: markup, Tests: []config.Test{
			{Name: "TestA", Executions: 3, Failed: true, Findings: []config.Finding{found}},
			{Name: "TestB", Executions: 5, Failed: true, Findings: []config.Finding{found}},
			{Name: "TestOld", Executions: 500, Findings: []config.Finding{{Kind: "leak", Cause: "leak at p.G", Known: true}}},
			{Name: "TestDeep", Executions: 10_000, Interleavings: 9_000},
			{Name: markup, Executions: 12, Interleavings: 11},
			{Name: "TestPlain", Uncontrolled: markup},
		}}},
		Variables: []Variable{{Name: "p.met", Met: true}, {Name: markup, Kind: lock, File: "a.go", Line: 3, Users: []string{"F", markup}, Reached: true}},
	}
	page, err := run.HTML()
	if err != nil || !strings.Contains(string(page), Mark) {
		t.Fatalf("%v in\n%s", err, page)
	}
	// The page's policy would stop the test's script too, and hide a failure to escape.
	open := strings.Replace(string(page), "default-src 'none'", "default-src 'none'; script-src 'unsafe-inline'", 1)
	browser.Check(t, open, `
		seen.elements = all("img").length + all("script").length;
		seen.totals = texts("#totals");
		seen.causes = all("#findings .cause").length;
		seen.links = all("#findings a").map(a => a.textContent + " " + a.protocol + decodeURIComponent(a.pathname.split("/").pop())).join("|");
		seen.message = texts("#findings li:first-child .message");
		seen.known = texts("#known b");
		seen.thin = texts("#thin td");
		seen.unmet = texts("#unmet td");
		seen.results = texts("#tests td:last-child");
		const bars = all("#tests .depth div").map(e => e.getBoundingClientRect().width);
		seen.thinLooksThin = bars[4] > 0 && 3 * bars[4] < bars[3];
	`, map[string]any{
		"elements":      2.0, // this test's scripts
		"ran":           nil,
		"totals":        "5 tests explored, 10,520 executions, 2 findings with 1 cause, 1 known finding, 1 test not controlled",
		"causes":        1.0,
		"links":         `TestA file:javascript:"a b#.html|TestB file:javascript:"a b#.html`,
		"message":       "panic: " + markup,
		"known":         "TestOld",
		"thin":          markup + "|" + markup + "|12||11|passed",
		"unmet":         markup + "|lock|a.go:3|used, but never by two|F, " + markup,
		"results":       "failed|failed|known finding|passed|passed|not controlled: " + markup,
		"thinLooksThin": true,
	})
}
