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

func scalarSamples() []string {
	return []string{
		sampleText, sampleDecimal, samplePositive, sampleUUID, sampleDate, sampleTime, sampleFraction, sampleInteger,
		sampleDigits, sampleBool,
	}
}

func containerSamples() []string { return []string{`{}`, `[]`, `[7]`, `[7,7]`, `["text"]`} }

// maxProbeDepth ends the search in a type that contains itself.
const maxProbeDepth = 6

// prober finds a type's look by trying its own methods. It runs them on fresh values only, and takes a panic for a
// refusal.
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
	if p.hasKeyword(n, found.sample) {
		found = &look{readsMore: true}
	}
	found.IsMasked = p.isMasked(n)
	if null, ok := p.read(n, "null"); ok && n.ReadsJSON {
		found.HasNull = found.HasNull || !null.IsZero() || n.WritesJSON && p.model.written(null) == "null"
		found.null = null
	} else {
		found.HasNull = false
	}
	found.HasNull = found.HasNull || n.WritesJSON && p.model.written(reflect.Zero(t)) == "null"
	if d := p.model.declarationOf(t); d != nil {
		found.declare(d)
	}
	return found
}

func (l *look) declare(d *declaration) {
	like := Deref(d.wire)
	if like != l.like {
		l.held = nil
	}
	isNumber := slices.Contains([]Kind{Int, Uint, Float, Number}, Input(like))
	l.like, l.Look = like, Look{
		Format: d.format, HasNull: l.HasNull || like != d.wire, IsDeclared: true,
		IsNumber: d.format == "decimal" || isNumber, IsWrapper: l.IsWrapper && like == l.like, IsMasked: l.IsMasked,
	}
}

// read reports whether n's type takes some JSON, as encoding/json would hand it over.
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

func (p prober) readsAny(n *Node, samples []string) bool {
	return slices.ContainsFunc(samples, func(sample string) bool {
		_, ok := p.read(n, sample)
		return ok
	})
}

// scalarLook goes by what the type writes for the samples that it takes, and for its zero value.
func (p prober) scalarLook(n *Node) *look {
	if !n.IsOpaque() {
		return &look{}
	}
	found := &look{readsMore: p.readsAny(n, append(containerSamples(), sampleInteger, sampleFraction, sampleBool))}
	if !n.WritesJSON && !n.WritesText || p.readsAny(n, containerSamples()) {
		return found
	}
	echoes, kinds := map[string]string{}, map[jsontext.Kind]bool{}
	for _, sample := range scalarSamples() {
		if v, ok := p.read(n, sample); ok {
			echoes[sample] = p.model.written(v)
			kinds[kindOfJSON(echoes[sample])] = true
		}
	}
	kinds[kindOfJSON(p.model.written(reflect.Zero(n.Type)))] = true
	delete(kinds, 'n')
	if len(kinds) == 1 && len(echoes) > 0 {
		found.describe(echoes, kinds)
	}
	if found.Format == "" && found.like == reflect.TypeFor[string]() && p.keepsLeadingZeros(n) {
		found.IsNumber = false
	}
	return found
}

// keepsLeadingZeros tells a code that is made of digits, such as a PIN, from a number.
func (p prober) keepsLeadingZeros(n *Node) bool {
	const padded = `"007"`
	v, ok := p.read(n, padded)
	return ok && p.model.written(v) == padded
}

// hasKeyword reports whether a flag makes the type write another kind of JSON, as a limit that is 3 or "all" does.
// A type that can be null is left its look, since for that the flag marks a rare value such as NaN.
func (p prober) hasKeyword(n *Node, sample string) bool {
	if sample == "" || n.Type.Kind() != reflect.Struct || !n.WritesJSON || p.model.written(reflect.Zero(n.Type)) == "null" {
		return false
	}
	return slices.ContainsFunc(leafFields(n.Type, nil), func(f reflect.StructField) bool {
		v, ok := p.read(n, sample)
		flag, usual := v.FieldByIndex(f.Index), kindOfJSON(p.model.written(v))
		if !ok || flag.Kind() != reflect.Bool || !flag.CanSet() {
			return false
		}
		flag.SetBool(!flag.Bool())
		kind := kindOfJSON(p.model.written(v))
		return kind != usual && kind != 'n'
	})
}

// isMasked reports whether the type keeps two texts apart and yet shows them alike, as a password does.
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

// kindOfJSON gives 't' for either bool, and 'n' for null or for nothing.
func kindOfJSON(text string) jsontext.Kind {
	switch kind := jsontext.Value(text).Kind(); kind {
	case 'f':
		return 't'
	case 0:
		return 'n'
	default:
		return kind
	}
}

// describe completes l from what the type wrote back for each sample that it took, all of it of one kind.
func (l *look) describe(echoes map[string]string, kinds map[jsontext.Kind]bool) {
	l.sample = scalarSamples()[slices.IndexFunc(scalarSamples(), func(sample string) bool { return hasKey(echoes, sample) })]
	switch {
	case kinds['t']:
		l.like = reflect.TypeFor[bool]()
	case kinds['0']:
		l.like, l.IsNumber = reflect.TypeFor[json.Number](), true
		if !hasKey(echoes, sampleFraction) && echoes[sampleInteger] == sampleInteger {
			l.Format = "integer"
		}
	case kinds['"'] && hasKey(echoes, sampleText):
		l.like = reflect.TypeFor[string]()
	case kinds['"']:
		l.like = reflect.TypeFor[string]()
		l.describeText(echoes)
	}
}

// describeText completes the look of a type that writes strings, and takes only some.
func (l *look) describeText(echoes map[string]string) {
	l.IsNumber = slices.ContainsFunc([]string{sampleDecimal, samplePositive, sampleDigits}, func(sample string) bool {
		return isSameNumber(echoes[sample], sample)
	})
	for _, known := range [][2]string{
		{sampleDecimal, "decimal"}, {samplePositive, "decimal"}, {sampleUUID, "uuid"}, {sampleTime, "date-time"}, {sampleDate, "date"},
	} {
		if l.Format == "" && echoes[known[0]] == known[0] {
			l.sample, l.Format = known[0], known[1]
		}
	}
}

func hasKey(echoes map[string]string, sample string) bool {
	_, ok := echoes[sample]
	return ok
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
	switch n = n.Base(); n.Kind {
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
	default:
		return map[Kind]string{
			Bool: sampleBool, Int: sampleInteger, Uint: sampleInteger, Duration: sampleInteger, Float: sampleFraction,
			Number: sampleFraction, String: sampleText, Any: sampleText, Bytes: sampleText, Time: sampleTime,
		}[n.Kind]
	}
}

// sampleOfStruct gives the first field that is text, so that no type can make the search long.
func (p prober) sampleOfStruct(n *Node) string {
	for _, f := range n.Fields {
		if f.Name == "" || f.IsQuoted || !f.Node.Base().IsText() {
			continue
		}
		if sample := p.deeper().sampleOf(f.Node); sample != "" {
			name, _ := jsontext.AppendQuote(nil, f.Name) // at worst it mends invalid UTF-8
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
