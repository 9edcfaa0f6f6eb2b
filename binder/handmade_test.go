package binder_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// price is written with two places, and cannot be negative.
type price struct{ cents uint64 }

func (p price) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%d.%02d", p.cents/100, p.cents%100), nil
}

func (p *price) UnmarshalText(text []byte) error {
	amount, err := strconv.ParseFloat(string(text), 64)
	if err != nil || amount < 0 {
		return errors.New("no price")
	}
	p.cents = uint64(amount*100 + 0.5)
	return nil
}

// serial is a whole number that is written as a string.
type serial struct{ n int64 }

func (s serial) MarshalText() ([]byte, error) { return strconv.AppendInt(nil, s.n, 10), nil }

func (s *serial) UnmarshalText(text []byte) (err error) {
	s.n, err = strconv.ParseInt(string(text), 10, 64)
	return err
}

// pin is made of digits, and is no number.
type pin struct{ digits string }

func (p pin) MarshalText() ([]byte, error) { return []byte(p.digits), nil }

func (p *pin) UnmarshalText(text []byte) error {
	p.digits = string(text)
	_, err := strconv.ParseUint(p.digits, 10, 64)
	return err
}

type pause struct{ time.Duration }

func (p pause) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

func (p *pause) UnmarshalText(text []byte) (err error) {
	p.Duration, err = time.ParseDuration(string(text))
	return err
}

// secret masks itself.
type secret struct{ text string }

func (secret) MarshalText() ([]byte, error) { return []byte("***"), nil }

func (s *secret) UnmarshalText(text []byte) error {
	s.text = string(text)
	return nil
}

// quota is a number or the word "all".
type quota struct {
	N   int
	All bool
}

func (q quota) MarshalJSON() ([]byte, error) {
	if q.All {
		return []byte(`"all"`), nil
	}
	return json.Marshal(q.N)
}

func (q *quota) UnmarshalJSON(data []byte) error {
	q.All = string(data) == `"all"`
	if q.All {
		return nil
	}
	return json.Unmarshal(data, &q.N)
}

// refusalOf binds a body to one parameter v, and returns what is wrong with it.
func refusalOf[T any](t *testing.T, rules, body string) string {
	t.Helper()
	plan, err := binder.Compile([]binder.Param{ruled[T]("v", rules)})
	if err == nil {
		_, err = plan.Bind(postOf(body))
	}
	return fmt.Sprint(err)
}

func TestRulesOnHandmadeTypes(t *testing.T) {
	type row struct{ N big.Int }
	const none = "<nil>"
	for _, tc := range [][2]string{
		{refusalOf[price](t, "gte=1,lte=100", `v=50`), none},
		{refusalOf[price](t, "gte=1,lte=100", `v=5000`), "v must be at most 100"},
		{refusalOf[price](t, "gte=1,lte=100", `v=0.01`), "v must be at least 1"},
		{refusalOf[price](t, "eq=0|gte=10", `v=20`), none},
		{refusalOf[price](t, "eq=0|gte=10", `v=1.23`), "v must be 0, or must be at least 10"},
		{refusalOf[*price](t, "required", `v=0`), none},
		{refusalOf[serial](t, "gt=0", `v=-1`), "v must be more than 0"},
		{refusalOf[pin](t, "len=4", `v=0042`), none},
		{refusalOf[pause](t, "min=1s", `v=-5s`), "v must be at least 1s"},
		{refusalOf[*pause](t, "min=1s", `v=5s`), none},
		{refusalOf[day](t, "gt", `v=2020-01-01`), "v must be after the present time"},
		{refusalOf[netip.Addr](t, "gt=0", `v=::1`), "is text and no number"},
		{refusalOf[*netip.Addr](t, "required", `{"v":""}`), "v is required"},
		{refusalOf[*maybe[string]](t, "required", `v=`), "v is required"},
		{refusalOf[*maybe[string]](t, "omitempty,email", `v=`), none},
		{refusalOf[[]secret](t, "unique", `v=x&v=y`), none},
		{refusalOf[[]secret](t, "unique", `v=x&v=x`), "v must not"},
		{refusalOf[secret](t, "min=8", `v=longenough`), "masks what it writes"},
		{refusalOf[[]row](t, "unique=N", `{"v":[{"N":1},{"N":1}]}`), "v must not"},
		{refusalOf[[]row](t, "unique=N", `{"v":[{"N":1},{"N":2}]}`), none},
		{refusalOf[map[string]*big.Int](t, "unique", `{"v":{"a":1,"b":1}}`), "v must not"},
		{outcomeOf[struct {
			A secret
			B secret `validate:"eqfield=A"`
		}](t, `A=x&B=y`), "B must"},
	} {
		if !strings.Contains(tc[0], tc[1]) {
			t.Errorf("got %s, want %s", tc[0], tc[1])
		}
	}
}

func TestAValueOrKeywordHasNoLook(t *testing.T) {
	if look := new(shape.Model).Output(reflect.TypeFor[quota]()).Look(); look != (shape.Look{}) {
		t.Errorf("got %+v", look)
	}
}

func TestTheOptionStringDoesNotReachIntoAnOptional(t *testing.T) {
	//nolint:staticcheck // the option is misplaced on purpose
	type counts struct {
		A binder.Optional[int]  `json:",string"`
		B binder.Optional[bool] `json:",string"`
	}
	var written strings.Builder
	err := new(shape.Model).Output(reflect.TypeFor[counts]()).WriteJSON(&written, counts{binder.Some(5), binder.Some(true)})
	if err != nil || written.String() != `{"A":5,"B":true}` {
		t.Errorf("got %s, %v", &written, err)
	}
}

func postOf(body string) *http.Request {
	return httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body))
}
