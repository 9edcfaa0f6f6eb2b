package asmx_test

import (
	"html"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
)

const (
	soap11 = "http://schemas.xmlsoap.org/soap/envelope/"
	soap12 = "http://www.w3.org/2003/05/soap-envelope"
	asXML  = "text/xml; charset=utf-8"
	as12   = "application/soap+xml; charset=utf-8"

	cannotRead = "Server was unable to read request. ---> "
)

// quiet returns a server that logs nothing.
func quiet(opts ...framework.ServerOption) *framework.Server {
	return framework.New(append([]framework.ServerOption{framework.Logger(slog.New(slog.DiscardHandler))}, opts...)...)
}

func withSOAP(t testing.TB, srv *framework.Server, opts ...asmx.Option) *framework.Server {
	t.Helper()
	must(t, asmx.Mount(srv, append(opts, asmx.SOAP())...))
	return srv
}

// Echoer echoes one parameter.
type Echoer[T any] struct{}

func (Echoer[T]) Echo(v T) T { return v }

func registerEchoer[T any](srv *framework.Server, opts ...framework.MethodOption) *framework.Server {
	srv.MustRegister(Echoer[T]{}, framework.Name("Echoer"), framework.Method("Echo", append(opts, framework.Params("v"))...))
	return srv
}

// echoServer returns a server with SOAP whose method Echoer.Echo returns its parameter v.
func echoServer[T any](t testing.TB, opts ...framework.MethodOption) *framework.Server {
	return withSOAP(t, registerEchoer[T](quiet(), opts...))
}

func envelope(version, headers, body string) string {
	return `<e:Envelope xmlns:e="` + version + `"` + prefixes + `><e:Header>` + headers + `</e:Header><e:Body>` + body + `</e:Body></e:Envelope>`
}

func wrapper(name, content string) string {
	return "<" + name + tempuri + ">" + content + "</" + name + ">"
}

// soap calls "Service.Method" in SOAP 1.1, with its action. Headers are XML.
func soap(h http.Handler, method, params string, headers ...string) answer {
	service, name, _ := strings.Cut(method, ".")
	return send(h, "POST /"+service+".asmx", asXML, envelope(soap11, strings.Join(headers, ""), wrapper(name, params)),
		"SOAPAction", `"http://tempuri.org/`+name+`"`)
}

func between(text, start, end string) string {
	_, rest, _ := strings.Cut(text, start)
	inside, _, _ := strings.Cut(rest, end)
	return inside
}

// wantBody takes the content of the reply's body, without its namespace.
func (a answer) wantBody(t *testing.T, content string) {
	t.Helper()
	got := strings.ReplaceAll(between(a.Body.String(), "<soap:Body>", "</soap:Body>"), tempuri, "")
	if got != content || a.Code != http.StatusOK {
		t.Errorf("got  %d %s\nwant %s", a.Code, got, content)
	}
	must(t, wellFormed(a.Body.String()))
}

// wantEcho takes the result as if it were the parameter v.
func (a answer) wantEcho(t *testing.T, v string) {
	t.Helper()
	if v == "" {
		a.wantBody(t, "<EchoResponse />")
		return
	}
	renamed := strings.NewReplacer("<v>", "<EchoResult>", "<v ", "<EchoResult ", "</v>", "</EchoResult>").Replace(v)
	a.wantBody(t, "<EchoResponse>"+renamed+"</EchoResponse>")
}

// wantFault takes the start of the reason of a fault in SOAP 1.1.
func (a answer) wantFault(t *testing.T, code, reason string) {
	t.Helper()
	body := a.Body.String()
	says := html.UnescapeString(between(body, "<faultstring>", "</faultstring>"))
	if a.Code != http.StatusInternalServerError || between(body, "<faultcode>soap:", "<") != code || !strings.HasPrefix(says, reason) {
		t.Errorf("got  %d %s\nwant %s: %s", a.Code, body, code, reason)
	}
	must(t, wellFormed(body))
}

// wantParts expects each part somewhere in the body, ignoring indentation and line breaks.
func (a answer) wantParts(t *testing.T, parts ...string) {
	t.Helper()
	oneLine := strings.Join(strings.Fields(a.Body.String()), " ")
	oneLine = strings.ReplaceAll(oneLine, "> <", "><")
	for _, part := range parts {
		if !strings.Contains(oneLine, part) {
			t.Errorf("%s\nis missing from %d %s", part, a.Code, a.Body)
		}
	}
}
