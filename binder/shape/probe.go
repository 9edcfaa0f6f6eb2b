package shape

import (
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"
	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/internal/own"
)

// The JSON that a type is tried on.
const (
	sampleBool     = `true`
	sampleInteger  = `7`
	sampleFraction = `-1.25`
	sampleText     = `"text"`
	sampleDecimal  = `"-1.25"`
	samplePositive = `"1.25"`
	sampleDigits   = `"7"`
	sampleUUID     = `"3f2b8c1e-7a4d-4e9b-8c55-0d6f1a2b3c4d"`
	sampleDate     = `"2030-01-02"`
	sampleTime     = `"2030-01-02T15:04:05Z"`
)

// scalarSamples lists the samples in order of preference: the first that a type accepts becomes its look's sample.
func scalarSamples() []string {
	return []string{
		sampleText, sampleDecimal, samplePositive, sampleUUID, sampleDate, sampleTime, sampleFraction, sampleInteger,
		sampleDigits, sampleBool,
	}
}

func containerSamples() []string { return []string{`{}`, `[]`, `[7]`, `[7,7]`, `["text"]`} }

// maxProbeDepth ends the search in a type that contains itself.
const maxProbeDepth = 6

// prober finds an opaque type's look by experiment: it has the type read sample JSON, and sees what the type writes back.
// That works for any library's types without importing the library. A decimal, for example, accepts "-1.25" and writes
// it back unchanged, but refuses "text".
//
// The prober runs user code. It does so on fresh values only, and treats a panic as a refusal.
type prober struct {
	model *Model
	depth int
}

func (p prober) deeper() prober { return prober{p.model, p.depth + 1} }

func (p prober) lookOf(t reflect.Type) *look {
	n := p.model.Input(t)
	found := p.wrapperLook(n)
	if found == nil {
		found = p.scalarLook(n)
	}
	if p.writesKeyword(n, found.sample) {
		found = &look{readsNonStrings: true}
	}
	found.IsMasked = p.isMasked(n)
	p.probeNull(n, found)
	if d := p.model.declarationOf(t); d != nil {
		found.declare(d)
	}
	return found
}

// probeNull sets found.null and found.HasNull. Most types accept null and ignore it, so accepting it proves nothing.
// Null is a value if the type has a flag for it, if reading it changes the type's state, or if the type writes it.
func (p prober) probeNull(n *Node, found *look) {
	writesNull := func(v reflect.Value) bool { return n.WritesJSON && p.model.written(v) == "null" }
	if null, ok := p.read(n, "null"); ok && n.ReadsJSON {
		found.HasNull = found.HasNull || !null.IsZero() || writesNull(null)
		found.null = null
	} else {
		found.HasNull = false
	}
	found.HasNull = found.HasNull || writesNull(reflect.Zero(n.Type))
}

// declare overrides what was probed with a [WireType] declaration.
func (l *look) declare(d *declaration) {
	like := Deref(d.wire)
	if like != l.like {
		l.held, l.IsWrapper = nil, false
	}
	l.like = like
	l.Format = d.format
	l.HasNull = l.HasNull || like != d.wire // the declared type is a pointer
	l.IsNumber = d.format == "decimal" || slices.Contains([]Kind{Int, Uint, Float, Number}, Input(like))
	l.IsDeclared = true
}

// read decodes a sample into a fresh value of n's type, as encoding/json would. It reports whether the type accepts it.
func (prober) read(n *Node, sample string) (v reflect.Value, ok bool) {
	defer func() { _ = recover() }()
	v = reflect.New(n.Type).Elem()
	switch text, err := strconv.Unquote(sample); {
	case !n.IsOpaque():
		return v, jsonv2.Unmarshal([]byte(sample), v.Addr().Interface(), json.DefaultOptionsV1()) == nil
	case n.ReadsJSON:
		return v, own.ReadJSON([]byte(sample), v) == nil
	default:
		return v, err == nil && own.ReadText(text, v) == nil
	}
}

func (p prober) readsAny(n *Node, samples ...string) bool {
	return slices.ContainsFunc(samples, func(sample string) bool {
		_, ok := p.read(n, sample)
		return ok
	})
}

// scalarLook has the type read each scalar sample and write it back. If all that it writes, its zero value included, is
// of one kind of JSON or null, that kind is its look. Otherwise the look has no Like.
func (p prober) scalarLook(n *Node) *look {
	if !n.IsOpaque() {
		return &look{}
	}
	readsContainers := p.readsAny(n, containerSamples()...)
	found := &look{readsNonStrings: readsContainers || p.readsAny(n, sampleInteger, sampleFraction, sampleBool)}
	if readsContainers || !n.WritesJSON && !n.WritesText {
		return found
	}
	written := echoes{}
	kinds := map[jsontext.Kind]bool{}
	for _, sample := range scalarSamples() {
		if v, ok := p.read(n, sample); ok {
			written[sample] = p.model.written(v)
			kinds[kindOfJSON(written[sample])] = true
		}
	}
	kinds[kindOfJSON(p.model.written(reflect.Zero(n.Type)))] = true
	delete(kinds, jsonNull)
	if len(kinds) == 1 && len(written) > 0 {
		found.describe(written, kinds)
	}
	if found.Format == "" && found.like == reflect.TypeFor[string]() && p.keepsLeadingZeros(n) {
		found.IsNumber = false
	}
	return found
}

// echoes maps each sample that a type accepts to the JSON that it then writes.
type echoes map[string]string

func (e echoes) has(sample string) bool {
	_, ok := e[sample]
	return ok
}

// keepsLeadingZeros tells a code that is made of digits, such as a PIN, from a number.
func (p prober) keepsLeadingZeros(n *Node) bool {
	const padded = `"007"`
	v, ok := p.read(n, padded)
	return ok && p.model.written(v) == padded
}

