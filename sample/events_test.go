package main

import (
	"context"
	"iter"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

type Countdown struct{ runs atomic.Int64 }

func (*Countdown) Home() string { return "a page of this origin" }

func (c *Countdown) Run() iter.Seq[int] {
	c.runs.Add(1)
	return slices.Values([]int{3, 2, 1})
}

func TestABrowsersEventSourceGetsAFiniteStreamOnce(t *testing.T) {
	countdown, srv := &Countdown{}, framework.New()
	srv.MustRegister(countdown)
	server := httptest.NewServer(srv)
	defer server.Close()
	got := node(t, "web", "events.mjs", server.URL+"/service/Countdown/Home", "/service/Countdown/Run")
	if got != "3 2 1\n" || countdown.runs.Load() != 1 {
		t.Errorf("the page got %q from %d runs", got, countdown.runs.Load())
	}
}

type Headline struct {
	N  int `json:"n"`
	id string
}

func (h *Headline) EventID() string { return h.id }

// Ticker has one headline for each id.
type Ticker struct{ ids []string }

// Watch is interrupted after each headline but the last, so that every id has to make its way back.
func (tk Ticker) Watch(ctx context.Context) iter.Seq2[Headline, error] {
	next := slices.Index(tk.ids, handler.CallFrom(ctx).LastEventID()) + 1
	return func(yield func(Headline, error) bool) {
		if yield(Headline{next, tk.ids[next]}, nil) && next < len(tk.ids)-1 {
			yield(Headline{}, handler.Errorf(handler.Unavailable, "come back"))
		}
	}
}

func TestABrowsersEventSourceResumesWhereItLeftOff(t *testing.T) {
	srv := framework.New()
	srv.MustRegister(&Countdown{})
	srv.MustRegister(Ticker{[]string{"café ☕ 1", " a\r\n\ndata: forged\x00", "structrpc-end", "last"}})
	server := httptest.NewServer(srv)
	defer server.Close()
	got := node(t, "web", "events.mjs", server.URL+"/service/Countdown/Home", "/service/Ticker/Watch")
	if got != `{"n":0} {"n":1} {"n":2} {"n":3}`+"\n" {
		t.Errorf("the page got %q", got)
	}
}
