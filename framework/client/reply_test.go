package client_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

type Text struct {
	Text string `json:"text" validate:"required"`
}

type Desk struct {
	next    *client.Client
	waiting chan struct{}
}

func (Desk) Echo(ctx context.Context, in Text) string {
	call := handler.CallFrom(ctx)
	call.SetStatus(http.StatusCreated)
	call.Header().Set("X-Seen", call.Request().Header.Get("X-A")+call.Request().Header.Get("X-B"))
	return in.Text
}

func (Desk) Refuse(ctx context.Context) error {
	handler.CallFrom(ctx).Header().Set("Retry-After", "3")
	return handler.Errorf(handler.Unauthenticated, "the key hunter2\nhas expired")
}

func (d Desk) Relay(ctx context.Context) error {
	_, err := client.Call[struct{}](ctx, d.next, "Desk.Refuse", nil)
	return err
}

func (d Desk) Wait(ctx context.Context) {
	d.waiting <- struct{}{}
	<-ctx.Done()
}

func (Desk) Export() handler.File {
	return handler.File{Name: "größe.csv", Content: strings.NewReader("id\n1\n"), ModTime: time.Unix(1e9, 0), Inline: true}
}

func (Desk) Torn() handler.File {
	return handler.File{Content: io.MultiReader(strings.NewReader("half"), iotest.ErrReader(errors.New("disk")))}
}

func TestHeadersAndStatus(t *testing.T) {
	c := connect(t, serving(Desk{}), client.Header("X-A", "a"), client.Header("X-B", "b"))
	var reply client.Reply
	_, err := client.Call[string](t.Context(), c, "Desk.Echo", Text{"x"}, client.Header("X-B", "mine"), client.Capture(&reply))
	if err != nil || reply.Status != http.StatusCreated || reply.Header.Get("X-Seen") != "amine" {
		t.Errorf("got %+v, %v", reply, err)
	}
	if _, err = client.Call[any](t.Context(), c, "Desk.Echo", Text{"x"}, client.Capture(&reply)); reply.Header.Get("X-Seen") != "ab" {
		t.Errorf("a call's header has outlived it: %+v, %v", reply, err)
	}
	if _, err = client.Call[any](t.Context(), c, "Desk.Refuse", nil, client.Capture(&reply)); reply.Status != http.StatusUnauthorized {
		t.Errorf("got %+v, %v", reply, err)
	}
	if _, err = client.Call[any](t.Context(), c, "Desk.Echo", Text{"\xff"}, client.Capture(&reply)); reply.Status != 0 {
		t.Errorf("a call that was not sent has the reply %+v, %v", reply, err)
	}
}

func TestErrorsKeepTheirCodeAndParameters(t *testing.T) {
	c := connect(t, serving(Desk{}))
	_, err := client.Call[string](t.Context(), c, "Desk.Echo", Text{})
	refusal, _ := errors.AsType[*client.Error](err)
	if refusal == nil || refusal.Status != 400 || refusal.Method != "Desk.Echo" || fmt.Sprint(refusal.Errors) != "[{text is required}]" {
		t.Fatalf("got %#v", err)
	}
	_, err = client.Call[struct{}](t.Context(), c, "Desk.Refuse", nil)
	wantError(t, fmt.Errorf("wrapped: %w", err), handler.Unauthenticated, "hunter2 has expired")
	refusal, _ = errors.AsType[*client.Error](err)
	if refusal.Header.Get("Retry-After") != "3" || !strings.Contains(refusal.Detail, "\n") {
		t.Errorf("got %#v", refusal)
	}
	if client.CodeOf(nil) != "" || client.CodeOf(io.EOF) != handler.Internal {
		t.Error("CodeOf gives the wrong code to errors that are not the client's")
	}
}

func TestADownstreamRefusalIsNotTheCallers(t *testing.T) {
	var log bytes.Buffer
	front := framework.New(framework.Logger(slog.New(slog.NewTextHandler(&log, nil))))
	front.MustRegister(Desk{next: connect(t, serving(Desk{}))})
	reply := httptest.NewRecorder()
	front.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "/service/Desk/Relay", nil))
	if reply.Code != 500 || strings.Contains(reply.Body.String(), "hunter2") || !strings.Contains(log.String(), "unauthenticated (401)") {
		t.Errorf("got %d %s, and logged %s", reply.Code, reply.Body, &log)
	}
	_, err := client.Call[coded](t.Context(), connect(t, replying(200, "application/json", "{}")), "A.B", nil)
	if err == nil || handler.CodeOf(err) != handler.Internal {
		t.Errorf("an unmarshaler's code has come through: %v", err)
	}
}

