package binder_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// These tests hold binding and replies to encoding/json. Each function that makes an allowance stands for a row of the
// table in docs/types.md, and there is no other allowance.

// standardValue reads body with encoding/json, and keeps the digits of a number in an any.
func standardValue(t reflect.Type, body string) (reflect.Value, bool) {
	decoder, v := json.NewDecoder(strings.NewReader(body)), reflect.New(t)
	decoder.UseNumber()
	return v.Elem(), json.Valid([]byte(body)) && decoder.Decode(v.Interface()) == nil
}

// rewritten returns a deep copy of v, in which change has seen each value that is no leaf.
func rewritten(v reflect.Value, change func(reflect.Value)) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	if v.Kind() != reflect.Pointer && reflect.PointerTo(v.Type()).NumMethod() > 0 {
		return copied
	}
	change(copied)
	v = reflect.ValueOf(copied.Interface())
	switch {
	case copied.Kind() == reflect.Interface:
	case v.Kind() == reflect.Pointer && !v.IsNil():
		copied.Set(rewritten(v.Elem(), change).Addr())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			copied.Field(i).Set(rewritten(v.Field(i), change))
		}
	case v.Kind() == reflect.Map && !v.IsNil():
		copied.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			copied.SetMapIndex(key, rewritten(value, change))
		}
	case v.Kind() == reflect.Slice && !v.IsNil(), v.Kind() == reflect.Array:
		if v.Kind() == reflect.Slice {
			copied.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		}
		for i := range v.Len() {
			copied.Index(i).Set(rewritten(v.Index(i), change))
		}
	}
	return copied
}

// makeEmbedded allows for an embedded pointer that is made although none of its fields is given.
func makeEmbedded(v reflect.Value) {
	for i := 0; v.Kind() == reflect.Struct && i < v.NumField(); i++ {
		if f := v.Field(i); v.Type().Field(i).Anonymous && f.Kind() == reflect.Pointer && f.IsNil() {
			f.Set(reflect.New(f.Type().Elem()))
		}
	}
}

func same(a, b reflect.Value) bool {
	return reflect.DeepEqual(rewritten(a, makeEmbedded).Interface(), rewritten(b, makeEmbedded).Interface())
}

func bindJSON(t *testing.T, typ reflect.Type, body string) (reflect.Value, error) {
	t.Helper()
	plan, err := binder.Compile([]binder.Param{{Type: typ}})
	if err != nil {
		t.Fatalf("%s: %v", typ, err)
	}
	r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	bound, err := plan.Bind(r)
	if err != nil {
		return reflect.Value{}, err
	}
	return bound.Value(0), nil
}

// isListedRefusal allows for an array of another length, a name given twice, text that is not UTF-8, and the limits.
func isListedRefusal(err error) bool {
	return slices.ContainsFunc([]string{"must have exactly", "more than once", "UTF-8", "surrogate", "nested deeper", "exponent"},
		func(text string) bool { return strings.Contains(err.Error(), text) })
}

// repeatsAName allows for members that encoding/json lets overwrite each other, and for its folding beyond ASCII.
func repeatsAName(body string) bool {
	return !jsontext.Value(strings.ToLower(body)).IsValid() || strings.ContainsAny(body, "\u017f\u212a") || strings.Contains(body, `\u`)
}

// checkBinding returns the value, if encoding/json reads the body.
func checkBinding(t *testing.T, typ reflect.Type, body string, mayDiffer bool) (reflect.Value, bool) {
	t.Helper()
	want, isRead := standardValue(typ, body)
	got, err := bindJSON(t, typ, body)
	switch {
	case !isRead, mayDiffer && (repeatsAName(body) || err != nil && isListedRefusal(err)):
		return want, false
	case err != nil:
		t.Fatalf("%s\n%s\nis refused: %v", typ, body, err)
	case !same(got, want):
		t.Fatalf("%s\n%s\n got %#v\nwant %#v", typ, body, got, want)
	}
	return want, true
}

// replyOf writes v as a reply does.
func replyOf(t *testing.T, v reflect.Value) string {
	t.Helper()
	var reply strings.Builder
	if err := new(shape.Model).Output(v.Type()).WriteJSON(&reply, v.Interface()); err != nil {
		t.Fatalf("%#v: %v", v, err)
	}
	return reply.String()
}

// fillNil allows for nil slices and maps, which are written as empty ones.
func fillNil(v reflect.Value) {
	switch {
	case v.Kind() == reflect.Slice && v.IsNil():
		v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	case v.Kind() == reflect.Map && v.IsNil():
		v.Set(reflect.MakeMap(v.Type()))
	}
}

// hasPointerMarshalerInMap allows for such a marshaler being used where encoding/json has no address to call it with.
func hasPointerMarshalerInMap(t reflect.Type) bool {
	text := t.String()
	return strings.Contains(text, "map[") && regexp.MustCompile(`ByPointer|Hex|big\.Int`).MatchString(text)
}

func checkReply(t *testing.T, v reflect.Value) {
	t.Helper()
	v = rewritten(v, fillNil)
	reply := replyOf(t, v)
	want, err := json.Marshal(v.Addr().Interface())
	if !hasPointerMarshalerInMap(v.Type()) && (err != nil || reply != string(want)) {
		t.Fatalf("%s\n got %s\nwant %s, %v", v.Type(), reply, want, err)
	}
	// What a type or an omit option drops cannot come back, so the measure is what encoding/json reads from it.
	back, err := bindJSON(t, v.Type(), reply)
	if err != nil {
		t.Fatalf("%s\nthe reply %s is refused: %v", v.Type(), reply, err)
	}
	if standard, isRead := standardValue(v.Type(), reply); isRead && !same(back, standard) {
		t.Fatalf("%s\nthe reply %s\nbinds as %#v", v.Type(), reply, back)
	}
}

func TestBindingAndRepliesAgreeWithEncodingJSON(t *testing.T) {
	compared := 0
	for seed := range uint64(1500) {
		g := newGenerator(seed)
		typ := g.structType(3)
		for range 4 {
			if value, isRead := checkBinding(t, typ, g.object(typ), false); isRead {
				compared++
				checkReply(t, value)
			}
		}
	}
	if compared < 3000 {
		t.Errorf("encoding/json read only %d of the bodies", compared)
	}
}

func FuzzAgreementWithEncodingJSON(f *testing.F) {
	for seed := range uint64(50) {
		g := newGenerator(seed)
		f.Add(seed, g.object(g.structType(3)))
	}
	f.Fuzz(func(t *testing.T, seed uint64, body string) {
		if value, isRead := checkBinding(t, newGenerator(seed).structType(3), body, true); isRead {
			checkReply(t, value)
		}
	})
}
