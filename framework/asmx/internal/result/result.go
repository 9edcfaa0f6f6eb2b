// Package result writes results as ASP.NET does.
//
// Both formats start from the JSON of an ordinary reply, and so share its names, hidden fields, marshalers and
// errors. The Go value is followed alongside, only to tell what JSON cannot: which string is a date, say.
package result

import (
	"bytes"
	"reflect"
	"strconv"
	"sync"
	"unicode/utf8"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// Encoder writes the results of one method. It is safe for concurrent use.
type Encoder struct {
	model    *shape.Model
	ordinary handler.Format
	types    sync.Map // reflect.Type to *typeInfo
}

// Encoders holds an Encoder for each method that has needed one. The zero value is ready.
type Encoders struct{ byMethod sync.Map }

// For returns m's encoder.
func (all *Encoders) For(m *handler.Method) *Encoder {
	known, ok := all.byMethod.Load(m)
	if !ok {
		known, _ = all.byMethod.LoadOrStore(m, &Encoder{model: m.Input().Model(), ordinary: m.JSON()})
	}
	e, _ := known.(*Encoder)
	return e
}

type typeInfo struct {
	kind    shape.Kind
	xmlName string
	fields  map[string][]int
	members []shape.Member
}

func (e *Encoder) infoOf(t reflect.Type) *typeInfo {
	known, _ := e.types.Load(t)
	if info, ok := known.(*typeInfo); ok {
		return info
	}
	n := e.model.Output(t)
	info := &typeInfo{kind: n.Kind, xmlName: xmlName(n, nil), members: n.Members}
	if info.kind == shape.Struct {
		info.fields = map[string][]int{}
		for _, f := range n.Fields {
			info.fields[f.Name] = f.Index
		}
	}
	e.types.Store(t, info)
	return info
}

// node is the Go value behind a piece of JSON. The zero node stands for none, as within what a marshaler wrote.
type node struct {
	reflect.Value
	typeInfo
}

// nodeOf looks through pointers, interfaces and Optionals, as far as they lead.
func (e *Encoder) nodeOf(v reflect.Value) node {
	for (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && !v.IsNil() {
		v = v.Elem()
	}
	if !v.IsValid() {
		return node{}
	}
	info := e.infoOf(v.Type())
	if info.kind == shape.Optional && v.CanInterface() {
		value, _ := e.model.Output(v.Type()).Value(v)
		return e.nodeOf(value)
	}
	return node{v, *info}
}

// walk reads the ordinary JSON of one result.
type walk struct {
	*Encoder
	source []byte
	in     *jsontext.Decoder
}

func (e *Encoder) walk(result any) (walk, error) {
	var encoded bytes.Buffer
	err := e.ordinary.Encode(&encoded, result)
	source := encoded.Bytes()
	in := jsontext.NewDecoder(bytes.NewReader(source), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return walk{e, source, in}, err
}

// children reads the object or array that comes next. visit must read each child, whose value may be invalid.
func (w walk) children(parent node, visit func(name string, child reflect.Value) error) error {
	opener, err := w.in.ReadToken()
	if err != nil {
		return err
	}
	isObject, entries := opener.Kind() == '{', w.entries(parent)
	for i := 0; w.in.PeekKind() != '}' && w.in.PeekKind() != ']'; i++ {
		var name string
		var child reflect.Value
		if isObject {
			token, err := w.in.ReadToken()
			if err != nil {
				return err
			}
			name = token.String()
			child = parent.member(name, entries)
		} else if parent.kind == shape.List && i < parent.Len() {
			child = parent.Index(i)
		}
		if err := visit(name, child); err != nil {
			return err
		}
	}
	_, err = w.in.ReadToken()
	return err
}

func (n node) member(name string, entries map[string]reflect.Value) reflect.Value {
	if index, ok := n.fields[name]; ok {
		field, _ := n.FieldByIndexErr(index) // invalid behind a nil pointer
		return field
	}
	return entries[name]
}

// entries returns a map's values by their names in JSON. Keys that share a name cannot be told apart, and get none.
func (w walk) entries(n node) map[string]reflect.Value {
	if n.kind != shape.Map {
		return nil
	}
	entries := make(map[string]reflect.Value, n.Len())
	for key, value := range n.Seq2() {
		name := w.keyName(key)
		if _, taken := entries[name]; taken {
			value = reflect.Value{}
		}
		entries[name] = value
	}
	return entries
}

// keyName asks the ordinary encoder about all but the plainest keys.
func (e *Encoder) keyName(key reflect.Value) string {
	switch kind := e.infoOf(key.Type()).kind; {
	case kind == shape.String && utf8.ValidString(key.String()):
		return key.String()
	case kind == shape.Int:
		return strconv.FormatInt(key.Int(), 10)
	}
	alone := reflect.MakeMap(reflect.MapOf(key.Type(), reflect.TypeFor[bool]()))
	alone.SetMapIndex(key, reflect.ValueOf(true))
	w, _ := e.walk(alone.Interface()) // the key has been encoded once already
	_, _ = w.in.ReadToken()
	name, _ := w.in.ReadToken()
	return name.String()
}
