package report

import (
	"path/filepath"
	"testing"

	"github.com/foxgo/foxgo/internal/browser"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// browse runs script in f's page, and compares what it puts in "seen".
func browse(t *testing.T, f *Finding, script string, want map[string]any) {
	t.Helper()
	browser.Check(t, string(f.HTML(shopDir())), `const row = () => texts(".row.current .card");`+script, want)
}

func TestPageSteps(t *testing.T) {
	f := lostUpdate()
	browse(t, f, `
		seen.lanes = texts("#titles div");
		seen.opening = row();
		press("ArrowUp"); seen.up = row(); seen.source = texts(".line.current");
		press("o"); seen.object = row(); seen.other = texts(".line em");
		press("ArrowRight"); seen.switched = row();
		press("End"); seen.end = row(); seen.endSource = texts(".line.current"); seen.sourceInView = inside(".line.current", "#source");
		press("p"); seen.preemption = row();
		press("a"); seen.stays = row();
		press("Home"); seen.first = row();
		all(".row")[5].click(); seen.clicked = texts("#stack .frame");
		all("#stack .frame")[1].click(); seen.caller = texts(".line.current");
	`, map[string]any{
		"lanes":        "test|g1shop_test.go:12|g2shop_test.go:12",
		"opening":      "preempted",
		"up":           "shop.go:18 s.sold++ read 0",
		"source":       "s.sold++ // not under the lock",
		"object":       "shop.go:18 s.sold++ read 0, write 1",
		"other":        "g1 is here",
		"switched":     "shop.go:18 s.sold++ write 1",
		"end":          `shop_test.go:26 t.Fatal("the books are wrong") the test fails`,
		"endSource":    `t.Fatal("the books are wrong")`,
		"sourceInView": true,
		"preemption":   "preempted",
		"stays":        "preempted",
		"first":        "shop_test.go:12 wg.Go(func() { a.Count() }) start g1",
		"clicked":      "shop.go:18 Count |shop_test.go:12 TestShop.func1 ",
		"caller":       "wg.Go(func() { a.Count() })",
	})
}

func TestPageShowsOperationsInTime(t *testing.T) {
	f := notLinearizable()
	f.Operations = append(f.Operations, api.Operation{Lane: 2, Text: "Take(1)", Start: 6, End: -1})
	browse(t, f, `
		const [prefix, outer, inner, suffix, pending] = all(".bar").map(e => e.getBoundingClientRect());
		seen.inTime = prefix.right <= outer.left && outer.left < inner.left && inner.right < outer.right && outer.right <= suffix.left;
		seen.inLanes = Math.abs(prefix.top - suffix.top) < 3 && prefix.bottom <= outer.top && outer.bottom <= inner.top;
		seen.pending = pending.right >= suffix.right;
		seen.bars = texts(".bar");
		seen.order = document.getElementById("order").textContent;
	`, map[string]any{
		"inTime": true, "inLanes": true, "pending": true,
		"bars":  "1Restock(1)|3Count()|2Count()|!Sold() = 1|Take(1)",
		"order": "The longest order that fits: Restock(1) → Count() → Count(). No order explains Sold() = 1. ",
	})
}

func TestPageKeepsTextAsText(t *testing.T) {
	const markup = `</script><!--<script><img src=x onerror="seen.ran=1">&lt;'`
	at := Frame{Func: markup, File: write(t, filepath.Join(t.TempDir(), "a.go"), markup), Line: 1}
	s := newScript(api.Deadlock, markup)
	s.Test, s.Package, s.Replay, s.Notes = markup, markup, markup, []string{markup}
	s.Goroutines[0] = Goroutine{Label: "<img>", Start: Frame{File: "<img>.go", Line: 1}}
	s.Operations = []api.Operation{{Text: markup, Start: 1, End: 2, Breaks: true}}
	s.stack = []Frame{at}
	s.do(Write, "x", markup, markup).do(Begin, markup, "", "").block(WaitSend, markup)
	browse(t, &s.Finding, `
		press("a", "Home");
		seen.elements = all("img").length + all("script").length;
		for (const selector of ["#test", "#package", "#message", "#replay", "#notes", ".line", ".mark", "#order code"]) seen[selector] = texts(selector);
		seen.effect = texts(".current .effect");
		seen.lane = texts("#titles div");
	`, map[string]any{
		"elements": 4.0, // the page's two scripts and this test's two
		"#test":    markup, "#package": markup, "#message": markup, "#replay": markup, "#notes": markup,
		".line": markup, ".mark": markup, "#order code": markup,
		"effect": "write x = " + markup, "lane": "<img><img>.go:1",
	})
}

func TestPageWith100000Events(t *testing.T) {
	f := crowd(50, 100_000)
	browse(t, f, `
		press("a", "End"); seen.position = texts("#position");
		press("p"); seen.lane = texts("#facts dd").split("|")[0]; seen.inView = inside(".row.current .card", "#lanes");
		seen.lanes = all("#titles div").length;
		seen.few = all("*").length < 1000;
	`, map[string]any{"position": "100,010 of 100,010", "lane": "g49", "inView": true, "lanes": 51.0, "few": true})
}

func TestPageWithoutEvents(t *testing.T) {
	browse(t, crash(), `press("ArrowDown", "a", "p", "o", "End", "a"); seen.kind = texts("#kind");`, map[string]any{"kind": "crash"})
}
