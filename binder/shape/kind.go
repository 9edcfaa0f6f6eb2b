package shape

import (
	"encoding"
	"mime/multipart"
	"reflect"
	"slices"
	"time"

	json "github.com/goccy/go-json"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/optional"
)

// Kind is the way in which a type is read or written.
type Kind uint8

// The kinds. Later releases may add more.
const (
	Unsupported Kind = iota
	Bool
	Int
	Uint
	Float
	String
	Number   // json.Number
	Bytes    // a byte slice, as base64
	Time     // time.Time
	Duration // time.Duration
	Enum     // a type with a method Values() []T
	Text     // a type that reads or writes itself as text
	JSON     // a type that reads or writes itself as JSON
	Any      // an interface
	File     // *multipart.FileHeader
	Pointer
	List // a slice or an array
	Map
	Struct
	Optional // a binder.Optional
	OneOf    // an interface that is declared with [Union]
)

// maxPointers is the longest chain of pointers that is supported. It ends the walk along a type such as `type P *P`.
const maxPointers = 8

// Input returns the kind of t as a parameter.
func Input(t reflect.Type) Kind {
	switch special := specialKind(t); {
	case t == reflect.TypeFor[*multipart.FileHeader]():
		return File
	case t == reflect.TypeFor[multipart.FileHeader]():
		return Unsupported
	case t.Kind() == reflect.Interface && t.NumMethod() > 0: // only a declared union says which type to make
		return Unsupported
	case special != Unsupported:
		return special
	case implements[encoding.TextUnmarshaler](t):
		return Text
	case readsJSON(t):
		return JSON
	}
	return structuralKind(t)
}

// Output returns the kind of t in a reply. An Enum is written as its type would be without Values.
func Output(t reflect.Type) Kind {
	switch special := specialKind(t); {
	case special != Unsupported:
		return special
	case writesJSON(t):
		return JSON
	case writesText(t):
		return Text
	case structuralKind(t) == Bytes && t.Elem() != reflect.TypeFor[byte]():
		return List
	}
	return structuralKind(t)
}

// Deref returns t without its pointers. A file stays a pointer.
func Deref(t reflect.Type) reflect.Type {
	for Input(t) == Pointer {
		t = t.Elem()
	}
	return t
}

// specialKind returns the kind of a type that the model treats specially in both directions, whatever marshaling
// methods it has. For any other type it returns Unsupported.
func specialKind(t reflect.Type) Kind {
	switch t {
	case reflect.TypeFor[time.Time]():
		return Time
	case reflect.TypeFor[time.Duration]():
		return Duration
	case reflect.TypeFor[json.Number]():
		return Number
	}
	if isEnum(t) {
		return Enum
	}
	if optional.Is(t) {
		return Optional
	}
	return Unsupported
}

// implements reports whether t has the methods of I, on a value or a pointer receiver.
func implements[I any](t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[I]())
}

func readsJSON(t reflect.Type) bool {
	return implements[json.Unmarshaler](t) || implements[jsonv2.UnmarshalerFrom](t)
}

func writesJSON(t reflect.Type) bool {
	return implements[json.Marshaler](t) || implements[jsonv2.MarshalerTo](t)
}

func writesText(t reflect.Type) bool {
	return implements[encoding.TextMarshaler](t) || implements[encoding.TextAppender](t)
}

// structuralKind returns the kind that t would have if it had no methods.
func structuralKind(t reflect.Type) Kind {
	switch t.Kind() {
	case reflect.Bool:
		return Bool
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return Int
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		return Uint
	case reflect.Float32, reflect.Float64:
		return Float
	case reflect.String:
		return String
	case reflect.Interface:
		return Any
	case reflect.Pointer:
		return pointerKind(t)
	case reflect.Slice, reflect.Array:
		return listKind(t)
	case reflect.Map:
		return Map
	case reflect.Struct:
		return Struct
	default:
		return Unsupported
	}
}

// listKind counts a slice as bytes unless its elements have methods, as a byte-sized enum does.
func listKind(t reflect.Type) Kind {
	if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8 && reflect.PointerTo(t.Elem()).NumMethod() == 0 {
		return Bytes
	}
	return List
}

func pointerKind(t reflect.Type) Kind {
	for range maxPointers {
		t = t.Elem()
		if t.Kind() != reflect.Pointer {
			return Pointer
		}
	}
	return Unsupported
}

// isBasic reports whether t is a bool, a number or a string underneath.
func isBasic(t reflect.Type) bool {
	return slices.Contains([]Kind{Bool, Int, Uint, Float, String}, structuralKind(t))
}

// withoutPointer removes one level of pointer from t, if it has any.
func withoutPointer(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}
