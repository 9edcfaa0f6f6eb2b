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

// The fields of an unnamed struct are parameters themselves, so Place(in NewOrder) takes {"customer":"Ann"} or ["Ann"].
// Many clients send the struct as one parameter: [{"customer":"Ann"}] or {"order":{"customer":"Ann"}}. The code in this
// file recognises that mistake, and gives this advice.
const structHint = "send the object itself as params, or have the server name the struct with framework.Params"

// withStructHint adds structHint to the problem of a call whose parameters were refused, if it applies. The binder's
// own words, such as "customer is required", would puzzle a caller who did send a customer.
func withStructHint(problem handler.Problem, m *handler.Method, params []byte) handler.Problem {
	hasHint := strings.Contains(problem.Detail, structHint)
	if problem.Code == handler.InvalidArgument && !hasHint && holdsWholeStruct(m, params) {
		problem.Detail += fmt.Sprintf("; %s takes the fields of its struct as parameters: %s", m, structHint)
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
		name, isNamed := unquote(quoted)
		switch {
		case isNamed && !namesField(string(name), fields) && belongsToOuter(value, fields, nil):
			return true
		case !isNamed && position == start:
			return belongsToOuter(value, fields, fields[start].Node.Base().Fields)
		}
		position++
	}
	return false
}

// isWrappedStruct reports whether array is [{…}] with the parameters by name, and the first parameter is a struct.
// This case must be caught before the call. The binder would ignore the unknown names and leave that struct empty.
func isWrappedStruct(array []byte, params []*shape.Property) bool {
	if len(params) == 0 {
		return false
	}
	first := params[0].Node.Base()
	if first.Kind != shape.Struct {
		return false
	}
	only := onlyElement(array)
	return only != nil && belongsToOuter(only, params, first.Fields)
}

// belongsToOuter reports whether value is an object that was meant for the outer fields and not for the inner ones. It
// must name a field that only outer has, and none that only inner has.
func belongsToOuter(value []byte, outer, inner []*shape.Property) bool {
	if value[0] != '{' {
		return false
	}
	namesOuter := false
	for quoted := range children(value) {
		name, _ := jsontext.AppendUnquote(nil, quoted) // at worst it replaces invalid UTF-8
		isInner, isOuter := namesField(string(name), inner), namesField(string(name), outer)
		if isInner && !isOuter {
			return false
		}
		if isOuter && !isInner {
			namesOuter = true
		}
	}
	return namesOuter
}

func namesField(name string, fields []*shape.Property) bool {
	return slices.ContainsFunc(fields, func(f *shape.Property) bool { return publicname.Matches(name, f.Name, f.Aliases) })
}
