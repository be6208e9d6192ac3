// Package index makes the page that sums up a run: its findings, how well each
// test was searched, and what no test has made two goroutines meet at.
package index

import (
	"bytes"
	"cmp"
	_ "embed" // for the page's files
	"html/template"
	"math"
	"net/url"
	"path/filepath"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// Mark is in every index, and tells it from a page of the user's own.
const Mark = `<meta name="generator" content="foxgo">`

// A Run is what an index shows.
type Run struct {
	Statuses  []config.Status
	Variables []Variable // all that Find has found
	Problem   string     // why there are no Variables, if there is a reason
}

// A test is a row of the table of tests.
type test struct {
	Package string
	config.Test
}

// Result says in a word or two what became of the test.
func (t test) Result() string {
	switch {
	case t.Fails():
		return "failed"
	case t.Skipped:
		return "skipped"
	case t.Uncontrolled != "":
		return "not controlled: " + t.Uncontrolled
	case len(t.Findings) > 0:
		return "known finding"
	case t.Proved != "":
		return "proved: " + t.Proved
	case t.Alone:
		return "nothing to interleave"
	}
	return "passed"
}

var (
	//go:embed index.html
	layout string
	//go:embed index.css
	style string
)

// HTML returns the index. It links to the pages of findings, which lie beside
// it. It has no script, and the template escapes all that comes from the run.
func (r *Run) HTML() ([]byte, error) {
	var tests []test
	most := 1
	for _, s := range r.Statuses {
		for _, t := range s.Tests {
			tests, most = append(tests, test{s.Package, t}), max(most, t.Executions)
		}
	}
	thin := slices.DeleteFunc(slices.Clone(tests), func(t test) bool { return !t.Thin() })
	slices.SortStableFunc(thin, func(a, b test) int { return cmp.Compare(a.Executions, b.Executions) })
	unmet := slices.DeleteFunc(slices.Clone(r.Variables), func(v Variable) bool { return v.Met })

	page, err := template.New("").Funcs(template.FuncMap{
		"number": words.Number,
		"link":   func(page string) string { return "./" + url.PathEscape(filepath.Base(page)) },
		// The scale is logarithmic, or all bars but the longest would look empty.
		"percent": func(n int) int { return int(100 * math.Log1p(float64(n)) / math.Log1p(float64(most))) },
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, map[string]any{
		"Style": template.CSS(style), "Totals": config.Totals(r.Statuses), "Statuses": r.Statuses,
		"New": config.Groups(r.Statuses, false), "Known": config.Groups(r.Statuses, true),
		"Tests": tests, "Thin": thin, "Variables": r.Variables, "Unmet": unmet, "Problem": r.Problem,
	})
	return out.Bytes(), err
}
