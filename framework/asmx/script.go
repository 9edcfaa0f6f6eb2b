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

// proxyScript is a function of a service's description. All names reach it as JSON, and so stay text.
//
//go:embed proxy.js
var proxyScript string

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
		// Params is in the order in which pages give them. An out parameter has a place and no name.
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
	described := scriptService{Name: s.class, Path: address, Methods: []scriptMethod{}, Classes: []string{}, Enums: []scriptEnum{}}
	for _, m := range s.messages {
		described.Methods = append(described.Methods, scriptMethod{m.publicName, m.scriptParams(), m.target.Verb == http.MethodGet})
		for _, member := range slices.Concat(m.request.Members, m.response(m.name).Members) {
			described.addType(member.Type)
		}
	}
	argument, _ := json.Marshal(described) // strings and numbers always encode
	return slices.Concat([]byte(proxyScript+"("), argument, []byte(");\n"))
}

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

// addType defines a struct or an integer enum of a signature, or the item of a list there, in the class's namespace.
func (s *scriptService) addType(t *mapping.Type) {
	t = innermost(t)
	name := s.Name[:strings.LastIndexByte(s.Name, '.')+1] + identifier(t.Name)
	if name == s.Name || slices.Contains(s.Classes, name) || slices.ContainsFunc(s.Enums, func(e scriptEnum) bool { return e.Name == name }) {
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

// addEnum passes over one that MicrosoftAjax.js would refuse: its members must be numbers.
func (s *scriptService) addEnum(name string, t *mapping.Type) {
	members := map[string]int64{}
	for _, member := range t.Node.Members {
		if !member.Value.CanInt() && !member.Value.CanUint() {
			return
		}
		members[identifier(member.Name)] = member.Value.Convert(reflect.TypeFor[int64]()).Int()
	}
	s.Enums = append(s.Enums, scriptEnum{name, members})
}

// className makes identifiers of the parts of a dotted name. It must be that strict, since the debugging build of
// MicrosoftAjax.js evaluates the name of a class.
func className(name string) string {
	parts := strings.Split(name, ".")
	for i, part := range parts {
		parts[i] = identifier(part)
	}
	return strings.Join(parts, ".")
}

// identifier puts an underscore for each character that JavaScript does not allow in one, and before a first digit.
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
