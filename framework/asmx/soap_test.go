package asmx_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func soapCalc(t *testing.T, opts ...framework.ServerOption) (srv *framework.Server, calls *int) {
	srv = withSOAP(t, quiet(opts...))
	return srv, registerCalc(srv)
}

const (
	oneAndTwo = "<a>1</a><b>2</b>"
	three     = "<AddResponse><AddResult>3</AddResult></AddResponse>"
)

func TestAReplyIsSpeltAsASPNETSpellsIt(t *testing.T) {
	srv, _ := soapCalc(t)
	for version, contentType := range map[string]string{soap11: asXML, soap12: as12} {
		want := `<?xml version="1.0" encoding="utf-8"?><soap:Envelope xmlns:soap="` + version +
			`" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema"><soap:Body>` +
			`<AddResponse xmlns="http://tempuri.org/"><AddResult>3</AddResult></AddResponse></soap:Body></soap:Envelope>`
		send(srv, "POST /any/Calc.asmx?a=7&op=Add", asXML, envelope(version, "", wrapper("Add", oneAndTwo))).want(t, 200, contentType, want)
	}
	soap(srv, "Calc.Reset", "").wantBody(t, "<ResetResponse />")
	soap(srv, "Calc.Item", "").wantBody(t, "<ItemResponse><ItemResult>written</ItemResult></ItemResponse>")
	visit := soap(srv, "Calc.Visit", "")
	visit.wantBody(t, "<VisitResponse><VisitResult>asmx</VisitResult></VisitResponse>")
	visit.wantHeaders(t, "Set-Cookie", "seen=1", "Cache-Control", "no-store", "X-Content-Type-Options", "nosniff")
}

func TestTheActionAndTheWrapperFindTheMethod(t *testing.T) {
	srv, calls := soapCalc(t)
	add := wrapper("Add", oneAndTwo)
	post := func(action, body string) answer {
		return send(srv, "POST /Calc.asmx", asXML, envelope(soap11, "", body), "SOAPAction", action)
	}
	const unknown = "Server did not recognize the value of HTTP Header SOAPAction: "
	post(`""`, add).wantFault(t, "Client", unknown+".")
	post("http://tempuri.org/add", add).wantFault(t, "Client", unknown+"http://tempuri.org/add.")
	post("http://tempuri.org/Watch", wrapper("Watch", "")).wantFault(t, "Client", unknown)
	post("<&>", add).wantFault(t, "Client", unknown+"<&>.")
	for _, body := range []string{`<Add xmlns="urn:other"/>`, "<Add/>", wrapper("Reset", ""), ""} {
		post("http://tempuri.org/Add", body).wantFault(t, "Client", cannotRead+"the body must hold the element Add in the namespace http://tempuri.org/")
	}
	send(srv, "POST /Calc.asmx", asXML, envelope(soap11, "", wrapper("Nothing", ""))).wantFault(t, "Client", "Unable to handle request without")
	send(srv, "POST /Calc.asmx", as12+"; action=http://tempuri.org/Reset", envelope(soap12, "", add)).
		wantParts(t, "<soap:Value>soap:Sender</soap:Value>", "must hold the element Reset", "<soap:Detail />")
	if *calls != 0 {
		t.Errorf("%d calls ran", *calls)
	}
	post("http://tempuri.org/Add", add).wantBody(t, three)
	post("http://tempuri.org/Reset", "").wantBody(t, "<ResetResponse />")
	send(srv, "POST /Calc.asmx", as12+`; action="unknown"`, envelope(soap12, "", add)).wantBody(t, three)
}

type Parcel struct {
	Weight int    `xml:"kg" alias:"mass" default:"1" validate:"max=30"`
	Label  string `default:"none"`
}

