package shape

import (
	"bytes"
	"errors"
	"reflect"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/optional"
)

func (w *writer) writeOptional(to *jsontext.Encoder, o optional.Any) error {
	if !optional.Is(reflect.TypeOf(o).Elem()) {
		return errors.ErrUnsupported // it embeds one, and may have methods of its own
	}
	switch value, ok := optional.Value(o); {
	case ok && canBeQuoted(value.Type()): // by an encoder of its own, or the field's option string would quote the value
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
	return to.WriteValue(w.absentMarker)
}

// withoutAbsent cuts each member whose value is the marker out of compact JSON, in place. A marker that is no member's
// value, such as an item of a list, becomes null. The result is never longer than what has been read, so it fits.
func withoutAbsent(data, marker []byte) []byte {
	kept := data[:0]
	for {
		before, after, found := bytes.Cut(data, marker)
		kept = append(kept, before...)
		if !found {
			return kept
		}
		data = after
		if !bytes.HasSuffix(kept, []byte(":")) {
			kept = append(kept, "null"...)
			continue
		}
		endOfName := len(kept) - len(`":`)
		kept = kept[:startOfName(kept[:endOfName])]
		// One comma goes with the member: the one before it, or for an object's first member the one after it.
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
