package client_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"
	"time"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

// Show answers with what it has been given.
type Show[T any] struct{}

func (Show[T]) It(in T) string { return fmt.Sprintf("%+v", in) }

func show[T any](t *testing.T, in T, opts ...client.CallOption) (string, error) {
	t.Helper()
	c := connect(t, serving(Show[T]{}, framework.Name("Show"), framework.Strict()))
	return client.Call[string](t.Context(), c, "Show.It", in, opts...)
}

func wantShown[T any](t *testing.T, in T, want string, opts ...client.CallOption) {
	t.Helper()
	for _, verb := range []string{"POST", "GET"} {
		if got, err := show(t, in, append(opts, client.Verb(verb))...); got != want || err != nil {
			t.Errorf("%s: got %s, %v; want %s", verb, got, err, want)
		}
	}
}

func TestZeroIsSentAndNilIsLeftToTheDefault(t *testing.T) {
	type defaults struct {
		Sent    int      `default:"1"`
		Omitted int      `json:",omitempty" default:"2"`
		Zeroed  string   `json:",omitzero" default:"x"`
		Nil     []string `default:"a"`
		Empty   []string `json:",omitempty" default:"b"`
		Level   Level    `default:"low"`
		Header  int      `header:"X-N" default:"3"`
	}
	wantShown(t, defaults{Empty: []string{}}, "{Sent:0 Omitted:2 Zeroed:x Nil:[a] Empty:[] Level:low Header:0}")
	wantShown(t, (*defaults)(nil), "&{Sent:1 Omitted:2 Zeroed:x Nil:[a] Empty:[b] Level:low Header:3}")
}

func TestHeaderFieldsWinOverOptionsUnlessZero(t *testing.T) {
	type caller struct {
		A, B string `header:"X-A"`
		C    string `header:"X-C" default:"c"`
		D    string `cookie:"d" default:"d"`
		E    string `cookie:"e"`
		Host string `header:"Host"`
	}
	opts := []client.CallOption{
		client.Header("x-a", "1"), client.Header("X-C", "2"), client.Header("Cookie", "d=3; e=4"), client.Header("Host", "a.test"),
	}
	wantShown(t, caller{}, "{A:1 B:1 C:2 D:3 E:4 Host:a.test}", opts...)
	wantShown(t, caller{"é", "", "y", "z", " w ", "b.test"}, "{A:é B:é C:y D:z E: w  Host:b.test}", opts...)
}

// password hides itself in replies and logs, and is read as a plain string.
type password string

func (password) MarshalJSON() ([]byte, error) { return []byte(`"***"`), nil }

type email string

func (e *email) UnmarshalText(text []byte) error { *e = email(text); return nil }

type selfDecoding struct {
	Wait   time.Duration `json:"wait"`
	Tenant string        `json:"tenant" header:"X-Tenant"`
}

func (s *selfDecoding) UnmarshalJSON(data []byte) error {
	type plain selfDecoding
	return json.Unmarshal(data, (*plain)(s))
}

func TestTypesWithTheirOwnMethods(t *testing.T) {
	wantShown(t, struct {
		P password
		E email
		R json.RawMessage
		A any
	}{"pw", "a@b", json.RawMessage(`"1"`), " 7"}, "{P:pw E:a@b R:"+fmt.Sprintf("%+v", json.RawMessage(`"1"`))+" A: 7}")
	wantShown(t, selfDecoding{time.Second, "acme"}, "{Wait:1s Tenant:acme}")
	wantShown(t, struct{ T time.Time }{time.Date(1880, 1, 1, 0, 53, 28, 0, time.FixedZone("LMT", 3208))},
		"{T:1880-01-01 00:00:00 +0000 UTC}")
}

type coded struct{}

func (coded) MarshalJSON() ([]byte, error) { return nil, handler.Errorf(handler.NotFound, "secret") }
func (*coded) UnmarshalJSON([]byte) error  { return handler.Errorf(handler.NotFound, "secret") }

