package wire

import (
	"errors"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// Arg is an argument. A struct with no name is spread.
type Arg struct {
	Name  string
	Value reflect.Value
	// IsDynamic says that the value came in an any, so that its declared type is not known.
	IsDynamic bool
}

// Message is a call's arguments as a request holds them. It shares nothing with the arguments, and can be sent again.
type Message struct {
	Query       string
	Body        []byte
	ContentType string
	Fields      []Field

	// params hold text for a query, and otherwise JSON.
	params []param
	files  []file
}

type param struct {
	name  string
	value []byte
}

// Encode writes args as a query, or as a body: JSON, or multipart if they hold a file. It leaves out the parameters that
// are named inPath.
func (c *Codec) Encode(args []Arg, inQuery bool, inPath []string) (*Message, error) {
	e := &encoder{codec: c, inQuery: inQuery}
	for _, arg := range args {
		if arg.Name == "" {
			if err := e.spread(arg.Value); err != nil {
				return nil, err
			}
			continue
		}
		e.path = []string{arg.Name}
		value := arg.Value
		if arg.IsDynamic {
			value = c.asDeclared(value)
		}
		if err := e.addParam(&shape.Property{Field: shape.Field{Name: arg.Name}, Node: c.model.Input(value.Type())}, value); err != nil {
			return nil, at(arg.Name, err)
		}
	}
	e.message.params = slices.DeleteFunc(e.message.params, func(p param) bool {
		return slices.ContainsFunc(inPath, func(name string) bool { return strings.EqualFold(name, p.name) })
	})
	switch m := &e.message; {
	case inQuery:
		m.writeQuery()
	case len(m.files) > 0:
		return m, m.writeMultipart()
	case len(m.params) > 0:
		return m, m.writeJSON()
	}
	return &e.message, nil
}

// asDeclared puts a variant back into its union, whose type is lost when a value is passed as an any. For a parameter
// of the variant's own type the server ignores the tag, unless it is strict.
func (c *Codec) asDeclared(v reflect.Value) reflect.Value {
	for _, d := range slices.Backward(c.model.Declarations()) {
		union := c.model.Input(d.Type())
		if _, isVariant := union.Variant(v.Type()); isVariant && v.Type().Implements(union.Type) {
			return v.Convert(union.Type)
		}
	}
	return v
}

func (e *encoder) spread(v reflect.Value) error {
	if v, e.path = reflect.Indirect(v), nil; !v.IsValid() {
		return nil
	}
	n := e.codec.model.Input(v.Type())
	switch {
	case flawOf(n) != "":
		return at("struct", errors.New(flawOf(n)))
	case n.Kind == shape.JSON && !e.inQuery:
		return e.spreadJSON(n, v)
	}
	return e.eachField(n, v, e.addParam)
}

// spreadJSON serves a struct with UnmarshalJSON, which the server hands the whole body.
func (e *encoder) spreadJSON(n *shape.Node, v reflect.Value) error {
	encoded, err := marshal(v)
	if err != nil {
		return at("struct", err)
	}
	var members map[string]jsontext.Value
	if jsonv2.Unmarshal(encoded, &members) != nil {
		return at("struct", errors.New("must write itself as a JSON object, or else have a name"))
	}
	for _, f := range n.Fields {
		if f.HasOwnSource() {
			delete(members, f.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		e.message.params = append(e.message.params, param{name, members[name]})
	}
	return e.eachField(n, v, func(*shape.Property, reflect.Value) error { return nil })
}

func (e *encoder) addParam(f *shape.Property, v reflect.Value) error {
	name := f.Name
	if e.inQuery {
		text, ok, err := e.text(f.Node, v)
		if ok {
			e.message.params = append(e.message.params, param{name, []byte(text)})
		}
		return err
	}
	encoded, err := e.appendField(nil, f, v)
	if len(encoded) > 0 {
		e.message.params = append(e.message.params, param{name, encoded})
	}
	return err
}

// writeQuery escapes all but letters, digits and -._~, since proxies differ on brackets, semicolons and pluses.
func (m *Message) writeQuery() {
	pairs := make([]string, len(m.params))
	for i, p := range m.params {
		pairs[i] = url.QueryEscape(p.name) + "=" + url.QueryEscape(string(p.value))
	}
	m.Query = strings.ReplaceAll(strings.Join(pairs, "&"), "+", "%20")
}

func (m *Message) writeJSON() (err error) {
	body := []byte{'{'}
	for _, p := range m.params {
		if body, err = appendQuoted(body, p.name); err != nil {
			return at("name", err)
		}
		body = append(append(append(body, ':'), p.value...), ',')
	}
	body[len(body)-1] = '}'
	m.Body, m.ContentType = body, "application/json"
	return nil
}
