package shape

import (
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
	sampleUUID     = `"3f2b8c1e-7a4d-4e9b-8c55-0d6f1a2b3c4d"`
	sampleDate     = `"2030-01-02"`
	sampleTime     = `"2030-01-02T15:04:05Z"`
)

func scalarSamples() []string {
	return []string{sampleText, sampleDecimal, sampleUUID, sampleDate, sampleTime, sampleFraction, sampleInteger, sampleBool}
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
		IsNumber: d.format == "decimal" || isNumber, IsWrapper: l.IsWrapper && like == l.like,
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
	return found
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
		l.like, l.IsNumber = reflect.TypeFor[string](), isSameNumber(echoes[sampleDecimal], sampleDecimal)
		for _, known := range [][2]string{{sampleDecimal, "decimal"}, {sampleUUID, "uuid"}, {sampleTime, "date-time"}, {sampleDate, "date"}} {
			if l.Format == "" && echoes[known[0]] == known[0] {
				l.sample, l.Format = known[0], known[1]
			}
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
