package asmx_test

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
)

func wsdlOf[T any](t *testing.T, opts ...framework.MethodOption) answer {
	t.Helper()
	got := send(echoServer[T](t, append(opts, declarations())...), "GET /Echoer.asmx?wsdl", "", "")
	got.wantHeaders(t, "Content-Type", asXML)
	must(t, wellFormed(got.Body.String()))
	return got
}

func TestTheSchemaOfMembers(t *testing.T) {
	type Row struct {
		Key   ID
		Due   Day
		When  *time.Time
		Total Amount
		Tags  []string
		Crate Crate
		Maybe []Maybe[int]
		Plain []int
		Any   any
		Level Level `default:"high"`
	}
	const one, optional = `<s:element minOccurs="1" maxOccurs="1" `, `<s:element minOccurs="0" maxOccurs="1" `
	wsdlOf[Row](t).wantParts(t,
		`<s:complexType name="Row"><s:sequence>`+one+`name="Key" type="s1:guid" />`+one+`name="Due" type="s:date" />`+
			one+`name="When" nillable="true" type="s:dateTime" />`+one+`name="Total" type="s:decimal" />`+
			optional+`name="Tags" type="tns:ArrayOfString" />`+optional+`name="Crate" type="tns:Box" />`+
			optional+`name="Maybe" type="tns:ArrayOfInt1" />`+optional+`name="Plain" type="tns:ArrayOfInt" />`+
			optional+`name="Any" />`+optional+`default="High" name="Level" type="tns:Level" /></s:sequence>`,
		`name="Stops" type="tns:ArrayOfString1" /><s:element minOccurs="0" maxOccurs="unbounded" name="Note" type="s:string" />`,
		`<s:attribute name="code" type="s:int" />`, `<s:simpleType name="guid">`, `<s:enumeration value="Low" />`,
		`<s:complexType name="Price"><s:simpleContent><s:extension base="s:decimal"><s:attribute name="currency" type="s:string" />`)
}

func TestTheSchemaOfClasses(t *testing.T) {
	extension := func(name, base string) string {
		return `<s:complexType name="` + name + `"><s:complexContent mixed="false"><s:extension base="tns:` + base + `"`
	}
	wsdlOf[Page[Figure]](t).wantParts(t, `name="v" type="tns:PageOfShape"`, `<s:complexType name="Shape">`, extension("Circle", "Shape"))
	wsdlOf[Payment](t).wantParts(t, `<s:complexType name="Payment" abstract="true" />`, extension("Card", "Payment"), extension("Cash", "Payment"))
	wsdlOf[Page[int]](t).wantParts(t, `<s:complexType name="PageOfInt32">`)
	if got := wsdlOf[Person](t).Body.String(); strings.Count(got, `<s:complexType name="Person`) != 1 {
		t.Errorf("a recursive type is not defined once: %s", got)
	}
}

func TestTheNamesOfOperations(t *testing.T) {
	srv, _ := soapCalc(t)
	got := send(srv, "GET /Calc.asmx?WSDL", "", "")
	got.wantParts(t, `<wsdl:portType name="CalcSoap">`, `<wsdl:binding name="CalcSoap12" type="tns:CalcSoap">`,
		`<wsdl:operation name="Write"><wsdl:input name="Item" message="tns:ItemSoapIn" />`, `soapAction="http://tempuri.org/Item"`,
		`<wsdl:operation name="Plus"><wsdl:documentation>Deprecated: this is a former name of Add.`)
	for _, absent := range []string{"Watch", "Export", "Raw", `"Read"`} {
		if strings.Contains(got.Body.String(), absent) {
			t.Errorf("the WSDL has %s", absent)
		}
	}
	send(srv, "GET /sums.asmx?WSDL", "", "").wantParts(t, `<wsdl:service name="Sums">`)
}

