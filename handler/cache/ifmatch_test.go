package cache_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
)

type Content interface{ isContent() }

type Article struct {
	Text string `json:"text"`
}

func (Article) isContent() {}

// Wiki reads its page under several types, and writes it with results of other types.
type Wiki struct{ page *Article }

func (w *Wiki) Read() *Article   { return w.page }
func (w *Wiki) Content() Content { return w.page }

func (w *Wiki) Write(ctx context.Context, text string) error {
	if err := cache.IfMatch(ctx, w.page); err != nil {
		return err
	}
	w.page = &Article{Text: text}
	return nil
}

func (w *Wiki) Replace(ctx context.Context, text string) (Content, error) {
	err := w.Write(ctx, text)
	return w.page, err
}

const (
	readPage  = "/service/Wiki/Read"
	writePage = "/service/Wiki/Write?text=new"
)

func serveWiki(t *testing.T, wiki *Wiki) *framework.Server {
	plain := handler.Format{MediaType: "text/plain; charset=utf-8", Encode: func(w io.Writer, result any) error {
		_, err := fmt.Fprint(w, result)
		return err
	}}
	never := handler.Format{MediaType: "text/csv", Encode: func(io.Writer, any) error { return errors.ErrUnsupported }}
	tagged := framework.With(cache.ETag())
	return serve(t, wiki, framework.Formats(never, plain),
		framework.Types(shape.Union("type", map[string]Content{"article": Article{}})),
		framework.Method("Read", framework.ReadOnly(), tagged), framework.Method("Content", framework.ReadOnly(), tagged),
		framework.Method("Write", framework.Params("text")), framework.Method("Replace", framework.Params("text")))
}

func TestIfMatchTakesATagOnceHoweverItWasSent(t *testing.T) {
	for _, reader := range []string{"Read", "Content"} {
		for writer, success := range map[string]int{"Write": 204, "Replace": 200} {
			for _, format := range []string{"application/json", "application/xml", "text/xml", "text/plain", "text/csv"} {
				for _, coding := range []string{"identity", "gzip"} {
					t.Run(strings.Join([]string{reader, writer, format, coding}, " "), func(t *testing.T) {
						wiki := &Wiki{page: &Article{Text: strings.Repeat("old ", 1000)}}
						srv := serveWiki(t, wiki)
						tag := fetch(srv, "/service/Wiki/"+reader, "Accept: "+format, "Accept-Encoding: "+coding).Header().Get("ETag")
						if strings.HasPrefix(tag, "W/") != (coding == "gzip") {
							t.Errorf("the tag is %s", tag)
						}
						write := "/service/Wiki/" + writer + "?text="
						wantStatus(t, fetch(srv, write+"first", "If-Match: "+tag), success)
						wantStatus(t, fetch(srv, write+"second", "If-Match: "+tag), http.StatusPreconditionFailed)
						wantBody(t, fetch(srv, readPage), `{"text":"first"}`)
					})
				}
			}
		}
	}
}

func TestIfMatchLists(t *testing.T) {
	page := &Article{Text: "old"}
	for _, tc := range []struct {
		name  string
		page  *Article
		lines []string
		want  int
	}{
		{"no condition", page, nil, 204},
		{"in a list", page, []string{`"a,b", TAG`}, 204},
		{"on a second line", page, []string{`"a"`, `TAG`}, 204},
		{"other tags", page, []string{`"a", "b"`}, 412},
		{"weak, though too short for gzip", page, []string{`W/TAG`}, 412},
		{"empty", page, []string{""}, 412},
		{"malformed", page, []string{`"a`}, 412},
		{"any", page, []string{"*"}, 204},
		{"any, of nothing", nil, []string{"*"}, 412},
		{"a tag, of nothing", nil, []string{`"a"`}, 412},
		{"still null", nil, []string{"TAG"}, 204},
		{"no condition, of nothing", nil, nil, 204},
	} {
		t.Run(tc.name, func(t *testing.T) {
			srv := serveWiki(t, &Wiki{page: tc.page})
			tag := fetch(srv, readPage).Header().Get("ETag")
			r := request(http.MethodPut, writePage, "")
			for _, line := range tc.lines {
				r.Header.Add("If-Match", strings.ReplaceAll(line, "TAG", tag))
			}
			wantStatus(t, send(srv, r), tc.want)
		})
	}
}

func TestIfMatchOnOddValues(t *testing.T) {
	for _, tc := range []struct {
		current any
		list    string
		want    int
	}{
		{nil, "*", 412},
		{nil, `"a"`, 412},
		{[]int(nil), "*", 200},
		{0, "*", 200},
		{make(chan int), `"a"`, 500},
	} {
		probe := &Probe{work: func(c *handler.Call, _ int) (any, error) { return 1, cache.IfMatch(c.Context(), tc.current) }}
		wantStatus(t, fetch(serve(t, probe), get, "If-Match: "+tc.list), tc.want)
	}
	if err := cache.IfMatch(t.Context(), 1); err != nil {
		t.Errorf("outside a call: %v", err)
	}
}

func TestIfMatchHoldsOnAnotherProtocol(t *testing.T) {
	srv := serveWiki(t, &Wiki{page: &Article{Text: "old"}})
	if err := jsonrpc.Mount(srv, "/rpc"); err != nil {
		t.Fatal(err)
	}
	tag := fetch(srv, readPage).Header().Get("ETag")
	for _, want := range []string{`"result":null`, "precondition_failed"} {
		w := send(srv, request(http.MethodPost, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Wiki.Write","params":["new"]}`,
			"Content-Type: application/json", "If-Match: "+tag))
		if !strings.Contains(text(w), want) {
			t.Errorf("got %s, want %s", text(w), want)
		}
	}
}
