package schema_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework/internal/schema"
)

type point struct {
	X int `json:"x" validate:"min=1"`
	Y int `json:"y" default:"2" validate:"required"`
}

type loosePoint struct {
	X int `json:"x"`
}

// family is some types, with rules that a schema can state in full and values in their canonical spelling.
type family struct {
	types                   []any
	rules, values, defaults []string
	// dives are endings of a tag.
	dives []string
}

func families() []family {
	counts := []string{"min=1", "min=2", "max=0", "max=2", "len=2", "gt=1", "gte=1", "lt=3", "lte=1"}
	return []family{
		{
			types: []any{0, int8(0), uint8(0), uint32(0), new(0), new(uint16(0))}, defaults: []string{"2", "0"},
			rules:  append([]string{"eq=2", "ne=1", "ne=0", "oneof=1 3 01", "max=0x7f", "max=300"}, counts...),
			values: []string{"0", "1", "2", "3", "-1", "127", "128", "255", "256", "-129", "1.5"},
		},
		{
			types: []any{0.0, float32(0), new(0.0)}, defaults: []string{"1.5"},
			rules:  append([]string{"gt=0", "lt=0.5", "min=-1.5", "ne=0.25", "eq=1.5"}, counts...),
			values: []string{"0", "0.25", "0.5", "1", "1.5", "-1.5", "-2", "3"},
		},
		{
			types: []any{"", new("")}, defaults: []string{"ab", ""},
			rules:  append([]string{"eq=ab", "ne=a", "ne=", "oneof=a ab 'a b'"}, counts...),
			values: []string{`""`, `"a"`, `"ab"`, `"a b"`, `"é"`, `"😀😀"`, `"abcd"`, `" "`},
		},
		{
			types: []any{"", new("")}, rules: []string{"min=2", "max=3"},
			dives: []string{
				"alpha", "alphanum", "number", "numeric", "hexadecimal", "hexcolor", "e164", "ascii", "printascii",
				"startswith=a.", "endswith=b", "contains=.", "email", "uuid", "ipv4", "url", "datetime=2006-01-02",
			},
			values: []string{
				`""`, `"ab"`, `"a1"`, `"12"`, `"-1.5"`, `"0xF"`, `"#abc"`, `"#abcde"`, `"+4712345678"`, `"é"`, `"a.b"`, `"a\tb"`,
				`"ann@example.com"`, `"192.0.2.1"`, `"https://example.com/a"`, `"2030-01-02"`, `"3f2b8c1e-7a4d-4e9b-8c55-0d6f1a2b3c4d"`,
			},
		},
		{types: []any{false, new(false)}, rules: []string{"eq=true", "ne=true"}, values: []string{"true", "false"}, defaults: []string{"yes"}},
		{
			types: []any{level(0), new(level(0))}, rules: []string{"min=1", "ne=1", "oneof=0 2"}, defaults: []string{"HIGH"},
			values: []string{`"low"`, `"mid"`, `"high"`, `"none"`},
		},
		{types: []any{color(""), new(color(""))}, rules: []string{"min=4"}, values: []string{`"red"`, `"green"`, `"blue"`}},
		{
			types: []any{[]int{}, []*int{}, [2]int{}, new([]int{})}, rules: append([]string{"unique", "eq=1"}, counts...),
			dives:  []string{"dive,min=1", "dive,required", "dive,omitempty,min=2"},
			values: []string{"[]", "[0]", "[1]", "[1,1]", "[1,2]", "[0,2]", "[2,3,4]"},
		},
		{
			types: []any{map[string]int{}}, rules: counts,
			dives:  []string{"dive,gt=0", "dive,keys,min=2,endkeys", "dive,keys,alpha,endkeys,required"},
			values: []string{"{}", `{"a":0}`, `{"ab":1}`, `{"a1":1,"bc":2}`, `{"ab":1,"cd":2,"ef":0}`},
		},
		{types: []any{new(point{})}, dives: []string{"structonly"}, values: []string{"{}", `{"x":0}`, `{"x":1}`, `{"x":1,"y":0}`}},
		{types: []any{point{}}, values: []string{`{"x":1}`, `{"x":0}`, `{"x":1,"y":0}`}},
		{types: []any{loosePoint{}}, values: []string{`{"x":1}`}},
		{types: []any{[]point{}}, rules: counts, dives: []string{"dive"}, values: []string{"[]", "[{}]", `[{"x":1}]`, `[{"x":1},{"x":0}]`}},
	}
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// field draws a type and its tags.
func (f family) field(r *rand.Rand) reflect.Type {
	t := reflect.TypeOf(pick(r, f.types))
	first := pick(r, []string{"", "", "required", "omitempty", "omitnil", "omitzero"})
	hasContent := t.Kind() == reflect.Struct || t.Kind() == reflect.Array
	pointsToStruct := t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Struct
	skipsZeroContent := hasContent && strings.HasPrefix(first, "omit")
	if skipsZeroContent || pointsToStruct && first == "omitzero" {
		first = "" // a schema cannot say that all-zero content skips the rules
	}
	rules := []string{first}
	for range r.IntN(3) {
		if f.rules != nil {
			rules = append(rules, pick(r, f.rules))
		}
	}
	if f.dives != nil && r.IntN(3) > 0 {
		rules = append(rules, pick(r, f.dives))
	}
	tags := fmt.Sprintf("validate:%q", strings.Join(slices.DeleteFunc(rules, func(rule string) bool { return rule == "" }), ","))
	if f.defaults != nil && r.IntN(4) == 0 {
		tags += fmt.Sprintf(" default:%q", pick(r, f.defaults))
	}
	return withField(t, "", tags)
}

func TestSchemaAndBinderAgree(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 31))
	outcomes := map[bool]int{}
	for range 1500 {
		f := pick(r, families())
		in := f.field(r)
		method, b := serve(t, in), newBuilder()
		body := b.Input(method.Method).Body()
		text := standalone(t, b, body)
		if strings.Contains(text, "Must satisfy") { // two rules that need one keyword
			continue
		}
		validate, field := validatorOf(t, text), body.Properties[0].Schema
		var calls []string
		for _, value := range f.values {
			calls = append(calls, `{"v":`+value+`}`)
		}
		if in.Field(0).Type.Kind() == reflect.Pointer {
			calls = append(calls, `{"v":null}`)
		}
		defaultPasses := field.Default == "" || method.refusal(`{"v":`+string(field.Default)+`}`) == ""
		if defaultPasses {
			calls = append(calls, "{}")
		}
		satisfiable := false
		for _, call := range calls {
			refusal, err := method.refusal(call), validate(call)
			outcomes[refusal == ""]++
			if (refusal == "") != (err == nil) && !refusesEveryMember(in, method) {
				t.Errorf("%s with %s:\nbinder: %s\nschema: %v\n%s", in, call, refusal, err, text)
			}
			satisfiable = satisfiable || refusal == "" && !strings.Contains(string(in.Field(0).Tag), "omit")
		}
		if example := string(schema.Example(body)); satisfiable && defaultPasses && method.refusal(example) != "" {
			t.Errorf("%s: the example %s is refused: %s", in, example, method.refusal(example))
		}
	}
	if outcomes[true] < 1000 || outcomes[false] < 1000 {
		t.Errorf("too few of one outcome to mean much: %v", outcomes)
	}
}

// refusesEveryMember finds the rules that leave an enum empty, which the schema does not follow.
func refusesEveryMember(in reflect.Type, method served) bool {
	return strings.Contains(in.Field(0).Type.String(), "level") && !slices.ContainsFunc(level(0).Values(), func(l level) bool {
		return method.refusal(`{"v":"`+l.String()+`"}`) == ""
	})
}