func TestTheAddress(t *testing.T) {
	for _, c := range []struct{ base, target, want string }{
		{"", "https://inner:8443/a%20b/Echoer.asmx", "https://inner:8443/a%20b/Echoer.asmx"},
		{"https://example.org", "/api/Echoer.asmx", "https://example.org/api/Echoer.asmx"},
		{"https://example.org/legacy/", "/Echoer.asmx", "https://example.org/legacy/Echoer.asmx"},
		{"https://example.org/legacy", "/legacy/Echoer.asmx", "https://example.org/legacy/Echoer.asmx"},
	} {
		var opts []asmx.Option
		inScript := "/a%20b/Echoer.asmx"
		if c.base != "" {
			opts, inScript = []asmx.Option{asmx.PublicURL(c.base)}, c.want
		}
		srv := withSOAP(t, registerEchoer[int](quiet()), opts...)
		send(srv, "GET "+c.target+"?WSDL", "", "", "X-Forwarded-Host", "other.example").
			wantParts(t, `<soap:address location="`+c.want+`" />`, `<soap12:address location="`+c.want+`" />`)
		send(srv, "GET "+c.target+"/jsdebug", "", "").wantParts(t, `"path":"`+inScript+`"`)
		send(srv, "GET "+c.target, "", "").wantHeaders(t, "Location", inScript+"?WSDL")
	}
	srv := echoServer[int](t)
	send(http.StripPrefix("/outer", srv), "GET /outer/Echoer.asmx?WSDL", "", "").wantParts(t, `location="http://example.com/outer/Echoer.asmx"`)
	send(srv, "GET http://example.com//other.example/Echoer.asmx", "", "").wantHeaders(t, "Location", "/other.example/Echoer.asmx?WSDL")
}

func TestPagesThatAreNotServed(t *testing.T) {
	srv := echoServer[int](t)
	for request, status := range map[string]int{
		"GET /Gone.asmx?WSDL": 404, "GET /Gone.asmx/js": 404, "POST /Gone.asmx": 404, "GET /Echoer.asmx?disco": 404,
		"PUT /Echoer.asmx": 405, "POST /Echoer.asmx/js": 405, "OPTIONS /Echoer.asmx": 204, "HEAD /Echoer.asmx?WSDL": 200,
	} {
		if got := send(srv, request, "", ""); got.Code != status {
			t.Errorf("%s: got %d %s, want %d", request, got.Code, got.Body, status)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `x</script><!--&`
	srv := quiet()
	srv.MustRegister(Echoer[Level]{}, framework.Name("my-shop"), framework.Method("Echo", framework.Params(name), framework.Verbs("GET")))
	withSOAP(t, srv, asmx.Namespace(`urn:"<&`))
	must(t, wellFormed(send(srv, "GET /my-shop.asmx?WSDL", "", "").Body.String()))

	script := send(srv, "GET /my-shop.asmx/js", "", "").Body.String()
	var described struct {
		Name    string
		Methods []struct {
			Params []string
			Get    bool
		}
		Enums []struct{ Members map[string]int }
	}
	must(t, json.Unmarshal([]byte(strings.TrimSuffix(script[strings.LastIndex(script, "})(")+len("})("):], ");\n")), &described))
	method := described.Methods[0]
	if described.Name != "my_shop" || method.Params[0] != name || !method.Get || described.Enums[0].Members["High"] != 2 || strings.Contains(script, "</script") {
		t.Errorf("got %s", script)
	}
}

type Clashing struct{}

func (Clashing) Get()         {}
func (Clashing) GetResponse() {}

func TestWhatSOAPCannotFollowIsLoggedAtMount(t *testing.T) {
	type Odd struct {
		Inner string `xml:",innerxml"`
		Deep  string `xml:"a>b"`
		Own   *Disguised
	}
	var log bytes.Buffer
	srv := registerEchoer[Odd](framework.New(framework.Logger(slog.New(slog.NewTextHandler(&log, nil)))))
	srv.MustRegister(Clashing{})
	registerCalc(srv)
	withSOAP(t, srv)
	for _, says := range []string{"option innerxml is not served", "only a list takes Wrapper>Item", "leaves out GetResponse", "answers with a stream",
		"declare it with shape.WireType"} {
		if strings.Count(log.String(), says) != 1 {
			t.Errorf("%q is not once in %s", says, &log)
		}
	}
}
