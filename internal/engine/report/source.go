package report

import (
	"cmp"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/config"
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

// body returns the lines of the function or function literal around a place,
// without the literals that it starts as goroutines. It goes by gofmt's indentation.
func (s *sources) body(at Frame) []string {
	lines := s.lines(at.File)
	if at.Line < 1 || at.Line > len(lines) {
		return nil
	}
	start := at.Line - 1
	if nesting(at.Func) > enclosing(lines[:at.Line]) { // the literal is all on this line
		return lines[start:at.Line]
	}
	for level := indentation(lines[start]); level > 0 && start > 0; {
		start--
		if line := lines[start]; indentation(line) < level && isCode(line) {
			level = indentation(line)
			if strings.Contains(line, "func(") {
				break
			}
		}
	}
	body := slices.Clone(block(lines, start))
	for i := 1; i < len(body); i++ {
		if code := strings.TrimSpace(body[i]); strings.HasPrefix(code, "go func(") || strings.Contains(code, ".Go(func(") {
			body = slices.Delete(body, i, i+len(block(body, i)))
			i--
		}
	}
	return body
}

// block returns the line at start, and those after it that are indented further.
func block(lines []string, start int) []string {
	end := start + 1
	for end < len(lines) && (!isCode(lines[end]) || indentation(lines[end]) > indentation(lines[start])) {
		end++
	}
	return lines[start:end]
}

func indentation(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }

// isCode reports whether a line's indentation says how deep it lies, as that of a label does not.
func isCode(line string) bool {
	code := strings.TrimSpace(withoutComment(line))
	return code != "" && (!strings.HasSuffix(code, ":") || strings.Contains(code, " "))
}

// spot names a place by the source alone. The runtime's name for a function
// literal changes with the literals before it, and with what is inlined.
func (s *sources) spot(at Frame) config.Spot {
	const longest = 120 // cells
	plain := func(line string) string {
		code := strings.TrimSuffix(strings.Join(strings.Fields(withoutComment(line)), " "), " {")
		return cut(brief(code), longest)
	}
	lines := s.lines(at.File)
	if at.Line < 1 || at.Line > len(lines) {
		name := at.Func
		for isLiteral(name) {
			name = name[:strings.LastIndexByte(name, '.')]
		}
		pkg, _, _ := strings.Cut(path.Base(name), ".")
		return config.Spot{Func: pkg + "." + shortFunc(name)}
	}
	spot := config.Spot{Code: plain(lines[at.Line-1])}
	name, pkg := "", ""
	for _, line := range slices.Backward(lines[:at.Line]) {
		if name == "" && plain(line) == spot.Code {
			spot.Nth++
		}
		name = cmp.Or(name, declared(line))
		if rest, ok := strings.CutPrefix(line, "package "); ok {
			pkg, _, _ = strings.Cut(plain(rest), " ")
		}
	}
	spot.Func = pkg + "." + cmp.Or(name, "init")
	return spot
}

// declared returns "F" or "T.M" if a line begins the declaration of a function
// or a method, "init" if it begins that of a variable, and otherwise "".
func declared(line string) string {
	if strings.HasPrefix(line, "var ") {
		return "init"
	}
	rest, ok := strings.CutPrefix(line, "func ")
	if !ok {
		return ""
	}
	name := func(text string) string { return strings.TrimSpace(text[:strings.IndexAny(text+"(", "[(")]) }
	receiver := ""
	if inner, ok := strings.CutPrefix(rest, "("); ok {
		inner, rest, _ = strings.Cut(inner, ")")
		inner = name(inner)
		receiver = inner[strings.LastIndexAny(inner, " *")+1:] + "."
	}
	return receiver + name(rest)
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
		if indentation(line) < level && isCode(line) {
			level = indentation(line)
			if i < len(lines)-1 && strings.Contains(code, "func(") && !strings.HasPrefix(code, "func ") {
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
