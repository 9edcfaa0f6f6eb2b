package client_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"mime/multipart"
	"net/http"
	"net/netip"
	"reflect"
	"regexp"
	"strconv"
	"testing"
	"time"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
)

// Level has no member that is zero, and writes itself without reading itself.
type Level uint8

func (Level) Values() []Level                { return []Level{1, 2, 3} }
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }
func (l Level) String() string {
	if l > 3 {
		return "?"
	}
	return []string{"unset", "low", "so, so", "1"}[l]
}

type Colour string

func (Colour) Values() []Colour { return []Colour{"red", "RED", "dark green"} }

type Paging struct {
	Page int `json:"page"`
}

type Part struct {
	Label string        `json:"label"`
	Wait  time.Duration `json:"wait"`
	Level Level         `json:"level"`
	Data  []byte        `json:"data"`
	Parts []Part        `json:"parts"`
}

// Data is what both a request and a reply can hold.
type Data struct {
	Paging
	Text     string            `json:"text"`
	Odd      string            `json:"a.b[c]"`
	Maybe    *string           `json:"maybe"`
	Flag     bool              `json:"flag"`
	Small    int8              `json:"small"`
	Large    int64             `json:"large"`
	Quoted   int64             `json:"quoted,string"`
	Unsigned uint64            `json:"unsigned"`
	Single   float32           `json:"single"`
	Double   *float64          `json:"double"`
	Number   json.Number       `json:"number"`
	Big      big.Int           `json:"big"`
	Bigs     []*big.Int        `json:"bigs"`
	When     time.Time         `json:"when"`
	Wait     time.Duration     `json:"wait"`
	Addr     netip.Addr        `json:"addr"`
	Data     []byte            `json:"data"`
	Chunks   [][]byte          `json:"chunks"`
	Digest   [3]byte           `json:"digest"`
	Level    Level             `json:"level"`
	Levels   []Level           `json:"levels"`
	Colour   *Colour           `json:"colour"`
	Words    []string          `json:"words"`
	Grid     [][]int           `json:"grid"`
	Holes    []*int            `json:"holes"`
	Labels   map[string]string `json:"labels"`
	ByLevel  map[Level]int     `json:"byLevel"`
	ByID     map[int64]*Part   `json:"byId"`
	Loose    map[string]any    `json:"loose"`
	Part     Part              `json:"part"`
	Spare    *Part             `json:"spare"`
}

type token string

type Everything struct {
	Data
	Nights  int           `json:"nights" default:"7"`
	Note    string        `json:"note" default:"none"`
	Tags    []string      `json:"tags,omitempty"`
	Tenant  token         `json:"tenant" header:"X-Tenant" default:"main"`
	Budget  time.Duration `json:"-" header:"X-Budget"`
	Scopes  []token       `header:"X-Scopes"`
	Since   *time.Time    `header:"X-Since"`
	Session token         `cookie:"sid"`
	Secret  []byte        `cookie:"key"`
	Trace   struct {
		Hops int `header:"X-Hops"`
	} `json:"trace"`
}

type generator struct{ *rand.Rand }

func pick[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g generator) join(pieces ...string) (text string) {
	for range g.IntN(4) {
		text += pick(g, pieces...)
	}
	return text
}

