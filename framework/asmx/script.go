package asmx

import (
	_ "embed"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
)

const scriptType = "application/x-javascript; charset=utf-8"

// proxyScript is a JavaScript function that defines a proxy from a [scriptService]. The served script is that function, called
// with the description as JSON. So no name is ever pasted into code.
//
//go:embed proxy.js
var proxyScript string

// These types are the argument of proxyScript.
type (
	scriptService struct {
		Name    string         `json:"name"`
		Path    string         `json:"path"`
		Methods []scriptMethod `json:"methods"`
		Classes []string       `json:"classes"`
		Enums   []scriptEnum   `json:"enums"`
	}
	scriptMethod struct {
		Name string `json:"name"`
		// Params is in the order in which pages give them. An out parameter takes a position, but its name is "".
		Params []string `json:"params"`
		Get    bool     `json:"get"`
	}
	scriptEnum struct {
		Name    string           `json:"name"`
		Members map[string]int64 `json:"members"`
	}
)

// script returns the proxy of a service that is called at the address.
func (s *service) script(address string) []byte {
	described := scriptService{
		Name:    s.class,
		Path:    address,
		Methods: []scriptMethod{}, // the script cannot loop over null
		Classes: []string{},
		Enums:   []scriptEnum{},
	}
	for _, op := range s.operations {
		method := scriptMethod{Name: op.publicName, Params: op.scriptParams(), Get: op.target.Verb == http.MethodGet}
		described.Methods = append(described.Methods, method)
		for _, member := range slices.Concat(op.request.Members, op.response().Members) {
			described.addType(member.Type)
		}
	}
	argument, _ := json.Marshal(described) // strings and numbers always encode
	return slices.Concat([]byte(proxyScript+"("), argument, []byte(");\n"))
}

// scriptParams returns [scriptMethod.Params]: the method's parameters, and then a position for each out parameter.
func (op *operation) scriptParams() []string {
	params := []string{}
	for _, f := range op.Input().Fields {
		if !f.HasOwnSource() {
			params = append(params, f.Name)
		}
	}
	if !op.hasOutParams {
		return params
	}
	for _, member := range op.result.Type.Members {
		isRef := slices.ContainsFunc(op.request.Members, func(param *mapping.Member) bool { return param.Name == member.Name })
		if !isRef && !op.isReturnValue(member) {
			params = append(params, "")
		}
	}
	return params
}

// addType defines a struct or an integer enum that a signature has, by itself or as the item of a list. The type goes into
// the JavaScript namespace of the service's class.
func (s *scriptService) addType(t *mapping.Type) {
	t = innermostItem(t)
	namespace := s.Name[:strings.LastIndexByte(s.Name, '.')+1] // with its last dot, or empty
	name := namespace + identifier(t.Name)
	if s.defines(name) {
		return
	}
	switch t.Kind {
	case mapping.Struct:
		s.Classes = append(s.Classes, name)
	case mapping.Union:
		for _, variant := range t.Variants {
			s.addType(variant)
		}
	case mapping.Enum:
		s.addEnum(name, t)
	default:
	}
}

func (s *scriptService) defines(name string) bool {
	isNamed := func(e scriptEnum) bool { return e.Name == name }
	return name == s.Name || slices.Contains(s.Classes, name) || slices.ContainsFunc(s.Enums, isNamed)
}

// addEnum skips an enum whose values are not integers, which MicrosoftAjax.js would refuse.
func (s *scriptService) addEnum(name string, t *mapping.Type) {
	members := map[string]int64{}
	for _, member := range t.Node.Members {
		if !member.Value.CanInt() && !member.Value.CanUint() {
			return
		}
		members[identifier(member.Name)] = member.Value.Convert(reflect.TypeFor[int64]()).Int()
	}
	s.Enums = append(s.Enums, scriptEnum{Name: name, Members: members})
}

// className turns each part of a dotted name into an identifier. Nothing else is safe, because the debugging build of
// MicrosoftAjax.js evaluates the name of a class as code.
func className(name string) string {
	parts := strings.Split(name, ".")
	for i, part := range parts {
		parts[i] = identifier(part)
	}
	return strings.Join(parts, ".")
}

// identifier replaces each character that JavaScript does not allow in an identifier with _, and puts one before a first digit.
func identifier(name string) string {
	name = strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) || c == '$' {
			return c
		}
		return '_'
	}, name)
	if first, _ := utf8.DecodeRuneInString(name); name == "" || unicode.IsDigit(first) {
		return "_" + name
	}
	return name
}
