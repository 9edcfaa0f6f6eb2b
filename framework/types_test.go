package framework_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/framework/servicetest"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/cache"
)

type Payment interface{ isPayment() }

type (
	Card struct {
		Number string `json:"number" validate:"required"`
		Months int    `json:"months" default:"1"`
	}
	Cash struct{}
	// Split has a field for the tag, and makes the union recursive.
	Split struct {
		Type  string    `json:"type"`
		Parts []Payment `json:"parts" validate:"min=1"`
	}
)

func (Card) isPayment()   {}
func (Cash) isPayment()   {}
func (*Split) isPayment() {}

func payments() shape.Declaration {
	return shape.Union("type", map[string]Payment{"card": Card{}, "cash": Cash{}, "split": &Split{}})
}

type Change struct {
	Name  binder.Optional[string]    `json:"name" validate:"min=2"`
	Count binder.Optional[int]       `json:"count"`
	Due   binder.Optional[time.Time] `json:"due"`
	Tags  binder.Optional[[]string]  `json:"tags" validate:"dive,alpha"`
	Card  binder.Optional[Card]      `json:"card"`
	Pay   Payment                    `json:"pay,omitempty"`
}

type Till struct{}

func (Till) Change(in Change) Change  { return in }
func (Till) Pay(with Payment) Payment { return with }

func (Till) Watch(with Payment) iter.Seq[Payment] { return slices.Values([]Payment{with}) }

func tillServer(t *testing.T, opts ...framework.ServerOption) *framework.Server {
	t.Helper()
	srv := newServer(append(opts, framework.Types(payments()))...)
	err := srv.Register(Till{}, framework.Method("Pay", framework.Params("with")), framework.Method("Watch", framework.Params("with")))
	if err = errors.Join(err, jsonrpc.Mount(srv, "/rpc"), asmx.Mount(srv)); err != nil {
		t.Fatal(err)
	}
	return srv
}

func postTo(h http.Handler, target, body string, header ...string) string {
	r, w := httptest.NewRequest(http.MethodPost, target, strings.NewReader(body)), httptest.NewRecorder()
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	h.ServeHTTP(w, r)
	var problem handler.Problem
	if w.Code >= http.StatusBadRequest && json.Unmarshal(w.Body.Bytes(), &problem) == nil {
		return problem.Detail
	}
	return w.Body.String()
}

func TestOptionalsAndUnionsFromEverySource(t *testing.T) {
	const card, isNil = `{"type":"card","number":"4","months":1}`, ` xsi:nil="true"/>`
	srv := tillServer(t, framework.Strict())
	for body, want := range map[string]string{
		`{}`:                                               `{}`,
		`{"name":null,"count":0,"tags":[]}`:                `{"name":null,"count":0,"tags":[]}`,
		`count=null&name=null&due=2025-03-09`:              `{"name":"null","count":null,"due":"2025-03-09T00:00:00Z"}`,
		`count=&tags=a&tags=b&card.number=4`:               `{"tags":["a","b"],"card":{"number":"4","months":1}}`,
		`<c><name` + isNil + `<count>2</count></c>`:        `{"name":null,"count":2}`,
		`{"name":""}`:                                      "name must have at least 2 characters",
		`{"tags":["a","1"]}`:                               "tags[1] must be letters only",
		`{"card":{}}`:                                      "card.number is required",
		`{"count":"x"}`:                                    `count must be a whole number, not "x"`,
		`{"pay":{"number":4,"TYPE":"Card"}}`:               `{"pay":` + card + `}`,
		`pay.type=card&pay[number]=4`:                      `{"pay":` + card + `}`,
		`pay={"type":"cash"}`:                              `{"pay":{"type":"cash"}}`,
		`pay.type=cash`:                                    `{"pay":{"type":"cash"}}`,
		`pay.type=&pay.number=`:                            `{}`,
		`<c><pay type="card"><number>4</number></pay></c>`: `{"pay":` + card + `}`,
		`<c><pay><type>split</type><parts><type>cash</type></parts></pay></c>`: `{"pay":{"type":"split","parts":[{"type":"cash"}]}}`,
		`pay.type=split&pay.parts[0].type=card&pay.parts[0].number=4`:          `{"pay":{"type":"split","parts":[` + card + `]}}`,
		`{"pay":{"type":"split","parts":[null,{"type":"card"}]}}`:              "pay.parts[1].number is required",
		`{"pay":{"type":"cheque"}}`:                                            `pay.type must be one of card, cash, split, not "cheque"`,
		`{"pay":{"number":"4"}}`:                                               "pay.type is required, and must be one of card, cash, split",
		`pay.type=card&pay.type=cash`:                                          "pay.type is given more than once, with different values",
		`{"pay":{"type":"cash","number":"4"}}`:                                 "pay.number is not a known parameter",
		`{"pay":5}`:                                                            `pay must be an object, not "5"`,
	} {
		if got := postTo(srv, "/service/Till/Change", body); got != want {
			t.Errorf("%s:\n got %s\nwant %s", body, got, want)
		}
	}
}

