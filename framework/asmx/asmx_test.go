package asmx_test

import (
	"compress/gzip"
	"context"
	"errors"
	"io"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/cache"
)

type Calc struct{ calls *int }

type Basket struct {
	Owner string `json:"owner" validate:"required"`
	Lines []struct {
		SKU string `json:"sku" validate:"required"`
	} `json:"lines"`
}

func (c Calc) Add(a, b int) int      { *c.calls++; return a + b }
func (c Calc) Reset()                { *c.calls++ }
func (Calc) Read() string            { return "read" }
func (Calc) Write() string           { return "written" }
func (Calc) Long() string            { return strings.Repeat("x", 2000) }
func (Calc) Buy(Basket)              {}
func (Calc) Refuse() error           { return handler.Errorf(handler.Conflict, `no "<b>"`) }
func (Calc) Break() error            { return errors.New("the password is swordfish") }
func (Calc) Panic()                  { panic("the password is swordfish") }
func (Calc) Watch() iter.Seq[int]    { return nil }
func (Calc) Export() handler.File    { return handler.File{} }
func (Calc) Raw(http.ResponseWriter) {}

func (Calc) Visit(ctx context.Context) string {
	c := handler.CallFrom(ctx)
	c.SetStatus(http.StatusCreated)
	c.Header().Add("Set-Cookie", "seen=1")
	return c.Protocol()
}

func registerCalc(srv *framework.Server, opts ...framework.ServiceOption) (calls *int) {
	calls = new(int)
	srv.MustRegister(Calc{calls}, append(opts, framework.Alias("Sums"),
		framework.Method("Add", framework.Params("a", "b"), framework.Alias("Plus")),
		framework.Method("Reset", framework.Verbs("POST")),
		framework.Method("Read", framework.Name("Item"), framework.Verbs("GET")),
		framework.Method("Write", framework.Name("Item"), framework.Verbs("POST")))...)
	return calls
}

func calc(t *testing.T, opts ...framework.ServerOption) (srv *framework.Server, calls *int) {
	srv = mounted(t, opts...)
	return srv, registerCalc(srv)
}

// outcomeInto is a module that keeps the error of a call, as a transaction would see it.
func outcomeInto(seen *error) handler.Module {
	return handler.At(handler.Invoke, func(c *handler.Call, next handler.Step) error {
		*seen = next(c)
		return *seen
	})
}

const postAdd = "POST /Calc.asmx/Add"

func TestAddresses(t *testing.T) {
	srv, _ := calc(t, framework.Rewrite("/sum", "/Calc.asmx/Add"))
	for _, path := range []string{
		"/Calc.asmx/Add", "/a/b%2Fc/calc.ASMX/ADD/", "/Sums.asmx/Plus", "/service/Calc.asmx/Add", "/x.asmx/Calc.asmx/Add",
		"/C%61lc.asmx/%41dd", "//Calc.asmx/Add", "/sum",
	} {
		send(srv, "POST "+path, asJSON, "{a:1,b:2}").wantD(t, "3")
	}
	outer := chi.NewRouter()
	outer.Mount("/{a}", srv)
	send(outer, "GET /9/Calc.asmx/Add?a=1&b=2", "", "").wantXML(t, "<int>3</int>")
	for _, path := range []string{"/Calc.asmx/Add/more", "/.asmx/Add", "/Calc.asmx%2FAdd", "/Calc/Add"} {
		if a := send(srv, "POST "+path, asJSON, "{}"); a.Code != http.StatusNotFound {
			t.Errorf("%s: got %d %s", path, a.Code, a.Body)
		}
	}
}

func TestReplies(t *testing.T) {
	srv, _ := calc(t)
	send(srv, postAdd, asForm, "a=1&b=2").want(t, 200, "text/xml; charset=utf-8", declaration+"<int"+tempuri+">3</int>")
	send(srv, "POST /Calc.asmx/Reset", asJSON, "").wantD(t, "null")
	send(srv, "POST /Calc.asmx/Reset", asForm, "").want(t, 200, "", "")
	a := send(srv, "POST /Calc.asmx/Visit", asJSON, "", "Accept", "text/xml", "Accept-Encoding", "gzip")
	a.wantD(t, `"asmx"`)
	a.wantHeaders(t, "Set-Cookie", "seen=1", "Cache-Control", "no-store", "X-Content-Type-Options", "nosniff",
		"Content-Length", "12", "Vary", "Accept-Encoding, Content-Type", "jsonerror", "", "X-Error-Code", "")
}

