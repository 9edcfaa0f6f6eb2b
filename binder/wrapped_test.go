package binder_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"math/big"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
)

// maybe is the usual hand-written value with three states. It cannot write itself.
type maybe[T any] struct {
	Set, Null bool
	V         T
}

func (m *maybe[T]) UnmarshalJSON(data []byte) error {
	m.Set, m.Null = true, string(data) == "null"
	return json.Unmarshal(data, &m.V)
}

// day inherits its order, and UnmarshalText, from time.Time.
type day struct{ time.Time }

func (d *day) UnmarshalJSON(data []byte) (err error) {
	d.Time, err = time.Parse(`"2006-01-02"`, string(data))
	return err
}

// sealed shows its value to nobody.
type sealed struct{ a, b string }

func (s *sealed) UnmarshalText(text []byte) error {
	s.a, s.b, _ = strings.Cut(string(text), ":")
	return nil
}

// outcomeOf binds a body to a T, and returns the value as %v writes it, or the refusal.
func outcomeOf[T any](t *testing.T, body string) string {
	t.Helper()
	b, err := binder.For[T]()
	if err != nil {
		return err.Error()
	}
	v, err := b.Bind(httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)))
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(v)
}

func TestTypesThatReadThemselves(t *testing.T) {
	type room struct {
		Beds int `default:"2" validate:"max=4"`
	}
	type stay struct {
		From day
		To   day `validate:"omitempty,gtefield=From"`
	}
	type mail struct {
		To maybe[string] `validate:"omitempty,email"`
	}
	type span struct {
		Low  binder.Optional[int]
		High maybe[int] `validate:"gtfield=Low"`
		Why  string     `validate:"required_if=High 9"`
	}
	type level struct {
		L slog.Level `validate:"ne=0,oneof=WARN ERROR"`
	}
	type rest struct {
		A    int
		Room room           `json:",embed"`
		More map[string]int `json:",embed"`
	}
	for _, tc := range [][2]string{
		{outcomeOf[stay](t, `{"From":"2025-03-01","To":"2025-01-01"}`), "To must be no earlier than From"},
		{outcomeOf[stay](t, `From=2025-01-01&To=2025-01-01`), "{2025-01-01 00:00:00 +0000 UTC 2025-01-01 00:00:00 +0000 UTC}"},
		{outcomeOf[mail](t, `{"To":"a@b.example"}`), "{{true false a@b.example}}"},
		{outcomeOf[mail](t, `{"To":null}`), "{{true true }}"},
		{outcomeOf[mail](t, `To=`), "{{true false }}"},
		{outcomeOf[mail](t, `{"To":"a"}`), "To must be an email address"},
		{outcomeOf[span](t, `{"High":1}`), "{{0 0} {true false 1} }"},
		{outcomeOf[span](t, `{"Low":2,"High":1}`), "High must be more than Low"},
		{outcomeOf[span](t, `{"High":9}`), "Why is required if High is 9"},
		{outcomeOf[level](t, `L=warn`), "{WARN}"},
		{outcomeOf[level](t, `L=info`), "L must not be 0"},
		{outcomeOf[level](t, `L=debug`), "L must be one of WARN, ERROR"},
		{outcomeOf[struct{ R maybe[room] }](t, `R.Beds=5`), "R.Beds must be at most 4"},
		{outcomeOf[struct{ B maybe[bool] }](t, `B=on`), "{{true false true}}"},
		{outcomeOf[struct{ L maybe[[]int] }](t, `L=1&L=2`), "{{true false [1 2]}}"},
		{outcomeOf[struct{ L []room }](t, `{"L":[null]}`), "{[{2}]}"},
		{outcomeOf[struct{ L []int }](t, `<r><L>1</L><L xsi:nil="true"/><L>3</L></r>`), "{[1 0 3]}"},
		{outcomeOf[struct{ L []shade }](t, `{"L":[null]}`), "L[0] must be one of dark, not null"},
		{outcomeOf[rest](t, `{"A":1,"Beds":3,"x":4,"y":5}`), "{1 {3} map[x:4 y:5]}"},
		{outcomeOf[rest](t, `Room.Beds=3&x=4`), "{0 {3} map[x:4]}"},
	} {
		if tc[0] != tc[1] {
			t.Errorf("got %s, want %s", tc[0], tc[1])
		}
	}
}

type shade string

func (shade) Values() []shade { return []shade{"dark"} }

func TestARuleThatCannotWorkFailsAtRegistration(t *testing.T) {
	type line struct{ Tags []string }
	for want, p := range map[string]binder.Param{
		"Bad field name Nope":     ruled[[]line]("v", "unique=Nope"),
		"unhashable":              ruled[[]*line]("v", "unique"),
		"cannot write itself":     ruled[sealed]("v", "email"),
		"it needs a number":       ruled[big.Int]("v", "gt=many"),
		"is not a slice or a map": ruled[binder.Optional[int]]("v", "dive,gt=0"),
	} {
		if _, err := binder.Compile([]binder.Param{p}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	type loose struct {
		V []any `validate:"unique"`
	}
	if got := outcomeOf[loose](t, `{"V":[{},{}]}`); got != "V has items that cannot be compared" {
		t.Errorf("got %s", got)
	}
}

func TestAnOptionalWorksInEncodingJSON(t *testing.T) {
	var v struct {
		A, B, C binder.Optional[int] `json:",omitzero"`
	}
	const text = `{"A":0,"B":null}`
	err := json.Unmarshal([]byte(text), &v)
	again, _ := json.Marshal(v)
	if _, ok := v.A.Get(); err != nil || !ok || !v.B.IsNull() || !v.B.IsSet() || v.C.IsSet() || string(again) != text {
		t.Errorf("got %+v and %s, %v", v, again, err)
	}
}
