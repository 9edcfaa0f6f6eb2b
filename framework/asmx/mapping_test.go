package asmx_test

import (
	"encoding/json"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
)

type (
	// Level has no member for zero.
	Level int
	// Amount, Day and ID stand for a library's decimal, date and UUID.
	Amount struct{ text string }
	Day    struct{ time.Time }
	ID     struct{ text string }
	// Maybe stands for a library's nullable type.
	Maybe[T any] struct {
		Value T
		Valid bool
	}

	Price struct {
		Currency string      `xml:"currency,attr"`
		Amount   json.Number `xml:",chardata"`
	}
	Crate struct {
		XMLName struct{} `xml:"Box" json:"-"`
		Code    *int     `xml:"code,attr"`
		Route   []string `xml:"Stops>Stop"`
		Notes   []string `xml:"Note"`
		Price   *Price
		Floor   *int                    `xml:",omitempty"`
		Count   int                     `json:",omitempty"`
		Level   Level                   `json:",omitempty"`
		Secret  string                  `xml:"-"`
		Hint    string                  `json:"__type"`
		Odd     *string                 `json:"2 $"`
		Patch   binder.Optional[string] `json:",omitzero"`
	}

	Figure interface{ isFigure() }
	Shape  struct{ Name string }
	Circle struct {
		Shape
		Radius int
	}
	Payment interface{ isPayment() }
	Card    struct{ Number string }
	Cash    struct{}
)

func (Level) Values() []Level  { return []Level{1, 2} }
func (l Level) String() string { return map[Level]string{1: "Low", 2: "High"}[l] }
func (Shape) isFigure()        {}
func (*Card) isPayment()       {}
func (Cash) isPayment()        {}

func (a Amount) MarshalText() ([]byte, error)     { return []byte(a.text), nil }
func (a *Amount) UnmarshalText(text []byte) error { a.text = string(text); return nil }
func (id ID) MarshalText() ([]byte, error)        { return []byte(id.text), nil }
func (id *ID) UnmarshalText(text []byte) error    { id.text = string(text); return nil }
func (d Day) MarshalJSON() ([]byte, error)        { return json.Marshal(d.Format(time.DateOnly)) }
func (d *Day) UnmarshalText(text []byte) error    { return d.UnmarshalJSON(text) }

func (d *Day) UnmarshalJSON(data []byte) (err error) {
	d.Time, err = time.Parse(time.DateOnly, strings.Trim(string(data), `"`))
	return err
}

func (m Maybe[T]) MarshalJSON() ([]byte, error) {
	if !m.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(m.Value)
}

func (m *Maybe[T]) UnmarshalJSON(data []byte) error {
	m.Valid = string(data) != "null"
	return json.Unmarshal(data, &m.Value)
}

func declarations() framework.Option {
	return framework.Types(shape.WireType[Amount, string]("decimal"), shape.WireType[ID, string]("uuid"),
		shape.Union("kind", map[string]Figure{"shape": Shape{}, "circle": Circle{}}),
		shape.Union("kind", map[string]Payment{"card": &Card{}, "cash": Cash{}}))
}

const (
	isNil = `<v xsi:nil="true" />`
	same  = "the same"
)

// echoes takes pairs: the element of the parameter v, and the element that must come back for it. In the place of the latter,
// a text such as "v must be…" is the reason of the fault that is expected.
func echoes[T any](t *testing.T, pairs ...string) {
	t.Helper()
	srv := echoServer[T](t, declarations())
	for pair := range slices.Chunk(pairs, 2) {
		switch got := soap(srv, "Echoer.Echo", pair[0]); {
		case pair[1] == same:
			got.wantEcho(t, pair[0])
		case strings.HasPrefix(pair[1], "v"):
			got.wantFault(t, "Client", cannotRead+pair[1])
		default:
			got.wantEcho(t, pair[1])
		}
	}
}