func TestLargeRepliesAreCompressed(t *testing.T) {
	srv, _ := calc(t)
	want := `"` + Calc{}.Long() + `"`
	send(srv, "POST /Calc.asmx/Long", asJSON, "", "Accept-Encoding", "gzip;q=0").wantD(t, want)
	a := send(srv, "POST /Calc.asmx/Long", asJSON, "", "Accept-Encoding", "zstd, gzip")
	a.wantHeaders(t, "Content-Encoding", "gzip", "Content-Length", "")
	unzipped, err := gzip.NewReader(a.Body)
	must(t, err)
	if got, err := io.ReadAll(unzipped); err != nil || string(got) != `{"d":`+want+`}` {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestErrors(t *testing.T) {
	srv, _ := calc(t)
	for _, c := range []struct{ method, json, form, code, jsonMessage, formMessage string }{
		{"Add", "{a:1}", "a=1", "invalid_argument", "Invalid web service call, missing value for parameter: 'b'.", "Missing parameter: b."},
		{"Add", "", "", "invalid_argument", "Invalid web service call, missing value for parameter: 'a'.", "Missing parameter: a."},
		{"Buy", "{}", "", "invalid_argument", "Invalid web service call, missing value for parameter: 'owner'.", "Missing parameter: owner."},
		{"Buy", "{owner:'A',lines:[{}]}", "owner=A&lines[0].sku=", "invalid_argument", "lines[0].sku is required", "lines[0].sku is required"},
		{"Refuse", "", "", "conflict", `no \"<b>\"`, `no "<b>"`},
		{"Break", "", "", "internal", "There was an error processing the request.", "There was an error processing the request."},
		{"Panic", "", "", "internal", "There was an error processing the request.", "There was an error processing the request."},
		{"Gone", "", "", "not_found", `the service Calc has no method \"Gone\"`, `the service Calc has no method "Gone"`},
	} {
		a := send(srv, "POST /Calc.asmx/"+c.method, asJSON, c.json)
		a.want(t, 500, asJSON, `{"Message":"`+c.jsonMessage+`","StackTrace":"","ExceptionType":""}`)
		a.wantHeaders(t, "jsonerror", "true", "X-Error-Code", c.code, "Cache-Control", "no-store")
		a = send(srv, "POST /Calc.asmx/"+c.method, asForm, c.form)
		a.want(t, 500, "text/plain; charset=utf-8", c.formMessage)
		a.wantHeaders(t, "jsonerror", "", "X-Error-Code", c.code, "X-Content-Type-Options", "nosniff")
	}
}

func TestAHiddenErrorIsInTheLog(t *testing.T) {
	var log strings.Builder
	srv, _ := calc(t, framework.Logger(slog.New(slog.NewTextHandler(&log, nil))))
	id := send(srv, "POST /Calc.asmx/Break", asJSON, "").Header().Get("X-Error-Id")
	if id == "" || !strings.Contains(log.String(), id) || !strings.Contains(log.String(), "swordfish") {
		t.Errorf("the id is %q, and the log has %s", id, &log)
	}
}

type watchedBody struct{ wasRead bool }

func (b *watchedBody) Read([]byte) (int, error) { b.wasRead = true; return 0, io.EOF }

func TestGuardsComeBeforeTheBody(t *testing.T) {
	srv, _ := calc(t, framework.With(
		auth.Identify(func(r *http.Request) (*handler.Principal, error) {
			if name := r.URL.Query().Get("user"); name != "" {
				return &handler.Principal{Name: name, Roles: []string{name}}, nil
			}
			return nil, nil
		}), auth.Require("staff")))
	for dialect, jsonerror := range map[string]string{asJSON: "true", asForm: ""} {
		body, a := &watchedBody{}, answer{httptest.NewRecorder()}
		r := httptest.NewRequest(http.MethodPost, "/Calc.asmx/Add", body)
		r.Header.Set("Content-Type", dialect)
		srv.ServeHTTP(a, r)
		if a.Code != http.StatusUnauthorized || body.wasRead {
			t.Errorf("got %d, and the body was read: %t", a.Code, body.wasRead)
		}
		a.wantHeaders(t, "jsonerror", jsonerror, "X-Error-Code", "unauthenticated")
		send(srv, postAdd+"?user=guest", dialect, "{broken").wantFailure(t, "permission_denied", "")
	}
	send(srv, "GET /Calc.asmx/Add?user=staff&a=1&b=2", asJSON, "").wantD(t, "3")
}

func TestMiddlewareApplies(t *testing.T) {
	var paths []string
	noting := func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			paths = append(paths, r.URL.Path)
			next.ServeHTTP(w, r)
		})
	}
	srv := mounted(t, framework.Use(noting))
	registerCalc(srv, framework.Use(noting), framework.Method("Add", framework.Use(func(http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "3")
			http.Error(w, "slow down", http.StatusTooManyRequests)
		})
	})))
	a := send(srv, postAdd, asJSON, "{a:1,b:2}")
	a.wantFailure(t, "too_many_requests", "slow down")
	a.wantHeaders(t, "Retry-After", "3")
	if strings.Join(paths, " ") != "/Calc.asmx/Add /service/Calc/Add" {
		t.Errorf("middleware saw %v", paths)
	}
}

