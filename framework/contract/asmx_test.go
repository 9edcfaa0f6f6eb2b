package contract_test

import (
	"context"
	"encoding/xml"
	"fmt"
	"mime/multipart"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
)

func forms(srv *framework.Server, opts ...asmx.Option) *framework.Server {
	return mounted(srv, asmx.Mount(srv, opts...))
}

func soap(srv *framework.Server, opts ...asmx.Option) *framework.Server {
	return forms(srv, append(opts, asmx.SOAP())...)
}

const (
	formCall = "GET /S.asmx/Do"
	wsdlCall = "GET /S.asmx?WSDL"
	asJSON   = "Content-Type: application/json"
)

func envelope(service, operation, header, content string) string {
	return fmt.Sprintf(`POST /%s.asmx <Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Header>%s</Header>`+
		`<Body><%s xmlns="http://tempuri.org/">%s</%[3]s></Body></Envelope>`, service, header, operation, content)
}

// soapCall calls S.Do with the elements.
func soapCall(content string) string { return envelope("S", "Do", "", content) }

// runSOAPChanges is runChanges for callers who send envelopes.
func runSOAPChanges(t *testing.T, changes []change) {
	t.Helper()
	for i := range changes {
		if strings.HasPrefix(changes[i].call, "POST") {
			changes[i].header = "Content-Type: text/xml"
		}
	}
	runChanges(t, changes)
}

type (
	Order    struct{ ID int }
	Purchase struct{ ID int }
	// Tagged is Order to SOAP.
	Tagged struct {
		XMLName xml.Name `json:"-" xml:"Order"`
		ID      int
	}

	// Ordinary replies send the names of these, and so hide their numbers.
	grade    int
	regraded int
	extended int
)

func (grade) Values() []grade       { return []grade{0, 1} }
func (regraded) Values() []regraded { return []regraded{1, 2} }
func (extended) Values() []extended { return []extended{0, 1, 2} }

func (v grade) MarshalText() ([]byte, error)    { return []byte(level(v).String()), nil }
func (v regraded) MarshalText() ([]byte, error) { return []byte(level(max(v-1, 0)).String()), nil }
func (v extended) MarshalText() ([]byte, error) { return []byte(appended(v).String()), nil }

// report serves a struct that has one name, whatever it holds.
func report[T any](value T) *framework.Server {
	return gives(struct{ Value T }{value})
}

// twice serves two methods that return the value.
func twice[T any](value T) *framework.Server {
	return with(gives(value), giver[[]T]{}, framework.Name("Other"))
}

