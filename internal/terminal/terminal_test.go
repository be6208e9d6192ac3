package terminal

import (
	"strings"
	"testing"
)

func TestLineStaysBelowTheOutput(t *testing.T) {
	var screen strings.Builder
	p := Show(&screen, nil) // not a terminal, so it draws nothing by itself
	_ = p.Print(&screen, []byte("first\n"))
	p.draw("zähler: 123", 8)
	_ = p.Print(&screen, []byte("second\n"))
	p.draw("more", 8)
	p.Stop()
	if got, want := strings.ReplaceAll(screen.String(), eraseLine, "<"), "first\n<zähler:<second\n<more<"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
