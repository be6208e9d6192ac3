package probe

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// A maker is a way to make a value of a type.
type maker struct {
	function  *types.Func      // nil for the zero value
	arguments []types.Type     // for its type parameters
	signature *types.Signature // with those
}

// constructors returns the package's exported functions that return a type, best first.
func (c *chooser) constructors(named *types.Named) []*types.Func {
	var found []*types.Func
	for _, name := range c.types.Scope().Names() {
		f, ok := c.types.Scope().Lookup(name).(*types.Func)
		if ok && f.Exported() && f.Signature().Results().Len() > 0 && namedOf(f.Signature().Results().At(0).Type()) == named && !unsafely.MatchString(name) {
			found = append(found, f)
		}
	}
	rank := func(f *types.Func) []int {
		required := f.Signature().Params().Len()
		if f.Signature().Variadic() {
			required--
		}
		conventional := f.Name() == "New" || f.Name() == "New"+named.Obj().Name()
		return []int{flag(deprecated.MatchString(c.code.comments[f])), flag(!conventional), flag(!strings.HasPrefix(f.Name(), "New")), required, len(f.Name())}
	}
	slices.SortStableFunc(found, func(a, b *types.Func) int { return slices.Compare(rank(a), rank(b)) })
	return found
}

func flag(b bool) int {
	if b {
		return 1
	}
	return 0
}

// newMaker returns a call of a constructor, or says why there is none.
func newMaker(f *types.Func) (*maker, error) {
	instance, arguments := instantiate(f.Type(), f.Signature().TypeParams())
	signature, ok := instance.(*types.Signature)
	if !ok {
		return nil, errNoInstance
	}
	m := &maker{f, arguments, signature}
	for _, parameter := range m.required() {
		if argument(parameter, nil) == "" {
			return nil, fmt.Errorf("no argument of type %s can be invented", types.TypeString(parameter.Type(), (*types.Package).Name))
		}
	}
	return m, nil
}

var errorType = types.Universe.Lookup("error").Type()

var errNoInstance = errors.New("no number or string fits its type parameters")

// maxTypeParameters bounds the combinations that are tried.
const maxTypeParameters = 5

// instantiate returns t with simple types for its parameters, or nil if none fit.
func instantiate(t types.Type, parameters *types.TypeParamList) (types.Type, []types.Type) {
	n := parameters.Len()
	if n == 0 {
		return t, nil
	}
	candidates := []types.Type{types.Typ[types.Int], types.Typ[types.String], types.Typ[types.Float64], types.Typ[types.Uint64], types.Typ[types.Int64]}
	for combination := 0; n <= maxTypeParameters; combination++ {
		arguments, rest := make([]types.Type, n), combination
		for i := range arguments {
			arguments[i], rest = candidates[rest%len(candidates)], rest/len(candidates)
		}
		if rest > 0 {
			break
		}
		if instance, err := types.Instantiate(nil, t, arguments, true); err == nil {
			return instance, arguments
		}
	}
	return nil, nil
}

func (m *maker) required() []*types.Var {
	parameters := slices.Collect(m.signature.Params().Variables())
	return parameters[:len(parameters)-flag(m.signature.Variadic())]
}

// argument returns the source of a value for a constructor's parameter, or "".
// Sizes are 2, so that a short program fills a collection, and durations long, so
// that nothing expires by itself.
func argument(parameter *types.Var, q types.Qualifier) string {
	t := parameter.Type()
	if !nameable(t) {
		return ""
	}
	if named := namedOf(t); named != nil && named.Obj().Pkg() != nil && bare(t) == t {
		qualified := func(name string) string {
			return strings.TrimSuffix(types.TypeString(named, q), named.Obj().Name()) + name
		}
		switch named.Obj().Pkg().Path() + "." + named.Obj().Name() {
		case "time.Duration":
			return qualified("Minute")
		case "time.Time":
			return qualified("Time{}")
		case "context.Context":
			return qualified("Background()")
		}
	}
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return basicArgument(u, strings.ToLower(parameter.Name()))
	case *types.Slice:
		if types.Identical(u.Elem(), types.Typ[types.Byte]) {
			return "make(" + types.TypeString(t, q) + ", 2)"
		}
		return "nil"
	case *types.Map:
		return types.TypeString(t, q) + "{}"
	case *types.Struct:
		if settings(u) {
			return types.TypeString(t, q) + sizes(u)
		}
	case *types.Pointer:
		if s, ok := u.Elem().Underlying().(*types.Struct); ok && settings(s) {
			return "&" + types.TypeString(u.Elem(), q) + sizes(s)
		}
		if _, ok := u.Elem().Underlying().(*types.Basic); ok {
			return "new(" + types.TypeString(u.Elem(), q) + ")"
		}
	case *types.Signature:
		return functionArgument(u, q)
	case *types.Interface:
		if u.Empty() {
			return "0"
		}
		if types.Identical(t, errorType) {
			return "nil"
		}
	}
	return ""
}

