package binder

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// directDecoder has go-json decode one plan's types. It is safe for concurrent use.
type directDecoder struct {
	plan *Plan
	// codecs has the types that a hook may be asked to read.
	codecs map[reflect.Type]*codec
	// needsHooks says that some type needs one of the standard hooks. Without hooks, go-json is faster.
	needsHooks bool
	// isLegacy says that some struct is declared in a way that go-json accepts only in its encoding/json mode, such as
	// with a tag on a field that is not exported. In that mode it checks a body first, and goes on after an error.
	isLegacy bool
	// current grows more lenient as callers need it to. A hook for int, say, slows every int a little, so it is added
	// only once a body has had a quoted one. That changes no outcome, only which path gives it.
	current atomic.Pointer[decoding]
}

// decoding is go-json's options, and the types for which they have a lenient hook.
type decoding struct {
	options jsonv2.Options
	lenient []reflect.Type
}

func newDirectDecoder(p *Plan, codecs map[*shape.Node]*codec) *directDecoder {
	d := &directDecoder{plan: p, codecs: map[reflect.Type]*codec{}}
	if p.unnamedAt >= 0 && !p.selfDecoding {
		d.isLegacy = needsLegacy(shape.Deref(p.frame.Field(p.unnamedAt).Type))
	}
	for n, c := range codecs {
		switch {
		case c.hasHook(), c.Kind == shape.Optional:
			d.codecs[n.Type] = c
			d.needsHooks = true
		case c.isSimple() && !c.readsItself(): // it may get a lenient hook later
			d.codecs[n.Type] = c
		}
		if !d.isLegacy && c.Kind == shape.Struct && c.isDirect {
			d.isLegacy = needsLegacy(c.Type)
		}
	}
	d.current.Store(d.decodingFor(nil))
	return d
}

// needsLegacy reports whether go-json refuses the struct t outside its encoding/json mode. It asks go-json only about a
// struct with an unusual field, since asking makes go-json compile all that the struct holds.
func needsLegacy(t reflect.Type) bool {
	for f := range t.Fields() {
		_, options, hasOptions := strings.Cut(f.Tag.Get("json"), ",")
		hasUnusualOptions := hasOptions && !slices.Contains([]string{"omitempty", "omitzero", "string"}, options)
		if !f.IsExported() || f.Anonymous || hasUnusualOptions {
			return jsonv2.Unmarshal([]byte("{}"), reflect.New(t).Interface()) != nil
		}
	}
	return false
}

func (d *directDecoder) decodingFor(lenient []reflect.Type) *decoding {
	options := jsonv2.JoinOptions(
		jsonv2.MatchCaseInsensitiveNames(true),
		json.MatchCaseSensitiveDelimiter(true), // or user_id would match userId
		jsonv2.RejectUnknownMembers(d.plan.strict),
		json.ReportErrorsWithLegacySemantics(d.isLegacy),
	)
	var hooks []*jsonv2.Unmarshalers
	if d.needsHooks {
		hooks = d.standardHooks()
	}
	for _, t := range lenient {
		hooks = append(hooks, d.lenientHook(t))
	}
	if hooks != nil {
		options = jsonv2.JoinOptions(options, jsonv2.WithUnmarshalers(jsonv2.JoinUnmarshalers(hooks...)))
	}
	return &decoding{options: options, lenient: lenient}
}

// decode has go-json fill dst. If go-json refuses a scalar that our converter takes, such as "42" for an int, decode adds a
// lenient hook for that type and tries again. If two requests add hooks at once, one is lost, and is added again when needed.
func (d *directDecoder) decode(data []byte, dst reflect.Value) error {
	current := d.current.Load()
	for {
		err := jsonv2.Unmarshal(data, dst.Addr().Interface(), current.options)
		if err == nil {
			return nil
		}
		t, offset := mismatchIn(err)
		if slices.Contains(current.lenient, t) || !d.lenientHookAccepts(t, data[min(offset, len(data)):]) {
			return err
		}
		current = d.decodingFor(append(slices.Clip(current.lenient), t))
		d.current.Store(current)
		dst.SetZero()
	}
}

// mismatchIn returns the type that a value did not fit, and an offset within that value. For other errors they are zero.
func mismatchIn(err error) (t reflect.Type, offset int) {
	if semantic, ok := errors.AsType[*jsonv2.SemanticError](err); ok {
		return semantic.GoType, int(semantic.ByteOffset)
	}
	if legacy, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return legacy.Type, max(int(legacy.Offset)-1, 0)
	}
	return nil, 0
}

// lenientHookAccepts reports whether a lenient hook for t would take the value at the start of data. Without this test, a
// bad request would add a hook that slows all later ones.
func (d *directDecoder) lenientHookAccepts(t reflect.Type, data []byte) bool {
	c := d.codecs[t]
	switch {
	case c == nil, c.hasHook(), !c.isSimple(), d.lenientHook(t) == nil:
		return false
	case d.isLegacy: // its errors do not say where a value starts
		return true
	}
	value, err := jsontext.NewDecoder(bytes.NewBuffer(data)).ReadValue()
	return err == nil && c.parseRaw(value, reflect.New(t).Elem())
}