// writesKeyword reports whether flipping one of a struct's exported bools makes it write another kind of JSON, as with a
// limit that is 3 or "all". Such a type has no single look. A type whose zero value is null keeps its look, because
// there such a flag marks an exceptional value, such as NaN.
func (p prober) writesKeyword(n *Node, sample string) bool {
	if sample == "" || n.Type.Kind() != reflect.Struct || !n.WritesJSON {
		return false
	}
	if p.model.written(reflect.Zero(n.Type)) == "null" {
		return false
	}
	return slices.ContainsFunc(leafFields(n.Type, nil), func(f reflect.StructField) bool {
		v, ok := p.read(n, sample)
		flag := v.FieldByIndex(f.Index)
		if !ok || flag.Kind() != reflect.Bool || !flag.CanSet() {
			return false
		}
		before := kindOfJSON(p.model.written(v))
		flag.SetBool(!flag.Bool())
		after := kindOfJSON(p.model.written(v))
		return after != before && after != jsonNull
	})
}

// isMasked reports whether the type stores two texts as different values and yet shows them alike, as a password does.
func (p prober) isMasked(n *Node) bool {
	if !n.IsOpaque() {
		return false
	}
	one, readsOne := p.read(n, `"some-long-text"`)
	other, readsOther := p.read(n, `"some-else-text"`)
	if !readsOne || !readsOther || reflect.DeepEqual(one.Interface(), other.Interface()) {
		return false
	}
	if n.WritesJSON || n.WritesText {
		return p.model.written(one) == p.model.written(other)
	}
	_, hasString := reflect.TypeAssert[fmt.Stringer](one.Addr())
	return hasString && fmt.Sprint(one.Addr().Interface()) == fmt.Sprint(other.Addr().Interface())
}

// The results of kindOfJSON for scalars.
const (
	jsonNull   jsontext.Kind = 'n'
	jsonBool   jsontext.Kind = 't'
	jsonNumber jsontext.Kind = '0'
	jsonString jsontext.Kind = '"'
)

// kindOfJSON counts true and false as one kind, and empty text as null.
func kindOfJSON(text string) jsontext.Kind {
	switch kind := jsontext.Value(text).Kind(); kind {
	case 'f':
		return jsonBool
	case 0:
		return jsonNull
	default:
		return kind
	}
}

// describe completes l for a type that accepts some samples, and writes the one kind of JSON in kinds.
func (l *look) describe(written echoes, kinds map[jsontext.Kind]bool) {
	samples := scalarSamples()
	l.sample = samples[slices.IndexFunc(samples, written.has)]
	switch {
	case kinds[jsonBool]:
		l.like = reflect.TypeFor[bool]()
	case kinds[jsonNumber]:
		l.like = reflect.TypeFor[json.Number]()
		l.IsNumber = true
		if !written.has(sampleFraction) && written[sampleInteger] == sampleInteger {
			l.Format = "integer"
		}
	case kinds[jsonString]:
		l.like = reflect.TypeFor[string]()
		if !written.has(sampleText) { // a type that takes any text has no format
			l.describeText(written)
		}
	}
}

// describeText finds the format of a type that writes strings: that of the first sample which comes back unchanged.
func (l *look) describeText(written echoes) {
	l.IsNumber = slices.ContainsFunc([]string{sampleDecimal, samplePositive, sampleDigits}, func(sample string) bool {
		return isSameNumber(written[sample], sample)
	})
	for _, known := range []struct{ sample, format string }{
		{sampleDecimal, "decimal"},
		{samplePositive, "decimal"},
		{sampleUUID, "uuid"},
		{sampleTime, "date-time"},
		{sampleDate, "date"},
	} {
		if written[known.sample] == known.sample {
			l.sample, l.Format = known.sample, known.format
			return
		}
	}
}

func isSameNumber(a, b string) bool {
	x, isNumber := new(big.Rat).SetString(strings.Trim(a, `"`))
	y, _ := new(big.Rat).SetString(strings.Trim(b, `"`))
	return isNumber && x.Cmp(y) == 0
}

// sampleOf returns JSON for a value of n that is not zero, or "" if it knows none.
func (p prober) sampleOf(n *Node) string {
	if p.depth > maxProbeDepth {
		return ""
	}
	n = n.Base()
	switch n.Kind {
	case Text, JSON:
		return p.deeper().lookOf(n.Type).sample
	case Enum:
		if len(n.Members) == 0 {
			return ""
		}
		return p.model.written(n.Members[len(n.Members)-1].Value)
	case List:
		return enclose("[", p.deeper().sampleOf(n.Elem), "]")
	case Map:
		return enclose(`{"7":`, p.deeper().sampleOf(n.Elem), "}")
	case Struct:
		return p.sampleOfStruct(n)
	case Bool:
		return sampleBool
	case Int, Uint, Duration:
		return sampleInteger
	case Float, Number:
		return sampleFraction
	case String, Any, Bytes:
		return sampleText
	case Time:
		return sampleTime
	default:
		return ""
	}
}

// sampleOfStruct returns an object with one member, the first field that is text. Descending into other fields could
// take exponential time.
func (p prober) sampleOfStruct(n *Node) string {
	for _, f := range n.Fields {
		if f.Name == "" || f.IsQuoted || !f.Node.Base().IsText() {
			continue
		}
		if sample := p.deeper().sampleOf(f.Node); sample != "" {
			name, _ := jsontext.AppendQuote(nil, f.Name) // at worst it replaces invalid UTF-8
			return "{" + string(name) + ":" + sample + "}"
		}
	}
	return ""
}

func enclose(opening, content, closing string) string {
	if content == "" {
		return ""
	}
	return opening + content + closing
}
