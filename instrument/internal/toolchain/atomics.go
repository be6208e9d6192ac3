package toolchain

// Package sync/atomic announces its operations for callers without yields. Its
// methods get a call of the hook. Its functions cannot: the compiler knows them
// by name, and puts an instruction in place of the call. So each has a twin with
// a hook, FoxAddInt64 for AddInt64, to which rewrite.Atomics points its callers.
//
// The atomics inside package sync are no yields. The hook would find that out,
// but by looking at the stack, so they use twins of the types that have no hook.

import (
	"fmt"
	"slices"
	"strings"
)

func init() { register(atomicEdits()) }

var (
	atomicIntegers = []string{"Int32", "Int64", "Uint32", "Uint64", "Uintptr"}
	anyOperations  = []string{"Load", "Store", "Swap", "CompareAndSwap"}
	intOperations  = slices.Concat(anyOperations, []string{"Add", "And", "Or"})
)

// atomicHook returns the statement that announces an operation on what operand
// points to. The text is spelt as a call, from which a report takes the operand's name.
func atomicHook(operation, operand, text string) string {
	hook := "foxWrite"
	if operation == "Load" {
		hook = "foxRead"
	}
	return fmt.Sprintf("if foxOn { %s(%s, %q) }", hook, operand, text)
}

func atomicEdits() []fileEdits {
	methods := func(receiver string, operations []string, types ...string) (edits []edit) {
		for _, typ := range types {
			for _, operation := range operations {
				method := typ + "." + operation
				edits = append(edits, first(method, atomicHook(operation, receiver, "atomic."+method+"()")))
			}
		}
		return edits
	}
	// To its callers, a Map is one atomic variable.
	var mapEdits []edit
	for hook, names := range map[string][]string{
		"foxMapRead":  {"Load", "Range"},
		"foxMapWrite": {"Store", "Clear", "LoadOrStore", "LoadAndDelete", "Delete", "Swap", "CompareAndSwap", "CompareAndDelete"},
	} {
		for _, name := range names {
			mapEdits = append(mapEdits, first("Map."+name, fmt.Sprintf("if foxMapsOn { %s(m, %q) }", hook, "sync.Map."+name+"()")))
		}
	}
	return []fileEdits{
		{"sync/atomic/type.go", append(methods("x", intOperations, atomicIntegers...), methods("x", anyOperations, "Bool", "Pointer")...)},
		{"sync/atomic/value.go", methods("v", anyOperations, "Value")},
		{"sync/map.go", mapEdits},
		{"sync/rwmutex.go", []edit{unhooked("rw.readerCount", "Int32"), unhooked("rw.readerWait", "Int32")}},
		{"sync/waitgroup.go", []edit{unhooked("wg.state", "Uint64")}},
		{"sync/once.go", []edit{unhooked("o.done", "Bool")}},
	}
}

func unhooked(variable, typ string) edit { return everywhere(variable, "(*atomic.Fox"+typ+")(&$)") }

// atomicTwins returns a file with the twins of the functions of sync/atomic.
func atomicTwins() []byte {
	const update = "(addr *T, v T) T { HOOK; return NAME(addr, v) }"
	rest := map[string]string{
		"Load":           "(addr *T) T { HOOK; return NAME(addr) }",
		"Store":          "(addr *T, v T) { HOOK; NAME(addr, v) }",
		"CompareAndSwap": "(addr *T, old, v T) bool { HOOK; return NAME(addr, old, v) }",
		"Swap":           update, "Add": update, "And": update, "Or": update,
	}
	out := []byte("package atomic\n\nimport \"unsafe\"\n")
	twins := func(suffix, typ string, operations []string) {
		for _, operation := range operations {
			name := operation + suffix
			fill := strings.NewReplacer("T", typ, "NAME", name, "HOOK", atomicHook(operation, "addr", "atomic."+name+"("+typ+")"))
			out = fmt.Appendf(out, "\nfunc Fox%s%s\n", name, fill.Replace(rest[operation]))
		}
	}
	for _, typ := range atomicIntegers {
		twins(typ, strings.ToLower(typ), intOperations)
	}
	twins("Pointer", "unsafe.Pointer", anyOperations)
	return out
}
