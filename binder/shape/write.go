package shape

import (
	"bytes"
	"crypto/rand"
	"encoding"
	"errors"
	"io"
	"reflect"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/optional"
)

// WriteJSON writes value as a reply holds it, on one line. n is the output node of the type that was declared for the
// value, which matters if that is a union. A value of another type is written as its own type is.
func (n *Node) WriteJSON(w io.Writer, value any) error {
	switch t := reflect.TypeOf(value); {
	case t == n.Type:
	case t == nil:
		_, err := io.WriteString(w, "null")
		return err
	case n.Kind == OneOf && t.Implements(n.Type):
		declared := reflect.New(n.Type)
		declared.Elem().Set(reflect.ValueOf(value))
		value = declared.Interface()
	default:
		n = n.model.Output(t)
	}
	return n.writer().write(w, value)
}

// writer writes one type as encoding/json would, with go-json's v2 encoder. That encoder has options for the differences
// that we want, and handles **T fields correctly, which its v1 encoder does not.
//
// Where the encoder would write something else than we want, an override (a marshal function) steps in. Each override
// slows the encoder, so a writer has only those that its type needs.
//
// The encoder cannot be told to leave a member out. So an absent Optional is written as a marker, and write then cuts
// each member whose value is the marker.
type writer struct {
	options jsonv2.Options
	model   *Model
	needs   needs
	// absentMarker is a JSON string. It is random, so that no caller's text can be mistaken for it. It is nil if the
	// type can hold no Optional.
	absentMarker []byte
}

// needs says which overrides a type calls for.
type needs struct {
	optionals bool // it holds an Optional
	unions    bool // it holds a union
	texts     bool // it holds a type with both MarshalText and AppendText
	keys      bool // it holds a map whose keys go-json would write differently
	methods   bool // it holds a type with both MarshalJSON and MarshalJSONTo
	anys      bool // it holds an any, whose own needs are known only when it is written
	spellings bool // it holds a type for which the dialect has a Speller
}

// allNeeds leaves out anys: with every other override in place, the content of an any needs no special treatment.
func allNeeds() needs {
	return needs{optionals: true, unions: true, texts: true, keys: true, methods: true, spellings: true}
}

func needsOf(root *Node) (found needs) {
	for n := range root.All() {
		isPlainAny := n.Type == reflect.TypeFor[any]()
		isOtherInterface := n.Kind == Any && !isPlainAny
		usesEncoder := n.Kind == JSON && !implements[json.Marshaler](n.Type) // by MarshalJSONTo
		if isOtherInterface || usesEncoder {                                 // either may hand the encoder a value of any type
			return allNeeds()
		}
		found.anys = found.anys || isPlainAny
		found.optionals = found.optionals || n.Kind == Optional
		found.unions = found.unions || n.Kind == OneOf
		found.texts = found.texts || !n.WritesJSON && implements[bothTexts](n.Type)
		found.keys = found.keys || n.Kind == Map && needsKeyWriter(n.Key)
		found.spellings = found.spellings || n.model.dialect.hasSpeller(n.Type)
		found.methods = found.methods || implements[bothJSONs](n.Type)
	}
	return found
}

type (
	bothTexts interface {
		encoding.TextMarshaler
		encoding.TextAppender
	}
	bothJSONs interface {
		json.Marshaler
		jsonv2.MarshalerTo
	}
)

// markerPrefix is a byte that JSON seldom holds, so the search for a marker passes quickly over the rest.
const markerPrefix = "~"

func newWriter(m *Model, wanted needs) *writer {
	w := &writer{model: m, needs: wanted}
	if wanted.optionals || wanted.anys {
		w.absentMarker = []byte(`"` + markerPrefix + rand.Text() + `"`)
	}
	w.options = jsonv2.JoinOptions(
		json.DefaultOptionsV1(),
		jsonv2.FormatNilSliceAsNull(m.dialect.HasNullCollections),
		jsonv2.FormatNilMapAsNull(m.dialect.HasNullCollections),
		json.CallMethodsWithLegacySemantics(false),
		json.FormatBytesWithLegacySemantics(false),
	)
	if overrides := w.overrides(); overrides != nil {
		w.options = jsonv2.JoinOptions(w.options, jsonv2.WithMarshalers(jsonv2.JoinMarshalers(overrides...)))
	}
	return w
}

