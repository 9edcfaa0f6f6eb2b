package schema

import (
	"cmp"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/binder/shape"
)

const (
	// maxOptionalDepth is how many objects deep an example shows what it could leave out.
	maxOptionalDepth = 3
	// maxExampleSize bounds the items of a list, and the characters of a string, that an example is padded to.
	maxExampleSize = 256
	maxSamples     = 8
)

// Example returns a value of an input schema that the binder accepts, as far as the schema can tell. It leaves out
// former names, and optional fields for which it has no value that is sure to pass.
func Example(s *Schema) Value {
	value, _ := example{}.of(s, 0)
	return value
}

type example struct {
	open  []*definition
	depth int
}

// of returns the n-th of some distinct values, and whether it is sure to be accepted.
func (e example) of(s *Schema, n int) (value Value, isSure bool) {
	switch {
	case s.example != "" && n == 0:
		return s.example, true
	case s.Default != "" && n == 0:
		return s.Default, true
	case s.Ref != nil && slices.Contains(e.open, s.Ref):
		return "{}", false
	case s.Ref != nil:
		e.open = append(slices.Clip(e.open), s.Ref)
		value, isSure = e.of(s.Ref.schema, n)
	case s.AllOf != nil:
		value, isSure = e.of(s.AllOf[0], n)
	case s.AnyOf != nil:
		value, isSure = e.of(s.AnyOf[0], n)
	case s.OneOf != nil:
		value, isSure = e.oneOf(s, n)
	case s.samples != nil:
		value, isSure = s.samples[n%len(s.samples)], true
	case s.Enum != nil:
		value, isSure = s.Enum[n%len(s.Enum)], true
	case s.Items != nil:
		value, isSure = e.list(s)
	case s.AdditionalProperties != nil && !s.AdditionalProperties.never:
		value, isSure = e.entries(s)
	case slices.Contains(s.Type, "object"):
		value, isSure = e.object(s)
	default:
		value = `"string"`
	}
	return value, isSure && !s.doubtful
}

// oneOf passes over a variant that could only be shown by containing itself.
func (e example) oneOf(s *Schema, n int) (value Value, isSure bool) {
	for _, variant := range s.OneOf {
		if value, isSure = e.of(variant, n); isSure {
			break
		}
	}
	return value, isSure
}

func exampleSize(least int, most *int) int {
	if most != nil && *most == 0 {
		return 0
	}
	return min(max(least, 1), maxExampleSize)
}

func (e example) list(s *Schema) (Value, bool) {
	var items []Value
	isSure := s.MinItems <= maxExampleSize
	for n := range exampleSize(s.MinItems, s.MaxItems) {
		item, ok := e.of(s.Items, n)
		if !ok && s.MinItems == 0 {
			return "[]", true
		}
		isSure = isSure && ok && (!s.UniqueItems || !slices.Contains(items, item))
		items = append(items, item)
	}
	return enclose("[", items, "]"), isSure
}

func (e example) entries(s *Schema) (Value, bool) {
	var keys, members []Value
	isSure := true
	for n := range exampleSize(s.MinProperties, s.MaxProperties) {
		key, keyOK := quote("key"+strconv.Itoa(n+1)), true
		if s.PropertyNames != nil {
			key, keyOK = e.of(s.PropertyNames, n)
		}
		value, ok := e.of(s.AdditionalProperties, n)
		if isSure = isSure && keyOK && ok; !isSure && s.MinProperties == 0 {
			return "{}", true
		}
		if !slices.Contains(keys, key) {
			keys, members = append(keys, key), append(members, member(key.text(), value))
		}
	}
	return enclose("{", members, "}"), isSure && len(members) >= s.MinProperties
}

func (e example) object(s *Schema) (Value, bool) {
	var members []Value
	isSure := true
	e.depth++
	for _, p := range s.Properties {
		isRequired := slices.Contains(s.Required, p.Name)
		if !isRequired && (p.Schema.Deprecated || e.depth > maxOptionalDepth) {
			continue
		}
		if value, ok := e.of(p.Schema, 0); ok || isRequired {
			members, isSure = append(members, member(p.Name, value)), isSure && ok
		}
	}
	return enclose("{", members, "}"), isSure
}