func TestAUnionReachesEveryProtocol(t *testing.T) {
	const with, asJSON = `{"with":{"type":"cash"}}`, "application/json"
	srv := tillServer(t)
	for want, got := range map[string]string{
		`{"type":"cash"}`:                    postTo(srv, "/service/Till/Pay", with),
		"data: {\"type\":\"cash\"}\n\n":      postTo(srv, "/service/Till/Watch", with),
		"<result><type>cash</type></result>": postTo(srv, "/service/Till/Pay", with, "Accept", "text/xml"),
		`"result":{"type":"cash"}`:           postTo(srv, "/rpc", `{"jsonrpc":"2.0","id":1,"method":"Till.Pay","params":[{"type":"cash"}]}`),
		`{"d":{"type":"cash"}}`:              postTo(srv, "/Till.asmx/Pay", with, "Content-Type", asJSON),
		`{"d":{"due":"\/Date(0)\/"}}`:        postTo(srv, "/Till.asmx/Change", `{"due":"1970-01-01"}`, "Content-Type", asJSON),
		"><type>cash</type></Cash>":          postTo(srv, "/Till.asmx/Pay", "with.type=cash", "Content-Type", "application/x-www-form-urlencoded"),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOptionalsAndUnionsThroughTheClient(t *testing.T) {
	srv := tillServer(t, framework.Strict())
	split := &Split{"split", []Payment{Card{"4", 0}, nil, Cash{}}}
	for _, verb := range []string{"POST", "GET"} {
		for _, sent := range []Change{
			{}, {Count: binder.Null[int](), Name: binder.Some("null")}, {Count: binder.Some(0), Tags: binder.Some([]string{})},
			{Card: binder.Null[Card](), Pay: split},
		} {
			if got := servicetest.Call[Change](t, srv, "Till.Change", sent, client.Verb(verb)); !reflect.DeepEqual(got, sent) {
				t.Errorf("%s: got %+v, want %+v", verb, got, sent)
			}
		}
	}
	c := servicetest.Client(t, srv)
	if got, err := client.Call[Payment](t.Context(), c, "Till.Pay", client.Args{"with": split}); !reflect.DeepEqual(got, split) {
		t.Errorf("got %+v, %v", got, err)
	}
	_, err := client.Call[Change](t.Context(), c, "Till.Change", Change{Name: binder.Null[string]()}, client.Verb("GET"))
	if client.CodeOf(err) != handler.InvalidArgument {
		t.Errorf("a null string in a query gave %v", err)
	}
}

func TestTheDocumentDescribesOptionalsAndUnions(t *testing.T) {
	text, err := openapi.Document(tillServer(t))
	if err != nil {
		t.Fatal(err)
	}
	compact := strings.Join(strings.Fields(string(text)), "")
	for _, want := range []string{
		`"name":{"type":["string","null"],"minLength":2}`, `"discriminator":{"propertyName":"type","mapping":{"card":"#/components/schemas/Card`,
		`"required":["type","number"]`, `"type":{"type":"string","enum":["cash"]}`,
	} {
		if !strings.Contains(compact, want) {
			t.Errorf("the document lacks %s:\n%s", want, compact)
		}
	}
}

func TestTheCacheTellsOptionalsAndVariantsApart(t *testing.T) {
	srv := newServer(framework.Types(payments()))
	srv.MustRegister(Till{}, framework.Only("Change"), framework.ReadOnly(), framework.With(cache.New().For(time.Hour)))
	for _, body := range []string{`{}`, `{"count":null}`, `{"count":0}`, `{"pay":{"type":"cash"}}`, `{"due":"2025-03-09T00:00:00Z"}`} {
		if got := postTo(srv, "/service/Till/Change", body); got != body {
			t.Errorf("got %s, want %s", got, body)
		}
	}
}

type Cheque struct{}

func (Cheque) isPayment() {}

type Bank struct{ paid Payment }

func (b Bank) Last() map[string]any {
	return map[string]any{"change": Change{Pay: b.paid}, "none": binder.Optional[int]{}, "list": []binder.Optional[int]{{}}}
}

func TestRepliesWithinAnAny(t *testing.T) {
	endless := &Split{}
	endless.Parts = []Payment{endless}
	for _, tc := range []struct {
		paid Payment
		want string
	}{
		{&Cash{}, `{"change":{"pay":{"type":"cash"}},"list":[null]}`},
		{Cheque{}, "the server could not complete the call"},
		{endless, "the server could not complete the call"},
	} {
		srv := newServer(framework.Types(payments()))
		srv.MustRegister(Bank{tc.paid})
		if got := postTo(srv, "/service/Bank/Last", ""); got != tc.want {
			t.Errorf("%T: got %.200s, want %s", tc.paid, got, tc.want)
		}
	}
}

// Cents is written as a decimal, in a way that no sample would show.
type Cents struct{ n int }

func (c Cents) MarshalJSON() ([]byte, error) {
	return fmt.Appendf(nil, `"%d.%02d"`, c.n/100, c.n%100), nil
}

func (c *Cents) UnmarshalJSON(data []byte) error {
	var whole uint
	_, err := fmt.Sscanf(string(data), `"%d.%2d"`, &whole, &c.n)
	c.n += 100 * int(whole)
	return err
}

type Prices struct{}

func (Prices) Set(price Cents) Cents { return price }

func TestAWireTypeIsDescribedAndCheckedAsDeclared(t *testing.T) {
	srv := newServer(framework.Types(shape.WireType[Cents, string]("decimal")))
	srv.MustRegister(Prices{}, framework.Method("Set", framework.Params("price"), framework.Validate("price", "gte=9.5")))
	for body, want := range map[string]string{"price=10.00": `"10.00"`, "price=9.49": "price must be at least 9.5"} {
		if got := postTo(srv, "/service/Prices/Set", body); got != want {
			t.Errorf("%s: got %s, want %s", body, got, want)
		}
	}
	if err := asmx.Mount(srv); err != nil {
		t.Fatal(err)
	}
	if got := postTo(srv, "/Prices.asmx/Set?price=10.00", ""); !strings.HasSuffix(got, ">10.00</decimal>") {
		t.Errorf("by ASMX: got %s", got)
	}
	text, _ := openapi.Document(srv)
	if !strings.Contains(strings.Join(strings.Fields(string(text)), ""), `"price":{"type":"string","format":"decimal"`) {
		t.Errorf("got %s", text)
	}
}

func TestMistakesInDeclarations(t *testing.T) {
	for want, d := range map[string]shape.Declaration{
		"needs an interface":   shape.Union("type", map[string]Card{"card": {}}),
		"cannot be the tag":    shape.Union("", map[string]Payment{"card": Card{}}),
		"has no variants":      shape.Union[Payment]("type", nil),
		"use a struct":         shape.Union("type", map[string]Payment{"card": nil}),
		"cannot be told apart": shape.Union("type", map[string]Payment{"card": Card{}, "debit": &Card{}}),
		"read or write itself": shape.WireType[Card, string](""),
		"must be plain data":   shape.WireType[Cents, func()](""),
		"Declaration is empty": {},
		"declare its variants": shape.WireType[Cents, string](""),
	} {
		err := newServer(framework.Types(d)).Register(Till{}, framework.Only("Change"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

type ported struct {
	Size int `json:"size,default=5,range=[1:9]"` //nolint:staticcheck // the options are another framework's
	Page int `json:"page,omitempty"`
}

type Pages struct{}

func (Pages) First(in ported) ported { return in }
func (Pages) Next(ported)            {}

func TestAnotherFrameworksOptionsAreWarnedAboutOnce(t *testing.T) {
	var log strings.Builder
	framework.New(framework.Logger(slog.New(slog.NewTextHandler(&log, nil)))).MustRegister(Pages{})
	if got := log.String(); strings.Count(got, "\n") != 1 || !strings.Contains(got, "Size: default=5,range=[1:9]") || strings.Contains(got, "Page:") {
		t.Errorf("got %s", got)
	}
}