// overrides returns the marshal functions that w needs. The encoder tries them in order, and one that returns
// errors.ErrUnsupported passes the value on to the next, or to the encoder itself.
func (w *writer) overrides() []*jsonv2.Marshalers {
	var all []*jsonv2.Marshalers
	if dialect := w.model.dialect; dialect.Speller != nil && (w.needs.spellings || w.needs.anys) {
		all = append(all, dialect.marshalers())
	}
	if w.needs.optionals {
		all = append(all, jsonv2.MarshalToFunc(w.writeOptional))
	}
	if w.needs.unions {
		all = append(all, w.model.unionWriters()...)
	}
	if w.needs.anys {
		all = append(all, jsonv2.MarshalToFunc(w.writeAny))
	}
	if w.needs.keys {
		all = append(all,
			jsonv2.MarshalToFunc(writeKey[json.Marshaler]),
			jsonv2.MarshalToFunc(writeKey[jsonv2.MarshalerTo]),
			jsonv2.MarshalToFunc(writeKey[encoding.TextMarshaler]))
	}
	if w.needs.methods {
		all = append(all, jsonv2.MarshalFunc(bothJSONs.MarshalJSON))
	}
	if w.needs.texts {
		all = append(all, jsonv2.MarshalToFunc(writeText))
	}
	return all
}

func (w *writer) write(to io.Writer, value any) error {
	if w.absentMarker == nil {
		return jsonv2.MarshalWrite(to, value, w.options)
	}
	buffer, isInPlace := to.(*bytes.Buffer)
	if !isInPlace {
		buffer = new(bytes.Buffer)
	}
	start := buffer.Len()
	if err := jsonv2.MarshalWrite(buffer, value, w.options); err != nil {
		return err
	}
	written := buffer.Bytes()[start:]
	if bytes.Contains(written, w.absentMarker[len(`"`):]) { // the search starts at markerPrefix, not at a quote
		buffer.Truncate(start + len(withoutAbsent(written, w.absentMarker)))
	}
	if isInPlace {
		return nil
	}
	_, err := buffer.WriteTo(to)
	return err
}

// writeAny writes the content of an any with all overrides if its type needs some, and else leaves it to the encoder.
func (w *writer) writeAny(to *jsontext.Encoder, value *any) error {
	switch (*value).(type) {
	case nil, string, bool, float64, int, int64, json.Number, map[string]any, []any:
		return errors.ErrUnsupported
	}
	wanted := w.model.Output(reflect.TypeOf(*value)).writer().needs
	wanted.anys = false // this function will be called for those
	if wanted == (needs{}) {
		return errors.ErrUnsupported
	}
	held := reflect.Indirect(reflect.ValueOf(*value))
	if held.IsValid() && optional.Is(held.Type()) && !asOptional(held).IsSet() {
		return to.WriteValue(w.absentMarker)
	}
	var written bytes.Buffer
	if err := w.model.fullWriter().write(&written, *value); err != nil {
		return err
	}
	return to.WriteValue(written.Bytes())
}

// fullWriter returns a writer that has every override, and so suits any type.
func (m *Model) fullWriter() *writer {
	m.fullOnce.Do(func() { m.full = newWriter(m, allNeeds()) })
	return m.full
}

// maxWriteDepth ends a cycle that leads through a union or an Optional, where go-json loses track of it.
const maxWriteDepth = 2000

func writeWithin(to *jsontext.Encoder, value any) error {
	if to.StackDepth() > maxWriteDepth {
		return errors.New("the value contains itself, or is nested too deeply")
	}
	return jsonv2.MarshalEncode(to, value)
}

// writeText calls MarshalText. go-json would prefer AppendText, which the type may only have from one that it embeds.
func writeText(to *jsontext.Encoder, value bothTexts) error {
	switch value.(type) {
	case json.Marshaler, jsonv2.MarshalerTo:
		return errors.ErrUnsupported
	}
	return writeMarshaledText(to, value)
}

func writeMarshaledText(to *jsontext.Encoder, value encoding.TextMarshaler) error {
	text, err := value.MarshalText()
	if err != nil {
		return errors.New(err.Error()) // not wrapped: errors.ErrUnsupported would pass the value on
	}
	return to.WriteToken(jsontext.String(string(text)))
}