func TestASMXWithoutSOAP(t *testing.T) {
	scanning := takes[struct {
		N    int
		Scan *multipart.FileHeader
	}]()
	runChanges(t, []change{
		{name: "unmounted", was: forms(gives(1)), now: gives(1), call: formCall, says: "ASMX: it is no longer mounted | mount ASMX again"},
		{name: "another namespace", was: forms(twice(1)), now: forms(twice(1), asmx.Namespace("urn:new")), call: formCall, wants: "tempuri",
			says: `namespace (and 1 more): it was http://tempuri.org/ and is now urn:new | asmx.Namespace("http://tempuri.org/")`},
		{name: "SOAP turned on", was: forms(gives([]int(nil))), now: soap(gives([]int(nil))), call: "POST /S.asmx/Do {}", header: asJSON,
			wants: "[]", says: "it was without SOAP and is now with SOAP | remove asmx.SOAP()"},
		{name: "SOAP turned off", was: soap(gives(1)), now: forms(gives(1)), call: wsdlCall, says: "add asmx.SOAP()"},
		{name: "a result's type renamed", was: forms(twice(Order{})), now: forms(twice(Purchase{})), call: formCall, wants: "<Order ",
			says: "(and 1 more): XML has the type Purchase where it had Order"},
		{name: "a narrower number", was: forms(gives[int64](1)), now: forms(gives[int32](1)), call: formCall, wants: "<long ",
			says: "the type int where it had long"},
		{name: "items renamed", was: forms(report([]Order{{}})), now: forms(report([]Purchase{{}})), call: formCall, wants: "<Value><Order>",
			says: "the type Purchase where it had Order"},
		{name: "a member's type renamed", was: forms(report(Order{})), now: forms(report(Purchase{})), call: formCall, wants: "<Value><ID>"},
		{name: "a pointer dropped", was: forms(gives(&Order{})), now: forms(gives(Order{})), call: formCall, wants: "<Order "},
		{name: "any becomes its type", was: forms(gives[any](Order{})), now: forms(gives(Order{})), call: formCall, wants: "<Order "},
		{name: "an enum renumbered", was: forms(report(grade(1))), now: forms(report(regraded(2))), call: "POST /S.asmx/Do {}", header: asJSON,
			wants: `"Value":1`, says: `JSON sent the member "low" as 0 | give that member of regraded the value 0`},
		{name: "renumbered for all callers", was: forms(report(level(1))), now: forms(report(inserted(2))), call: "POST /S.asmx/Do {}",
			header: asJSON, wants: `"Value":1`, says: `"high" was sent as 1`},
		{name: "a member appended", was: forms(report(grade(1))), now: forms(report(extended(1))), call: "POST /S.asmx/Do {}", header: asJSON,
			wants: `"Value":1`},
		{name: "a member renamed", was: forms(report(level(1))), now: forms(report(respelt(1))), call: formCall, wants: "high",
			says: `XML no longer has the member "high"`},
		{name: "an upload is added", was: forms(takes[struct{ N int }]()), now: forms(scanning), call: formCall, says: "takes an upload"},
		{name: "a second method under the name", was: forms(onlyLook()), now: forms(takeAsLook("POST")), call: "GET /Shelf.asmx/Look", wants: "looked"},
	})
}

func TestNamesInSOAP(t *testing.T) {
	look := envelope("Shelf", "Look", "", "")
	named := func(opts ...framework.MethodOption) *framework.Server {
		return soap(shelf(framework.Method("Look", opts...)))
	}
	rack := func(opts ...asmx.Option) *framework.Server {
		return soap(shelf(framework.Name("Rack"), framework.Alias("Shelf")), opts...)
	}
	lookAs := func(goName string) *framework.Server {
		return soap(shelf(framework.Only(goName), framework.Method(goName, framework.Name("Look"))))
	}
	runSOAPChanges(t, []change{
		{name: "renamed with an alias", was: soap(shelf()), now: named(framework.Name("See"), framework.Alias("Look")), call: look, wants: "<LookResult>"},
		{name: "the Go method renamed, with an alias", was: lookAs("Look"), call: "GET /Shelf.asmx?WSDL", wants: `operation name="Look"`,
			now: soap(shelf(framework.Only("Take"), framework.Method("Take", framework.Alias("Look"))))},
		{name: "service renamed with an alias", was: soap(shelf()), now: rack(), call: "GET /Shelf.asmx?WSDL", wants: `service name="Shelf"`},
		{name: "renamed", was: soap(shelf()), now: named(framework.Name("See")), call: look, says: "Shelf.Look: the method is gone"},
		{name: "service renamed", was: soap(shelf()), now: soap(shelf(framework.Name("Rack"))), call: look, says: "Shelf: the service is gone"},
		{name: "another case", was: soap(shelf()), now: named(framework.Name("look")), call: look, says: `another case | "Look" again`},
		{name: "the Go method renamed", was: lookAs("Look"), now: lookAs("Take"), call: "GET /Shelf.asmx?WSDL", wants: `operation name="Look"`,
			says: "the WSDL no longer has the operation Look"},
		{name: "a second method takes the name", was: soap(onlyLook()), now: soap(takeAsLook("POST")), call: look, wants: "looked",
			says: "leads to the Go method Take"},
		{name: "another name in the WSDL", was: soap(shelf()), now: soap(shelf(), asmx.ServiceName("Shelf", "Store")),
			call: "GET /Shelf.asmx?WSDL", wants: `service name="Shelf"`, says: `asmx.ServiceName("Shelf", "Shelf")`},
		{name: "another class at an alias", was: soap(shelf()), now: rack(asmx.ScriptClass("Rack", "New.Rack")),
			call: "GET /Shelf.asmx/js", wants: `"name":"Shelf"`, says: `asmx.ScriptClass("Shelf", "Shelf")`,
			fixed: rack(asmx.ScriptClass("Rack", "New.Rack"), asmx.ScriptClass("Shelf", "Shelf"))},
		{name: "a break behind a new alias", was: soap(gives(Order{})), call: formCall, wants: "<Order ", says: "(and 1 more): XML has the type Purchase",
			now: soap(with(framework.New(), giver[Purchase]{}, framework.Name("T"), framework.Alias("S"),
				framework.Method("Do", framework.Name("Run"), framework.Alias("Do"))))},
	})
}