func TestOldNamesAndDefaultsWorkInAnEnvelope(t *testing.T) {
	var used []handler.Alias
	srv := quiet(framework.With(handler.At(handler.Invoke, func(c *handler.Call, next handler.Step) error {
		used = c.Aliases()
		return next(c)
	})))
	srv.MustRegister(Echoer[Parcel]{}, framework.Name("Post"), framework.Alias("Mail"),
		framework.Method("Echo", framework.Alias("Mirror"), framework.Params("v"), framework.ParamAlias("v", "old")))
	withSOAP(t, srv, asmx.Namespace("urn:new"), asmx.ServiceNamespace("Mail", "http://tempuri.org/"))

	const mirrored = "<MirrorResponse><MirrorResult><kg>5</kg><Label>none</Label></MirrorResult></MirrorResponse>"
	soap(srv, "Mail.Mirror", "<old><mass>5</mass></old>").wantBody(t, mirrored)
	if len(used) != 4 {
		t.Errorf("the aliases that were noticed are %v", used)
	}
	soap(srv, "Post.Echo", "<v><mass>5</mass><kg>6</kg><kg>7</kg></v>").wantEcho(t, "<v><kg>6</kg><Label>none</Label></v>")
	if len(used) != 0 {
		t.Errorf("the xml name counts as the alias %v", used)
	}
	soap(srv, "Post.Echo", "").wantEcho(t, "<v><kg>1</kg><Label>none</Label></v>")
	soap(srv, "Post.Echo", "<v><kg /><Label /></v>").wantEcho(t, "<v><kg>1</kg><Label /></v>")
	soap(srv, "Post.Echo", "<v><kg>31</kg></v>").wantFault(t, "Client", cannotRead+"v.Weight must")
	send(srv, "POST /Post.asmx", asXML, envelope(soap11, "", `<Echo xmlns="urn:new"/>`), "SOAPAction", "urn:new/Mirror").
		wantParts(t, `<EchoResponse xmlns="urn:new">`)
}

func TestAnAbsentParameterIsZeroAndItsRulesApply(t *testing.T) {
	srv, _ := soapCalc(t)
	const two = "<AddResponse><AddResult>2</AddResult></AddResponse>"
	for _, params := range []string{"<b>2</b>", `<a xmlns="urn:other">1</a><c><a>1</a></c><b>2</b>`, `<B>2</B><a xmlns="">1</a>`} {
		soap(srv, "Calc.Add", params).wantBody(t, two)
	}
	soap(echoServer[int](t, framework.Validate("v", "min=1")), "Echoer.Echo", "").wantFault(t, "Client", cannotRead+"v must be")
	soap(srv, "Calc.Buy", "<owner>a</owner><lines><x><sku/></x></lines>").wantFault(t, "Client", cannotRead+"lines[0].sku is required")
	soap(echoServer[int](t, framework.Strict()), "Echoer.Echo", "<w>1</w>").wantFault(t, "Client", cannotRead+"w is not a known parameter")
}

type OutOfStock struct {
	Sku  string
	Left *int `xml:"left"`
}

func (OutOfStock) Error() string { return "Out of <stock>" }

type Failing struct{ err error }

func (f Failing) Run() error { return f.err }

func TestFaults(t *testing.T) {
	srv, _ := soapCalc(t)
	refused := soap(srv, "Calc.Refuse", "")
	refused.wantFault(t, "Client", `no "<b>"`)
	refused.wantHeaders(t, "X-Error-Code", "conflict")
	for _, method := range []string{"Calc.Break", "Calc.Panic"} {
		hidden := soap(srv, method, "")
		hidden.wantFault(t, "Server", "Server was unable to process request. ---> ")
		if strings.Contains(hidden.Body.String(), "swordfish") || hidden.Header().Get("X-Error-Id") == "" {
			t.Errorf("%s: got %v %s", method, hidden.Header(), hidden.Body)
		}
	}
	send(srv, "POST /Calc.asmx", as12, envelope(soap12, "", wrapper("Break", ""))).wantParts(t, "<soap:Value>soap:Receiver</soap:Value>")
	send(srv, "POST /Calc.asmx", asXML, envelope("urn:x", "", "")).wantFault(t, "VersionMismatch", "Possible SOAP version mismatch")
	send(srv, "POST /Calc.asmx", asXML, "<Add/>").wantFault(t, "Client", "Request format is invalid")
	send(srv, postAdd, asXML, envelope(soap11, "", "")).wantFault(t, "Client", "Send an envelope to Service.asmx itself")
}

func TestATypedErrorIsTheDetail(t *testing.T) {
	passing := func(next http.Handler) http.Handler { return next }
	for _, middleware := range []framework.Option{framework.Use(), framework.Use(passing)} {
		srv := quiet()
		srv.MustRegister(Failing{errors.Join(&OutOfStock{Sku: "A<1"})}, middleware, framework.FailsWith[OutOfStock](handler.Conflict))
		fault := soap(withSOAP(t, srv), "Failing.Run", "")
		fault.wantFault(t, "Client", "Out of <stock>")
		fault.wantParts(t, "<detail><Sku"+tempuri+">A&lt;1</Sku><left"+tempuri+` xsi:nil="true" /></detail>`)
	}
}

