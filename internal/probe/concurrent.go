package probe

import (
	"go/ast"
	"go/types"
	"regexp"
	"slices"
)

// What comments say. They are matched without regard to case.
var (
	safety      = `(thread|goroutine|concurrency|routine)[- ]?safe|safe (for|to) (\w+ ){0,4}(concurrent|parallel|simultaneous|multiple)`
	saysUnsafe  = comment(`(\bnot|n't|\bnon|\bnever)[- ](\w+ ){0,2}(` + safety + `|(used|called|accessed|invoked) concurrently|synchroni[sz]ed)|thread[- ]?unsafe|unsafe for concurrent|no concurrent|caller must hold|must be called before`)
	saysSafe    = comment(safety + `|\bconcurrent(ly)?\b|(lock|wait)[- ]?free|multiple goroutines|\b[MS]P[MS]C\b`)
	oneProducer = comment(`single[- ]producer|\bSP[SM]C`)
	oneConsumer = comment(`single[- ]consumer|\b[SM]PSC`)
	saysLoose   = comment(`consistent snapshot|not (be |an )?atomic|weakly consistent|may not (include|reflect)|approximat|best[- ]effort|\bracy\b`)
	saysZero    = comment(`zero[- ]value|\bzero \w+ (is|behaves)`)
	deprecated  = regexp.MustCompile(`\bDeprecated:`)
)

func comment(pattern string) *regexp.Regexp { return regexp.MustCompile("(?i)" + pattern) }

// What names say.
var (
	produces = names(`(Try)?(Enqueue|Push|Put|Offer|Write|Add|Send|Produce|Publish)\w*`)
	consumes = names(`(Try)?(Dequeue|Pop|Get|Poll|Read|Take|Recv|Receive|Peek|Consume|Drain)\w*`)
	measures = names(`Len|Length|Size|\w*Counts?|Cardinality|(Is)?(Empty|Full)|Cap|Capacity|Free|Stats|Statistics|Metrics|String|Fill[Rr]ate|Marshal\w+|Clone|Copy|Get(All|ALL|Keys|Values|Items)`)
	empties  = names(`(Try)?(Drain|Pop|Take|Flush|Dispose|Swap|Remove|Delete|Get|Read|Poll|Dequeue|Next|Append|Merge|Add|Move|Transfer|Do|Run|Update|On|Set|With)([A-Z]\w*)?`)
	unsafely = regexp.MustCompile(`Unsafe|NonTS|Unsynchroni[sz]ed|NoLock|Locked$`)
)

// fieldDepth is how far a type's fields are searched for a lock: far enough for
// a wrapper around a slice of shards.
const fieldDepth = 4

// concurrent reports whether a type seems to be meant for concurrent use. Its
// comment decides if it can; otherwise its fields do, or its use of atomics.
func (c *code) concurrent(named *types.Named) bool {
	switch text := c.comments[named.Obj()]; {
	case saysUnsafe.MatchString(text) && !saysSafe.MatchString(saysUnsafe.ReplaceAllString(text, "")), unsafely.MatchString(named.Obj().Name()):
		return false
	case saysSafe.MatchString(text), c.synchronises(named.Underlying(), fieldDepth, true):
		return true
	}
	return slices.ContainsFunc(c.methods(named), c.callsAtomic)
}

// callsAtomic reports whether a method itself calls package sync/atomic.
func (c *code) callsAtomic(method *types.Func) bool {
	for _, s := range c.sources[method] {
		for node := range ast.Preorder(s.node) {
			if name, ok := node.(*ast.Ident); ok {
				if f, ok := s.info.Uses[name].(*types.Func); ok && f.Pkg() != nil && f.Pkg().Path() == "sync/atomic" {
					return true
				}
			}
		}
	}
	return false
}

// synchronises reports whether a type holds a lock, an atomic or a channel. It looks
// through a pointer only at the type's own parts, or else every iterator and every
// client of a concurrent type would count as one.
func (c *code) synchronises(t types.Type, depth int, own bool) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok && named.Obj().Pkg() != nil {
		path := named.Obj().Pkg().Path()
		switch {
		case path == "sync":
			return named.Obj().Name() != "Pool"
		case path == "sync/atomic", named.Obj().Pkg().Name() == "atomic":
			return true
		case c.standard[named.Obj().Pkg()], !own && named.Obj().Exported():
			return false
		}
	}
	if depth < 0 {
		return false
	}
	switch t := t.Underlying().(type) {
	case *types.Chan:
		return true
	case *types.Pointer:
		return c.synchronises(t.Elem(), depth, false)
	case *types.Slice:
		return c.synchronises(bare(t.Elem()), depth-1, true)
	case *types.Array:
		return c.synchronises(bare(t.Elem()), depth-1, true)
	case *types.Struct:
		for field := range t.Fields() {
			part := field.Type()
			if field.Embedded() {
				part = bare(part)
			}
			if c.synchronises(part, depth-1, true) {
				return true
			}
		}
	}
	return false
}

func bare(t types.Type) types.Type {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// holdsMany reports whether a type can hold a collection, as a counter cannot.
func holdsMany(t types.Type) bool {
	if named := namedOf(t); named != nil && named.Obj().Pkg() != nil && slices.Contains([]string{"sync", "sync/atomic", "time"}, named.Obj().Pkg().Path()) {
		return slices.Contains([]string{"Map", "Pointer", "Value"}, named.Obj().Name())
	}
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() == types.UnsafePointer
	case *types.Signature:
		return false
	case *types.Array:
		_, padding := t.Elem().Underlying().(*types.Basic)
		return !padding
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return holdsMany(f.Type()) })
	}
	return true
}

// readsWhole reports whether a method of a collection looks at all of it, to judge by its name and type.
func readsWhole(method *types.Func, receiver *types.Named) bool {
	signature := method.Signature()
	visits, compares := false, false
	for parameter := range signature.Params().Variables() {
		_, isFunc := parameter.Type().Underlying().(*types.Signature)
		isPeer := namedOf(parameter.Type()) == receiver
		if !isFunc && !isPeer {
			return false
		}
		visits, compares = visits || isFunc, compares || isPeer
	}
	lists := false
	if signature.Results().Len() > 0 {
		switch signature.Results().At(0).Type().Underlying().(type) {
		case *types.Slice, *types.Map, *types.Chan, *types.Signature:
			lists = true
		}
	}
	return measures.MatchString(method.Name()) || (visits || compares || lists) && !empties.MatchString(method.Name())
}
