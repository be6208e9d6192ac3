// Package browser lets tests open a page in headless Chromium.
package browser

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
)

// watch runs before the page's own scripts, and driver after them. The latter leaves what it sees in the document.
const (
	watch  = `<script>const errors = []; onerror = message => errors.push(message);</script>`
	driver = `<script>
const seen = {};
const all = selector => [...document.querySelectorAll(selector)];
const texts = selector => all(selector).map(e => [...e.children].length > 1 ? [...e.children].map(c => c.textContent.trim()).join(" ") : e.textContent.trim()).join("|");
const press = (...keys) => keys.forEach(key => document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true})));
const box = selector => document.querySelector(selector).getBoundingClientRect();
const inside = (a, b) => box(a).top >= box(b).top && box(a).bottom <= box(b).bottom && box(a).left >= box(b).left && box(a).left < box(b).right;
try { SCRIPT } catch (e) { errors.push(String(e)); }
if (errors.length) seen.errors = errors;
document.body.append(Object.assign(document.createElement("output"), {textContent: JSON.stringify(seen)}));
</script>`
)

// Check opens a page, runs script there, and compares what that puts in "seen"
// with want. Without Chromium it skips the test, except in CI.
func Check(t *testing.T, page, script string, want map[string]any) {
	t.Helper()
	dom := open(t, strings.Replace(page, "<style>", watch+"<style>", 1)+strings.Replace(driver, "SCRIPT", script, 1))
	_, output, _ := strings.Cut(dom, "<output>")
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

// open returns a page's document once its scripts have run.
func open(t *testing.T, page string) string {
	t.Helper()
	var program string
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if path, err := exec.LookPath(name); err == nil {
			program = path
		}
	}
	if program == "" && os.Getenv("CI") != "" {
		t.Fatal("CI is set, and Chromium is not on PATH")
	} else if program == "" {
		t.Skip("Chromium is not on PATH")
	}
	dir := t.TempDir()
	file := filepath.Join(dir, "page.html")
	if err := os.WriteFile(file, []byte(page), 0o644); err != nil {
		t.Fatal(err)
	}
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
	cmd := exec.CommandContext(ctx, program, append(args, address.String())...)
	cmd.Stderr = &stderr
	dom, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	return string(dom)
}
