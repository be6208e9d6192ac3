package report

import (
	"path"
	"path/filepath"
	"strings"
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
	if s.dir != "" && !isAbs(file) && path.Dir(file) == s.pkg {
		return filepath.Join(s.dir, path.Base(file))
	}
	return filepath.FromSlash(file)
}

// lines returns a file's lines, or nil if it cannot be read.
func (s *sources) lines(file string) []string {
	lines, ok := s.files[file]
	if !ok {
		if data, err := readAtMost(s.locate(file), maxSourceSize); err == nil {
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
			code = bare(lines[at.Line-1], at.Func)
		}
		s.code[at] = code
	}
	return code
}

// bare returns what a line has of the code of function fn.
func bare(line, fn string) string {
	code := strings.TrimSpace(withoutComment(line))
	if body, ok := oneLineBody(code, fn); ok {
		code = body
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

// oneLineBody returns the body of function fn if the line holds all of it, as
// in "go func() { c.n++ }()".
func oneLineBody(line, fn string) (string, bool) {
	start := strings.Index(line, "func(")
	if strings.HasPrefix(line, "func ") {
		start = 0
	} else if start < 0 || !isLiteral(fn) || strings.Count(line, "func(") > 1 {
		return "", false
	}
	_, rest, opens := strings.Cut(line[start:], " { ")
	end := strings.LastIndex(rest, " }")
	if !opens || end < 0 {
		return "", false
	}
	return rest[:end], true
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
