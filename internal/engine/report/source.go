package report

import (
	"math"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/files"
)

// maxSourceSize bounds what is read of one source file.
const maxSourceSize = 32 << 20

// sources reads the files that frames name, once each.
type sources struct {
	pkg, dir string // the tested package's import path and directory
	files    map[string][]string
	code     map[Frame]string
}

func newSources(pkg, dir string) *sources {
	return &sources{pkg: pkg, dir: dir, files: map[string][]string{}, code: map[Frame]string{}}
}

// locate returns where a frame's file is. Under -trimpath, frames name files by
// import path, and only those of the tested package can be found.
func (s *sources) locate(file string) string {
	if s.dir != "" && !files.IsAbs(file) && path.Dir(file) == s.pkg {
		return filepath.Join(s.dir, path.Base(file))
	}
	return filepath.FromSlash(file)
}

// lines returns a file's lines, or nil if it cannot be read.
func (s *sources) lines(file string) []string {
	lines, ok := s.files[file]
	if !ok {
		if data, err := files.ReadAtMost(s.locate(file), maxSourceSize); err == nil {
			lines = strings.Split(strings.TrimPrefix(string(data), "\ufeff"), "\n")
		}
		s.files[file] = lines
	}
	return lines
}

// statement returns the code at a place without its layout, or "".
func (s *sources) statement(at Frame) string {
	code, ok := s.code[at]
	if !ok {
		if lines := s.lines(at.File); 1 <= at.Line && at.Line <= len(lines) {
			code = bare(lines[at.Line-1], nesting(at.Func)-enclosing(lines[:at.Line]))
		}
		s.code[at] = code
	}
	return code
}

// bare returns a line's code, from within as many of its function literals as given.
func bare(line string, literals int) string {
	code := strings.TrimSpace(withoutComment(line))
	if strings.HasPrefix(code, "func ") {
		code = oneLineBody(code, "func ")
	}
	for range literals {
		code = oneLineBody(code, "func(")
	}
	if rest, ok := strings.CutPrefix(code, "} else "); ok {
		code = "else " + rest
	}
	return strings.Join(strings.Fields(brief(strings.TrimSuffix(code, " {"))), " ")
}

// withoutComment cuts a line of Go at its // comment.
func withoutComment(line string) string {
	var quote byte
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case quote != 0 && quote != '`' && c == '\\':
			i++
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'' || c == '`':
			quote = c
		case strings.HasPrefix(line[i:], "//"):
			return line[:i]
		}
	}
	return line
}

// oneLineBody returns the body of the line's function if the line holds all of
// it, as in "go func() { c.n++ }()", and otherwise the line.
func oneLineBody(line, keyword string) string {
	_, rest, _ := strings.Cut(line, keyword)
	_, rest, _ = strings.Cut(rest, " { ")
	end := strings.LastIndex(rest, " }")
	if end < 0 || strings.Contains(rest[:end], " }, func(") {
		return line
	}
	return rest[:end]
}

// nesting returns how deep in function literals the function of this name lies.
func nesting(fn string) int {
	n := 0
	for ; isLiteral(fn); n++ {
		fn = fn[:strings.LastIndexByte(fn, '.')]
	}
	return n
}

// enclosing returns how many function literals are open at the last of lines,
// going by gofmt's indentation.
func enclosing(lines []string) int {
	n, level := 0, math.MaxInt
	for i, line := range slices.Backward(lines) {
		code := strings.TrimLeft(line, " \t")
		if indentation := len(line) - len(code); indentation < level && strings.TrimSpace(code) != "" {
			if level = indentation; i < len(lines)-1 && strings.Contains(code, "func(") && !strings.HasPrefix(code, "func ") {
				n++
			}
		}
		if level == 0 {
			break
		}
	}
	return n
}

// isStatement reports whether code is more than the end of a block, which is
// where the compiler puts deferred calls.
func isStatement(code string) bool {
	return code != "" && !strings.HasPrefix(code, "}")
}

// isLiteral reports whether the runtime's name is that of a function literal:
// "p.F.func1" or "p.F.func1.2".
func isLiteral(fn string) bool {
	rest := strings.TrimRight(fn, "0123456789.")
	return rest != fn && strings.HasSuffix(rest, ".func")
}

// shortFunc turns "example.com/p.(*Map[...]).Store.func1" into "Map.Store.func1".
func shortFunc(fn string) string {
	fn = strings.ReplaceAll(fn, "[...]", "")
	fn = fn[strings.LastIndexByte(fn, '/')+1:]
	if _, rest, ok := strings.Cut(fn, "."); ok {
		fn = rest
	}
	return brief(strings.Map(func(c rune) rune {
		if c == '(' || c == '*' || c == ')' {
			return -1
		}
		return c
	}, fn))
}
