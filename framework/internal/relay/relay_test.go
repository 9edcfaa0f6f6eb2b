package relay_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

type Things struct{}

type Thing struct {
	Name string   `json:"name" alias:"title"`
	Tags []string `json:"tags"`
}

type Album struct {
	Pages []struct{ Photo *multipart.FileHeader }
}

func (Things) Echo(ctx context.Context, in Thing) string {
	c := handler.CallFrom(ctx)
	c.Header().Add("Set-Cookie", "a=1")
	c.Header().Set("ETag", `"1"`)
	return fmt.Sprint(in, " ", c.Protocol(), " ", c.Request().Method, " ", c.Request().RequestURI, " ", c.Aliases())
}

func (Things) Read()                     {}
func (Things) Write()                    {}
func (Things) Put()                      {}
func (Things) Delete()                   {}
func (Things) Purge()                    {}
func (Things) Abort()                    { panic(http.ErrAbortHandler) }
func (Things) Watch() iter.Seq[int]      { return nil }
func (Things) Export() handler.File      { return handler.File{} }
func (Things) Raw(_ http.ResponseWriter) {}
func (Things) Upload(_ Album)            {}

func newRelay(opts ...framework.ServiceOption) *relay.Relay {
	srv := framework.New()
	r := relay.New(srv, "test")
	r.MaxBodyBytes() // what is registered after a first use counts too
	srv.MustRegister(Things{}, append(opts, framework.Alias("Stuff"),
		framework.Method("Echo", framework.MaxBodyBytes(5<<20)),
		framework.Method("Upload", framework.MaxBodyBytes(1<<30)),
		framework.Method("Read", framework.Name("Item"), framework.Verbs("GET")),
		framework.Method("Write", framework.Name("Item"), framework.Verbs("POST")),
		framework.Method("Put", framework.Name("Pair"), framework.Verbs("PUT")),
		framework.Method("Delete", framework.Name("Pair"), framework.Verbs("DELETE"), framework.Alias("Remove")),
		framework.Method("Purge", framework.Verbs("DELETE")))...)
	return r
}

func TestFind(t *testing.T) {
	r := newRelay()
	for name, want := range map[string]string{
		"things.ECHO": "Echo POST", "Stuff.Item": "Write POST", "Things.Purge": "Purge DELETE", "Things.Remove": "Delete DELETE",
		"Things.Pair": "none of which answers POST", "Things.Watch": "a stream", "Things.Export": "a download",
		"Things.Raw": "its own reply", "Things.Upload": "an upload", "Things.Gone": `no method "Gone"`, "Gone.Echo": `no service "Gone"`,
	} {
		service, method, _ := strings.Cut(name, ".")
		got := ""
		if target, err := r.Find(service, method); err == nil {
			got = target.GoName() + " " + target.Verb
		} else if handler.CodeOf(err) == handler.NotFound {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	if got := r.MaxBodyBytes(); got != 5<<20 {
		t.Errorf("the body limit is %d", got)
	}
}

func TestFindByVerb(t *testing.T) {
	r := newRelay()
	if target, err := r.FindByVerb("Things", "Item", http.MethodGet); err != nil || target.GoName() != "Read" {
		t.Errorf("got %v, %v", target, err)
	}
	_, err := r.FindByVerb("Things", "Pair", http.MethodPost)
	if wrong, ok := errors.AsType[*relay.WrongVerb](err); !ok || fmt.Sprint(wrong.Allowed) != "[DELETE PUT]" || handler.CodeOf(err) != handler.MethodNotAllowed {
		t.Errorf("got %v", err)
	}
}

func call(t *testing.T, r *relay.Relay, method, query, params string) relay.Reply {
	t.Helper()
	target, err := r.Find("stuff", method)
	if err != nil {
		t.Fatal(err)
	}
	outer := httptest.NewRequest(http.MethodPost, "/outer?"+query, nil)
	outer.Header = http.Header{"Accept": {"text/xml"}, "Accept-Encoding": {"gzip"}, "Content-Encoding": {"gzip"}}
	return r.Call(outer, nil, target, strings.NewReader(params), new(handler.JSON()))
}

func TestTheMessageAloneGivesParameters(t *testing.T) {
	long := strings.Repeat("x", 2000)
	reply := call(t, newRelay(), "Echo", "NAME=a&title=b&tags%5B0%5D=c&tags.1=d&[name]=e&.name=f&t%C4%B0tle=g&.tags[0]=h&%zz&named=kept", `{"name":"`+long+`"}`)
	if want := `"{` + long + ` []} test POST /service/Things/Echo?named=kept [{service Stuff}]"`; string(reply.Body) != want {
		t.Errorf("got %s %+v", reply.Body, reply.Problem)
	}
	passed := http.Header{"X-Content-Type-Options": {"nosniff"}}
	reply.AmendHeader(passed)
	if fmt.Sprint(passed) != "map[Set-Cookie:[a=1] X-Content-Type-Options:[nosniff]]" {
		t.Errorf("the headers are %v", passed)
	}
}

func TestWhatMiddlewareAnswers(t *testing.T) {
	for _, c := range []struct {
		status                  int
		contentType, body, want string
	}{
		{403, "text/plain", "members only\n", "403 permission_denied members only"},
		{429, "", "slow down", "429 too_many_requests slow down"},
		{502, "text/html", "<h1>Oops</h1>", "502 internal Bad Gateway"},
		{401, "application/problem+json", `{"status":200,"detail":"who?"}`, "401 unauthenticated who?"},
		{302, "", "", "403 permission_denied the call was answered with a redirect"},
		{200, "text/html", "<form>", "500 internal middleware or a module answered"},
		{200, "application/json", `1,"error":2`, "500 internal middleware or a module answered"},
		{200, "application/geo+json", `{"a":1}`, `{"a":1}`},
	} {
		reply := call(t, newRelay(framework.Use(func(http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Type", c.contentType)
				w.WriteHeader(c.status)
				_, _ = io.WriteString(w, c.body)
			})
		})), "Echo", "", "{}")
		got := string(reply.Body)
		if p := reply.Problem; p != nil {
			got = fmt.Sprintf("%d %s %s", p.Status, p.Code, p.Detail)
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestAnAbortIsAFailure(t *testing.T) {
	if reply := call(t, newRelay(), "Abort", "", "{}"); reply.Problem == nil || reply.Problem.Code != handler.Internal {
		t.Errorf("got %+v", reply)
	}
}
