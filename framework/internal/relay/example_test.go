package relay_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// lineProtocol takes a body such as `Calc Add {"a":1,"b":2}`, and answers "ok 3", or "error" with a code and a text.
// The numbers in its comments are those of the steps in the package comment.
type lineProtocol struct {
	srv   *framework.Server
	relay *relay.Relay
}

func mountLines(srv *framework.Server, path string) error {
	p := &lineProtocol{srv: srv, relay: relay.New(srv, "lines")} // 1
	return srv.Handle(path, facts.Mount{Handler: p, Protocol: "Lines", Path: path, Facts: p.facts})
}

func (p *lineProtocol) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	reply := p.call(r, w.Header())
	reply.AmendHeader(w.Header()) // 7
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	if problem := reply.Problem; problem != nil {
		relay.Send(w, http.StatusOK, fmt.Appendf(nil, "error %s: %s", problem.Code, problem.Detail))
		return
	}
	relay.Send(w, http.StatusOK, []byte("ok "), reply.Body)
}

func (p *lineProtocol) call(r *http.Request, preset http.Header) relay.Reply {
	body, err := binder.ReadBody(r, p.relay.MaxBodyBytes()) // 2
	if err != nil {
		return relay.Reply{Problem: new(handler.ProblemOf(err))}
	}
	service, rest, _ := bytes.Cut(body, []byte(" "))
	method, params, _ := bytes.Cut(rest, []byte(" "))
	target, err := p.relay.Find(string(service), string(method)) // 3
	if err != nil {
		return relay.Reply{Problem: new(handler.ProblemOf(err))}
	}
	message := relay.Message{Body: bytes.NewReader(params)} // 4 and 5: JSON both ways
	return p.relay.Enter(r, preset, target, message)        // 6
}

// facts lists the names that callers use (8).
func (p *lineProtocol) facts() facts.Fact {
	root := facts.Fact{Resolve: p.resolve}
	for _, registered := range p.srv.Services() {
		for _, m := range registered.Methods() {
			for service, method := range relay.Names(m) {
				if fact, _ := p.resolve(service + " " + method); fact != nil && fact.Method == m {
					root.Parts = append(root.Parts, *fact)
				}
			}
		}
	}
	return root
}

func (p *lineProtocol) resolve(name string) (*facts.Fact, facts.Change) {
	service, method, _ := strings.Cut(name, " ")
	target, err := p.relay.Find(service, method)
	if err != nil {
		return nil, facts.OutOfReach(err)
	}
	return &facts.Fact{Subject: name, Method: target.Method}, facts.Change{}
}

type Calc struct{}

func (Calc) Add(a, b int) int { return a + b }

func Example() {
	srv := framework.New()
	srv.MustRegister(Calc{}, framework.Method("Add", framework.Params("a", "b")))
	if err := mountLines(srv, "/lines"); err != nil {
		panic(err)
	}

	for _, line := range []string{`Calc Add {"a":1,"b":2}`, `Calc Add {"a":1}`, `Calc Sub {}`} {
		w := httptest.NewRecorder()
		srv.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/lines", strings.NewReader(line)))
		fmt.Println(w.Body)
	}
	// Output:
	// ok 3
	// error invalid_argument: b is required
	// error not_found: the service Calc has no method "Sub"
}
