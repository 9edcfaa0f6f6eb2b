package main

import (
	"iter"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/structrpc/structrpc/framework"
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
