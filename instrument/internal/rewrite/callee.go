package rewrite

// What is known about functions by their names.

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

// yieldsItself reports whether calling the function fun does nothing shared
// before a yield inside it.
func (r *rewriter) yieldsItself(fun ast.Expr) bool {
	if _, ok := ast.Unparen(fun).(*ast.FuncLit); ok {
		return true
	}
	if v := r.variable(fun); v != nil {
		return r.facts[v]&(literalFn|reassigned) == literalFn && !r.shared(v)
	}
	f, _ := r.callee(fun)
	if f == nil || f.Pkg() == nil || isAbstract(f) {
		return false
	}
	if sel, ok := ast.Unparen(fun).(*ast.SelectorExpr); ok {
		// A method expression may follow pointers on its way to the method.
		if s := r.Info.Selections[sel]; s != nil && s.Kind() == types.MethodExpr {
			return false
		}
	}
	f = f.Origin()
	if r.yieldless[f] || r.Yieldless != nil && r.Yieldless(f) {
		return false
	}
	path := f.Pkg().Path()
	return path == "runtime" && f.Name() == "Gosched" || r.Instrumented(path)
}

// isAbstract reports whether f is a method of an interface.
func isAbstract(f *types.Func) bool {
	recv := f.Signature().Recv()
	return recv != nil && types.IsInterface(recv.Type())
}

var syncOperations = map[string]string{
	"(*sync.Mutex).Lock":       "Lock",
	"(*sync.Mutex).Unlock":     "Unlock",
	"(*sync.Mutex).TryLock":    "TryLock",
	"(*sync.RWMutex).Lock":     "Lock",
	"(*sync.RWMutex).Unlock":   "Unlock",
	"(*sync.RWMutex).TryLock":  "TryLock",
	"(*sync.RWMutex).RLock":    "RLock",
	"(*sync.RWMutex).RUnlock":  "RUnlock",
	"(*sync.RWMutex).TryRLock": "TryLock",
	"(*sync.WaitGroup).Add":    "GroupAdd",
	"(*sync.WaitGroup).Done":   "GroupAdd",
	"(*sync.WaitGroup).Go":     "GroupGo",
	"(*sync.WaitGroup).Wait":   "GroupWait",
}

// methodOperation returns the operation of a call of f, which has no yields, on
// its receiver.
func (r *rewriter) methodOperation(f *types.Func, e *ast.CallExpr) string {
	name := atomicOperation(f)
	if inPackage(f, "sync") {
		name = syncOperations[f.FullName()]
	}
	if name == "" || name == "GroupGo" && !r.yieldsItself(e.Args[0]) {
		return "Any"
	}
	return name
}

// atomicOperation returns the operation of a function or method of sync/atomic.
func atomicOperation(f *types.Func) string {
	switch {
	case !inPackage(f, "sync/atomic"):
		return ""
	case strings.HasPrefix(f.Name(), "Load"):
		return "AtomicRead"
	}
	return "AtomicWrite"
}

func inPackage(f *types.Func, path string) bool {
	return f != nil && f.Pkg() != nil && f.Pkg().Path() == path
}

// purePackages are the packages whose functions touch nothing shared as long as
// their arguments do not lead to it.
var purePackages = []string{
	"cmp", "math", "math/bits", "math/cmplx", "path", "strconv", "strings",
	"unicode", "unicode/utf16", "unicode/utf8",
}

// pureFunctions are single functions of that kind.
var pureFunctions = []string{
	"errors.New", "fmt.Errorf", "fmt.Sprint", "fmt.Sprintf", "fmt.Sprintln", "time.ParseDuration",
}

// alwaysPure are the functions that touch nothing shared whatever they are given.
var alwaysPure = []string{
	"context.Background", "context.TODO", "reflect.TypeFor", "reflect.TypeOf",
	"runtime.Caller", "runtime.KeepAlive", "runtime.NumCPU", "sync.NewCond",
	"(*testing.common).Helper", "(*testing.common).Name", "(testing.TB).Helper", "(testing.TB).Name",
}

// pure reports whether a call is known to touch nothing shared.
func (r *rewriter) pure(e *ast.CallExpr) bool {
	f, _ := r.callee(e.Fun)
	if f == nil || f.Pkg() == nil {
		return false
	}
	switch recv, path := f.Signature().Recv(), f.Pkg().Path(); {
	case strings.Contains(path, "."), r.Instrumented(path): // not in the standard library, or given yields
		return false
	case slices.Contains(alwaysPure, f.FullName()):
		return true
	case recv != nil:
		if !isTime(recv.Type()) {
			return false
		}
	case !slices.Contains(purePackages, path) && !slices.Contains(pureFunctions, f.FullName()):
		return false
	}
	return !slices.ContainsFunc(e.Args, func(arg ast.Expr) bool { return !inert(r.Info.TypeOf(arg)) })
}

// inert reports whether values of type t lead to no variable and no user's method.
func inert(t types.Type) bool {
	if b, ok := types.Unalias(t).(*types.Basic); ok {
		return b.Kind() != types.Invalid && b.Kind() != types.UnsafePointer
	}
	return isTime(t)
}

func isTime(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil || named.Obj().Pkg().Path() != "time" {
		return false
	}
	return named.Obj().Name() == "Duration" || named.Obj().Name() == "Time"
}
