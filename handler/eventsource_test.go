package handler_test

import (
	"context"
	"iter"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

const (
	events = "text/event-stream"
	theEnd = "id: structrpc-end\n\n"
)

func TestAnEventSourceIsToldThatTheStreamIsOver(t *testing.T) {
	runs := 0
	s := serve(t, doing(func(context.Context) (iter.Seq[int], error) {
		runs++
		return slices.Values([]int{1}), nil
	}))
	replied(t, s.get("Accept", events), 200, "data: 1\n\n"+theEnd)
	replied(t, s.get("Accept", events, "Last-Event-ID", "structrpc-end"), 204, "")
	equal(t, "runs", runs, 1)
	replied(t, s.get(), 200, "data: 1\n\n")
	replied(t, s.send("POST", "Do", "", "Accept", events), 200, "data: 1\n\n")
}

func TestAnEventSourceComesBackOnlyAfterAnInterruption(t *testing.T) {
	for code, isFinal := range map[handler.Code]bool{handler.NotFound: true, handler.Internal: true, handler.Unavailable: false} {
		s := serve(t, giving(iter.Seq2[int, error](func(yield func(int, error) bool) {
			if yield(1, nil) {
				yield(0, handler.Errorf(code, "no more"))
			}
		}), nil))
		equal(t, string(code), strings.HasSuffix(s.get("Accept", events).Body.String(), theEnd), isFinal)
	}
}

func TestAWriterThatCannotFlushIsWarnedAboutOnce(t *testing.T) {
	s := serve(t, giving(slices.Values([]int{1, 2}), nil), framework.Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(struct{ http.ResponseWriter }{w}, r)
		})
	}))
	for range 2 {
		replied(t, s.get(), 200, "data: 1\n\ndata: 2\n\n")
	}
	equal(t, "warnings", strings.Count(s.logged(), "cannot flush"), 1)
}
