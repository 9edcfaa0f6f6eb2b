package fingerprint_test

import (
	"encoding/json"
	"math/big"
	"mime/multipart"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
)

type taker[T any] struct{}

func (taker[T]) Take(T) {}

func outlineOf[T any](t *testing.T, salt string, arg T) fingerprint.Outline {
	t.Helper()
	m, _, err := handler.New(handler.Spec{
		Func: reflect.TypeFor[taker[T]]().Method(0), Args: []binder.Param{{Name: "v", Type: reflect.TypeFor[T]()}},
	})
	if err != nil {
		t.Fatal(err)
	}
	outline, err := fingerprint.NewOutliner(m).Outline(salt, []any{arg})
	if err != nil {
		t.Fatal(err)
	}
	return outline
}

// day keeps its time out of reflection's reach, and hides it when written.
type day struct{ at time.Time }

func (d *day) UnmarshalText(text []byte) error { return d.at.UnmarshalText(text) }
func (day) MarshalText() ([]byte, error)       { return []byte("***"), nil }

type tree struct {
	Name        string
	Left, Right *tree
}

type everything struct {
	Text   string `json:"text" alias:"words"`
	Flag   bool
	Count  uint8 `default:"5"`
	Ratio  float32
	Bytes  []byte
	When   time.Time
	Day    day
	Maybe  *int
	Lists  [][]string
	Labels map[string]tree
	Any    any
	Tree   *tree
	File   *multipart.FileHeader
	Tenant string `header:"X-Tenant"`
	Again  string `header:"x-tenant"`
	Cart   string `cookie:"cart"`
	Hidden string `json:"-"`
}

func moment(zone *time.Location) time.Time { return time.Date(2030, 1, 2, 3, 4, 5, 6, zone) }

// Digests are stored. If this test fails, retries that straddle the release would be refused: undo the change.
func TestOutlinesNeverChange(t *testing.T) {
	at := moment(time.FixedZone("", 7200))
	outline := outlineOf(t, "salt", everything{
		Text: "é", Flag: true, Count: 5, Ratio: 0.1, Bytes: []byte{0, 255}, When: at, Day: day{at}, Maybe: new(-3),
		Lists: [][]string{{"a"}, nil, {}}, Labels: map[string]tree{"x": {Name: "1"}, "y": {}},
		Any: map[string]any{"k": []any{true, "1", json.Number("1"), nil}}, Tree: &tree{Left: &tree{Name: "leaf"}},
		File: client.Upload("a.json", []byte("{}")), Tenant: "acme", Again: "acme", Cart: "7",
	})
	text, _ := json.Marshal(outline)
	var hasher fingerprint.Printer
	if got := hasher.New(string(text)).Sum(); got != "RCSWqr4sIsjgGop4wlo1fNTAkOhBi6JHP-1KmgmGDvE" {
		t.Errorf("got %s for %s", got, text)
	}
}

func TestOutlinesTellArgumentsApart(t *testing.T) {
	leaf := &tree{Name: "a"}
	values := []everything{
		{}, {Count: 5}, {Text: "a"}, {Tenant: "a"}, {Again: "a"}, {Cart: "a"}, {Flag: true}, {Ratio: 1}, {Bytes: []byte("a")},
		{Maybe: new(0)}, {Maybe: new(1)}, {When: moment(time.UTC)}, {When: moment(time.UTC).In(time.FixedZone("", 3600))},
		{Day: day{moment(time.UTC)}}, {Day: day{moment(time.UTC).Add(1)}},
		{Lists: [][]string{}}, {Lists: [][]string{{"a", "b"}}}, {Lists: [][]string{{"a"}, {"b"}}}, {Lists: [][]string{{"b", "a"}}},
		{Labels: map[string]tree{"x": *leaf, "y": {}}}, {Labels: map[string]tree{"x": {}, "y": *leaf}},
		{Any: "1"}, {Any: json.Number("1")}, {Any: []any{"1"}}, {Any: map[string]any{"1": nil}}, {Any: false},
		{Tree: &tree{}}, {Tree: leaf}, {Tree: &tree{Left: leaf}}, {Tree: &tree{Right: leaf}},
		{Tree: &tree{Name: "a", Left: &tree{}}}, {Tree: &tree{Left: &tree{Left: leaf}}}, {Tree: &tree{Left: &tree{Right: leaf}}},
		{File: client.Upload("a", []byte("1"))}, {File: client.Upload("a", []byte("2"))}, {File: client.Upload("b", []byte("1"))},
	}
	var outlines []fingerprint.Outline
	for _, v := range values {
		outlines = append(outlines, outlineOf(t, "salt", v))
	}
	for i, v := range values {
		v.Hidden = "a module's"
		again := outlineOf(t, "salt", v)
		for j, other := range outlines {
			if again.Matches(other) != (i == j) {
				t.Errorf("values %d and %d: the match is %t", i, j, i != j)
			}
		}
	}
	for name, pair := range map[string][2]fingerprint.Outline{
		"big numbers": {outlineOf(t, "", big.NewInt(1)), outlineOf(t, "", big.NewInt(-1))},
		"addresses":   {outlineOf(t, "", netip.MustParseAddr("fe80::1%a")), outlineOf(t, "", netip.MustParseAddr("fe80::1%b"))},
		"salts":       {outlineOf(t, "a", 1), outlineOf(t, "b", 1)},
	} {
		if pair[0].Matches(pair[1]) {
			t.Errorf("different %s match", name)
		}
	}
}

func TestAParameterOfTypeAnyIsOutlinedAsSuchAFieldIs(t *testing.T) {
	values := []any{nil, false, "", json.Number("0")}
	for i, a := range values {
		param := outlineOf(t, "", a)
		if field := outlineOf(t, "", struct{ V any }{a})[0].Fields; !reflect.DeepEqual(param, field) {
			t.Errorf("%#v: the parameter is %v, and the field %v", a, param, field)
		}
		for _, b := range values[:i] {
			if param.Matches(outlineOf(t, "", b)) {
				t.Errorf("%#v matches %#v", a, b)
			}
		}
	}
}

func TestATimeMatchesWhateverTheMachinesZone(t *testing.T) {
	here, there := moment(time.FixedZone("CET", 3600)), moment(time.FixedZone("", 3600))
	if !outlineOf(t, "", everything{When: here, Day: day{here}}).Matches(outlineOf(t, "", everything{When: there, Day: day{there}})) {
		t.Error("the zone's name counts")
	}
}

func TestTheRequestDoesNotDecideAnOutlinesSize(t *testing.T) {
	deep := &tree{}
	for range 10 {
		deep = &tree{Left: deep, Right: deep}
	}
	if text, _ := json.Marshal(outlineOf(t, "", deep)); len(text) > 500 {
		t.Errorf("the outline has %d bytes", len(text))
	}
}
