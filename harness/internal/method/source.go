package method

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// source implements [spec.Method.Source]. It writes a type as package reflect
// does, which is not always as a file must; the caller compiles what it keeps.
func (k *maker) source(arg any) (string, bool) {
	args, _ := arg.(value.Tuple)
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = literal(arg, k.parameter(i))
		if texts[i] == "" {
			return "", false
		}
	}
	return strings.Join(texts, ", "), true
}

// literal returns the source of an argument of type t, or "".
func literal(arg any, t reflect.Type) string {
	switch arg := arg.(type) {
	case nil:
		return "nil"
	case value.Context:
		return "context.Background()"
	case value.Peer:
		return arg.Name()
	case error:
		return fmt.Sprintf("errors.New(%q)", arg)
	case resultRef:
		return ""
	case value.Callback:
		if len(arg.Returns) == 0 {
			return signature(t) + " {}"
		}
		results := make([]string, len(arg.Returns))
		for i, result := range arg.Returns {
			results[i] = literal(result, t.Out(i))
		}
		return signature(t) + " { return " + strings.Join(results, ", ") + " }"
	}
	switch v := reflect.ValueOf(arg); {
	case v.CanInt():
		return fmt.Sprint(v.Int())
	case v.CanUint():
		return fmt.Sprint(v.Uint())
	}
	return fmt.Sprintf("%#v", arg)
}

// signature returns the source of a function's type, even if that has a name.
func signature(t reflect.Type) string {
	var in, out []reflect.Type
	for parameter := range t.Ins() {
		in = append(in, parameter)
	}
	for result := range t.Outs() {
		out = append(out, result)
	}
	return reflect.FuncOf(in, out, t.IsVariadic()).String()
}