func TestRepliesInSOAP(t *testing.T) {
	type ab = struct{ A, B int }
	was := func() *framework.Server { return soap(gives(ab{1, 2})) }
	const inOrder = "<DoResult><A>1</A><B>2</B>"
	do := soapCall("")
	runSOAPChanges(t, []change{
		{name: "a type renamed", was: soap(twice(Order{})), now: soap(twice(Purchase{})), call: wsdlCall, wants: `complexType name="Order"`,
			says: "(and 3 more): XML has the type Purchase where it had Order | XMLName", fixed: soap(twice(Tagged{}))},
		{name: "a member's type renamed", was: soap(report(Order{})), now: soap(report(Purchase{})), call: wsdlCall, wants: `complexType name="Order"`,
			says: "the type Purchase where it had Order"},
		{name: "appended", was: was(), now: soap(gives(struct{ A, B, C int }{1, 2, 3})), call: do, wants: inOrder},
		{name: "inserted", was: was(), now: soap(gives(struct{ A, C, B int }{1, 3, 2})), call: do, wants: inOrder,
			says: "its elements were A, B and are now A, C, B | declare the fields for A, B first"},
		{name: "moved", was: was(), now: soap(gives(struct{ B, A int }{2, 1})), call: do, wants: inOrder, says: "are now B, A"},
		{name: "an attribute inserted", was: was(), now: soap(gives(struct {
			C    int `xml:",attr"`
			A, B int
		}{3, 1, 2})), call: do, wants: "><A>1</A><B>2</B>"},
		{name: "a default added", was: was(), now: soap(gives(struct {
			A int `default:"5"`
			B int
		}{1, 2})), call: do, wants: inOrder},
		{name: "an element renamed", was: was(), now: soap(gives(struct {
			A int `xml:"First"`
			B int
		}{1, 2})), call: do, wants: inOrder, says: "the element A is gone"},
		{name: "an element becomes an attribute", was: was(), now: soap(gives(struct {
			A int `xml:",attr"`
			B int
		}{1, 2})), call: do, wants: inOrder, says: "the element A is now the attribute A"},
		{name: "an element can be missing", was: soap(gives(ab{})), now: soap(gives(struct {
			A int `xml:",omitempty"`
			B int
		}{})), call: do, wants: "<A>0</A>", says: "the element A can now be missing"},
		{name: "a missing element becomes nil", was: soap(gives(struct {
			A *int `xml:",omitempty"`
		}{})), now: soap(gives(struct{ A *int }{})), call: do, wants: "<DoResult />", says: "the element A can now be nil"},
		{name: "items renamed", was: soap(report([]int{1})), now: soap(gives(struct {
			Value []int `xml:"Value>N"`
		}{[]int{1}})), call: do, wants: "<int>1</int>", says: "had the items [int] and now has [N]"},
		{name: "a narrower number", was: soap(report[int64](1)), now: soap(report[int32](1)), call: do, wants: "<Value>1<"},
		{name: "a string becomes an enum", was: soap(report("small")), now: soap(report(size("small"))), call: do, wants: "<Value>small<"},
		{name: "a number becomes an enum", was: soap(report(1)), now: soap(report(level(1))), call: do, wants: "<Value>1<",
			says: "the type level where it had int"},
		{name: "OutParams added", was: was(), now: soap(gives(ab{1, 2}), asmx.OutParams("S.Do")), call: do, wants: inOrder,
			says: "take S.Do out of asmx.OutParams"},
		{name: "OutParams dropped", was: soap(gives(ab{1, 2}), asmx.OutParams("S.Do")), now: was(), call: do, wants: `/"><A>1</A>`,
			says: `add asmx.OutParams("S.Do")`},
	})
	check(t, "", soap(gives(struct{ A, B, C int }{})), recorded(t, was())).passes().logs("the element C is new; strict clients")
}