func TestOnlyAChallengeThatClientsAnswerIsA401(t *testing.T) {
	nobody := func(context.Context, string, string) (*handler.Principal, error) { return nil, nil }
	srv, _ := soapCalc(t, framework.With(auth.Basic("shop", nobody), auth.Require()))
	if got := soap(srv, "Calc.Reset", ""); got.Code != http.StatusUnauthorized || got.Header().Get("WWW-Authenticate") == "" {
		t.Errorf("got %d %v", got.Code, got.Header())
	}
	noKey := func(context.Context, string) (*handler.Principal, error) { return nil, nil }
	srv, _ = soapCalc(t, framework.With(auth.APIKey("X-Key", noKey), auth.Require()))
	soap(srv, "Calc.Add", "<a>not a number, which is not read</a>").wantFailure(t, "unauthenticated", "soap:Client")
}

func TestABodyThatIsNoXMLRunsNothing(t *testing.T) {
	srv, calls := soapCalc(t)
	whole := envelope(soap11, "", wrapper("Add", oneAndTwo))
	for name, body := range map[string]string{
		"empty": "", "cut short": strings.TrimSuffix(whole, ">"), "two roots": whole + "<a/>", "text after": whole + "x", "text before": "x" + whole,
		"DOCTYPE": `<!DOCTYPE e [<!ENTITY x "1">]>` + whole, "entity": strings.Replace(whole, "<a>1", "<a>&x;", 1),
		"bad header": envelope(soap11, "<h>", wrapper("Add", "")), "not UTF-8": strings.Replace(whole, "<a>1", "<a>\xff", 1),
	} {
		got := send(srv, "POST /Calc.asmx", asXML, body)
		got.want(t, http.StatusBadRequest, asXML, "")
		if got.Header().Get("X-Error-Detail") == "" {
			t.Errorf("%s: no reason is given", name)
		}
	}
	for _, contentType := range []string{"application/xml", "text/plain", asJSON} {
		send(srv, "POST /Calc.asmx", contentType, whole).want(t, http.StatusUnsupportedMediaType, asXML, "")
	}
	send(srv, "POST /Calc.asmx", asXML, whole, "Sec-Fetch-Site", "cross-site").wantFault(t, "Client", "a page on another site")
	if *calls != 0 {
		t.Errorf("%d calls ran", *calls)
	}
}

func TestAnEnvelopesCharset(t *testing.T) {
	srv := echoServer[string](t)
	whole := `<?xml version="1.0" encoding="utf-8"?>` + envelope(soap11, "", wrapper("Echo", "<v>Zoë</v>"))
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(whole)
	must(t, err)
	for contentType, body := range map[string]string{
		"text/xml": "\xEF\xBB\xBF" + whole, "text/xml; charset=utf-16": wide, "text/xml; charset=iso-8859-1": strings.Replace(whole, "ë", "\xEB", 1),
	} {
		send(srv, "POST /Echoer.asmx", contentType, body).wantEcho(t, "<v>Zoë</v>")
	}
}

func TestAnEnvelopeKeepsToTheMethodsLimits(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("<x>", n) + strings.Repeat("</x>", n) }
	const tooDeep = cannotRead + "the request is nested"
	shallow := echoServer[any](t, framework.MaxDepth(3))
	soap(shallow, "Echoer.Echo", "<v><x><y>1</y></x></v>").wantParts(t, ">1</y></x></EchoResult>")
	soap(shallow, "Echoer.Echo", "<v>"+nested(3)+"</v>").wantFault(t, "Client", tooDeep)
	soap(shallow, "Echoer.Echo", "<unknown>"+nested(3)+"</unknown>").wantFault(t, "Client", tooDeep)
	soap(shallow, "Echoer.Echo", "", nested(100_000)).wantFault(t, "Client", tooDeep)

	soap(echoServer[string](t, framework.MaxBodyBytes(500)), "Echoer.Echo", "<v>"+strings.Repeat("x", 500)+"</v>").wantFailure(t, "too_large", "500 bytes")
	soap(echoServer[string](t), "Echoer.Echo", strings.Repeat(" ", 4<<20)).want(t, http.StatusRequestEntityTooLarge, asXML, "")
	type Wide struct{ Cells [128]int64 }
	soap(echoServer[[]Wide](t, framework.MaxBoundBytes(100_000)), "Echoer.Echo", "<v>"+strings.Repeat("<Wide/>", 100)+"</v>").
		wantFailure(t, "too_large", "memory")
}

type Peeking struct{}

