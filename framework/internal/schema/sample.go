package schema

import (
	"cmp"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

// maxSamples bounds the values that are kept for one scalar.
const maxSamples = 8

// sample sets the samples of a scalar. It guesses candidates from the keywords of s, and keeps those that the binder accepts.
func (sub subject) sample(s *Schema) {
	var candidates []Value
	switch sub.Kind {
	case shape.Bool:
		candidates = []Value{"true", "false"}
	case shape.Int, shape.Uint, shape.Float, shape.Number:
		candidates = numbersNear(s)
	case shape.String:
		candidates = sub.stringsFor(s)
	case shape.Time:
		s.samples = []Value{`"2030-01-02T15:04:05Z"`, `"2030-01-03T15:04:05Z"`}
	case shape.Duration:
		sub.sampleDuration(s)
	case shape.Text, shape.JSON:
		sub.sampleOpaque(s)
	case shape.Bytes:
		s.samples = []Value{`"c3RyaW5n"`}
	case shape.Any:
		s.samples = []Value{`"string"`}
	}
	if candidates == nil {
		return
	}
	for _, candidate := range slices.Concat([]Value{s.Const}, s.Enum, candidates) {
		if len(s.samples) >= maxSamples {
			break
		}
		if candidate != "" && sub.fits(candidate) && sub.accepts(candidate) {
			s.samples = appendNew(s.samples, candidate)
		}
	}
}

// sampleDuration keeps the usual example if it passes the rules, and else tries each bound, its double and its half.
func (sub subject) sampleDuration(s *Schema) {
	lengths := []time.Duration{90 * time.Second}
	for _, rule := range sub.rules {
		if bound, err := time.ParseDuration(rule.Param); err == nil {
			lengths = append(lengths, bound, bound*2, bound/2)
		}
	}
	s.Examples = nil
	for _, length := range lengths {
		if value := sub.config.canonical(sub.Node, reflect.ValueOf(length)); sub.accepts(value) {
			s.Examples, s.samples = []Value{value}, []Value{value}
			return
		}
	}
}

// sampleOpaque offers a type that reads itself some likely values and its own zero value, and keeps the first that it takes.
func (sub subject) sampleOpaque(s *Schema) {
	if s.samples != nil {
		return
	}
	candidates := []Value{"1", "true", "{}", "[]"}
	if slices.Contains(s.Type, "string") {
		zero := written(sub.Model(), reflect.New(sub.Type).Elem())
		candidates = slices.Concat([]Value{`"string"`}, formattedStrings(), []Value{`"1"`, zero})
	}
	field := sub.binder.Field(sub.declared.Type, shape.Rules{Own: sub.rules}, nil)
	for _, candidate := range candidates {
		if candidate != "" && candidate != "null" && field.Accepts(string(candidate)) {
			s.samples = []Value{candidate}
			s.unverified = true // the value may make no sense for the type, so only a required field shows it
			return
		}
	}
}

// fits reports whether a candidate is a value of the subject's type. 1.5 does not fit an int, nor 300 an int8.
func (sub subject) fits(candidate Value) bool {
	return jsonv2.Unmarshal([]byte(candidate), reflect.New(sub.Type).Interface()) == nil
}

// numbersNear offers 1, 2 and 3, the bounds of s and the integers near them, and the middle of the range.
func numbersNear(s *Schema) []Value {
	candidates := []Value{"1", "2", "3"}
	low, high := cmp.Or(s.ExclusiveMinimum, s.Minimum), cmp.Or(s.ExclusiveMaximum, s.Maximum)
	for _, bound := range []Value{low, high} {
		if bound == "" {
			continue
		}
		candidates = append(candidates, bound)
		for _, step := range []int64{1, -1, 2, -2} {
			near := exact(bound)
			candidates = append(candidates, Value(near.Add(near, big.NewRat(step, 1)).FloatString(0)))
		}
	}
	if low != "" && high != "" {
		a, _ := exact(low).Float64()
		b, _ := exact(high).Float64()
		candidates = append(candidates, float(a/2+b/2))
	}
	return candidates
}

// stringsFor offers words, cut or repeated to fit the length and wrapped in what the rules ask for. If s has a format or
// a pattern, formattedStrings come first.
func (sub subject) stringsFor(s *Schema) []Value {
	affix := map[string]string{}
	for _, rule := range sub.rules {
		affix[rule.Name] = rule.Param
	}
	before, after := affix["startswith"]+affix["contains"], affix["endswith"]
	affixLength := utf8.RuneCountInString(before + after)
	var candidates []Value
	for _, word := range []string{"string", "text", "word", "12345678", "STRING"} {
		length := max(len(word), min(s.MinLength, maxExampleSize)-affixLength)
		if s.MaxLength != nil {
			length = max(0, min(length, *s.MaxLength-affixLength))
		}
		candidates = append(candidates, quote(before+strings.Repeat(word, length)[:length]+after))
	}
	if s.Format == "" && s.Pattern == "" {
		return candidates
	}
	return append(formattedStrings(), candidates...)
}

// formattedStrings has two values of each format, for lists whose items must be unique.
func formattedStrings() []Value {
	return []Value{
		`"ann@example.com"`, `"https://example.com"`, `"example.com"`, `"192.0.2.1"`, `"2001:db8::1"`, `"2030-01-02"`,
		`"2030-01-02T15:04:05Z"`, `"3f2b8c1e-7a4d-4e9b-8c55-0d6f1a2b3c4d"`, `"#336699"`,
		`"bob@example.com"`, `"https://example.org"`, `"example.org"`, `"192.0.2.2"`, `"2001:db8::2"`, `"2030-01-03"`,
		`"2030-01-03T15:04:05Z"`, `"9c1d4e7f-2b5a-4c8d-9e0f-3a6b9c2d5e8f"`, `"#996633"`,
	}
}