func TestArgumentsThatCannotArriveAreNotSent(t *testing.T) {
	type ring struct{ Next *ring }
	type row struct {
		Tenant string `header:"X-Tenant"`
		Type   string `header:"Content-Type"`
		Token  string `cookie:"token"`
	}
	loop := &ring{}
	loop.Next = loop
	c := connect(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("%s was sent", r.URL) }))
	for _, test := range []struct {
		arg        any
		verb, want string
	}{
		{[]Part{{}, {Label: "\xff"}}, "POST", "x[1].label is not valid UTF-8"},
		{"\xff", "GET", "x is not valid UTF-8"},
		{map[string]int{"\xff": 1}, "POST", "x has a key that is not valid UTF-8"},
		{[]any{"\xff"}, "POST", "x[0] cannot be written"},
		{map[string]float64{"k": math.NaN()}, "POST", `x["k"] is NaN`},
		{[]Level{1, 0}, "POST", "x[1] is blank or null"},
		{time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC), "POST", "x cannot be written"},
		{loop, "POST", "contains itself"},
		{make(chan int), "POST", "x has the type chan int"},
		{coded{}, "POST", "x cannot be written"},
		{new(any(1)), "GET", "would arrive as text"},
		{row{Tenant: "a\r\nX-Admin: 1"}, "POST", "x.X-Tenant has a control character"},
		{row{Tenant: "a "}, "POST", "a space at one end"},
		{row{Type: "text/xml"}, "POST", "describes the body"},
		{row{Token: "a;b"}, "POST", "x.token cannot be a cookie"},
		{[]row{{Tenant: "a"}, {Tenant: "b"}}, "POST", "x[1].X-Tenant has another value"},
		{client.Upload("a", nil), "GET", "a query cannot hold"},
		{client.Upload("", nil), "POST", "no name"},
		{[]*multipart.FileHeader{nil}, "POST", "x[0] is nil"},
		{&multipart.FileHeader{Filename: "a"}, "POST", "make it with client.Upload"},
		{map[string]*multipart.FileHeader{"k": client.Upload("a", nil)}, "POST", "below a map"},
	} {
		_, err := client.Call[int](t.Context(), c, "A.B", client.Args{"x": test.arg}, client.Verb(test.verb))
		wantError(t, err, handler.InvalidArgument, test.want)
		if handler.CodeOf(err) != handler.Internal {
			t.Errorf("%v has a code for the program's own callers", err)
		}
	}
}

func TestTheServerValidatesEnums(t *testing.T) {
	_, err := show(t, Part{Level: 9})
	wantError(t, err, handler.InvalidArgument, "level must be one of low")
}

type Album struct {
	Title  string                  `json:"title"`
	Cover  *multipart.FileHeader   `json:"cover"`
	Photos []*multipart.FileHeader `json:"photos"`
	Back   struct {
		Text string                `json:"text"`
		Scan *multipart.FileHeader `json:"scan"`
	} `json:"back"`
}

type Albums struct{ next *client.Client }

func (Albums) Save(in Album) (lines []string, err error) {
	for _, upload := range append([]*multipart.FileHeader{in.Cover, in.Back.Scan}, in.Photos...) {
		if upload == nil {
			lines = append(lines, "none")
			continue
		}
		file, failed := upload.Open()
		if failed != nil {
			return nil, failed
		}
		content, failed := io.ReadAll(file)
		err = errors.Join(err, failed, file.Close())
		lines = append(lines, fmt.Sprintf("%s %s %d %.3s", upload.Filename, upload.Header.Get("Content-Type"), len(content), content))
	}
	return append(lines, in.Title, in.Back.Text), err
}

func (a Albums) Forward(ctx context.Context, in Album) ([]string, error) {
	return client.Call[[]string](ctx, a.next, "Albums.Save", in)
}

func TestUploads(t *testing.T) {
	c := connect(t, serving(Albums{connect(t, serving(Albums{}))}))
	in := Album{Title: "Trip", Photos: []*multipart.FileHeader{
		client.Upload(`é "1".png`, []byte(strings.Repeat("x", 2<<20))), client.Upload("empty", nil),
	}}
	in.Back.Text, in.Back.Scan = "bye", client.Upload("b.json", []byte("{}"))
	want := `none|b.json application/json 2 {}|é "1".png image/png 2097152 xxx|empty application/octet-stream 0 |Trip|bye`
	for _, name := range []string{"Albums.Save", "Albums.Forward"} {
		if got, err := client.Call[[]string](t.Context(), c, name, in); strings.Join(got, "|") != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}