func TestSimpleValuesInAnEnvelope(t *testing.T) {
	echoes[int](t, "<v> +1 </v>", "<v>1</v>", "<v/>", "v must be a value", isNil, "v must not be nil", "<v>1.0</v>", "v must be a whole",
		"<v><x/></v>", "v must be text", "<v>1,2</v>", "v must be a whole")
	echoes[uint8](t, "<v>256</v>", "v must be from 0 to 255")
	echoes[*int](t, isNil, same, "", isNil, "<v>0</v>", same, "<v/>", "v must be a value")
	echoes[bool](t, "<v>1</v>", "<v>true</v>", "<v>false</v>", same, "<v>True</v>", "v must be true or false")
	echoes[string](t, "<v> [1] </v>", same, "<v>&lt;&amp;&#xD;</v>", same, "<v>a<![CDATA[<]]><!-- -->b</v>", "<v>a&lt;b</v>", "", "<v />")
	echoes[*string](t, "", "", isNil, "<v />", "<v> </v>", same)
	echoes[float64](t, "<v>INF</v>", same, "<v>-INF</v>", same, "<v>NaN</v>", same, "<v>1e21</v>", "<v>1E+21</v>", "<v>0.0001</v>", same,
		"<v>1E-05</v>", same, "<v>123456789012345</v>", same, "<v>0.33333333333333331</v>", same, "<v>1e999</v>", "v is too large")
	echoes[float32](t, "<v>0.1</v>", same, "<v>1E+07</v>", same)
	echoes[json.Number](t, "<v>79228162514264337593543950.330</v>", same, "", "<v>0</v>", "<v>-.5</v>", "<v>-0.5</v>", "<v>1E3</v>", "v must be a decimal")
	echoes[[]byte](t, "<v>AQ\n L/</v>", "<v>AQL/</v>", "<v />", same, "", "", "<v>*</v>", "v must be base64")
	echoes[Level](t, "<v>High</v>", same, "<v>2</v>", "v must be one of Low, High", "<v>high</v>", "v must be one of")
	echoes[time.Duration](t, "<v>1000</v>", same)
	echoes[time.Time](t, "<v>2009-03-10T12:34:56</v>", same, "<v>2009-03-10T12:34:56.789Z</v>", same, "<v>2009-03-10T12:34:56+01:00</v>", same,
		"<v>2009-03-10</v>", "<v>2009-03-10T00:00:00</v>", "", "<v>0001-01-01T00:00:00</v>", "<v>3/10/2009</v>", "v must be a date",
		"<v>2009-03-10+01:00</v>", "<v>2009-03-10T00:00:00+01:00</v>")
}

func TestTypesThatReadThemselvesInAnEnvelope(t *testing.T) {
	const id = "0f8fad5b-d9cb-469f-a165-70867728950e"
	echoes[Amount](t, "<v>25.50</v>", same, "", "<v>0</v>", "<v>+.5</v>", "<v>0.5</v>")
	echoes[ID](t, "<v>{"+strings.ToUpper(id)+"}</v>", "<v>"+id+"</v>", "", "<v>00000000-0000-0000-0000-000000000000</v>")
	echoes[Day](t, "<v>2009-03-12+01:00</v>", "<v>2009-03-12</v>", "<v>0001-01-01</v>", same, "<v>x</v>", "v is not valid")
	echoes[netip.Addr](t, "<v>192.0.2.1</v>", same)
	echoes[Maybe[int]](t, "<v>0</v>", same, isNil, same)
	echoes[Maybe[string]](t, "<v />", same, "", "", "<v>7</v>", same, `<v>"a"</v>`, same)
	echoes[Maybe[Level]](t, "<v>High</v>", same, isNil, same)
	echoes[Maybe[time.Time]](t, "<v>2009-03-10T12:34:56Z</v>", same, isNil, same)
	echoes[Maybe[[]int]](t, "<v><int>1</int><int>2</int></v>", same)
	echoes[Maybe[Circle]](t, "<v><Name>7</Name><Radius>2</Radius></v>", same, "", "")
	echoes[json.RawMessage](t, `<v><a xsi:type="xsd:decimal">1.50</a><b><anyType xsi:type="xsd:string">1</anyType></b></v>`, same)
}

// Lenient only reads itself, as a type does that fills in its own defaults.
type Lenient struct {
	N     int
	Level Level
	When  time.Time
}

func (l *Lenient) UnmarshalJSON(data []byte) error {
	type plain Lenient
	l.N = 5
	return json.Unmarshal(data, (*plain)(l))
}

func TestAStructThatOnlyReadsItselfTakesWhatRepliesHold(t *testing.T) {
	echoes[Lenient](t, "<v><Level>High</Level><When>2009-03-10T12:00:00</When></v>", "<v><N>5</N><Level>High</Level><When>2009-03-10T12:00:00Z</When></v>")
	wsdlOf[Lenient](t).wantParts(t, `name="v" type="tns:Lenient"`, `name="EchoResult" type="tns:Lenient"`)
}