func (g generator) text() string {
	return g.join("a", " ", "é", "世", "😀", "\x00", "\n", "\r\n", "+", "%20", "&x=1", ";", ",", `"`, `\`, "[1]", "{}", "null", "<a>", "#", ".", "\u2028", "\ufeff", "\ufffd")
}

func (g generator) loose(depth int) any {
	if depth > 3 {
		return pick[any](g, nil, true, g.text(), json.Number("12345678901234567890123"), json.Number("1.50"))
	}
	return pick(g, g.loose(9), any([]any{g.loose(depth + 1)}), any(map[string]any{g.text(): g.loose(depth + 1)}))
}

func (g generator) special(t reflect.Type) (value any) {
	switch reflect.Zero(t).Interface().(type) {
	case token:
		return token(g.join("a", "b c", "d,e", "=", "[1]", "%2F"))
	case Level:
		return pick(g, Level(0).Values()...)
	case Colour:
		return pick(g, Colour("").Values()...)
	case json.Number:
		return pick[json.Number](g, "0", "-1.50", "1e400", "98765432109876543210")
	case big.Int:
		return *new(big.Int).Lsh(big.NewInt(g.Int64()-g.Int64()), g.UintN(200))
	case netip.Addr:
		return pick(g, netip.Addr{}, netip.MustParseAddr("192.0.2.7"), netip.MustParseAddr("2001:db8::1"))
	case time.Time:
		zone := time.FixedZone("", pick(g, 0, 3600, -19800))
		return pick(g, time.Time{}, time.Unix(g.Int64N(1<<33), g.Int64N(1e9)).In(zone))
	}
	return nil
}

func (g generator) fill(v reflect.Value, depth int) {
	if special := g.special(v.Type()); special != nil {
		v.Set(reflect.ValueOf(special))
		return
	}
	size := g.IntN(4) - 1 // -1 is nil
	if depth > 4 {
		size = min(size, 0)
	}
	switch kind := v.Kind(); {
	case kind == reflect.String:
		v.SetString(g.text())
	case kind == reflect.Bool:
		v.SetBool(size > 0)
	case v.CanInt():
		v.SetInt(pick(g, 0, -1, 1500, math.MinInt64, math.MaxInt64, g.Int64()))
	case v.CanUint():
		v.SetUint(pick(g, 0, math.MaxUint64, g.Uint64()))
	case v.CanFloat():
		v.SetFloat(pick(g, 0, 0.1, 1e21, -1e-30, math.MaxFloat32, g.NormFloat64()))
	case kind == reflect.Struct:
		for _, field := range v.Fields() {
			g.fill(field, depth+1)
		}
	case kind == reflect.Array, kind == reflect.Slice && size >= 0:
		if kind == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), size, size))
		}
		for i := range v.Len() {
			g.fill(v.Index(i), depth+1)
		}
	case size < 0:
	case kind == reflect.Interface:
		v.Set(reflect.ValueOf(new(g.loose(depth))).Elem())
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		g.fill(v.Elem(), depth+1)
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range size {
			key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			g.fill(key, depth+1)
			g.fill(value, depth+1)
			v.SetMapIndex(key, value)
		}
	}
}

// flatten lists every leaf of v under its path. With exact, nil differs from empty.
func flatten(leaves map[string]string, path string, v reflect.Value, exact bool) map[string]string {
	switch value := v.Interface().(type) {
	case time.Time:
		leaves[path] = value.Format(time.RFC3339Nano)
		return leaves
	case big.Int:
		leaves[path] = value.String()
		return leaves
	case netip.Addr:
		leaves[path] = value.String()
		return leaves
	}
	switch kind := v.Kind(); kind {
	case reflect.Struct:
		for field, value := range v.Fields() {
			flatten(leaves, path+"."+field.Name, value, exact)
		}
	case reflect.Pointer, reflect.Interface:
		leaves[path+"?"] = strconv.FormatBool(v.IsNil())
		if !v.IsNil() {
			flatten(leaves, path+"*", v.Elem(), exact)
		}
	case reflect.Slice, reflect.Map, reflect.Array:
		leaves[path] = fmt.Sprint(v.Len(), exact && kind != reflect.Array && v.IsNil())
		for key, value := range v.Seq2() {
			flatten(leaves, fmt.Sprintf("%s[%#v]", path, key), value, exact)
		}
	default:
		leaves[path] = fmt.Sprintf("%s %#v", v.Type(), v)
	}
	return leaves
}

func wantSame(t *testing.T, label string, got, want any, exact bool) {
	t.Helper()
	leaves := flatten(map[string]string{}, "", reflect.ValueOf(got), exact)
	for path, leaf := range flatten(map[string]string{}, "", reflect.ValueOf(want), exact) {
		if leaves[path] != leaf {
			t.Fatalf("%s: %s is %s, want %s", label, path, leaves[path], leaf)
		}
	}
}

type Mirror struct{ got chan Everything }

func (m Mirror) Spread(in Everything) Data { m.got <- in; return in.Data }
func (m Mirror) Named(in *Everything) Data { return m.Spread(*in) }

func (m Mirror) Beside(in Everything, _ *multipart.FileHeader) Data { return m.Spread(in) }

func TestArgumentsAndResultsRoundTrip(t *testing.T) {
	mirror := Mirror{make(chan Everything, 1)}
	passable := regexp.MustCompile(`^[\w.~%&=-]*$`)
	c := connect(t, serving(mirror, framework.Strict(),
		framework.Method("Named", framework.Params("in")), framework.Method("Beside", framework.Params("file")),
	), watching(func(r *http.Request) {
		if !passable.MatchString(r.URL.RawQuery) || r.URL.RawQuery != "" && r.ContentLength != 0 {
			t.Errorf("a proxy might not pass %s %s", r.Method, r.URL)
		}
	}))
	var api struct {
		Spread func(context.Context, Everything, ...client.CallOption) (Data, error)
		Named  func(context.Context, *Everything, ...client.CallOption) (Data, error) `params:"in"`
		Beside func(context.Context, Everything, *multipart.FileHeader) (Data, error) `params:"file"`
	}
	must(t, c.Fill("Mirror", &api))
	ways := map[string]func(Everything) (Data, error){
		"JSON":         func(in Everything) (Data, error) { return api.Spread(t.Context(), in) },
		"query":        func(in Everything) (Data, error) { return api.Spread(t.Context(), in, client.Verb("GET")) },
		"nested JSON":  func(in Everything) (Data, error) { return api.Named(t.Context(), &in, client.Verb("PUT")) },
		"nested query": func(in Everything) (Data, error) { return api.Named(t.Context(), &in, client.Verb("DELETE")) },
		"multipart":    func(in Everything) (Data, error) { return api.Beside(t.Context(), in, client.Upload("a", nil)) },
	}
	for seed := range uint64(150) {
		in := Everything{Data: Data{Number: "0"}}
		if seed > 0 {
			generator{rand.New(rand.NewPCG(seed, 6))}.fill(reflect.ValueOf(&in).Elem(), 0)
		}
		for way, send := range ways {
			label := fmt.Sprintf("seed %d as %s", seed, way)
			result, err := send(in)
			if err != nil {
				t.Fatalf("%s: %v", label, err)
			}
			wantSame(t, label+", the argument", <-mirror.got, in, true)
			wantSame(t, label+", the result", result, in.Data, false)
		}
	}
}