func (Peeking) Length(r *http.Request) (int, error) {
	body, err := io.ReadAll(r.Body)
	return len(body), err
}

func TestAMethodThatReadsTheBodyGetsAWholeEnvelope(t *testing.T) {
	srv := withSOAP(t, quiet())
	srv.MustRegister(Peeking{})
	soap(srv, "Peeking.Length", "").wantParts(t, "<LengthResult>0<")
	whole := envelope(soap11, "", wrapper("Length", "<a/>"))
	soap(srv, "Peeking.Length", "<a/>").wantParts(t, "<LengthResult>"+strconv.Itoa(len(whole))+"<")
	send(srv, "POST /Peeking.asmx", asXML, whole[:len(whole)-1]).want(t, http.StatusBadRequest, asXML, "")
}

type (
	Reservation struct {
		OK     bool    `xml:"ReserveResult"`
		Qty    int     `json:"qty"`
		Reason *string `json:"reason"`
	}
	Stock struct{}
)

func (Stock) Reserve(qty int) *Reservation {
	if qty == 0 {
		return nil
	}
	return &Reservation{Qty: 3, Reason: new("only 3")}
}

func TestOutParams(t *testing.T) {
	srv := quiet()
	srv.MustRegister(Stock{}, framework.Method("Reserve", framework.Params("qty"), framework.Alias("Hold")))
	withSOAP(t, srv, asmx.OutParams("Stock.Reserve"))
	soap(srv, "Stock.Reserve", "<qty>5</qty>").
		wantBody(t, "<ReserveResponse><ReserveResult>false</ReserveResult><qty>3</qty><reason>only 3</reason></ReserveResponse>")
	soap(srv, "Stock.Hold", "").wantBody(t, "<HoldResponse><HoldResult>false</HoldResult><qty>0</qty></HoldResponse>")
	send(srv, "GET /Stock.asmx/js", "", "").wantParts(t, `{"name":"Hold","params":["qty",""],"get":false}`)
}

func TestMountListsTheMistakesOfSOAP(t *testing.T) {
	type Checked struct {
		N int `validate:"nonsense"`
	}
	for says, opts := range map[string][]asmx.Option{
		"add asmx.SOAP()":                  {asmx.OutParams("Calc.Add")},
		`there is no method "Calc.Gone"`:   {asmx.SOAP(), asmx.Header[Parcel]("Calc.Gone")},
		"Calc.Add returns no struct":       {asmx.SOAP(), asmx.OutParams("Calc.Add")},
		"give a struct that has a name":    {asmx.SOAP(), asmx.ReplyHeader[*Parcel]()},
		"nonsense":                         {asmx.SOAP(), asmx.Header[Checked]("Calc")},
		`there is no service "gone"`:       {asmx.SOAP(), asmx.ServiceName("Gone", "A")},
		"XML does not allow the name":      {asmx.SOAP(), asmx.ServiceName("Calc", `a"b`)},
		"is no name of a class":            {asmx.SOAP(), asmx.ScriptClass("Calc", "alert(1)")},
		"give a scheme, a host and any":    {asmx.SOAP(), asmx.PublicURL("example.com/a")},
		"a WSDL needs a namespace: give o": {asmx.SOAP(), asmx.Namespace("")},
	} {
		srv := quiet()
		registerCalc(srv)
		if err := asmx.Mount(srv, opts...); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}

func TestMiddlewareMayChangeOrRepeatAnEnvelope(t *testing.T) {
	around := func(serve func(next http.Handler, w http.ResponseWriter, r *http.Request)) answer {
		srv := echoServer[int](t, framework.Use(func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serve(next, w, r) })
		}))
		return soap(srv, "Echoer.Echo", "<v>77</v>")
	}
	retrying := func(replacement string) func(http.Handler, http.ResponseWriter, *http.Request) {
		return func(next http.Handler, w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(body))
			next.ServeHTTP(httptest.NewRecorder(), r)
			r.Body = io.NopCloser(strings.NewReader(strings.Replace(string(body), "77", replacement, 1)))
			next.ServeHTTP(w, r)
		}
	}
	around(retrying("77")).wantEcho(t, "<v>77</v>")
	around(retrying("88")).wantEcho(t, "<v>88</v>")
	around(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, 5)
		next.ServeHTTP(w, r)
	}).wantFailure(t, "too_large", "5 bytes")
	around(func(next http.Handler, w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, r.WithContext(context.Background()))
	}).wantFailure(t, "unsupported_media_type", "soap:Client")
}
