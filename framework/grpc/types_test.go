package grpc_test

import (
	"encoding/json"
	"math/big"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
)

type (
	// Level has no member for zero, and Size has one.
	Level int
	Size  string
	// Maybe stands for a library's nullable type.
	Maybe[T any] struct {
		Value T
		Valid bool
	}
	Line struct {
		SKU string `json:"sku"`
		Qty int    `json:"qty" default:"1" validate:"max=9"`
	}
	Payment interface{ isPayment() }
	Card    struct {
		Kind   string `json:"kind"`
		Number string `json:"number"`
	}
	Cash struct{}
	Tree []Tree
)

func (Level) Values() []Level  { return []Level{10, 20} }
func (l Level) String() string { return map[Level]string{10: "Low", 20: "VeryHigh"}[l] }
func (Size) Values() []Size    { return []Size{"", "x-l", "xl"} }
func (*Card) isPayment()       {}
func (Cash) isPayment()        {}

func (m Maybe[T]) MarshalJSON() ([]byte, error) {
	if !m.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(m.Value)
}

func (m *Maybe[T]) UnmarshalJSON(data []byte) error {
	m.Valid = string(data) != "null"
	return json.Unmarshal(data, &m.Value)
}

func declarations() framework.Option {
	return framework.Types(shape.Union("kind", map[string]Payment{"card": &Card{}, "cash": Cash{}}))
}

// same stands for the value that was sent, in an expectation of echoes.
const same = "the same"

// echoes calls a method that returns its parameter v, of the type T. It takes pairs in protobuf's JSON: a value to send, and
// the one that must come back. An empty text means no value. An expectation that begins with "v" is the start of an error
// about the parameter.
func echoes[T any](t *testing.T, pairs ...string) {
	t.Helper()
	srv := publishEcho[T](t)
	isWrapped := srv.method("Twin/Echo").Output().Name() == "TwinEchoResponse"
	for pair := range slices.Chunk(pairs, 2) {
		request, want := "{}", strings.Replace(pair[1], same, pair[0], 1)
		if pair[0] != "" {
			request = `{"v":` + pair[0] + "}"
		}
		got := postJSON(srv, "Twin/Echo", request)
		switch {
		case strings.HasPrefix(want, "v"):
			has(t, got, `"code":"invalid_argument","message":"`+want)
			continue
		case want == "":
			want = "{}"
		case isWrapped:
			want = `{"result":` + want + "}"
		}
		if got != want {
			t.Errorf("%s came back as %s, want %s", request, got, want)
		}
	}
}

func TestScalars(t *testing.T) {
	echoes[int](t, `"-9223372036854775808"`, same, "0", `"0"`, "", "v is required")
	echoes[int8](t, "-128", same, "128", "v must be from -128 to 127")
	echoes[uint16](t, "65535", same, "65536", "v must be from 0 to 65535")
	echoes[uint64](t, `"18446744073709551615"`, same)
	echoes[float32](t, "0.1", same, `"NaN"`, "v must be a finite number", `"Infinity"`, "v must be a finite number", "-0", same)
	echoes[bool](t, "true", same, "false", same)
	echoes[string](t, `"Zoë"`, same, `""`, same)
	echoes[[]byte](t, `"AQL/"`, same)
	echoes[*int32](t, "0", same, "", "")
	echoes[json.Number](t, `"25.50"`, same, `"x"`, "v must be a number")
	echoes[time.Time](t, `"2009-03-10T12:34:56.789Z"`, same, `"1970-01-01T00:00:00Z"`, same, `"0001-01-01T00:00:00Z"`, "")
	echoes[time.Duration](t, `"-1.500s"`, same, `"315576000000s"`, "v must be a duration of at most")
	echoes[Level](t, `"LEVEL_VERY_HIGH"`, same, `"low"`, `"LEVEL_LOW"`, "0", "v is required", "7", "v must be one of Low, VeryHigh")
	echoes[Size](t, `"SIZE_EMPTY"`, same, `"SIZE_X_L"`, same, `"SIZE_XL_2"`, same)
}

func TestTypesThatReadThemselves(t *testing.T) {
	echoes[netip.Addr](t, `"192.0.2.1"`, same, `"x"`, "v is not valid")
	echoes[*big.Int](t, `"123456789012345678901234567890"`, same, "", "")
	echoes[Maybe[int]](t, `"0"`, same)
	echoes[[]Maybe[string]](t, `[{"value":""},{},{"value":"\"a\""}]`, same)
	echoes[[]Maybe[time.Time]](t, `[{"value":"2009-03-10T12:34:56Z"},{}]`, same)
	echoes[Maybe[[]Level]](t, `{"items":["LEVEL_LOW"]}`, same)
	echoes[json.RawMessage](t, `{"a":[1.5,null,"b",true]}`, same)
	echoes[any](t, `{"a":{"b":[]}}`, same, "1e+21", same)
}

