package main

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/jsonrpc"
)

// protocolsID selects these measurements in -rows.
const protocolsID = "protocols"

// protocolCall is one call of Shop, as each protocol spells its parameters and its result.
type protocolCall struct {
	name, method     string
	params, result   string
	inXML, xmlResult string
}

func protocolCalls() []protocolCall {
	return []protocolCall{
		{"Two ints", "Add", `{"a":19,"b":23}`, "42", "<a>19</a><b>23</b>", "42"},
		orderByProtocol("3 lines", newOrder(3)),
		orderByProtocol("1,000 lines", newOrder(1000)),
	}
}

func orderByProtocol(name string, order Order) protocolCall {
	inJSON, _ := json.Marshal(order) // an order always encodes
	var inXML strings.Builder
	fmt.Fprintf(&inXML, "<customer>%s</customer><priority>%s</priority><lines>", order.Customer, order.Priority)
	for _, line := range order.Lines {
		fmt.Fprintf(&inXML, "<Line><sku>%s</sku><qty>%d</qty><price>%v</price></Line>", line.SKU, line.Qty, line.Price)
	}
	inXML.WriteString("</lines>")
	return protocolCall{name, "Place", string(inJSON), string(inJSON), inXML.String(), inXML.String()}
}

// spelling is a request in one protocol, and a part of the reply that only a right answer has.
type spelling struct {
	protocol string
	request
	wanted string
}

// spellings begins with the plain call, which the others are compared to.
func (c protocolCall) spellings() []spelling {
	rpc := `{"jsonrpc":"2.0","method":"Shop.` + c.method + `","params":` + c.params + `,"id":1}`
	envelope := xml.Header + `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>` +
		`<` + c.method + ` xmlns="http://tempuri.org/">` + c.inXML + `</` + c.method + `></s:Body></s:Envelope>`
	return []spelling{
		{"Plain JSON", request{http.MethodPost, "/service/Shop/" + c.method, jsonType, c.params}, c.result},
		{"JSON-RPC", request{http.MethodPost, "/rpc", jsonType, rpc}, `"result":` + c.result + ","},
		{"ASMX, JSON", request{http.MethodPost, "/Shop.asmx/" + c.method, jsonType, c.params}, `{"d":` + c.result + "}"},
		{"ASMX, SOAP", request{http.MethodPost, "/Shop.asmx", "text/xml", envelope}, "Result>" + c.xmlResult + "</"},
	}
}

func withProtocols() (http.Handler, error) {
	srv := onStructrpc()
	return srv, errors.Join(jsonrpc.Mount(srv, "/rpc"), asmx.Mount(srv, asmx.SOAP()))
}

func (s spelling) verify(h http.Handler) error {
	reply := httptest.NewRecorder()
	h.ServeHTTP(reply, s.build())
	if reply.Code != http.StatusOK || !strings.Contains(reply.Body.String(), s.wanted) {
		return fmt.Errorf("%s: got %d %.500s", s.protocol, reply.Code, reply.Body)
	}
	return nil
}

func measureProtocols(s schedule) error {
	h, err := withProtocols()
	if err != nil {
		return err
	}
	t := table{title: "Other protocols, against structrpc's plain call"}
	for _, c := range protocolCalls() {
		var work []func()
		t.head = []string{""}
		for _, spelt := range c.spellings() {
			if err := spelt.verify(h); err != nil {
				return err
			}
			t.head, work = append(t.head, spelt.protocol), append(work, repeater(h, spelt.request))
		}
		row := []string{c.name}
		for _, measured := range s.race(work...) {
			row = append(row, measured.String())
		}
		t.rows = append(t.rows, row)
	}
	t.print()
	return nil
}