func TestABaseClassCannotGrow(t *testing.T) {
	before := func() *framework.Server {
		type Item struct{ ID int }
		type Crate struct {
			Item
			Size int
		}
		return soap(gives(Crate{}))
	}
	type Item struct{ ID, Weight int }
	type Crate struct {
		Item
		Size int
	}
	check(t, "", soap(gives(Crate{})), recorded(t, before())).fails("reply type Crate: its elements were ID, Size and are now ID, Weight, Size")
}

func TestRequestsInSOAP(t *testing.T) {
	type tagged = struct {
		A int `xml:"Old"`
	}
	runSOAPChanges(t, []change{
		{name: "renamed with an alias", was: soap(pair[int, int]("a", "b")), now: soap(pair[int, int]("x", "b", framework.ParamAlias("x", "a"))),
			call: soapCall("<a>1</a><b>2</b>"), wants: "(1)(2)"},
		{name: "renamed", was: soap(pair[int, int]("a", "b")), now: soap(pair[int, int]("x", "b")),
			call: soapCall("<a>1</a><b>2</b>"), wants: "(1)(2)", says: "S.Do(a): the parameter is gone"},
		{name: "wider", was: soap(plain[[]int32]()), now: soap(plain[[]int64]()), call: soapCall("<v><int>1</int></v>"), wants: "(1)"},
		{name: "an enum becomes a string", was: soap(plain[size]()), now: soap(plain[string]()), call: soapCall("<v>small</v>"), wants: "(small)"},
		{name: "members moved and added", was: soap(plain[struct{ A, B int }]()), now: soap(plain[struct{ C, B, A int }]()),
			call: soapCall("<v><A>1</A><B>2</B></v>"), wants: "(1)"},
		{name: "an element becomes an attribute", was: soap(plain[struct{ A int }]()), now: soap(plain[struct {
			A int `xml:",attr"`
		}]()), call: wsdlCall, wants: `maxOccurs="1" name="A"`, says: "the element A is now the attribute A"},
		{name: "an attribute becomes an element", was: soap(plain[struct {
			A int `xml:",attr"`
		}]()), now: soap(plain[struct{ A int }]()), call: soapCall(`<v A="1"/>`), wants: "(1)", says: "the attribute A is now the element A"},
		{name: "an xml name dropped", was: soap(takes[tagged]()), now: soap(takes[struct{ A int }]()), call: soapCall("<Old>1</Old>"), wants: "(1)",
			says: "Old"},
		{name: "an xml name kept as an alias", was: soap(takes[tagged]()), now: soap(takes[struct {
			A int `alias:"Old"`
		}]()), call: soapCall("<Old>1</Old>"), wants: "(1)"},
		{name: "a value becomes a list", was: soap(plain[string]()), now: soap(plain[[]string]()), call: soapCall("<v>a</v>"), wants: "(a)",
			says: "the element v has gained or lost a list"},
		{name: "a type renamed", was: soap(plain[Order]()), now: soap(plain[Purchase]()), call: wsdlCall, wants: `complexType name="Order"`,
			says: "the type Purchase where it had Order", fixed: soap(plain[Tagged]())},
		{name: "the script's parameters swapped", was: soap(pair[int, int]("a", "b")), now: soap(pair[int, int]("b", "a")),
			call: "GET /S.asmx/js", wants: `["a","b"`, says: `pages give the parameters ["a" "b"] by position`},
		{name: "a parameter appended", was: soap(plain[int]()), now: soap(pair[int, *int]("v", "w")), call: soapCall("<v>1</v>"), wants: "(1)"},
	})
}

