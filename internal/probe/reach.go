package probe

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// A walk finds what some functions can call, by rapid type analysis: a function
// that is mentioned may be called, and a call through an interface may reach that
// method of any type that the code has a value of.
//
// x/tools has this analysis, but only for generic code that has been instantiated,
// and with the standard library's bodies, through which fmt.Sprint reaches
// every Write in the program. Here the standard library is judged by a table.
type walk struct {
	*code
	via     map[types.Object]types.Object // each object that was reached, and from which
	queue   []types.Object
	live    []*types.Named // the types that there may be values of
	isLive  map[*types.Named]bool
	invoked map[methodKey]types.Object // the methods called through interfaces, and by whom
	escape  types.Object               // the first that reaches the outside
}

// A methodKey is what a method has in common with an interface's, whatever their type arguments.
type methodKey struct {
	name    string
	in, out int
}

func keyOf(f *types.Func) methodKey {
	return methodKey{f.Name(), f.Signature().Params().Len(), f.Signature().Results().Len()}
}

// walk follows some functions, given that there may be values of some types.
func (c *code) walk(live []*types.Named, roots ...types.Object) *walk {
	w := &walk{code: c, via: map[types.Object]types.Object{}, isLive: map[*types.Named]bool{}, invoked: map[methodKey]types.Object{}}
	for _, named := range live {
		w.enliven(named)
	}
	for _, root := range roots {
		w.reach(root, nil)
	}
	for i := 0; i < len(w.queue); i++ {
		for _, s := range w.sources[w.queue[i]] {
			w.visit(s, w.queue[i])
		}
	}
	return w
}

func (w *walk) reach(object, from types.Object) {
	if _, seen := w.via[object]; seen {
		return
	}
	w.via[object] = from
	f, _ := object.(*types.Func)
	switch {
	case f == nil:
	case f.Signature().Recv() != nil && types.IsInterface(f.Signature().Recv().Type()):
		w.invoke(f, from)
	case w.escape == nil && outside(f) != "":
		w.escape = f
	case w.standard[f.Pkg()]:
		// It may call any method of the interfaces that it is given.
		for parameter := range f.Signature().Params().Variables() {
			if i, ok := parameter.Type().Underlying().(*types.Interface); ok {
				for method := range i.Methods() {
					w.invoke(method, f)
				}
			}
		}
	}
	w.queue = append(w.queue, object)
}

func (w *walk) invoke(method *types.Func, from types.Object) {
	key := keyOf(method)
	if _, seen := w.invoked[key]; seen {
		return
	}
	w.invoked[key] = from
	for i := 0; i < len(w.live); i++ {
		w.dispatch(w.live[i])
	}
}

func (w *walk) enliven(named *types.Named) {
	if named != nil && !w.isLive[named] && !types.IsInterface(named) {
		w.isLive[named], w.live = true, append(w.live, named)
		w.dispatch(named)
	}
}

// dispatch reaches the methods of a type that are called through interfaces.
func (w *walk) dispatch(named *types.Named) {
	if len(w.invoked) == 0 {
		return
	}
	for _, method := range w.methods(named) {
		if from, ok := w.invoked[keyOf(method)]; ok {
			w.reach(method, from)
		}
	}
}

func (c *code) methods(named *types.Named) []*types.Func {
	if _, known := c.methodSets[named]; !known {
		c.methodSets[named] = methodsOf(named)
	}
	return c.methodSets[named]
}

func (w *walk) visit(s source, from types.Object) {
	ast.Inspect(s.node, func(node ast.Node) bool {
		expr, ok := node.(ast.Expr)
		if !ok {
			return true
		}
		if selector, ok := expr.(*ast.SelectorExpr); ok && isStream(s.info.Uses[selector.Sel]) {
			return false
		}
		if t := s.info.TypeOf(expr); t != nil {
			w.enliven(namedOf(t))
		}
		if name, ok := expr.(*ast.Ident); ok {
			if f, ok := s.info.Uses[name].(*types.Func); ok {
				w.reach(f.Origin(), from)
			} else if isGlobal(s.info.Uses[name]) {
				w.reach(s.info.Uses[name], from)
			}
		}
		return true
	})
}

// isStream reports whether a variable is one of the process's standard streams, which are no files of the user's.
func isStream(object types.Object) bool {
	return isGlobal(object) && object.Pkg().Path() == "os" && strings.HasPrefix(object.Name(), "Std")
}

const canReach = "it can reach "

// danger returns what the walk can reach outside the process, and how; or "".
func (w *walk) danger() string {
	f, ok := w.escape.(*types.Func)
	if !ok {
		return ""
	}
	var chain []string
	for at := w.escape; at != nil; at = w.via[at] {
		chain = append(chain, nameOf(at))
	}
	slices.Reverse(chain)
	if ends := 2; len(chain) > 2*ends+1 {
		chain = slices.Concat(chain[:ends], []string{"..."}, chain[len(chain)-ends:])
	}
	return canReach + outside(f) + ": " + strings.Join(chain, " -> ")
}
