package report

import (
	"context"
	"encoding/json"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// driver runs a test's script after the page's own, and leaves what it sees in the document.
const driver = `<script>
const seen = {};
const all = selector => [...document.querySelectorAll(selector)];
const texts = selector => all(selector).map(e => [...e.children].length > 1 ? [...e.children].map(c => c.textContent.trim()).join(" ") : e.textContent.trim()).join("|");
const press = (...keys) => keys.forEach(key => document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true})));
const box = selector => document.querySelector(selector).getBoundingClientRect();
const inside = (a, b) => box(a).top >= box(b).top && box(a).bottom <= box(b).bottom && box(a).left >= box(b).left && box(a).left < box(b).right;
const row = () => texts(".row.current .card");
try { SCRIPT } catch (e) { errors.push(String(e)); }
if (errors.length) seen.errors = errors;
document.body.append(Object.assign(document.createElement("output"), {textContent: JSON.stringify(seen)}));
</script>`

// browse opens f's page in headless Chromium, runs script there, and compares what it puts in "seen".
func browse(t *testing.T, f *Finding, script string, want map[string]any) {
	t.Helper()
	var browser string
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if path, err := exec.LookPath(name); err == nil {
			browser = path
		}
	}
	if browser == "" && os.Getenv("CI") != "" {
		t.Fatal("CI is set, and Chromium is not on PATH")
	} else if browser == "" {
		t.Skip("Chromium is not on PATH")
	}
	dir := t.TempDir()
	const watch = `<script>const errors = []; onerror = message => errors.push(message);</script>`
	page := strings.Replace(string(f.HTML(shopDir())), "<style>", watch+"<style>", 1) + strings.Replace(driver, "SCRIPT", script, 1)
	file := write(t, filepath.Join(dir, "page.html"), page)
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + filepath.Join(dir, "profile"),
		"--window-size=1280,800", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/")}
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, browser, append(args, address.String())...)
	cmd.Stderr = &stderr
	dom, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	_, output, _ := strings.Cut(string(dom), "<output>")
	output, _, _ = strings.Cut(output, "</output>")
	var got map[string]any
	if err := json.Unmarshal([]byte(html.UnescapeString(output)), &got); err != nil {
		t.Fatalf("the driver left %q: %v", output, err)
	}
	for key := range want {
		if !reflect.DeepEqual(got[key], want[key]) {
			t.Errorf("%s: got %q, want %q", key, got[key], want[key])
		}
	}
	if got["errors"] != nil {
		t.Errorf("in the page: %v", got["errors"])
	}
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
