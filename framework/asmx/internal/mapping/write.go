package mapping

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/held"

	"github.com/goccy/go-json/jsontext"
)

const (
	// Declaration opens every XML document.
	Declaration = `<?xml version="1.0" encoding="utf-8"?>`

	schemaPrefixes = ` xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
)

// Scope is the schema that XML must keep to.
type Scope struct {
	Namespace string
	// NameOf returns the name that a type has in the schema, or "" if that lacks it. It is nil without SOAP.
	NameOf func(*Type) string
}

func (s Scope) declaration() string { return Attribute("xmlns", s.Namespace) }

// AppendDocument writes a result as the reply to a form: under a root that is named after its type.
func (m *Mapper) AppendDocument(dst []byte, declared *Slot, result any, scope Scope) ([]byte, error) {
	slot, inner := m.declaredValue(declared, result)
	v, err := m.resolve(slot, inner)
	if err != nil {
		return nil, err
	}
	name := slot.Type.Name
	if !m.isExact {
		name, v.isTyped = v.t.Name, false
	}
	attributes := scope.declaration()
	if v.isNull || v.isTyped || !v.isText() {
		attributes = schemaPrefixes + attributes
	}
	w := writer{Mapper: m, scope: scope, out: append(dst, Declaration+"\r\n"...)}
	return w.done(w.element(name, attributes, slot.Type, v))
}

// AppendElement writes a value as an element in the namespace that is named after its type. A null writes nothing.
func (m *Mapper) AppendElement(dst []byte, scope Scope, declared *Slot, inner any) ([]byte, error) {
	v, err := m.resolve(m.declaredValue(declared, inner))
	if err != nil || v.isNull {
		return dst, err
	}
	w := writer{Mapper: m, scope: scope, out: dst}
	return w.done(w.element(v.t.Name, scope.declaration(), v.t, v))
}

// AppendResponse writes a result as an element in the namespace. The content is either the result's own struct, or has
// no Node and the result as its only member, if any.
func (m *Mapper) AppendResponse(dst []byte, name string, scope Scope, content *Type, result any) ([]byte, error) {
	if content.Node != nil {
		return m.appendOutParams(dst, name, scope, content, result)
	}
	w := writer{Mapper: m, scope: scope, out: dst}
	w.open(name, scope.declaration())
	start := w.beginContent()
	for _, member := range content.Members {
		slot, v := m.declaredValue(member.Slot, result)
		if slot != member.Slot {
			member = Element(member.Name, slot)
		}
		if err := w.member(member, "", v); err != nil {
			return nil, err
		}
	}
	w.close(name, start)
	return w.out, nil
}

// appendOutParams writes a nil result as a zero one, since callers expect each parameter that is a value type.
func (m *Mapper) appendOutParams(dst []byte, name string, scope Scope, content *Type, result any) ([]byte, error) {
	v := value{t: content, Value: reflect.Zero(content.Node.Type)}
	if result != nil {
		inner, err := m.resolve(m.Output(content.Node.Model().Output(reflect.TypeOf(result))), reflect.ValueOf(result))
		switch {
		case err != nil:
			return nil, err
		case inner.t.Node != content.Node:
			return nil, fmt.Errorf("a %T cannot take the place of the out parameters in %s", result, content.Node.Type)
		case !inner.isNull:
			v.Value = inner.Value
		}
	}
	w := writer{Mapper: m, scope: scope, out: dst}
	return w.done(w.element(name, scope.declaration(), content, v))
}

// AppendMembers writes each member of a struct as an element in the namespace. Any other value is one such element.
func (m *Mapper) AppendMembers(dst []byte, scope Scope, declared *Slot, inner any) ([]byte, error) {
	v, err := m.resolve(m.declaredValue(declared, inner))
	if err != nil || v.isNull || v.t.Kind != Struct {
		return m.AppendElement(dst, scope, declared, inner)
	}
	w := writer{Mapper: m, scope: scope, out: dst}
	return w.done(v.eachField(func(member *Member, field reflect.Value) error {
		return w.member(member, scope.declaration(), field)
	}))
}

type writer struct {
	*Mapper
	scope Scope
	out   []byte
	depth int
}

// done returns what has been written, or nothing if that is incomplete.
func (w *writer) done(err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return w.out, nil
}

// open writes a start tag without its closing bracket.
func (w *writer) open(name, attributes string) {
	w.out = append(append(append(w.out, '<'), name...), attributes...)
}

// beginContent ends a start tag, and returns the offset of the content.
func (w *writer) beginContent() int {
	w.out = append(w.out, '>')
	return len(w.out)
}

func (w *writer) close(name string, contentStart int) {
	if w.isExact && len(w.out) == contentStart {
		w.out = append(w.out[:contentStart-1], " />"...)
		return
	}
	w.out = append(append(append(w.out, "</"...), name...), '>')
}

// member leaves out a null, unless it is nillable.
func (w *writer) member(m *Member, attributes string, inner reflect.Value) error {
	v, err := w.resolve(m.Slot, inner)
	switch {
	case err != nil || v.isAbsent || v.isNull && !m.IsNillable:
		return err
	case m.Place == Repeated:
		return w.items(m.Type.Item, m.Type.Item.Type, attributes, v)
	case !w.isExact:
		return w.keyed(m.Name, m.Type, v)
	}
	return w.element(m.Name, attributes, m.Type, v)
}

// keyed writes an element whose name may be any text. One that XML does not allow becomes an attribute, as in ordinary
// replies.
func (w *writer) keyed(key string, declared *Type, v value) error {
	name, attributes := keyedName(key)
	return w.element(name, attributes, declared, v)
}

func keyedName(key string) (name, attributes string) {
	if isName(key) {
		return key, ""
	}
	return entryElement, Attribute(keyAttribute, key)
}

func (w *writer) element(name, attributes string, declared *Type, v value) error {
	if w.depth >= maxDepth {
		return errTooDeep
	}
	w.open(name, attributes)
	if v.isTyped || w.isExact && declared.Kind == Any {
		w.out = append(w.out, w.typeOf(declared, v)...)
	}
	if v.isNull {
		w.out = append(w.out, nilEnding...)
		return nil
	}
	if v.t.Kind == Struct && w.isExact {
		if err := v.eachField(w.attribute); err != nil {
			return err
		}
	}
	start := w.beginContent()
	w.depth++
	err := w.content(declared, v)
	w.depth--
	w.close(name, start)
	return err
}

const nilEnding = ` xsi:nil="true" />`

// typeOf returns the attributes that tell the type of a value in an interface, without which .NET cannot read it.
func (w *writer) typeOf(declared *Type, v value) string {
	name := v.t.Name
	switch {
	case w.isExact && v.isNull:
		return ""
	case v.t.Kind == Simple && name == GUID:
		return ` xmlns:q1="` + GUIDNamespace + `" xsi:type="q1:guid"`
	case v.t.Kind == Simple && w.isExact && v.Kind() == reflect.Int && v.Int() != int64(int32(v.Int())): //nolint:gosec // it tests for just that
		name = "xsd:long"
	case v.t.Kind == Simple:
		name = "xsd:" + name
	case w.isExact:
		name = w.schemaName(declared, v)
	}
	if name == "" || name == anyType {
		return ""
	}
	return Attribute("xsi:type", name)
}

// schemaName names only types that the schema has, since some clients refuse a whole reply for any other.
func (w *writer) schemaName(declared *Type, v value) string {
	switch name := w.scope.NameOf(v.t); {
	case v.t.Kind == Map:
		return v.className()
	case v.t.Kind == Any && v.union != nil:
		return v.union.variantNames[v.variant()]
	case v.t.Kind == Any:
		return typeOfJSON(jsontext.Value(v.json).Kind())
	case declared.Kind == Union && v.t.Name == declared.Name:
		return ""
	case v.union != nil:
		return cmp.Or(name, v.t.Name)
	case v.t.Kind == Enum:
		return cmp.Or(name, "xsd:string")
	default:
		return name
	}
}

// className returns the class that a map[string]any names in its member __type, as one that came with an xsi:type does.
func (v value) className() string {
	if v.t.Kind != Map || !v.CanInterface() {
		return ""
	}
	members, _ := reflect.TypeAssert[map[string]any](v.Value)
	if name, _ := members[typeHint].(string); isName(name) {
		return name
	}
	return ""
}

func (w *writer) attribute(m *Member, field reflect.Value) error {
	if m.Place != InAttribute {
		return nil
	}
	v, err := w.resolve(m.Slot, field)
	if err != nil || v.isNull {
		return err
	}
	text, err := w.appendSimple(nil, v, appendVerbatim)
	w.out = append(w.out, strings.ReplaceAll(Attribute(m.Name, string(text)), "&#34;", "&quot;")...)
	return err
}

func (w *writer) content(declared *Type, v value) (err error) {
	switch {
	case v.isText():
		w.out, err = w.appendSimple(w.out, v, AppendText)
		return err
	case v.json != nil:
		return w.contentOfJSON(v.json)
	case v.t.Kind == List && w.isExact && declared.Kind == Any && w.scope.NameOf(v.t) == "":
		return w.items(&Member{Slot: v.t.Item.Slot, Name: anyType}, declared, "", v)
	case v.t.Kind == List:
		return w.items(v.t.Item, v.t.Item.Type, "", v)
	case v.t.Kind == Map:
		return w.entries(v, declared)
	}
	return w.fields(v)
}

// isText reports whether the value is written with no elements.
func (v value) isText() bool {
	if v.json != nil {
		return v.json[0] != '{' && v.json[0] != '['
	}
	return v.t.Kind == Simple || v.t.Kind == Enum
}

// eachField visits the members of a struct that are not omitted.
func (v value) eachField(visit func(*Member, reflect.Value) error) error {
	for _, m := range v.t.Members {
		field, inNilStruct := v.FieldByIndexErr(m.Field.Index)
		if inNilStruct != nil || held.IsOmitted(field, m.omitsEmpty, m.omitsZero) {
			continue
		}
		if err := visit(m, field); err != nil {
			return err
		}
	}
	return nil
}

// fields writes a struct's members. Without SOAP, a variant begins with its tag, as in ordinary replies.
func (w *writer) fields(v value) error {
	hasTag := v.union != nil && !w.isExact
	if hasTag && v.union.Node.Tag != typeHint {
		name, attributes := keyedName(v.union.Node.Tag)
		w.open(name, attributes)
		start := w.beginContent()
		w.out = AppendText(w.out, v.union.Node.Variants[v.variant()].Name)
		w.close(name, start)
	}
	return v.eachField(func(m *Member, field reflect.Value) error {
		switch {
		case m.Place == InAttribute, hasTag && m.Name == v.union.Node.Tag:
			return nil
		case m.Place == InText, !w.isExact && m.Field == v.t.Node.Rest:
			return w.inline(m, field)
		}
		return w.member(m, "", field)
	})
}

// inline writes a member's content as that of the struct round it.
func (w *writer) inline(m *Member, field reflect.Value) error {
	v, err := w.resolve(m.Slot, field)
	if err != nil || v.isNull {
		return err
	}
	return w.content(m.Type, v)
}

// items writes a null as nil whatever the item's type, since leaving it out would shift the others.
func (w *writer) items(item *Member, declared *Type, attributes string, list value) error {
	for i := range list.Len() {
		v, err := w.resolve(item.Slot, list.Index(i))
		if err == nil {
			err = w.element(item.Name, attributes, declared, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// entries writes a map in the order of its keys: as pairs where the schema says so, else with an element for each key.
func (w *writer) entries(v value, declared *Type) error {
	asPairs := w.isExact && declared.Kind != Any
	all, err := held.Entries(v.t.Node, v.Value)
	if err != nil {
		return err
	}
	if w.isExact && !asPairs && v.className() != "" {
		all = slices.DeleteFunc(all, func(e held.Entry) bool { return e.Name == typeHint })
	}
	for _, e := range all {
		if asPairs {
			err = w.pair(v.t.Item, e)
		} else {
			err = w.keyedEntry(v.t.Item, declared, e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) pair(item *Member, e held.Entry) (err error) {
	key, value := item.Type.Members[0], item.Type.Members[1]
	w.open(item.Name, "")
	start := w.beginContent()
	if key.Type.Node.IsOpaque() { // which may write a value in another way than a key
		w.out = append(AppendText(append(w.out, "<Key>"...), e.Name), "</Key>"...)
	} else {
		err = w.member(key, "", e.Key)
	}
	err = cmp.Or(err, w.member(value, "", e.Value))
	w.close(item.Name, start)
	return err
}

func (w *writer) keyedEntry(item *Member, declared *Type, e held.Entry) error {
	inner := item.Type.Members[1]
	v, err := w.resolve(inner.Slot, e.Value)
	if err != nil || v.isAbsent {
		return err
	}
	return w.keyed(e.Name, declared, v)
}
