package asmx_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/handler"
)

type Stay struct {
	Room   int `xml:"room,attr"`
	Guest  *string
	Arrive time.Time
	Leave  *time.Time
	Price  json.Number
	Wishes []string `xml:"Wishes>Wish"`
}

type Member struct{ Card string }

type Extension struct {
	OK     bool    `xml:"ExtendResult"`
	Nights int     `xml:"nights"`
	Reason *string `xml:"reason"`
}

type Desk struct{}

func (Desk) Find(ctx context.Context, room int) (*Stay, error) {
	if asmx.HeaderFrom[Member](ctx) == nil {
		return nil, handler.Errorf(handler.PermissionDenied, "Members only")
	}
	arrive := asmx.WithoutZone(time.Date(2030, 5, 1, 15, 0, 0, 0, time.UTC))
	return &Stay{Room: room, Arrive: arrive, Price: "89.50", Wishes: []string{"cot"}}, nil
}

func (Desk) Extend(room, nights int) Extension {
	return Extension{OK: room > 0, Nights: min(nights, 7)}
}

func ExampleSOAP() {
	srv := framework.New()
	srv.MustRegister(Desk{},
		framework.Method("Find", framework.Params("room"), framework.Name("FindStay")),
		framework.Method("Extend", framework.Params("room", "nights")))
	err := asmx.Mount(srv, asmx.SOAP(), asmx.Namespace("http://example.com/hotel/"),
		asmx.ServiceName("Desk", "FrontDesk"), asmx.ScriptClass("Desk", "Hotel.Desk"),
		asmx.Header[Member]("Desk.Find"), asmx.OutParams("Desk.Extend"))
	if err != nil {
		log.Fatal(err)
	}

	r := httptest.NewRequest(http.MethodPost, "/Desk.asmx", strings.NewReader(
		`<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns="http://example.com/hotel/">
			<s:Header><Member><Card>7</Card></Member></s:Header>
			<s:Body><FindStay><room>12</room></FindStay></s:Body>
		</s:Envelope>`))
	r.Header.Set("Content-Type", "text/xml")
	w := httptest.NewRecorder()
	srv.ServeHTTP(w, r)
	_, body, _ := strings.Cut(w.Body.String(), "<soap:Body>")
	fmt.Println(body)
	// Output:
	// <FindStayResponse xmlns="http://example.com/hotel/"><FindStayResult room="12"><Arrive>2030-05-01T15:00:00</Arrive><Leave xsi:nil="true" /><Price>89.50</Price><Wishes><Wish>cot</Wish></Wishes></FindStayResult></FindStayResponse></soap:Body></soap:Envelope>
}