func zipped(text string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return buffer.String()
}

func TestForeignReplies(t *testing.T) {
	const problem, value = "application/problem+json", "application/json"
	page := "<html>\n  <h1>Bad Gateway</h1>\x1b" + strings.Repeat("<p>é</p>", 1e5)
	for _, test := range []struct {
		reply http.Handler
		code  handler.Code
		want  string
	}{
		{replying(502, "text/html", page), handler.Unavailable, `(502): the reply is no problem document: "<html> <h1>Bad Gateway</h1>\x1b`},
		{replying(504, "text/html", zipped(page), "Content-Encoding", "gzip"), handler.DeadlineExceeded, "Bad Gateway"},
		{replying(414, "text/plain", ""), handler.TooLarge, "too_large (414)"},
		{replying(304, value, ""), handler.Internal, "(304)"},
		{replying(403, problem, `{"title":"No","status":200}`), handler.PermissionDenied, "(403)"},
		{replying(402, problem, `{"code":"pay_up","id":"x7"}`), "pay_up", "pay_up (402) [id x7]"},
		{replying(503, problem, `{"detail":`), handler.Unavailable, "cannot be read"},
		{replying(409, problem, `{"detail":"`+strings.Repeat("x", 1e5)+`"}`), handler.Conflict, "xxx"},
		{replying(200, "text/html", page), handler.Internal, "a web page"},
		{replying(200, "text/csv", "a,b"), handler.Internal, `"text/csv", not JSON`},
		{replying(200, value, `"`+strings.Repeat("x", 1e5)+`"`), handler.Internal, "does not fit int"},
		{replying(200, value, "1 2"), handler.Internal, "does not fit int"},
		{replying(200, value, ""), handler.Internal, "does not fit int"},
		{replying(200, value, "1", "Content-Length", "2"), handler.Unavailable, "unexpected EOF"},
		{replying(200, value, "1", "Content-Encoding", "br"), handler.Internal, "only gzip"},
		{replying(200, value, zipped("123")[:20], "Content-Encoding", "gzip"), handler.Unavailable, "unexpected EOF"},
		{replying(200, "text/event-stream", "data: 1\n\n"), handler.Internal, "use client.Stream"},
	} {
		_, err := client.Call[int](t.Context(), connect(t, test.reply), "A.B", nil)
		wantError(t, err, test.code, test.want)
		if err != nil && (len(err.Error()) > 2200 || strings.ContainsAny(err.Error(), "\n\x1b")) {
			t.Errorf("the error is not one short line: %.100q", err)
		}
	}
	_, err := client.Call[struct{}](t.Context(), connect(t, replying(200, "text/html", page)), "A.B", nil)
	wantError(t, err, handler.Internal, "a web page")
}

func TestGzipBothWays(t *testing.T) {
	var sent string
	c := connect(t, serving(Desk{}), watching(func(r *http.Request) { sent = r.Header.Get("Content-Encoding") }))
	long := strings.Repeat("ab", 1000)
	for _, test := range []struct {
		text, coding string
		on           bool
	}{{long, "gzip", true}, {"short", "", true}, {long, "", false}} {
		var reply client.Reply
		got, err := client.Call[string](t.Context(), c, "Desk.Echo", Text{test.text}, client.Gzip(test.on), client.Capture(&reply))
		if received := reply.Header.Get("Content-Encoding"); got != test.text || sent != test.coding || received != test.coding {
			t.Errorf("%d bytes with Gzip(%t): sent %q, received %q, %v", len(test.text), test.on, sent, received, err)
		}
	}
	_, err := client.Call[string](t.Context(), c, "Desk.Echo", Text{long}, client.MaxReplyBytes(2002))
	must(t, err)
	_, err = client.Call[string](t.Context(), c, "Desk.Echo", Text{long}, client.MaxReplyBytes(2001))
	wantError(t, err, handler.Internal, "larger than 2001 bytes")
}

func TestContexts(t *testing.T) {
	desk := Desk{waiting: make(chan struct{}, 3)}
	c := connect(t, serving(desk))
	ctx, cancel := context.WithCancelCause(t.Context())
	go func() { <-desk.waiting; cancel(errors.New("bored")) }()
	_, err := client.Call[any](ctx, c, "Desk.Wait", nil)
	wantError(t, err, handler.Canceled, "bored")
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Millisecond)
	defer stop()
	_, err = client.Call[any](ctx, c, "Desk.Wait", nil)
	wantError(t, err, handler.DeadlineExceeded)
	_, err = client.Call[any](t.Context(), c, "Desk.Wait", nil, client.HTTPClient(&http.Client{Timeout: time.Millisecond}))
	wantError(t, err, handler.DeadlineExceeded)
}

