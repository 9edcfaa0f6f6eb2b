package binder_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder"
)

// Bulky is exported so that it can be embedded by pointer.
type Bulky struct {
	A      int
	Hidden [4000]byte `json:"-"`
}

type selfReadBulk struct{ V []Bulky }

func (b *selfReadBulk) UnmarshalJSON(data []byte) error {
	type plain selfReadBulk
	return json.Unmarshal(data, (*plain)(b))
}

// hiddenBulk keeps its list where reflection cannot set it.
type hiddenBulk struct{ items []Bulky }

func (b *hiddenBulk) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &b.items) }

func repeated(n int, format string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return strings.Join(items, ",")
}

// memoryCase checks that a body of a few items binds, and that one of many is refused before its memory is taken.
func memoryCase[T any](t *testing.T, body func(items int) string) {
	t.Helper()
	const limit = 1 << 20
	b, err := binder.For[T](binder.MaxBoundBytes(limit))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := b.Bind(postOf(body(100))); err != nil {
		t.Errorf("%.40s: %v", body(100), err)
	}
	var before, after runtime.MemStats
	large := postOf(body(5000))
	runtime.ReadMemStats(&before)
	_, err = b.Bind(large)
	runtime.ReadMemStats(&after)
	refusal, _ := errors.AsType[*binder.Error](err)
	if refusal == nil || refusal.Status != http.StatusRequestEntityTooLarge || !strings.Contains(refusal.Detail, "MaxBoundBytes") {
		t.Errorf("%.40s into %T: got %v", body(5000), *new(T), err)
	}
	forReading := 8 * uint64(len(body(5000))) // the buffer grows in steps, each of which the race detector doubles
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 12*limit+forReading {
		t.Errorf("%.40s into %T: %d bytes were allocated", body(5000), *new(T), allocated)
	}
}

func TestMaxBoundBytes(t *testing.T) {
	list := func(item string) func(int) string {
		return func(n int) string { return `{"V":[` + repeated(n, item) + `]}` }
	}
	type defaulted struct {
		B []Bulky `default:"[{}]"`
	}
	memoryCase[struct{ V []Bulky }](t, list("{}"))
	memoryCase[struct{ V []Bulky }](t, list("null"))
	memoryCase[struct{ V []*Bulky }](t, list(`{"a":"1"}`))
	memoryCase[struct{ V [][]Bulky }](t, list("[{}]"))
	memoryCase[struct{ V []struct{ *Bulky } }](t, list("{}"))
	memoryCase[struct{ V []defaulted }](t, list("{}"))
	memoryCase[struct{ V []any }](t, list(`{"a":{}}`))
	memoryCase[struct{ V []map[string]string }](t, list(`{"a":""}`))
	memoryCase[struct{ V binder.Optional[[]Bulky] }](t, list("{}"))
	memoryCase[struct{ V maybe[[]Bulky] }](t, list("{}"))
	memoryCase[struct{ V []maybe[[]Bulky] }](t, list("[{}]"))
	memoryCase[struct{ V hiddenBulk }](t, list("{}"))
	memoryCase[struct{ V *hiddenBulk }](t, func(n int) string { return `{"V":"[` + repeated(n, "{}") + `]"}` })
	memoryCase[struct{ V hiddenBulk }](t, func(n int) string { return `V=[` + repeated(n, "{}") + `]` })
	memoryCase[struct{ V []*Bulky }](t, list("{}"))
	memoryCase[selfReadBulk](t, list("{}"))
	memoryCase[struct{ V map[string]Bulky }](t, func(n int) string { return `{"V":{` + repeated(n, `"#":{}`) + `}}` })
	memoryCase[struct{ V []Bulky }](t, func(n int) string { return strings.ReplaceAll(repeated(n, "V[#].A=1"), ",", "&") })
	memoryCase[struct{ V []Bulky }](t, func(n int) string { return "<r>" + strings.Repeat("<V><A>1</A></V>", n) + "</r>" })
	memoryCase[struct{ V string }](t, func(n int) string { return `{"V":"` + strings.Repeat("x", 300*n) + `"}` })
}

func TestTheDefaultBoundFollowsTheBodyLimit(t *testing.T) {
	for body, want := range map[int64]int64{1 << 10: 128 << 20, 16 << 20: 512 << 20} {
		plan, err := binder.Compile(nil, binder.MaxBodyBytes(body))
		if err != nil || plan.BoundBytes() != want {
			t.Errorf("MaxBodyBytes(%d): got %d, %v", body, plan.BoundBytes(), err)
		}
	}
}
