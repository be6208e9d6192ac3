package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"hash/fnv"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A code is a piece of output, as a tree that is printed once at the end. It
// stands for the span [from, to) of the source, and is one of:
//   - that source itself, with the args in place of their own spans;
//   - a format, in which $ is the next of args and @ is the file's alias for
//     package runtime;
//   - literal text;
//   - a site.
type code struct {
	from, to token.Pos
	args     []*code
	format   string
	literal  string
	site     uint32 // a hash, still to be combined with its ordinal
}

// splice returns the source of n with parts, which are in order, put in.
func splice(n ast.Node, parts ...*code) *code {
	return &code{from: n.Pos(), to: n.End(), args: parts}
}

func span(from, to token.Pos, parts ...*code) *code {
	return &code{from: from, to: to, args: parts}
}

// lineOf prints nothing, but assigns what follows it to the line of pos.
func lineOf(pos token.Pos) *code { return span(pos, pos) }

func format(f string, args ...*code) *code { return &code{format: f, args: args} }

func literal(s string) *code { return &code{literal: s} }

// list joins one or more codes with a separator.
func list(codes []*code, separator string) *code {
	return format("$"+strings.Repeat(separator+"$", len(codes)-1), codes...)
}

// over makes c, which is new, stand for a span.
func (c *code) over(from, to token.Pos) *code {
	c.from, c.to = from, to
	return c
}

// at makes c, which is new, an insertion.
func (c *code) at(pos token.Pos) *code { return c.over(pos, pos) }

// wrap changes c in place to the format f. The nil among args is the old c.
func (c *code) wrap(f string, args ...*code) {
	old := *c
	for i := range args {
		if args[i] == nil {
			args[i] = &old
		}
	}
	*c = code{from: c.from, to: c.to, format: f, args: args}
}

// text returns the source in [from, to) on one line, shortened.
func (r *rewriter) text(from, to token.Pos) string {
	src := r.Src[r.file.Offset(from):r.file.Offset(to)]
	var b []byte
	count, blank := 0, false
	for len(src) > 0 {
		c, size := utf8.DecodeRune(src)
		src = src[size:]
		if c == ' ' || c == '\t' || c == '\r' || c == '\n' {
			blank = true
			continue
		}
		if count >= maxText {
			return string(b) + "..."
		}
		if blank {
			b, count, blank = append(b, ' '), count+1, false
		}
		b, count = utf8.AppendRune(b, c), count+1
	}
	return string(b)
}

func (r *rewriter) textOf(n ast.Node) string { return r.text(n.Pos(), n.End()) }

// site returns the site of a yield. It does not depend on positions, so it
// survives edits elsewhere in the file.
func (r *rewriter) site(op, text string) *code {
	if op == "MapLen" {
		op = "Read" // as saved findings have it
	}
	h := fnv.New32a()
	for _, s := range [...]string{r.Pkg.Path(), r.declaration, op, text} {
		h.Write([]byte(s))
		h.Write([]byte{0})
	}
	return &code{site: h.Sum32() | 1}
}

// label returns the last two arguments of a yield: its site and its text.
func (r *rewriter) label(op, text string) *code {
	return format("$, $", r.site(op, text), literal(strconv.Quote(text)))
}

// A printer prints a code. Where source has moved to another line, it adds a
// line directive that gives it its own line back.
type printer struct {
	file     *token.File
	src      []byte
	path     string
	alias    string
	out      []byte
	next     token.Pos         // where the source last printed ended
	ordinals map[uint32]uint32 // how often each site has been printed

	// topBit keeps a site above the runtime's own, also when that flips the lowest
	// to get the site of an update's write. It is bit 31, or else bit 30 for the
	// yields that schedules of format 1 do not count: those in a file all of whose
	// yields are inside expressions and have a subject, as in one of getters.
	topBit uint32
}

func (p *printer) print(c *code) {
	switch {
	case c.format != "":
		args := c.args
		for i := range len(c.format) {
			switch b := c.format[i]; b {
			case '$':
				p.print(args[0])
				args = args[1:]
			case '@':
				p.out = append(p.out, p.alias...)
			default:
				p.out = append(p.out, b)
			}
		}
	case c.literal != "":
		p.out = append(p.out, c.literal...)
	case c.site != 0:
		site := (c.site+p.ordinals[c.site]*0x9e3779b2)&^(1<<31) | p.topBit
		p.ordinals[c.site]++
		p.out = strconv.AppendUint(append(p.out, "0x"...), uint64(site), 16)
	case c.from == c.to && c.from.IsValid():
		p.seek(c.from)
	default:
		from := c.from
		for _, part := range c.args {
			p.copy(from, part.from)
			if part.from < part.to {
				p.seek(part.from)
			}
			p.print(part)
			from = part.to
		}
		p.copy(from, c.to)
	}
}

func (p *printer) copy(from, to token.Pos) {
	if from < to {
		p.seek(from)
		p.out = append(p.out, p.src[p.file.Offset(from):p.file.Offset(to)]...)
		p.next = to
	}
}

// seek puts the output on the line of pos.
func (p *printer) seek(pos token.Pos) {
	if pos == p.next {
		return
	}
	have, want := p.file.Position(p.next), p.file.Position(pos)
	p.next = pos
	if have.Line == want.Line && have.Filename == want.Filename {
		return
	}
	name := "" // the same file
	if have.Filename != want.Filename {
		name = want.Filename
		if name == p.file.Name() {
			name = p.path
		}
	}
	if n := len(p.out); n > 0 && p.out[n-1] == '/' {
		p.out = append(p.out, ' ')
	}
	p.out = fmt.Appendf(p.out, "/*line %s:%d:%d*/", name, want.Line, max(want.Column, 1))
}
