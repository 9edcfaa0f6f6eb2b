package schema_test

import (
	"encoding/json"
	"math/big"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/internal/schema"
)

type settings struct {
	Level level         `json:"level"`
	Wait  time.Duration `json:"wait" default:"2s"`
	Odd   int           `json:"odd" validate:"odd"`
}

func oddRule() binder.Option {
	return binder.Rule("odd", "must be odd", func(f validator.FieldLevel) bool { return f.Field().Int()%2 == 1 })
}

func TestDefaultsAreTyped(t *testing.T) {
	for _, row := range []struct {
		of         any
		text, want string
	}{
		{0, " 042 ", `42`},
		{uint64(0), "18446744073709551615", `18446744073709551615`},
		{float32(0), "0.1", `0.1`},
		{new(false), "yes", `true`},
		{false, "off", `false`},
		{"", "", `""`},
		{"", "12", `"12"`},
		{0, "", ``},
		{level(0), "2", `"high"`},
		{grade(0), "b", `"B"`},
		{time.Second, "90s", `"1m30s"`},
		{time.Time{}, "2030-01-02", `"2030-01-02T00:00:00Z"`},
		{[]byte{}, "aGk", `"aGk="`},
		{[]level{}, "LOW,2", `["low","high"]`},
		{[]string{}, "a,b", `["a,b"]`},
		{map[level]int{}, `{"2":"7","0":1}`, `{"high":7,"low":1}`},
		{settings{}, `{"LEVEL":1,"odd":"3"}`, `{"level":"mid","wait":"2s","odd":3}`},
		{netip.Addr{}, "192.0.2.1", `"192.0.2.1"`},
		{big.NewInt(0), "123456789012345678901234567890", `123456789012345678901234567890`},
		{json.RawMessage{}, `{"a":1}`, `{"a":1}`},
	} {
		in := withField(reflect.TypeOf(row.of), "", `default:`+string(must2(json.Marshal(row.text))))
		b := newBuilder()
		body := b.Input(serve(t, in, oddRule()).Method).Body()
		if got := string(body.Properties[0].Schema.Default); got != row.want {
			t.Errorf("%s: got %s, want %s", in, got, row.want)
		}
		if row.want != "" {
			must(t, validatorOf(t, standalone(t, b, body))(`{"v":`+row.want+`}`))
		}
	}
}

func must2[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type Audit struct {
	By string `json:"by" validate:"required"`
}

func TestInputSchemas(t *testing.T) {
	anything := binder.Rule("email", "must be ours", func(validator.FieldLevel) bool { return true })
	for name, row := range map[string]struct {
		in   any
		opts []binder.Option
		want string
	}{
		"a redefined rule loses its keyword": {struct {
			V string `validate:"email"`
		}{}, []binder.Option{anything}, `"properties":{"V":{"type":"string","description":"Must satisfy: email"}}`},
		"a rule across fields is told, and requires nothing": {struct {
			A bool
			V *string `validate:"required_if=A true"`
		}{}, nil, `"properties":{"A":{"type":"boolean"},"V":{"type":["string","null"],"description":"Must satisfy: required_if=A true"}}`},
		"bounds on a duration are not those of a number": {struct {
			V time.Duration `validate:"min=1s"`
		}{}, nil, `"required":["V"],"properties":{"V":{"type":["string","integer"],"description":` +
			`"Must satisfy: min=1s\n\nA duration such as 1m30s, or a number of nanoseconds.","examples":["1m30s"]}}`},
		"the length of bytes is not that of their base64": {struct {
			V []byte `validate:"max=3"`
		}{}, nil, `"properties":{"V":{"type":"string","contentEncoding":"base64","description":"Must satisfy: max=3"}}`},
		"a quoted number may come either way": {struct {
			V int64 `json:",string"`
		}{}, nil, `"properties":{"V":{"type":["integer","string"],"format":"int64","pattern":"^-?[0-9]+$"}}`},
		"headers and cookies stay out": {struct {
			H string `header:"X-H" validate:"required"`
			C string `cookie:"c"`
			V bool
		}{}, []binder.Option{binder.Strict()}, `"properties":{"V":{"type":"boolean"}},"additionalProperties":false`},
		"an embedded struct that is not validated": {struct {
			Audit `validate:"-"`
		}{}, nil, `"properties":{"by":{"type":"string"}}`},
		"an embedded pointer is always made": {struct{ *Audit }{}, nil,
			`"required":["by"],"properties":{"by":{"type":"string","minLength":1}}`},
		"keys are strings": {struct{ V map[int]any }{}, nil,
			`"properties":{"V":{"type":"object","propertyNames":{"type":"string","pattern":"^-?[0-9]+$"},"additionalProperties":{}}}`},
		"a required time": {struct {
			V time.Time `validate:"required"`
		}{}, nil, `"required":["V"],"properties":{"V":{"type":"string","format":"date-time"}}`},
	} {
		b := newBuilder()
		got := standalone(t, b, b.Input(serve(t, reflect.TypeOf(row.in), row.opts...).Method).Body())
		if want := `{"type":"object",` + row.want + `}`; got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

type chain struct {
	Name  string      `json:"name" alias:"title" validate:"required,startswith=n-,min=12"`
	Next  *chain      `json:"next"`
	Kids  []chain     `json:"kids"`
	Addr  netip.Addr  `json:"addr"`
	Odd   int         `json:"odd" validate:"omitempty,odd"`
	Tags  []color     `json:"tags" validate:"min=2,unique"`
	Share float64     `json:"share" validate:"gt=0,lt=1"`
	Votes map[int]int `json:"votes" validate:"min=1"`
}

func TestExampleIsAValidCall(t *testing.T) {
	method := serve(t, reflect.TypeFor[chain](), oddRule(), binder.Strict())
	b := schema.New(schema.Config{RefPrefix: "#/$defs/", Aliases: true})
	got := string(schema.Example(b.Input(method.Method).NamedBody()))
	if want := `{"name":"n-stringstri","kids":[],"tags":["red","green"],"share":0.5,"votes":{"1":1}}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if refusal := method.refusal(got); refusal != "" {
		t.Error(refusal)
	}
}

func TestBodyStandsAloneInPlainText(t *testing.T) {
	b := schema.New(schema.Config{RefPrefix: "#/$defs/", Doc: func(_ reflect.Type, field string) string { return "<" + field + ">" }})
	text := standalone(t, b, b.Input(serve(t, reflect.TypeFor[chain](), oddRule()).Method).Body())
	if !strings.HasPrefix(text, `{"type":"object"`) || !strings.Contains(text, `"<Name>"`) || strings.Contains(text, "title") {
		t.Errorf("want an object with plain descriptions and no former names, got %s", text)
	}
	const members = `"name":"n-0123456789","tags":["red","green"],"share":0.1,"votes":{"7":0}`
	validate := validatorOf(t, text)
	must(t, validate(`{`+members+`,"next":{`+members+`}}`))
	if validate(`{`+members+`,"next":{}}`) == nil {
		t.Error("the rules of the nested value were lost")
	}
}
