package mapping

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/framework/internal/held"
)

// AppendResponse writes the wrapper element of a SOAP reply, such as <AddResponse>. content describes the wrapper's
// children. It is one of two things:
//
//   - a Type with no Node, whose only member, if it has one, is the result;
//   - for a method with out parameters, the result's own struct.
func (m *Mapper) AppendResponse(dst []byte, scope Scope, name string, content *Type, result any) ([]byte, error) {
	w := m.newSOAPWriter(dst, scope)
	if content.Node != nil {
		return w.result(w.outParams(name, content, result))
	}
	w.open(name, scope.xmlns())
	start := w.beginContent()
	for _, member := range content.Members {
		slot, v := m.slotOfResult(member.Slot, result)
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

// MarshalElement returns a value as an element that is named after its type, as a SOAP header is. A null gives nothing.
func (m *Mapper) MarshalElement(scope Scope, declared *Slot, content any) ([]byte, error) {
	v, err := m.resolve(m.slotOfResult(declared, content))
	if err != nil || v.isNull {
		return nil, err
	}
	w := m.newSOAPWriter(nil, scope)
	return w.result(w.element(v.t.Name, scope.xmlns(), v.t, v))
}

// MarshalMembers returns each member of a struct as an element, as in the detail of a fault. For any other value it is
// [Mapper.MarshalElement].
func (m *Mapper) MarshalMembers(scope Scope, declared *Slot, content any) ([]byte, error) {
	v, err := m.resolve(m.slotOfResult(declared, content))
	if err != nil || v.isNull || v.t.Kind != Struct {
		return m.MarshalElement(scope, declared, content)
	}
	w := m.newSOAPWriter(nil, scope)
	for _, member := range v.t.Members {
		field, isWritten := v.field(member)
		if !isWritten {
			continue
		}
		if err := w.member(member, scope.xmlns(), field); err != nil {
			return nil, err
		}
	}
	return w.out, nil
}

// soapWriter writes the SOAP mapping.
//
// Its methods take a value together with its declared type, which is the one that the WSDL promises at that place.
// The two differ for a value in an interface, and the difference decides the xsi:type and the form of lists and maps.
type soapWriter struct {
	writer
	scope Scope
}

func (m *Mapper) newSOAPWriter(dst []byte, scope Scope) soapWriter {
	return soapWriter{writer: writer{Mapper: m, out: dst}, scope: scope}
}

// outParams writes a result's fields as the children of the wrapper. A nil result is written as a zero one, because callers
// expect each parameter that is a value type.
func (w *soapWriter) outParams(name string, content *Type, result any) error {
	v := value{t: content, Value: reflect.Zero(content.Node.Type)}
	if result != nil {
		inner, err := w.resolve(w.slotFor(reflect.TypeOf(result), content), reflect.ValueOf(result))
		switch {
		case err != nil:
			return err
		case inner.t.Node != content.Node:
			return fmt.Errorf("a %T cannot take the place of the out parameters in %s", result, content.Node.Type)
		case !inner.isNull:
			v.Value = inner.Value
		}
	}
	return w.element(name, w.scope.xmlns(), content, v)
}

// member writes a member as its element, or as one element for each item if it is Repeated.
func (w *soapWriter) member(m *Member, attributes string, field reflect.Value) error {
	v, err := w.resolve(m.Slot, field)
	switch {
	case err != nil:
		return err
	case v.isAbsent, v.isNull && !m.IsNillable:
		return nil
	case m.Place == Repeated:
		return w.items(m.Type.Item, attributes, m.Type.Item.Type, v)
	}
	return w.element(m.Name, attributes, m.Type, v)
}

func (w *soapWriter) element(name, attributes string, declared *Type, v value) error {
	if w.depth >= maxDepth {
		return errTooDeep
	}
	w.open(name, attributes)
	if v.isNull {
		w.closeAsNil()
		return nil
	}
	if v.isInInterface || declared.Kind == Any {
		w.write(w.typeAttribute(declared, v))
	}
	if err := w.attributes(v); err != nil {
		return err
	}
	start := w.beginContent()
	w.depth++
	err := w.content(declared, v)
	w.depth--
	w.close(name, start)
	return err
}

// typeAttribute returns the xsi:type of a value in an interface, without which .NET cannot read the value.
func (w *soapWriter) typeAttribute(declared *Type, v value) string {
	switch {
	case v.t.Kind != Simple:
		return xsiType(w.schemaName(declared, v))
	case v.t.Name != GUID && v.overflowsInt32():
		return simpleXSIType("long")
	}
	return simpleXSIType(v.t.Name)
}

// overflowsInt32 reports whether v is a Go int that is too large for C#'s.
func (v value) overflowsInt32() bool {
	return v.Kind() == reflect.Int && (v.Int() < math.MinInt32 || v.Int() > math.MaxInt32)
}

// schemaName returns the xsi:type of a value that is not Simple, or "" for none. Within an any it avoids types that the WSDL
// lacks, because some clients refuse the whole reply for one.
func (w *soapWriter) schemaName(declared *Type, v value) string {
	switch {
	case v.t.Kind == Map:
		return v.className()
	case v.t.Kind == Any && v.union != nil:
		return v.union.variantNames[v.variantIndex()]
	case v.t.Kind == Any:
		return typeOfJSON(jsontext.Value(v.json).Kind())
	case declared.Kind == Union && v.t.Name == declared.Name: // the base class itself
		return ""
	case v.union != nil:
		return cmp.Or(w.scope.NameOf(v.t), v.t.Name)
	case v.t.Kind == Enum:
		return cmp.Or(w.scope.NameOf(v.t), "xsd:string")
	}
	return w.scope.NameOf(v.t)
}

// className returns the class that a map[string]any names in its member __type, or "". The [Reader] makes such a map of
// an element with an xsi:type, so the value goes back as it came.
func (v value) className() string {
	if !v.CanInterface() {
		return ""
	}
	members, _ := reflect.TypeAssert[map[string]any](v.Value)
	if name, _ := members[typeHint].(string); isName(name) {
		return name
	}
	return ""
}

// attributes writes those members of v that are attributes. Only a struct has any.
func (w *soapWriter) attributes(v value) error {
	for _, m := range v.t.Members {
		if m.Place != InAttribute {
			continue
		}
		field, isWritten := v.field(m)
		if !isWritten {
			continue
		}
		if err := w.attribute(m, field); err != nil {
			return err
		}
	}
	return nil
}

func (w *soapWriter) attribute(m *Member, field reflect.Value) error {
	v, err := w.resolve(m.Slot, field)
	if err != nil || v.isNull {
		return err
	}
	text, err := w.appendSimple(nil, v, appendVerbatim)
	w.write(strings.ReplaceAll(Attribute(m.Name, string(text)), "&#34;", "&quot;")) // as .NET spells a quote
	return err
}

func (w *soapWriter) content(declared *Type, v value) error {
	isUntyped := declared.Kind == Any
	switch {
	case v.isText():
		return w.text(v)
	case v.json != nil:
		return w.contentOfJSON(v.json)
	case v.t.Kind == List && isUntyped && w.scope.NameOf(v.t) == "":
		// The WSDL lacks this list, so each item must tell its own type.
		return w.items(&Member{Slot: v.t.Item.Slot, Name: anyType}, "", declared, v)
	case v.t.Kind == List:
		return w.items(v.t.Item, "", v.t.Item.Type, v)
	case v.t.Kind == Map:
		return w.entries(declared, v)
	}
	return w.fields(v)
}

// fields writes those members of a struct that are not attributes.
func (w *soapWriter) fields(v value) error {
	for _, m := range v.t.Members {
		field, isWritten := v.field(m)
		var err error
		switch {
		case !isWritten, m.Place == InAttribute:
		case m.Place == InText:
			err = w.textMember(m, field)
		default:
			err = w.member(m, "", field)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// textMember writes a member as the text of its struct's element.
func (w *soapWriter) textMember(m *Member, field reflect.Value) error {
	v, err := w.resolve(m.Slot, field)
	if err != nil || v.isNull {
		return err
	}
	return w.content(m.Type, v)
}

// items writes a null item as nil whatever its type, because leaving it out would shift the others.
func (w *soapWriter) items(item *Member, attributes string, declared *Type, list value) error {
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

// entries writes a map in the order of its keys. A map that the WSDL describes is a list of pairs. One within an any
// stands for an object, and has an element for each key.
func (w *soapWriter) entries(declared *Type, v value) error {
	entries, err := held.Entries(v.t.Node, v.Value)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		switch {
		case declared.Kind != Any:
			err = w.pair(v.t, entry)
		case entry.Name == typeHint && v.className() != "": // it has become the xsi:type
		default:
			err = w.untypedEntry(declared, v.t, entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// pair writes an entry of the map t as an element with a Key and a Value.
func (w *soapWriter) pair(t *Type, entry held.Entry) error {
	w.open(t.Item.Name, "")
	start := w.beginContent()
	if t.mapKey().Type.Node.IsOpaque() {
		// Such a type may write itself in one way as a value, and in another as a key.
		w.write("<Key>")
		w.out = AppendText(w.out, entry.Name)
		w.write("</Key>")
	} else if err := w.member(t.mapKey(), "", entry.Key); err != nil {
		return err
	}
	err := w.member(t.MapValue(), "", entry.Value)
	w.close(t.Item.Name, start)
	return err
}

// untypedEntry writes an entry of the map t as an element that is named after its key.
func (w *soapWriter) untypedEntry(declared, t *Type, entry held.Entry) error {
	v, err := w.resolve(t.MapValue().Slot, entry.Value)
	if err != nil || v.isAbsent {
		return err
	}
	name, attributes := tagForKey(entry.Name)
	return w.element(name, attributes, declared, v)
}