func TestAVariantHasTheNameThatTheWSDLGivesIt(t *testing.T) {
	type Card struct{ Face string }
	type Hand struct {
		Played Card
		Paid   Payment
	}
	echoes[Hand](t, `<v><Played><Face /></Played><Paid xsi:type="Card1"><Number>1</Number></Paid></v>`, same)
}

func TestCollectionsInAnEnvelope(t *testing.T) {
	echoes[[]string](t, "<v><string>[1]</string><string /></v>", same, "<v />", same, "", "", isNil, "",
		"<v><Old>a</Old><other/><Old>b</Old></v>", "<v><string>a</string><string>b</string></v>")
	echoes[[]*string](t, `<v><string xsi:nil="true" /><string>a</string></v>`, same)
	echoes[[]int](t, `<v><int xsi:nil="1" /><int>1</int></v>`, "<v><int>0</int><int>1</int></v>", "<v><int>1</int><int/></v>", "v[1] must be a value")
	echoes[[][]int](t, `<v><ArrayOfInt><int>1</int></ArrayOfInt><ArrayOfInt /><ArrayOfInt xsi:nil="true" /></v>`, same)
	const entry = "KeyValueOfIntString>"
	echoes[map[int]*string](t, "<v><"+entry+"<Key>1</Key><Value>a</Value></"+entry+"<"+entry+"<Key>2</Key></"+entry+"</v>", same,
		"<v><x><Value>a</Value><Key>1</Key></x></v>", "v[] ")
}

func TestXMLTags(t *testing.T) {
	echoes[Crate](t,
		`<v code="7"><Stops><Stop>Oslo</Stop></Stops><Note>a</Note><Note>b</Note><Price currency="a&quot;b">9.90</Price><Floor>0</Floor>`+
			`<Count>0</Count><Level>Low</Level><_x0032__x0020__x0024_>x</_x0032__x0020__x0024_><Patch xsi:nil="true" /></v>`, same,
		`<v id="ref1"><Note>a</Note><Secret>s</Secret><__type>T</__type><Note>b</Note></v>`, "<v><Note>a</Note><Note>b</Note><Count>0</Count></v>",
		`<v code="x"/>`, "v.Code must be a whole")
	echoes[[]Crate](t, "<v><Box><Count>1</Count></Box></v>", same)
}

func TestSubclassesAndObjects(t *testing.T) {
	const circle = `<v xsi:type="Circle"><Name>c</Name><Radius>2</Radius></v>`
	echoes[Figure](t, circle, same, "<v><Name>s</Name></v>", same, `<v xsi:type="Square"/>`, "v must have an xsi:type that is one of Circle, Shape")
	echoes[[]Figure](t, `<v><Shape xsi:type="Circle"><Name /><Radius>0</Radius></Shape><Shape xsi:nil="true" /></v>`, same)
	echoes[Payment](t, `<v xsi:type="Card"><Number>1</Number></v>`, same, `<v xsi:type="p:cash"/>`, `<v xsi:type="Cash" />`, "<v/>", "v must have an xsi:type")
	echoes[any](t, `<v xsi:type="xsd:short">-2</v>`, same, `<v xsi:type="xsd:long">5</v>`, same, `<v xsi:type="xsd:float">1.5</v>`, same,
		`<v xsi:type="xsd:decimal">25.50</v>`, same, `<v xsi:type="xsd:boolean">true</v>`, same, `<v xsi:type="xsd:base64Binary">AQ==</v>`, same,
		`<v xsi:type="xsd:dateTime">2009-03-10T12:34:56</v>`, same, "<v>1</v>", `<v xsi:type="xsd:string">1</v>`, "", "",
		`<v xsi:type="Line"><Qty xsi:type="xsd:int">1</Qty></v>`, same, `<v xsi:type="xsd:byte">128</v>`, "v must be a valid byte")
}