// sample finds values of a scalar that pass the subject's rules.
func (u subject) sample(s *Schema) {
	var candidates []Value
	switch u.Kind {
	case shape.Bool:
		candidates = []Value{"true", "false"}
	case shape.Int, shape.Uint, shape.Float, shape.Number:
		candidates = numbersNear(s)
	case shape.String:
		candidates = u.stringsFor(s)
	case shape.Time:
		s.samples = []Value{`"2030-01-02T15:04:05Z"`, `"2030-01-03T15:04:05Z"`}
	case shape.Duration:
		u.sampleDuration(s)
	case shape.Text, shape.JSON:
		u.sampleOpaque(s)
	case shape.Bytes:
		s.samples = []Value{`"c3RyaW5n"`}
	case shape.Any:
		s.samples = []Value{`"string"`}
	}
	for _, candidate := range slices.Concat([]Value{s.Const}, s.Enum, candidates) {
		if candidates != nil && candidate != "" && len(s.samples) < maxSamples && !slices.Contains(s.samples, candidate) &&
			u.fits(candidate) && u.accepts(candidate) {
			s.samples = append(s.samples, candidate)
		}
	}
}

// sampleDuration keeps the usual example if it passes the rules, and else tries their bounds and some round lengths.
func (u subject) sampleDuration(s *Schema) {
	lengths := []time.Duration{90 * time.Second}
	for _, rule := range u.rules {
		if bound, err := time.ParseDuration(rule.Param); err == nil {
			lengths = append(lengths, bound, bound*2, bound/2)
		}
	}
	s.Examples = nil
	for _, length := range lengths {
		if value := u.config.canonical(u.Node, reflect.ValueOf(length)); u.accepts(value) {
			s.Examples, s.samples = []Value{value}, []Value{value}
			return
		}
	}
}

// sampleOpaque has a type that reads itself try some likely values, and its own zero value.
func (u subject) sampleOpaque(s *Schema) {
	if s.samples != nil {
		return
	}
	candidates := slices.Concat([]Value{`"string"`}, formattedStrings(), []Value{`"1"`, written(u.Model(), reflect.New(u.Type).Elem())})
	if !slices.Contains(s.Type, "string") {
		candidates = []Value{"1", "true", "{}", "[]"}
	}
	field := u.binder.Field(u.declared.Type, shape.Rules{Own: u.rules}, nil)
	if i := slices.IndexFunc(candidates, func(v Value) bool { return v != "" && v != "null" && field.Accepts(string(v)) }); i >= 0 {
		s.samples, s.doubtful = candidates[i:i+1], true // it may mean nothing, so only a required field shows it
	}
}

// fits reports whether a candidate is a value of the subject's type, as a fraction is of no integer.
func (u subject) fits(candidate Value) bool {
	return jsonv2.Unmarshal([]byte(candidate), reflect.New(u.Type).Interface()) == nil
}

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

// stringsFor offers words, cut or padded to fit, then two values of each format, for lists that must not repeat one.
func (u subject) stringsFor(s *Schema) []Value {
	affix := map[string]string{}
	for _, rule := range u.rules {
		affix[rule.Name] = rule.Param
	}
	before, after := affix["startswith"]+affix["contains"], affix["endswith"]
	var candidates []Value
	for _, word := range []string{"string", "text", "word", "12345678", "STRING"} {
		room := len([]rune(before + after))
		length := max(len(word), min(s.MinLength, maxExampleSize)-room)
		if s.MaxLength != nil {
			length = max(0, min(length, *s.MaxLength-room))
		}
		candidates = append(candidates, quote(before+strings.Repeat(word, length)[:length]+after))
	}
	if s.Format == "" && s.Pattern == "" {
		return candidates
	}
	return append(formattedStrings(), candidates...)
}

func formattedStrings() []Value {
	return []Value{
		`"ann@example.com"`, `"https://example.com"`, `"example.com"`, `"192.0.2.1"`, `"2001:db8::1"`, `"2030-01-02"`,
		`"2030-01-02T15:04:05Z"`, `"3f2b8c1e-7a4d-4e9b-8c55-0d6f1a2b3c4d"`, `"#336699"`,
		`"bob@example.com"`, `"https://example.org"`, `"example.org"`, `"192.0.2.2"`, `"2001:db8::2"`, `"2030-01-03"`,
		`"2030-01-03T15:04:05Z"`, `"9c1d4e7f-2b5a-4c8d-9e0f-3a6b9c2d5e8f"`, `"#996633"`,
	}
}
