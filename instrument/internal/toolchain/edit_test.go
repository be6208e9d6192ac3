package toolchain

import (
	"fmt"
	"strings"
	"testing"
)

const source = `package p

type g struct {
	id int
}

func (*g) park() {
	save()
	schedule()
	save()
}
`

func TestEditsKeepEveryLine(t *testing.T) {
	got, err := apply([]byte(source), []edit{
		change("g.park", "hook(); $", "oldSpelling()", "schedule()"), first("g.park", "enter()"), field("g", "fox foxG"),
		text("package p", "package q"), everywhere("save", "keep"),
	})
	want := strings.NewReplacer("package p", "package q", "int\n}", "int\nfox foxG; }", "park() {", "park() { enter();", "schedule()", "hook(); schedule()", "save", "keep").Replace(source)
	if err != nil || string(got) != want {
		t.Errorf("got %v and:\n%s\nwant:\n%s", err, got, want)
	}
}

func TestEditThatDoesNotFindItsPlace(t *testing.T) {
	for want, e := range map[string]edit{
		`it has the line "\tsave()" 2 times instead of once`: text("\tsave()", "x()"),
		`it has no "load"`:                            everywhere("load", "x"),
		"it does not declare ready":                   first("ready", "x()"),
		`g.park has "save()" 2 times instead of once`: change("g.park", "x()", "save()"),
		`g.park has "load()" 0 times instead of once`: change("g.park", "x()", "load()"),
	} {
		if _, err := apply([]byte(source), []edit{e}); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