func TestABrokenConnectionTellsNoArguments(t *testing.T) {
	c := connect(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	_, err := client.Call[any](t.Context(), c, "Desk.Echo", Text{"hunter2"}, client.Verb("GET"))
	wantError(t, err, handler.Unavailable, "call Desk.Echo")
	if strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
}

func TestRedirects(t *testing.T) {
	elsewhere := listen(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("another origin got %v", r.Header) }))
	call := func(status int, to string, opts ...client.Option) (string, error) {
		mux := http.NewServeMux()
		mux.Handle("/new/", serving(Desk{}))
		mux.Handle("/", http.RedirectHandler(to, status))
		c := connect(t, mux, append(opts, client.Header("X-Api-Key", "k"))...)
		return client.Call[string](t.Context(), c, "Desk.Echo", Text{"body"})
	}
	const moved = "/new/service/Desk/Echo"
	for _, status := range []int{307, 308} {
		if got, err := call(status, moved); got != "body" {
			t.Errorf("%d: got %q, %v", status, got, err)
		}
		_, err := call(status, elsewhere+"/x?signature=1")
		wantText(t, err, elsewhere+`/x" was not followed`)
	}
	for _, status := range []int{301, 302, 303} {
		_, err := call(status, moved)
		wantText(t, err, fmt.Sprintf("(%d)", status), "was not followed")
	}
	_, err := call(307, "/again")
	wantText(t, err, "at most 10 times")
	_, err = call(307, moved, client.HTTPClient(&http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return errors.New("stay here") },
	}))
	wantText(t, err, "stay here")
}

func TestWrappersCanReplayARequest(t *testing.T) {
	var order []string
	twice := client.Use(func(next http.RoundTripper) http.RoundTripper {
		return roundTripFunc(func(r *http.Request) (*http.Response, error) {
			first, err := next.RoundTrip(r)
			must(t, err)
			first.Body.Close()
			again := r.Clone(r.Context())
			again.Body, err = r.GetBody()
			must(t, err)
			return next.RoundTrip(again)
		})
	})
	c := connect(t, serving(Desk{}), watching(func(*http.Request) { order = append(order, "client") }), twice)
	long := strings.Repeat("x", 5000)
	got, err := client.Call[string](t.Context(), c, "Desk.Echo", Text{long}, watching(func(*http.Request) { order = append(order, "call") }))
	if got != long || fmt.Sprint(order) != "[client call call]" {
		t.Errorf("got %d bytes after %v, %v", len(got), order, err)
	}
}

func TestDownloads(t *testing.T) {
	c := connect(t, serving(Desk{}), client.MaxReplyBytes(1))
	file, err := client.Call[handler.File](t.Context(), c, "Desk.Export", nil)
	must(t, err)
	if file.Name != "größe.csv" || file.ModTime.Unix() != 1e9 || !file.Inline || file.ContentType == "" {
		t.Errorf("got %+v", file)
	}
	must(t, iotest.TestReader(file.Content, []byte("id\n1\n")))
	must(t, file.Content.(io.Closer).Close())

	torn, err := client.Call[*handler.File](t.Context(), c, "Desk.Torn", nil)
	must(t, err)
	_, err = io.ReadAll(torn.Content)
	wantError(t, err, handler.Unavailable, "unexpected EOF")

	c = connect(t, replying(200, "text/plain", zipped("x"), "Content-Encoding", "gzip",
		"Content-Disposition", `attachment; filename*=UTF-8''..%2F..%5C.pro%0Afile`))
	file, err = client.Call[handler.File](t.Context(), c, "A.B", nil)
	must(t, err)
	if content, err := io.ReadAll(file.Content); file.Name != "profile" || string(content) != "x" {
		t.Errorf("got %q in %q, %v", content, file.Name, err)
	}
}

func TestResultsFromANewerServer(t *testing.T) {
	c := connect(t, replying(200, "application/json", `{"label":"a","added":[1],"level":"new"}`))
	if got, err := client.Call[struct{ Label string }](t.Context(), c, "A.B", nil); got.Label != "a" {
		t.Errorf("got %v, %v", got, err)
	}
	_, err := client.Call[Part](t.Context(), c, "A.B", nil)
	wantError(t, err, handler.Internal, `"new" is no member of client_test.Level`)
}
