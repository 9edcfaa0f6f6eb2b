package openapi_test

import (
	"net/http/httptest"
	"testing"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
)

type Delivery interface{ isDelivery() }

type (
	Courier struct {
		Phone string `json:"phone" validate:"required"`
	}
	// Relay makes the union recursive.
	Relay struct {
		Legs []Delivery `json:"legs" validate:"min=1"`
	}
)

func (Courier) isDelivery() {}
func (Relay) isDelivery()   {}

type Rebooking struct {
	Note binder.Optional[string] `json:"note" validate:"min=2"`
	By   Delivery                `json:"by"`
}

type Dispatch struct{}

func (Dispatch) Rebook(in Rebooking) Rebooking { return in }

func TestOptionalsAndUnionsMatchTheDocument(t *testing.T) {
	srv := framework.New(framework.Types(shape.Union("type", map[string]Delivery{"courier": Courier{}, "relay": Relay{}})))
	srv.MustRegister(Dispatch{})
	document := describe(t, srv).validator
	const line = "POST /service/Dispatch/Rebook"
	for body, isValid := range map[string]bool{
		`{"note":null}`: true,
		`{"by":{"type":"relay","legs":[{"type":"courier","phone":"1"}]}}`: true,
		`{"note":"a"}`:              false,
		`{"by":{"type":"courier"}}`: false,
		`{"by":{"type":"pigeon"}}`:  false,
	} {
		reply := httptest.NewRecorder()
		srv.ServeHTTP(reply, request(line, body))
		matches, faults := document.ValidateHttpRequestSync(request(line, body))
		if matches != isValid || (reply.Code == 200) != isValid {
			t.Errorf("%s: the server says %s, and the document %v", body, reply.Body, faults)
		}
		if ok, faults := document.ValidateHttpResponse(request(line, ""), reply.Result()); !ok {
			t.Errorf("the reply %s does not match: %v", reply.Body, faults)
		}
	}
}