func basicArgument(t *types.Basic, name string) string {
	switch info := t.Info(); {
	case info&types.IsFloat != 0 && slices.ContainsFunc([]string{"ratio", "factor", "prob", "fp"}, func(word string) bool { return strings.Contains(name, word) }):
		return "0.5"
	case info&types.IsNumeric != 0:
		return "2"
	case info&types.IsString != 0:
		return `"a"`
	case info&types.IsBoolean != 0:
		return "false"
	}
	return ""
}

// functionArgument returns a function that returns zero values. It leaves out one
// that seems to compare its arguments, since a constant would be no order.
func functionArgument(t *types.Signature, q types.Qualifier) string {
	if t.Params().Len() == 2 && t.Results().Len() == 1 && types.Identical(t.Params().At(0).Type(), t.Params().At(1).Type()) {
		return ""
	}
	blank := func(tuple *types.Tuple, name string) *types.Tuple {
		var variables []*types.Var
		for v := range tuple.Variables() {
			variables = append(variables, types.NewParam(0, nil, name, v.Type()))
		}
		return types.NewTuple(variables...)
	}
	signature := types.NewSignatureType(nil, nil, nil, blank(t.Params(), ""), blank(t.Results(), "_"), t.Variadic())
	return types.TypeString(signature, q) + []string{" {}", " { return }"}[flag(t.Results().Len() > 0)]
}

// settings reports whether a struct is one for the caller to fill in.
func settings(s *types.Struct) bool {
	return !slices.ContainsFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return !f.Exported() })
}

var sizeField = names(`Max[A-Z]\w*|\w*(Size|Capacity|Workers|Shards)`)

// sizes returns the braces of a literal of some settings. It sets the sizes, which often may not be 0.
func sizes(s *types.Struct) string {
	var fields []string
	for f := range s.Fields() {
		if t, ok := f.Type().(*types.Basic); ok && t.Info()&types.IsInteger != 0 && sizeField.MatchString(f.Name()) {
			fields = append(fields, f.Name()+": 2")
		}
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

// nameable reports whether another package can write a type.
func nameable(t types.Type) bool {
	all := func(tuple *types.Tuple) bool {
		return !slices.ContainsFunc(slices.Collect(tuple.Variables()), func(v *types.Var) bool { return !nameable(v.Type()) })
	}
	switch t := t.(type) {
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		return (t.Obj().Exported() || t.Obj().Pkg() == nil) && !slices.ContainsFunc(slices.Collect(t.TypeArgs().Types()), func(t types.Type) bool { return !nameable(t) })
	case *types.Map:
		return nameable(t.Key()) && nameable(t.Elem())
	case interface{ Elem() types.Type }:
		return nameable(t.Elem())
	case *types.Signature:
		return all(t.Params()) && all(t.Results())
	}
	return true
}

// result returns the type as the harness is to see it: a pointer, unless it is an interface.
func (m *maker) result() types.Type {
	t := m.signature.Results().At(0).Type()
	if types.IsInterface(t) {
		return t
	}
	return types.NewPointer(bare(t))
}

// source returns a function literal that makes a value of the system's type.
func (m *maker) source(system types.Type, q types.Qualifier) string {
	head := "func() " + types.TypeString(system, q) + " {"
	if m.function == nil {
		return head + " return new(" + types.TypeString(bare(system), q) + ") }"
	}
	var typeArguments, arguments []string
	for _, t := range m.arguments {
		typeArguments = append(typeArguments, types.TypeString(t, q))
	}
	for _, parameter := range m.required() {
		arguments = append(arguments, argument(parameter, q))
	}
	call := strings.TrimPrefix(q(m.function.Pkg())+"."+m.function.Name(), ".")
	if len(typeArguments) > 0 {
		call += "[" + strings.Join(typeArguments, ", ") + "]"
	}
	call += "(" + strings.Join(arguments, ", ") + ")"

	results := m.signature.Results()
	made := "made"
	if !types.Identical(results.At(0).Type(), system) {
		made = "&made"
	}
	if results.Len() == 1 && made == "made" {
		return head + " return " + call + " }"
	}
	variables, check := slices.Repeat([]string{"_"}, results.Len()), ""
	if last := results.Len() - 1; last > 0 && types.Identical(results.At(last).Type(), errorType) {
		variables[last], check = "err", "if err != nil {\npanic(err)\n}\n"
	}
	variables[0] = "made"
	return fmt.Sprintf("%s\n%s := %s\n%sreturn %s\n}", head, strings.Join(variables, ", "), call, check, made)
}
