package client_test

import (
	"context"
	"fmt"
	"iter"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

type Feed struct{ ended chan struct{} }

// Lines sends items that look like errors, and then a real one.
func (Feed) Lines(in Text) iter.Seq2[map[string]string, error] {
	return func(yield func(map[string]string, error) bool) {
		_ = yield(map[string]string{"error": in.Text}, nil) && yield(nil, handler.InvalidParam("text", "has run out"))
	}
}

func (f Feed) Open(ctx context.Context) iter.Seq[int] {
	return func(yield func(int) bool) {
		defer func() { f.ended <- struct{}{} }()
		if yield(1) && yield(2) {
			<-ctx.Done()
		}
	}
}

func collect[E any](items iter.Seq2[E, error]) (all []E, last error) {
	for item, err := range items {
		last = err
		if err == nil {
			all = append(all, item)
		}
	}
	return all, last
}

func TestStreams(t *testing.T) {
	requests := 0
	c := connect(t, serving(Feed{}), watching(func(*http.Request) { requests++ }))
	var feed struct {
		Lines func(context.Context, *Text) iter.Seq2[map[string]string, error] `verb:"GET"`
	}
	must(t, c.Fill("Feed", &feed))
	for _, open := range []func(*Text) iter.Seq2[map[string]string, error]{
		func(in *Text) iter.Seq2[map[string]string, error] { return feed.Lines(t.Context(), in) },
		func(in *Text) iter.Seq2[map[string]string, error] {
			return client.Stream[map[string]string](t.Context(), c, "Feed.Lines", in)
		},
	} {
		requests = 0
		text := "a\n\nevent: error\n" + strings.Repeat("x", 9000)
		in := &Text{text}
		lines := open(in)
		in.Text = "changed too late"
		for round := range 2 {
			if requests != round {
				t.Errorf("%d requests after %d loops", requests, round)
			}
			got, err := collect(lines)
			wantError(t, err, handler.InvalidArgument, "(400): text has run out")
			if len(got) != 1 || got[0]["error"] != text {
				t.Errorf("got %.50v", got)
			}
		}
		for _, err := range lines {
			must(t, err)
			break // the error must not follow
		}
		_, err := collect(open(&Text{}))
		wantError(t, err, handler.InvalidArgument, "text is required")
		_, err = collect(open(&Text{"\xff"}))
		wantError(t, err, handler.InvalidArgument, "not valid UTF-8")
	}
}

func TestLeavingAStreamEndsTheMethod(t *testing.T) {
	feed := Feed{make(chan struct{}, 1)}
	c := connect(t, serving(feed))
	for _, err := range client.Stream[int](t.Context(), c, "Feed.Open", nil) {
		must(t, err)
		break
	}
	<-feed.ended

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []string
	for item, err := range client.Stream[int](ctx, c, "Feed.Open", nil) {
		seen = append(seen, fmt.Sprint(item, client.CodeOf(err)))
		cancel()
	}
	<-feed.ended
	if fmt.Sprint(seen) != "[1 0canceled]" {
		t.Errorf("got %q", seen)
	}
}

func TestStreamFraming(t *testing.T) {
	events := func(body string, headers ...string) http.HandlerFunc {
		return replying(200, "text/event-stream; charset=utf-8", body, headers...)
	}
	cut := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		events("data: [1]\n\n")(w, r)
		w.(http.Flusher).Flush()
		panic(http.ErrAbortHandler)
	})
	for _, test := range []struct {
		reply http.Handler
		items string
		code  handler.Code
		want  string
	}{
		{events(":\n\nid: 1\r\ndata:[1,\r\ndata: 2]\r\n\r\nevent: ping\ndata: x\n\nevent: x\n\ndata: [3]\n\n:\n\n"), "[[1 2] [3]]", "", ""},
		{events(zipped("data: [1]\n\n"), "Content-Encoding", "gzip"), "[[1]]", "", ""},
		{events(""), "[]", "", ""},
		{replying(204, "", ""), "[]", "", ""},
		{cut, "[[1]]", handler.Unavailable, "cut off"},
		{events("data: [1]\n\ndata: [2]\n"), "[[1]]", handler.Unavailable, "cut off"},
		{events("data: [1]\n\nda"), "[[1]]", handler.Unavailable, "cut off"},
		{events("data: true\n\ndata: [1]\n\n"), "[]", handler.Internal, "does not fit []int"},
		{events("event: error\ndata: oops\n\n"), "[]", handler.Internal, "oops"},
		{events("data: [123456789012345678]\n\ndata: [1234567890123456789]\n\n"), "[[123456789012345678]]", handler.Internal, "larger than 20"},
		{events(strings.Repeat("data: 1\n", 100)), "[]", handler.Internal, "larger than 20"},
		{events(strings.Repeat("x", 1e5)), "[]", handler.Internal, "larger than 20"},
		{replying(200, "application/json", "3"), "[]", handler.Internal, "not a stream"},
	} {
		got, err := collect(client.Stream[[]int](t.Context(), connect(t, test.reply), "A.B", nil, client.MaxReplyBytes(20)))
		if fmt.Sprint(got) != test.items || client.CodeOf(err) != test.code || !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("got %v, %v; want %s, %s %s", got, err, test.items, test.code, test.want)
		}
	}
}
