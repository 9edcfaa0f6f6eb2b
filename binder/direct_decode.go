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

// readers has go-json decode one plan's types.
type readers struct {
	plan   *Plan
	codecs map[reflect.Type]*codec
	// needsFunctions says that some type has a reader. Without functions, go-json finds its decoder sooner.
	needsFunctions bool
	// isLegacy says that some struct is declared in a way that go-json takes only as encoding/json does, such as with
	// a tag on a field that is not exported. It then checks a body first, and goes on after an error.
	isLegacy bool
	// current grows more lenient as callers need it to. A function for int, say, slows every int a little, so it is added
	// only once a body has had a quoted one. That changes no outcome, only which path gives it.
	current atomic.Pointer[decoding]
}

// decoding is go-json's options, and the types that they make it lenient about.
type decoding struct {
	options jsonv2.Options
	lenient []reflect.Type
}

func newReaders(p *Plan, codecs map[*shape.Node]*codec) *readers {
	r := &readers{plan: p, codecs: map[reflect.Type]*codec{}}
	r.isLegacy = p.spread >= 0 && !p.selfDecoding && needsLegacy(shape.Deref(p.frame.Field(p.spread).Type))
	for n, c := range codecs {
		needsFunction := c.hasReader() || c.Kind == shape.Optional
		if needsFunction || c.isSimple() && !c.ReadsJSON && !c.ReadsText {
			r.codecs[n.Type] = c
		}
		r.needsFunctions = r.needsFunctions || needsFunction
		r.isLegacy = r.isLegacy || c.Kind == shape.Struct && c.isDirect && needsLegacy(c.Type)
	}
	r.current.Store(r.decodingFor(nil))
	return r
}

// needsLegacy asks go-json only about a struct that is out of the ordinary, since it compiles all that a struct holds.
func needsLegacy(t reflect.Type) bool {
	for f := range t.Fields() {
		_, options, hasOptions := strings.Cut(f.Tag.Get("json"), ",")
		if !f.IsExported() || f.Anonymous || hasOptions && !slices.Contains([]string{"omitempty", "omitzero", "string"}, options) {
			return jsonv2.Unmarshal([]byte("{}"), reflect.New(t).Interface()) != nil
		}
	}
	return false
}

func (r *readers) decodingFor(lenient []reflect.Type) *decoding {
	d := &decoding{lenient: lenient}
	d.options = jsonv2.JoinOptions(jsonv2.MatchCaseInsensitiveNames(true), json.MatchCaseSensitiveDelimiter(true),
		jsonv2.RejectUnknownMembers(r.plan.strict), json.ReportErrorsWithLegacySemantics(r.isLegacy))
	var functions []*jsonv2.Unmarshalers
	if r.needsFunctions {
		functions = r.usualFunctions()
	}
	for _, t := range lenient {
		functions = append(functions, r.lenientFunction(t))
	}
	if functions != nil {
		d.options = jsonv2.JoinOptions(d.options, jsonv2.WithUnmarshalers(jsonv2.JoinUnmarshalers(functions...)))
	}
	return d
}

// decode tries again, and more leniently, if go-json refuses a plain value that our converter may take.
func (r *readers) decode(data []byte, dst reflect.Value) error {
	for d := r.current.Load(); ; {
		err := jsonv2.Unmarshal(data, dst.Addr().Interface(), d.options)
		if err == nil {
			return nil
		}
		refused, offset := refusalIn(err)
		if slices.Contains(d.lenient, refused) || !r.wouldTake(refused, data[min(offset, len(data)):]) {
			return err
		}
		d = r.decodingFor(append(slices.Clip(d.lenient), refused))
		r.current.Store(d)
		dst.SetZero()
	}
}

// refusalIn returns the type that a value did not fit, and an offset within that value.
func refusalIn(err error) (refused reflect.Type, offset int) {
	if semantic, ok := errors.AsType[*jsonv2.SemanticError](err); ok {
		return semantic.GoType, int(semantic.ByteOffset)
	}
	if legacy, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return legacy.Type, max(int(legacy.Offset)-1, 0)
	}
	return nil, 0
}

// wouldTake reports whether a lenient function would take the value at the start of data, so that a bad request does not
// slow later ones. A legacy error does not say where its value starts.
func (r *readers) wouldTake(refused reflect.Type, data []byte) bool {
	c := r.codecs[refused]
	if c == nil || c.hasReader() || !c.isSimple() || r.lenientFunction(c.Type) == nil {
		return false
	}
	if r.isLegacy {
		return true
	}
	value, err := jsontext.NewDecoder(bytes.NewBuffer(data)).ReadValue()
	return err == nil && c.parsesAsItIs(value, reflect.New(c.Type).Elem())
}
