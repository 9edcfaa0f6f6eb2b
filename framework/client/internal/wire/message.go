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

// Arg is an argument. One with no name is a struct, whose fields are sent as parameters.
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
	// Fields are the values of header and cookie fields.
	Fields []Field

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
		if err := e.addArg(arg); err != nil {
			return nil, err
		}
	}
	m := &e.message
	m.params = slices.DeleteFunc(m.params, func(p param) bool {
		return slices.ContainsFunc(inPath, func(name string) bool { return strings.EqualFold(name, p.name) })
	})
	switch {
	case inQuery:
		m.writeQuery()
	case len(m.files) > 0:
		return m, m.writeMultipart()
	case len(m.params) > 0:
		return m, m.writeJSON()
	}
	return m, nil
}

func (e *encoder) addArg(arg Arg) error {
	if arg.Name == "" {
		return e.spread(arg.Value)
	}
	value := arg.Value
	if arg.IsDynamic {
		value = e.codec.asDeclared(value)
	}
	e.path = []string{arg.Name}
	property := &shape.Property{Field: shape.Field{Name: arg.Name}, Node: e.codec.model.Input(value.Type())}
	if err := e.addParam(property, value); err != nil {
		return errorAt(arg.Name, err)
	}
	return nil
}

// asDeclared converts a union's variant to the union's type, which was lost when the value was passed as an any. So the
// value is sent with its tag. If the parameter has the variant's own type, the server ignores the tag, unless it is strict.
func (c *Codec) asDeclared(v reflect.Value) reflect.Value {
	for _, d := range slices.Backward(c.model.Declarations()) {
		union := c.model.Input(d.Type())
		if _, isVariant := union.Variant(v.Type()); isVariant && v.Type().Implements(union.Type) {
			return v.Convert(union.Type)
		}
	}
	return v
}

// spread adds the fields of a struct as parameters. A nil pointer adds none.
func (e *encoder) spread(v reflect.Value) error {
	e.path = nil
	v = reflect.Indirect(v)
	if !v.IsValid() {
		return nil
	}
	n := e.codec.model.Input(v.Type())
	if reason := whyUnsendable(n); reason != "" {
		return errorAt("struct", errors.New(reason))
	}
	if n.Kind == shape.JSON && !e.inQuery {
		return e.spreadJSON(n, v)
	}
	return e.eachField(n, v, e.addParam)
}

// spreadJSON is spread for a struct with UnmarshalJSON. The server gives that method the whole body, so the parameters are
// the members of the JSON that the struct writes.
func (e *encoder) spreadJSON(n *shape.Node, v reflect.Value) error {
	encoded, err := marshal(v)
	if err != nil {
		return errorAt("struct", err)
	}
	var members map[string]jsontext.Value
	if jsonv2.Unmarshal(encoded, &members) != nil {
		return errorAt("struct", errors.New("must write itself as a JSON object, or else have a name"))
	}
	for _, f := range n.Fields {
		if f.HasOwnSource() {
			delete(members, f.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		e.message.params = append(e.message.params, param{name, members[name]})
	}
	// This collects the header and cookie fields, and skips the rest.
	return e.eachField(n, v, func(*shape.Property, reflect.Value) error { return nil })
}

// addParam adds one parameter, unless the server would take its value as absent.
func (e *encoder) addParam(f *shape.Property, v reflect.Value) error {
	if e.inQuery {
		text, ok, err := e.text(f.Node, v)
		if ok {
			e.message.params = append(e.message.params, param{f.Name, []byte(text)})
		}
		return err
	}
	encoded, err := e.appendField(nil, f, v)
	if len(encoded) > 0 {
		e.message.params = append(e.message.params, param{f.Name, encoded})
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
		body, err = appendQuoted(body, p.name)
		if err != nil {
			return errorAt("name", err)
		}
		body = append(body, ':')
		body = append(body, p.value...)
		body = append(body, ',')
	}
	body[len(body)-1] = '}' // in place of the last comma
	m.Body = body
	m.ContentType = "application/json"
	return nil
}
