package framework_test

import (
	"fmt"
	"net/http"
	"sync"
	"testing"
)

func saying(text string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprint(w, text) })
}

// grpc.Mount calls Handle once for each method.
func TestHandleCostsTheSameHoweverManyPatternsThereAre(t *testing.T) {
	srv := newServer()
	added := 0
	addOne := func() {
		added++
		must(t, srv.Handle(fmt.Sprintf("/pages/%d", added), saying("page")))
	}
	first := testing.AllocsPerRun(10, addOne)
	for range 500 {
		addOne()
	}
	if later := testing.AllocsPerRun(10, addOne); later > 2*first {
		t.Errorf("Handle allocates %v times at first, and %v times after 500 patterns", first, later)
	}
	exchange{send: "GET /pages/400", says: "page"}.run(t, srv)
}

func TestAHandlerIsServedAsSoonAsHandleReturns(t *testing.T) {
	srv := routedServer()
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for i := range 20 {
				path := fmt.Sprintf("/pages/%d/%d", worker, i)
				if err := srv.Handle(path, saying(path)); err != nil {
					t.Error(err)
				}
				exchange{send: "GET " + path, says: path}.run(t, srv)
			}
		})
	}
	group.Wait()
}

func TestAFailedHandleChangesNothing(t *testing.T) {
	srv := routedServer()
	for _, taken := range []string{"/files/{x}", "/service/calc/add"} {
		if srv.Handle(taken, saying("plain")) == nil {
			t.Errorf("Handle(%q) succeeded", taken)
		}
	}
	must(t, srv.Handle("/other", saying("plain")))
	if n := len(srv.Handlers()); n != 1 {
		t.Errorf("%d handlers are listed, want 1", n)
	}
	exchange{send: "GET /files/a", says: "get a"}.run(t, srv)
	exchange{send: "GET /service/calc/add?a=1&b=2", says: "3"}.run(t, srv)
}
