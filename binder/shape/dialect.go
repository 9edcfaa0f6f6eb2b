package shape

import (
	"errors"
	"reflect"
	"sync"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"
)

// Dialect is the way in which a protocol's JSON differs from that of ordinary replies.
type Dialect struct {
	// Speller returns the function for the values of a type, or nil if they are written as usual. It may be nil itself.
	Speller func(t reflect.Type) Speller
	// HasNullCollections has a nil slice or map written as null.
	HasNullCollections bool
}

// Speller returns a value as JSON, or nil to leave it as it would be. It is not asked about a map's key.
type Speller func(v reflect.Value) []byte

// In returns a model with m's declarations whose nodes write JSON in the dialect.
func (m *Model) In(d Dialect) *Model { return &Model{declarations: m.declarations, dialect: d} }

func (d Dialect) hasSpeller(t reflect.Type) bool { return d.Speller != nil && d.Speller(t) != nil }

// marshalers makes go-json offer every value to the dialect. That is slow, so a writer uses it only if its type may
// hold a value that has a Speller.
func (d Dialect) marshalers() *jsonv2.Marshalers {
	var spellers sync.Map // of reflect.Type to Speller
	return jsonv2.MarshalToFunc(func(to *jsontext.Encoder, pointer any) error {
		v := reflect.ValueOf(pointer).Elem()
		known, ok := spellers.Load(v.Type())
		if !ok {
			known, _ = spellers.LoadOrStore(v.Type(), d.Speller(v.Type()))
		}
		if spell, _ := known.(Speller); spell != nil && !expectsName(to) && !isQuotedNumber(to, v) {
			if spelt := spell(v); spelt != nil {
				return to.WriteValue(spelt)
			}
		}
		return errors.ErrUnsupported
	})
}

// isQuotedNumber reports whether v is a json.Number in a field with the option string, which stays as it is.
func isQuotedNumber(to *jsontext.Encoder, v reflect.Value) bool {
	if v.Type() != reflect.TypeFor[json.Number]() {
		return false
	}
	isQuoted, _ := jsonv2.GetOption(to.Options(), jsonv2.StringifyNumbers)
	return isQuoted
}