func TestANumberThatADoubleWouldRoundIsAString(t *testing.T) {
	srv := quiet()
	srv.MustRegister(Fixed[any]{[]any{int64(1<<53 + 1), json.Number("0.10"), 1e300}}, framework.Name("Fixed"))
	has(t, postJSON(publish(t, srv, ""), "Fixed/Get", ""), `{"result":["9007199254740993",0.1,1e+300]}`)
}

func TestCollections(t *testing.T) {
	echoes[[]int32](t, "[0,-1,300]", same, "", "[]")
	echoes[[]Level](t, `["LEVEL_LOW"]`, same, "[1,0]", "v[1] must be one of")
	echoes[[2]bool](t, "[true,false]", same, "[true]", "v must have exactly 2 items")
	echoes[*[]string](t, `{"items":[]}`, same, "", "")
	echoes[[][]string](t, `[{"items":["a"]},{"items":[]}]`, same)
	echoes[[]*Line](t, `[{},{"value":{"sku":"a"}}]`, `[{},{"value":{"sku":"a","qty":"1"}}]`, `[{"value":{"qty":"10"}}]`, "v[0].qty must be at most 9")
	echoes[[]any](t, `[null,1,"a"]`, same)
	echoes[Tree](t, `[{"items":[{"items":[]}]}]`, same)
	echoes[map[string][]int32](t, `{"":{"items":[]},"a":{"items":[1]}}`, same)
	echoes[map[int8]*bool](t, `{"-1":{},"2":{"value":false}}`, same, `{"300":{}}`, "v[300] has a key that must be from -128")
	echoes[map[netip.Addr]Level](t, `{"192.0.2.1":"LEVEL_LOW"}`, same, `{"x":"LEVEL_LOW"}`, "v[x] has a key that is not valid")
}

func TestUnions(t *testing.T) {
	echoes[Payment](t, `{"card":{"number":"1"}}`, `{"card":{"kind":"card","number":"1"}}`, `{"cash":{}}`, same)
	echoes[[]Payment](t, `[{},{"cash":{}}]`, same)
}

type (
	Stamp struct {
		By string `json:"by"`
	}
	Patch struct {
		*Stamp
		Note   binder.Optional[string] `json:"note"`
		Limit  *int32                  `json:"limit" default:"5"`
		Tags   []string                `json:"tags" default:"[\"a\"]"`
		Line   Line                    `json:"line"`
		Tenant string                  `json:"tenant" header:"X-Tenant"`
	}
)

func TestPresenceAndDefaults(t *testing.T) {
	srv := publishEcho[Patch](t)
	const rest = `"line":{"sku":"","qty":"1"},"tenant":"t"}`
	for request, want := range map[string]string{
		`{}`: `{"by":"","note_is_null":false,"limit":5,"limit_is_null":false,"tags":{"items":["a"]},` + rest,
		`{"v":{"by":"me","note":"","limit":0,"tags":{},"tenant":"no"}}`: `{"by":"me","note":"","note_is_null":false,"limit":0,` +
			`"limit_is_null":false,"tags":{"items":[]},` + rest,
		`{"v":{"note_is_null":true,"limit_is_null":true}}`: `{"by":"","note_is_null":true,"limit_is_null":true,"tags":{"items":["a"]},` + rest,
	} {
		if got := postJSON(srv, "Twin/Echo", request, "X-Tenant", "t"); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", request, got, want)
		}
	}
	has(t, postJSON(srv, "Twin/Echo", `{"v":{"note":"a","note_is_null":true}}`), "v.note is given both")
}

// Fixed returns a value.
type Fixed[T any] struct{ value T }

func (f Fixed[T]) Get() T { return f.value }

func TestANilStructIsToldFromAZeroOne(t *testing.T) {
	for want, card := range map[string]*Cash{"true": nil, "": {}} {
		srv := quiet()
		srv.MustRegister(Fixed[*Cash]{card}, framework.Name("Fixed"))
		reply := post(publish(t, srv, ""), "Fixed/Get", "application/json", "{}")
		if got := reply.Header().Get("Result-Is-Null"); got != want || reply.Body.String() != "{}" {
			t.Errorf("got %q and %s, want %q", got, reply.Body, want)
		}
	}
}