func TestOtherSitesAreRefused(t *testing.T) {
	srv, calls := calc(t, framework.TrustOrigins("https://friend.test"))
	for _, dialect := range []string{asJSON, asForm} {
		for _, verb := range []string{"GET", "POST"} {
			request := verb + " /Calc.asmx/Add?a=1&b=2"
			send(srv, request, dialect, "", "Sec-Fetch-Site", "cross-site").wantFailure(t, "permission_denied", "another site")
			send(srv, request, dialect, "", "Origin", "https://other.test").wantFailure(t, "permission_denied", "another site")
		}
	}
	if *calls != 0 {
		t.Errorf("the method ran %d times", *calls)
	}
	send(srv, postAdd, asJSON, "{a:1,b:2}", "Origin", "https://friend.test").wantD(t, "3")
	a := send(srv, postAdd, asJSON, "", "Origin", "https://friend.test")
	if exposed := strings.Join(a.Header().Values("Access-Control-Expose-Headers"), ","); !strings.Contains(exposed, "jsonerror") {
		t.Errorf("a trusted page may read only %s", exposed)
	}
}

func TestVerbs(t *testing.T) {
	srv, calls := calc(t)
	send(srv, "GET /Calc.asmx/Item", asJSON, "").wantD(t, `"read"`)
	send(srv, "POST /Calc.asmx/Item", asJSON, "").wantD(t, `"written"`)
	a := send(srv, "GET /Calc.asmx/Reset", "", "")
	a.wantFailure(t, "method_not_allowed", "use POST")
	a.wantHeaders(t, "Allow", "OPTIONS, POST")
	a = send(srv, "OPTIONS /Calc.asmx/Item", "", "")
	a.want(t, http.StatusNoContent, "", "")
	a.wantHeaders(t, "Allow", "GET, HEAD, OPTIONS, POST")
	send(srv, "OPTIONS /Calc.asmx/Add?a=1&b=2", "", "")
	if *calls != 0 {
		t.Errorf("methods ran %d times", *calls)
	}
	send(srv, "PUT /Calc.asmx/Add", asJSON, "{a:1,b:2}").wantD(t, "3")
	send(srv, "HEAD /Calc.asmx/Add?a=1&b=2", "", "").want(t, 200, "text/xml; charset=utf-8", "")
	a = send(srv, "HEAD /Calc.asmx/Add?a=1&b=2", asJSON, "")
	a.want(t, 200, asJSON, "")
	a.wantHeaders(t, "Content-Length", "")
	send(srv, "HEAD /Calc.asmx/Add?a=1", asJSON, "").want(t, 500, asJSON, "")
}