type (
	Session struct{ Token string }
	Receipt struct{ Number int }
	Desk    struct{}
)

func (Desk) Do(ctx context.Context) string { return seen(asmx.HeaderFrom[Session](ctx)) }

func TestHeadersInSOAP(t *testing.T) {
	desk := func(opts ...asmx.Option) *framework.Server { return soap(serve(Desk{}), opts...) }
	call := envelope("S", "Do", `<Session xmlns="http://tempuri.org/"><Token>t</Token></Session>`, "")
	retyped := func() asmx.Option {
		type Session struct{ Key string }
		return asmx.Header[Session]()
	}
	runSOAPChanges(t, []change{
		{name: "added", was: desk(), now: desk(asmx.Header[Session](), asmx.ReplyHeader[Receipt]()), call: call},
		{name: "gone", was: desk(asmx.Header[Session]()), now: desk(), call: call, wants: "(t)", says: "asmx.Header[Session]"},
		{name: "a member renamed", was: desk(asmx.Header[Session]()), now: desk(retyped()), call: call, wants: "(t)",
			says: `request type Session: the element Token is no longer read | the alias "Token"`},
		{name: "gone from replies", was: desk(asmx.ReplyHeader[Receipt]()), now: desk(), call: wsdlCall, wants: "Receipt",
			says: "asmx.ReplyHeader[Receipt]"},
	})
}

func TestANewTypeMayShareAName(t *testing.T) {
	type first = Order
	type Order struct{ Text string }
	before := soap(gives(struct{ A first }{}))
	after := soap(gives(struct {
		B Order `xml:"-"`
		A first
		C Order
	}{}))
	check(t, "", after, recorded(t, before)).passes()
	check(t, "", soap(pair[Order, first]("a", "b")), recorded(t, soap(pair[Order, first]("a", "b")))).passes().logs("")
}

// The fixture stands for the files in users' repositories. If this test fails, a protocol has changed the words of its
// facts, and no longer finds those that were recorded.
func TestVersion3StaysAsItIs(t *testing.T) {
	const version3 = "testdata/version3.json"
	srv := with(with(framework.New(), Desk{}), two[[]Order, size]{}, framework.Name("Orders"), framework.Method("Do", framework.Params("a", "b")))
	with(srv, giver[struct {
		Level  level `xml:",attr"`
		Orders []Order
		Count  *int
	}]{}, framework.Name("Report"), framework.Alias("Old"))
	tools(rpc(soap(srv, asmx.Header[Session]("Desk"), asmx.ReplyHeader[Receipt]("Desk"), asmx.OutParams("Report.Do"))))
	check(t, "", srv, version3).passes().logs("")
	if got := read(t, recorded(t, srv)); got != strings.ReplaceAll(read(t, version3), "\r\n", "\n") {
		t.Errorf("the format has changed, and needs a new version:\n%s", got)
	}
}

func TestARemovedFieldIsListedOnce(t *testing.T) {
	type Order struct{ ID, Total int }
	type smaller = Tagged // which is Order to SOAP too
	runSOAPChanges(t, []change{
		{name: "in a reply", was: soap(twice(Order{})), now: soap(twice(smaller{})),
			call: soapCall(""), wants: "<Total>", says: "Total): the field is gone"},
		{name: "in a request", was: soap(plain[Order]()), now: soap(plain[smaller]()),
			call: soapCall("<v><Total>5</Total></v>"), wants: "(5)", says: "S.Do(v.Total): the parameter is gone"},
	})
}