func TestAResultThatProtobufCannotHoldFailsWithinThePipeline(t *testing.T) {
	type Odd struct {
		Level Level
		When  time.Time
		Next  *Odd
	}
	loop := new(Odd)
	loop.Next = loop
	for _, odd := range []*Odd{{Level: 7}, {When: time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)}, loop} {
		var seen error
		srv := quiet()
		srv.MustRegister(Fixed[*Odd]{odd}, framework.Name("Fixed"), framework.With(outcomeInto(&seen)))
		has(t, postJSON(publish(t, srv, ""), "Fixed/Get", ""), `"code":"internal"`)
		if seen == nil {
			t.Error("a transaction would have been committed")
		}
	}
}

func TestInvalidUTF8InAResultIsReplaced(t *testing.T) {
	srv := quiet()
	srv.MustRegister(Fixed[map[string]string]{map[string]string{"k\xff": "v\xff"}}, framework.Name("Fixed"))
	has(t, postJSON(publish(t, srv, ""), "Fixed/Get", ""), "{\"k\uFFFD\":\"v\uFFFD\"}")
}

func TestOddNamesBecomeNamesOfProtobuf(t *testing.T) {
	type Größe struct {
		A int            `json:"first-name"`
		B int            `json:"first_name"`
		C int            `json:"2fa"`
		D int            `json:"名"`
		E map[string]int `json:"userIDs"`
		F int            `json:"HTTPServer"`
	}
	srv := publishEcho[Größe](t)
	text, err := grpc.Proto(srv.Server, pkg, grpc.Numbers([]byte(srv.lock)))
	must(t, err)
	has(t, text, "message Gru00f6u00dfe {", `int64 first_name_2 = 1 [json_name = "first-name"];`, `first_name = 2 [json_name = "first_name"]`,
		"int64 x2fa = 3", "int64 u540d = 4;", "map<string, int64> user_ids = 5", "int64 http_server = 6")
	has(t, postJSON(srv, "Twin/Echo", `{"v":{"first-name":1,"名":2}}`), `"first-name":"1"`, `"u540d":"2"`)
}

func TestAPublicNameBindsItsOwnField(t *testing.T) {
	echoes[struct {
		Key string `json:"_id"`
		ID  string `json:"id"`
	}](t, `{"id":"a"}`, `{"_id":"","id":"a"}`)
}

func TestNamedBytesAreBytes(t *testing.T) {
	type Octet byte
	echoes[struct{ X []Octet }](t, `{"X":"AQI="}`, same)
}

// Triple tells null from absent, as some libraries' types do.
type Triple struct {
	Value          int
	IsSet, IsValid bool
}

func (v Triple) MarshalJSON() ([]byte, error) { return Maybe[int]{v.Value, v.IsValid}.MarshalJSON() }

func (v *Triple) UnmarshalJSON(data []byte) error {
	v.IsSet, v.IsValid = true, string(data) != "null"
	return json.Unmarshal(data, &v.Value)
}

func TestNullIsToldFromAbsent(t *testing.T) {
	const null, absent = `{"x_is_null":true}`, `{"x_is_null":false}`
	echoes[struct {
		X binder.Optional[int] `json:"x"`
	}](t, `{"x":null}`, null, "{}", absent)
	echoes[struct {
		X Triple `json:"x"`
	}](t, `{"x":null}`, null, "{}", absent, `{"x":"0"}`, `{"x":"0","x_is_null":false}`)

	type Reply struct {
		X binder.Optional[*int]
		M map[string]binder.Optional[bool]
	}
	srv := quiet()
	srv.MustRegister(Fixed[Reply]{Reply{binder.Some[*int](nil), map[string]binder.Optional[bool]{"a": {}}}}, framework.Name("Fixed"))
	has(t, postJSON(publish(t, srv, ""), "Fixed/Get", ""), `{"X_is_null":true,"M":{}}`)
}

// Expiry is a time or infinity, as PostgreSQL's is.
type Expiry struct {
	Time              time.Time
	Valid, IsInfinite bool
}

func (e Expiry) MarshalJSON() ([]byte, error) {
	if e.IsInfinite {
		return []byte(`"infinity"`), nil
	}
	return Maybe[time.Time]{e.Time, e.Valid}.MarshalJSON()
}

func (e *Expiry) UnmarshalJSON(data []byte) error {
	e.Valid = string(data) != "null"
	return json.Unmarshal(data, &e.Time)
}

func TestAReplyThatWouldBeWrongIsAnError(t *testing.T) {
	var deep any
	for range 4000 {
		deep = map[string]any{"a": deep}
	}
	for _, service := range []any{Fixed[Expiry]{Expiry{Valid: true, IsInfinite: true}}, Fixed[any]{deep}} {
		srv := quiet()
		srv.MustRegister(service, framework.Name("Fixed"))
		has(t, postJSON(publish(t, srv, ""), "Fixed/Get", ""), `"code":"internal"`, `"id"`)
	}
}
