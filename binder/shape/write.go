package shape

import (
	"bytes"
	"crypto/rand"
	"encoding"
	"errors"
	"io"
	"reflect"
	"strconv"
	"time"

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

// writer has go-json's v2 encoder write one type as encoding/json would. That encoder has switches for the differences
// that we want, and is sound on **T fields, as the v1 encoder is not. Where it differs unasked, a function corrects it;
// each costs time, so a type gets only those that its graph needs.
type writer struct {
	options jsonv2.Options
	model   *Model
	needs   needs
	// absence is the JSON string that stands for an absent Optional until it is cut out, since the encoder cannot be
	// told to leave a member out. It is random, so no caller's text can be taken for it. It is nil if it is not needed.
	absence []byte
}

// needs lists the corrections that a graph calls for. What an any holds is only known when it is written.
type needs struct{ optionals, unions, texts, keys, methods, anys, spellings bool }

func allNeeds() needs {
	return needs{optionals: true, unions: true, texts: true, keys: true, methods: true, spellings: true}
}

func needsOf(root *Node) (found needs) {
	for n := range root.All() {
		isPlainAny := n.Type == reflect.TypeFor[any]()
		if n.Kind == Any && !isPlainAny || n.Kind == JSON && !implements[json.Marshaler](n.Type) { // it may hand the encoder anything
			return allNeeds()
		}
		found.anys = found.anys || isPlainAny
		found.optionals = found.optionals || n.Kind == Optional
		found.unions = found.unions || n.Kind == OneOf
		found.texts = found.texts || !n.WritesJSON && implements[bothTexts](n.Type)
		found.keys = found.keys || n.Kind == Map && needsKeyForm(n.Key)
		found.spellings = found.spellings || n.model.dialect.respells(n.Type)
		found.methods = found.methods || implements[bothJSONs](n.Type)
	}
	return found
}

// needsKeyForm is false for a key that go-json writes as encoding/json does: a time, or no string and with text alone.
func needsKeyForm(key *Node) bool {
	return key.Kind != Time && (key.WritesJSON || key.WritesText && key.Type.Kind() == reflect.String)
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

// rareByte lets the search for a mark pass quickly over all other JSON.
const rareByte = "~"

func newWriter(m *Model, wanted needs) *writer {
	w := &writer{model: m, needs: wanted}
	var corrections []*jsonv2.Marshalers
	add := func(isNeeded bool, more ...*jsonv2.Marshalers) {
		if isNeeded {
			corrections = append(corrections, more...)
		}
	}
	if wanted.optionals || wanted.anys {
		w.absence = []byte(`"` + rareByte + rand.Text() + `"`)
	}
	add((wanted.spellings || wanted.anys) && m.dialect.Speller != nil, m.dialect.marshalers())
	add(wanted.optionals, jsonv2.MarshalToFunc(w.writeOptional))
	add(wanted.unions, m.unionWriters()...)
	add(wanted.anys, jsonv2.MarshalToFunc(w.writeAny))
	add(wanted.keys, jsonv2.MarshalToFunc(writeKey[json.Marshaler]), jsonv2.MarshalToFunc(writeKey[jsonv2.MarshalerTo]),
		jsonv2.MarshalToFunc(writeKey[encoding.TextMarshaler]))
	add(wanted.methods, jsonv2.MarshalFunc(bothJSONs.MarshalJSON))
	add(wanted.texts, jsonv2.MarshalToFunc(writeText))
	w.options = jsonv2.JoinOptions(json.DefaultOptionsV1(),
		jsonv2.FormatNilSliceAsNull(m.dialect.HasNullCollections), jsonv2.FormatNilMapAsNull(m.dialect.HasNullCollections),
		json.CallMethodsWithLegacySemantics(false), json.FormatBytesWithLegacySemantics(false))
	if corrections != nil {
		w.options = jsonv2.JoinOptions(w.options, jsonv2.WithMarshalers(jsonv2.JoinMarshalers(corrections...)))
	}
	return w
}

func (w *writer) write(to io.Writer, value any) error {
	if w.absence == nil {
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
	if written := buffer.Bytes()[start:]; bytes.Contains(written, w.absence[len(`"`):]) {
		buffer.Truncate(start + len(withoutAbsent(written, w.absence)))
	}
	if isInPlace {
		return nil
	}
	_, err := buffer.WriteTo(to)
	return err
}

// writeAny passes a value back to the encoder unless it needs a correction, so that only such values pay for those.
func (w *writer) writeAny(to *jsontext.Encoder, value *any) error {
	switch (*value).(type) {
	case nil, string, bool, float64, int, int64, json.Number, map[string]any, []any:
		return errors.ErrUnsupported
	}
	n := w.model.Output(reflect.TypeOf(*value))
	if wanted := n.writer().needs; wanted == (needs{anys: wanted.anys}) {
		return errors.ErrUnsupported
	}
	if held := reflect.Indirect(reflect.ValueOf(*value)); held.IsValid() && optional.Is(held.Type()) && !asOptional(held).IsSet() {
		return to.WriteValue(w.absence)
	}
	var written bytes.Buffer
	if err := w.model.fullWriter().write(&written, *value); err != nil {
		return err
	}
	return to.WriteValue(written.Bytes())
}

// fullWriter makes every correction.
func (m *Model) fullWriter() *writer {
	m.fullOnce.Do(func() { m.full = newWriter(m, allNeeds()) })
	return m.full
}

func (w *writer) writeOptional(to *jsontext.Encoder, o optional.Any) error {
	if !optional.Is(reflect.TypeOf(o).Elem()) {
		return errors.ErrUnsupported // it embeds one, and may have methods of its own
	}
	switch value, ok := optional.Value(o); {
	case ok && canBeQuoted(value.Type()): // apart, since the encoder would pass the field's option string on to it
		data, err := jsonv2.Marshal(value.Addr().Interface(), w.options)
		if err != nil {
			return err
		}
		return to.WriteValue(data)
	case ok:
		return writeWithin(to, value.Addr().Interface())
	case o.IsNull():
		return to.WriteToken(jsontext.Null)
	}
	return to.WriteValue(w.absence)
}

// maxWriteDepth ends a cycle that leads through a union or an Optional, where go-json loses track of it.
const maxWriteDepth = 2000

func writeWithin(to *jsontext.Encoder, value any) error {
	if to.StackDepth() > maxWriteDepth {
		return errors.New("the value contains itself, or is nested too deeply")
	}
	return jsonv2.MarshalEncode(to, value)
}

// withoutAbsent cuts from compact JSON, in place, each member whose value is the mark. Elsewhere the mark becomes null.
func withoutAbsent(data, mark []byte) []byte {
	kept := data[:0]
	for {
		before, after, found := bytes.Cut(data, mark)
		kept = append(kept, before...)
		if !found {
			return kept
		}
		data = after
		if !bytes.HasSuffix(kept, []byte(":")) {
			kept = append(kept, "null"...)
			continue
		}
		kept = kept[:startOfName(kept[:len(kept)-len(`":`)])]
		if kept[len(kept)-1] == ',' {
			kept = kept[:len(kept)-1]
		} else {
			data = bytes.TrimPrefix(data, []byte(","))
		}
	}
}

// startOfName returns the position of the last quote in text that is not escaped.
func startOfName(text []byte) int {
	for {
		quote := bytes.LastIndexByte(text, '"')
		text = text[:quote]
		if backslashes := len(text) - len(bytes.TrimRight(text, `\`)); backslashes%2 == 0 {
			return quote
		}
	}
}

// writeKey writes a map's key as encoding/json does: a string as it is, else its text, else its number.
func writeKey[M any](to *jsontext.Encoder, pointer M) error {
	key := reflect.ValueOf(pointer).Elem()
	marshaler, hasText := any(pointer).(encoding.TextMarshaler)
	if !mayNeedKeyForm(key, hasText) || !expectsName(to) {
		return errors.ErrUnsupported
	}
	switch {
	case key.Kind() == reflect.String:
		return to.WriteToken(jsontext.String(key.String()))
	case hasText:
		return writeMarshaledText(to, marshaler)
	case key.CanInt():
		return to.WriteToken(jsontext.String(strconv.FormatInt(key.Int(), 10)))
	case key.CanUint():
		return to.WriteToken(jsontext.String(strconv.FormatUint(key.Uint(), 10)))
	}
	return errors.ErrUnsupported
}

// mayNeedKeyForm spares most values the question of where the encoder stands, which is costly to answer.
func mayNeedKeyForm(v reflect.Value, hasText bool) bool {
	canBeKey := v.Type().Comparable() && (hasText || v.Kind() == reflect.String || v.CanInt() || v.CanUint())
	return canBeKey && v.Type() != reflect.TypeFor[time.Time]()
}

func expectsName(to *jsontext.Encoder) bool {
	container, written := to.StackIndex(to.StackDepth())
	return container == '{' && written%2 == 0
}

// writeText calls MarshalText, where go-json would prefer an AppendText that may be an embedded type's.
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