func TestAnAnyNamesOnlyTypesThatTheWSDLHas(t *testing.T) {
	const one = `<anyType xsi:type="xsd:string">1</anyType>`
	echoes[any](t, "<v><a>1</a><a>1</a></v>", "<v><a>"+one+one+"</a></v>")
	srv := withSOAP(t, quiet())
	srv.MustRegister(Fixed{map[string]any{"a": []string{"1"}, "b": Level(1), "c": Shape{"s"}, "d": 1 << 40, "e": map[string]bool{"f": true}}})
	soap(srv, "Fixed.Get", "").wantParts(t, "<GetResult><a>"+one+`</a><b xsi:type="xsd:string">Low</b><c><Name>s</Name></c>`+
		`<d xsi:type="xsd:long">1099511627776</d><e><f xsi:type="xsd:boolean">true</f></e></GetResult>`)
	type Both struct {
		Known Shape
		Any   any
	}
	send(echoServer[Both](t), "GET /Echoer.asmx/Echo?v.any[0]=1", "", "").wantParts(t, "<Any>"+one+"</Any>")
}

func TestUnknownElementsGoToTheFieldForThem(t *testing.T) {
	type Open struct {
		A    int
		More map[string]int `json:",embed"`
	}
	const more = "<v><A>1</A><More><KeyValueOfStringInt><Key>b</Key><Value>2</Value></KeyValueOfStringInt></More></v>"
	echoes[Open](t, "<v><A>1</A><b>2</b></v>", more, more, same)
}

func TestAValueThatXMLCannotHoldFailsWithinThePipeline(t *testing.T) {
	loop := &Person{}
	loop.Boss = loop
	var pointer any
	pointer = &pointer
	for _, value := range []any{loop, pointer, Level(0), json.Number("x"), make(chan int), time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)} {
		var seen error
		srv := withSOAP(t, quiet())
		srv.MustRegister(Fixed{value}, framework.With(outcomeInto(&seen)))
		soap(srv, "Fixed.Get", "").wantFault(t, "Server", "Server was unable")
		if seen == nil {
			t.Errorf("a transaction would have been committed for a %T", value)
		}
	}
}

func TestATimeWithoutAZoneKeepsItsClock(t *testing.T) {
	srv := withSOAP(t, quiet())
	srv.MustRegister(Fixed{asmx.WithoutZone(time.Date(2009, 3, 10, 12, 0, 0, 123456789, time.FixedZone("", 3600)))})
	soap(srv, "Fixed.Get", "").wantParts(t, ">2009-03-10T12:00:00.1234567<")
}

func FuzzEnvelope(f *testing.F) {
	type Everything struct {
		Crates  []Crate
		Figures map[string]Figure
		Any     any
		Raw     json.RawMessage
		Maybe   Maybe[[]Circle]
		Float   float64
		When    *time.Time
		Next    *Everything
	}
	for _, params := range []string{
		`<v><Crates><Box code="1"><Note>a</Note><Price currency="x">1.0</Price></Box></Crates><Float>INF</Float></v>`,
		`<v><Figures><e><Key>k</Key><Value xsi:type="Circle"><Radius>1</Radius></Value></e></Figures><Next><When>2009-03-10</When></Next></v>`,
		`<v><Any xsi:type="ArrayOfInt"><int>1</int></Any><Raw><a xsi:type="xsd:int">1</a></Raw><Maybe><c><Radius>1</Radius></c></Maybe></v>`,
	} {
		f.Add(envelope(soap11, login("ann"), wrapper("Echo", params)))
		f.Add(envelope(soap12, "", wrapper("Echo", params)))
	}
	srv := withSOAP(f, registerEchoer[Everything](quiet(), declarations()), asmx.Header[Login]())
	f.Fuzz(func(t *testing.T, body string) {
		first := send(srv, "POST /Echoer.asmx", asXML, body)
		if err := wellFormed(first.Body.String()); err != nil || first.Header().Get("X-Error-Code") == "internal" {
			t.Fatalf("got %d %s: %v", first.Code, first.Body, err)
		}
		if first.Code != http.StatusOK {
			return
		}
		// What the server has written, it reads back as the same value.
		result := between(first.Body.String(), "<EchoResponse"+tempuri+">", "</EchoResponse></soap:Body>")
		inner := strings.TrimSuffix(strings.TrimPrefix(result, "<EchoResult>"), "</EchoResult>")
		soap(srv, "Echoer.Echo", "<v>"+inner+"</v>").wantBody(t, "<EchoResponse>"+result+"</EchoResponse>")
	})
}
