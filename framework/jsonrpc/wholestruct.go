package jsonrpc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// structFix is the advice to a caller who sends a struct as one parameter, where the method takes its fields.
const structFix = "send the object itself as params, or have the server name the struct with framework.Params"

// withStructHint adds structFix to the problem of a call whose parameters were refused, if it applies. The binder's
// own words, such as "customer is required", would puzzle a caller who did send a customer.
func withStructHint(problem handler.Problem, m *handler.Method, params []byte) handler.Problem {
	if problem.Code == handler.InvalidArgument && !strings.Contains(problem.Detail, structFix) && holdsWholeStruct(m, params) {
		problem.Detail += fmt.Sprintf("; %s takes the fields of its struct as parameters: %s", m, structFix)
	}
	return problem
}

// holdsWholeStruct reports whether params has m's unnamed struct as one value: at the position of the struct's first
// field, or under a name that is no parameter's.
func holdsWholeStruct(m *handler.Method, params []byte) bool {
	fields := positional(m)
	start := slices.IndexFunc(m.Args(), func(arg binder.Param) bool { return arg.Name == "" })
	if params == nil || start < 0 || start >= len(fields) {
		return false
	}
	position := 0
	for quoted, value := range children(params) {
		name, isNamed := text(quoted)
		switch {
		case isNamed && !leadsToOne(string(name), fields) && fitsOuter(value, fields, nil):
			return true
		case !isNamed && position == start:
			return fitsOuter(value, fields, fields[start].Node.Base().Fields)
		}
		position++
	}
	return false
}

// isWrappedStruct reports whether array is [{…}] with the parameters by name, and the first parameter is a struct.
// The binder would not refuse that: it would fill the first parameter with nothing.
func isWrappedStruct(array []byte, params []*shape.Property) bool {
	if len(params) == 0 || params[0].Node.Base().Kind != shape.Struct || count(array, 1) != 1 {
		return false
	}
	for _, value := range children(array) {
		return fitsOuter(value, params, params[0].Node.Base().Fields)
	}
	return false
}

// fitsOuter reports whether value is an object that names a field which only outer has, and none which only inner has.
func fitsOuter(value []byte, outer, inner []*shape.Property) bool {
	if value[0] != '{' {
		return false
	}
	namesOuter := false
	for quoted := range children(value) {
		name, _ := jsontext.AppendUnquote(nil, quoted) // at worst it mends invalid UTF-8
		isInner, isOuter := leadsToOne(string(name), inner), leadsToOne(string(name), outer)
		if isInner && !isOuter {
			return false
		}
		namesOuter = namesOuter || isOuter && !isInner
	}
	return namesOuter
}

func leadsToOne(name string, fields []*shape.Property) bool {
	return slices.ContainsFunc(fields, func(f *shape.Property) bool { return publicname.Matches(name, f.Name, f.Aliases) })
}
