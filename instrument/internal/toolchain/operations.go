package toolchain

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"strings"

	"github.com/foxgo/foxgo/internal/engine"
)

// operations returns package runtime's copy of the list of operations in
// package sched, which the runtime cannot import.
func operations() ([]byte, error) {
	src, err := engine.Source.ReadFile("sched/op.go")
	if err != nil {
		return nil, err
	}
	file, err := parser.ParseFile(token.NewFileSet(), "op.go", src, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	out := []byte("package runtime\n\nconst (\n")
	number := 0
	ast.Inspect(file, func(n ast.Node) bool {
		if spec, ok := n.(*ast.ValueSpec); ok && strings.HasPrefix(spec.Names[0].Name, "Op") {
			out = fmt.Appendf(out, "\tfox%s uint8 = %d\n", spec.Names[0].Name, number)
			number++
		}
		return true
	})
	return append(out, ")\n"...), nil
}