func TestWhatIsNotServed(t *testing.T) {
	srv, calls := calc(t)
	for target, says := range map[string]string{
		"": "The help page", "/": "The help page", "?op=Add": "The help page", "?WSDL": "WSDL", "?disco": "WSDL",
		"/js": "The JavaScript proxy", "/JSDebug": "The JavaScript proxy",
	} {
		a := send(srv, "GET /Calc.asmx"+target, "", "")
		if body := a.Body.String(); a.Code != 404 || !strings.HasPrefix(body, says) || !strings.Contains(body, "is not supported") {
			t.Errorf("%s: got %d %s", target, a.Code, body)
		}
	}
	for contentType, namespace := range map[string]string{
		"text/xml; charset=utf-8":              "http://schemas.xmlsoap.org/soap/envelope/",
		`application/soap+xml; action="urn:a"`: "http://www.w3.org/2003/05/soap-envelope",
	} {
		for _, path := range []string{"/Calc.asmx", "/Calc.asmx/Reset"} {
			a := send(srv, "POST "+path, contentType, "<Envelope><Body><Reset/></Body></Envelope>")
			a.wantFailure(t, "unsupported_media_type", "SOAP is not supported")
			a.wantFailure(t, "unsupported_media_type", namespace)
			must(t, wellFormed(a.Body.String()))
		}
	}
	send(srv, "POST /Calc.asmx", "", "<Envelope/>", "SOAPAction", `""`).wantFailure(t, "unsupported_media_type", "SOAP")
	if *calls != 0 {
		t.Errorf("methods ran %d times", *calls)
	}
	send(srv, postAdd, asJSON, "{a:1,b:2}", "SOAPAction", "Add").wantD(t, "3")
	for _, method := range []string{"Watch", "Export", "Raw"} {
		send(srv, "POST /Calc.asmx/"+method, asJSON, "").wantFailure(t, "not_found", "cannot carry: call /service/Calc/"+method)
	}
	send(srv, "GET /Gone.asmx/Add", "", "").wantFailure(t, "not_found", `there is no service "Gone"`)
}

func TestNamespacesHoldThroughTheCache(t *testing.T) {
	srv := framework.New()
	calls := registerCalc(srv, framework.Alias("Maths"),
		framework.Method("Add", framework.ReadOnly(), framework.With(cache.New().For(time.Hour))))
	srv.MustRegister(Fixed{3}, framework.Method("Get", framework.Name("Add")))
	must(t, asmx.Mount(srv, asmx.Namespace("urn:all"), asmx.ServiceNamespace("calc", `urn:a&"b"`), asmx.ServiceNamespace("Sums", "")))
	for range 2 {
		for service, want := range map[string]string{"Calc": "urn:a&amp;&#34;b&#34;", "Maths": "urn:a&amp;&#34;b&#34;", "Sums": "", "Fixed": "urn:all"} {
			send(srv, "GET /"+service+".asmx/Add?a=1&b=2", "", "").
				want(t, 200, "text/xml; charset=utf-8", declaration+`<int xmlns="`+want+`">3</int>`)
		}
		send(srv, postAdd, asJSON, "{a:1,b:2}").wantD(t, "3")
	}
	if *calls != 3 {
		t.Errorf("the method ran %d times for two namespaces and JSON", *calls)
	}
}

func TestMountListsEveryMistake(t *testing.T) {
	srv := framework.New()
	err := asmx.Mount(srv, asmx.Namespace("urn:a\n"), asmx.ServiceNamespace("gone", "urn:b"), asmx.Option{})
	if err == nil || !strings.Contains(err.Error(), `"urn:a\n"`) || !strings.Contains(err.Error(), `no service "gone"`) {
		t.Errorf("got %v", err)
	}
	send(srv, postAdd, asJSON, "").wantHeaders(t, "Content-Type", "application/problem+json")
}
