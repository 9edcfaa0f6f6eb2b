package framework_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"net/http/httptrace"
	"net/textproto"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
	"github.com/structrpc/structrpc/framework/jsonrpc"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
)

const trustedSite, untrustedSite = "https://app.example.org", "https://untrusted.test"

// Visitor's methods all set a cookie.
type Visitor struct{}

func setCookie(ctx context.Context) { handler.CallFrom(ctx).Header().Set("Set-Cookie", "s=new") }

func (Visitor) Cookie(ctx context.Context, r *http.Request) string {
	setCookie(ctx)
	return "cookie:" + r.Header.Get("Cookie") + "."
}

func (Visitor) Name(ctx context.Context, caller *handler.Principal) string {
	setCookie(ctx)
	if caller == nil {
		return "nobody"
	}
	return caller.Name
}

func (Visitor) Watch(ctx context.Context) iter.Seq[int] {
	setCookie(ctx)
	return slices.Values([]int{1})
}

func publicServer(t *testing.T, opts ...framework.ServerOption) *framework.Server {
	t.Helper()
	srv := newServer(append(opts, framework.AnyOrigin(), framework.TrustOrigins("https://*.example.org"))...)
	srv.MustRegister(Visitor{})
	return srv
}

func TestAnyOriginKeepsCookiesForTheSiteAndItsTrustedOrigins(t *testing.T) {
	const call, kept, lost = "POST /service/Visitor/Cookie", "cookie:s=old.", "cookie:."
	from := func(site, origin string) headers {
		return headers{"Sec-Fetch-Site": site, "Origin": origin, "Cookie": "s=old"}
	}
	reply := func(origin, credentials, cookie string) headers {
		return headers{"Access-Control-Allow-Origin": origin, "Access-Control-Allow-Credentials": credentials, "Set-Cookie": cookie}
	}
	srv := publicServer(t)
	for _, h := range []http.Handler{srv, srv.Handler("Visitor", "Cookie")} {
		runAll(t, h, []exchange{
			{name: "no browser", send: call, header: from("", ""), says: kept, reply: reply("", "", "s=new")},
			{name: "own page", send: call, header: from("same-origin", "https://example.com"), says: kept, reply: reply("", "", "s=new")},
			{name: "trusted", send: call, header: from("cross-site", trustedSite), says: kept, reply: reply(trustedSite, "true", "s=new")},
			{name: "untrusted", send: call, header: from("cross-site", untrustedSite), says: lost, reply: reply("*", "", "")},
			{name: "Origin alone", send: call, header: from("", untrustedSite), says: lost, reply: reply("*", "", "")},
			{name: "opaque origin", send: call, header: from("cross-site", "null"), says: lost, reply: reply("*", "", "")},
			{name: "a sibling's image", send: call, header: from("same-site", ""), says: lost, reply: reply("", "", "")},
			{name: "prefetch", send: call, header: headers{"Origin": untrustedSite, "Sec-Purpose": "prefetch"}, status: 403, says: "not ReadOnly"},
			{
				name: "preflight", send: "OPTIONS /service/Visitor/Cookie", status: 204,
				header: headers{"Origin": untrustedSite, "Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "authorization"},
				reply: headers{
					"Access-Control-Allow-Origin": "*", "Access-Control-Allow-Credentials": "", "Access-Control-Allow-Headers": "authorization",
				},
			},
		})
	}
}

// postFrom returns a request that a page of origin has made, with a cookie.
func postFrom(origin, target, body string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, target, strings.NewReader(body))
	r.Header = http.Header{"Origin": {origin}, "Cookie": {"s=old"}, "Content-Type": {"application/json"}}
	return r
}

func record(h http.Handler, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

// seenByMiddleware returns r as the first middleware of a server with AnyOrigin gets it.
func seenByMiddleware(t *testing.T, r *http.Request) (seen *http.Request) {
	t.Helper()
	record(publicServer(t, framework.Use(func(http.Handler) http.Handler {
		return http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { seen = r })
	})), r)
	return seen
}

func TestAnUntrustedSiteLosesOnlyTheHeadersThatBrowsersAdd(t *testing.T) {
	for line, stays := range map[string]bool{
		"Cookie: s=old": false, "Authorization: Basic YTpi": false, "Authorization: bASIC\tYTpi": false,
		"Authorization: Digest username=a": false, "Authorization: NTLM YQ==": false, "Authorization: Negotiate YQ==": false,
		"Proxy-Authorization: Basic YTpi": false, "Client-Cert: :YQ==:": false, "X-Forwarded-Client-Cert: Hash=a": false,
		"Authorization: Bearer basic": true, "Authorization: Token a": true, "Authorization: basic-key": true, "X-Api-Key: a": true,
	} {
		name, value, _ := strings.Cut(line, ": ")
		for origin, want := range map[string]bool{untrustedSite: stays, trustedSite: true} {
			r := postFrom(origin, "/", "")
			r.Header.Set(name, value)
			if got := seenByMiddleware(t, r).Header.Get(name) == value; got != want || r.Header.Get(name) != value {
				t.Errorf("%q from %s stayed: %t; the original request has %q", line, origin, got, r.Header.Get(name))
			}
		}
	}
}

func TestAnUntrustedSiteLosesTheClientCertificate(t *testing.T) {
	chain := []*x509.Certificate{{}}
	connection := &tls.ConnectionState{ServerName: "example.com", PeerCertificates: chain, VerifiedChains: [][]*x509.Certificate{chain}}
	for origin, want := range map[string]int{untrustedSite: 0, trustedSite: 1} {
		r := postFrom(origin, "/", "")
		r.Header.Del("Cookie")
		r.TLS = connection
		got := seenByMiddleware(t, r).TLS
		if len(got.PeerCertificates) != want || len(got.VerifiedChains) != want || got.ServerName != "example.com" {
			t.Errorf("%s: got %+v", origin, got)
		}
	}
	if len(connection.PeerCertificates) != 1 {
		t.Error("the connection has lost its certificate")
	}
}

func TestACallerNamedOutsideTheServerIsForgottenWithTheCookie(t *testing.T) {
	for cookie, want := range map[string]string{"Cookie": `"nobody"`, "X-Api-Key": `"Ada"`} {
		r := postFrom(untrustedSite, "/service/Visitor/Name", "")
		r.Header = http.Header{"Origin": {untrustedSite}, cookie: {"s=old"}}
		r = r.WithContext(handler.WithPrincipal(r.Context(), &handler.Principal{Name: "Ada"}))
		if got := record(publicServer(t), r).Body.String(); got != want || r.Pattern != "/service/Visitor/Name" {
			t.Errorf("with %s the caller is %s, and the route %q", cookie, got, r.Pattern)
		}
	}
}

func TestDispatchRefusesACrossSiteRequestThatWasNotStripped(t *testing.T) {
	w := httptest.NewRecorder()
	publicServer(t).Dispatch(w, postFrom(untrustedSite, "/", ""), "Visitor", "Cookie")
	if w.Code != http.StatusForbidden {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
}

func TestAnyOriginDoesNotOpenAServerInside(t *testing.T) {
	outer := publicServer(t)
	must(t, outer.Handle("/sum", routedServer().Handler("Calc", "Verb")))
	exchange{send: "POST /sum", header: headers{"Origin": untrustedSite}, status: 403}.run(t, outer)
}

func TestAnyOriginReachesTheProtocolsButMCP(t *testing.T) {
	srv := publicServer(t)
	must(t, asmx.Mount(srv))
	must(t, jsonrpc.Mount(srv, "/rpc"))
	must(t, mcp.Mount(srv, "/mcp", mcp.Services("Visitor")))
	const toolCall = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"Visitor_Cookie"}}`
	for _, tc := range []struct{ origin, target, body, says, cookie string }{
		{untrustedSite, "/rpc", `[{"jsonrpc":"2.0","id":1,"method":"Visitor.Cookie"}]`, `"result":"cookie:."`, ""},
		{trustedSite, "/rpc", `[{"jsonrpc":"2.0","id":1,"method":"Visitor.Cookie"}]`, `"result":"cookie:s=old."`, "s=new"},
		{untrustedSite, "/Visitor.asmx/Cookie", "{}", `{"d":"cookie:."}`, ""},
		{trustedSite, "/Visitor.asmx/Cookie", "{}", `{"d":"cookie:s=old."}`, "s=new"},
		{untrustedSite, "/mcp", toolCall, "may not use this endpoint", ""},
		{trustedSite, "/mcp", toolCall, "cookie:s=old.", "s=new"},
		{untrustedSite, "/service/Visitor/Watch", "", "data: 1", ""},
		{trustedSite, "/service/Visitor/Watch", "", "data: 1", "s=new"},
	} {
		r := postFrom(tc.origin, tc.target, tc.body)
		r.Header.Set("Accept", "application/json, text/event-stream")
		w := record(srv, r)
		if cookie := w.Result().Header.Get("Set-Cookie"); !strings.Contains(w.Body.String(), tc.says) || cookie != tc.cookie {
			t.Errorf("%s from %s: got %s with the cookie %q", tc.target, tc.origin, w.Body, cookie)
		}
		if got := srv.IsCrossSite(r); got != (tc.origin == untrustedSite) {
			t.Errorf("IsCrossSite is %t for %s", got, tc.origin)
		}
	}
}

func TestEveryReplyOfAPublicServerVariesByTheCallingSite(t *testing.T) {
	srv := publicServer(t)
	must(t, asmx.Mount(srv))
	for _, origin := range []string{"", trustedSite, untrustedSite} {
		for _, target := range []string{"/service/Visitor/Cookie", "/service/Visitor/Watch", "/Visitor.asmx/Cookie", "/nowhere"} {
			header := record(srv, postFrom(origin, target, "{}")).Header()
			if vary := header["Vary"]; !slices.Contains(vary, "Origin") || !slices.Contains(vary, "Sec-Fetch-Site") {
				t.Errorf("%s from %q varies by %q", target, origin, vary)
			}
			if exposed := header.Get("Access-Control-Expose-Headers"); strings.Contains(exposed, "Problem-Code") != (origin != "") {
				t.Errorf("%s from %q exposes %q", target, origin, exposed)
			}
		}
	}
}

// onlyUnwraps is the writer of middleware that leaves flushing and hijacking to http.ResponseController.
type onlyUnwraps struct{ http.ResponseWriter }

func (w onlyUnwraps) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// waysToSetACookie are handlers that each put the text s=new into a header of their reply.
func waysToSetACookie() map[string]func(http.ResponseWriter) {
	setThen := func(name string, send func(http.ResponseWriter)) func(http.ResponseWriter) {
		return func(w http.ResponseWriter) {
			w.Header()[name] = []string{"s=new"}
			send(w)
		}
	}
	write := func(w http.ResponseWriter) { _, _ = io.WriteString(w, "text") }
	flush := func(w http.ResponseWriter) { _ = http.NewResponseController(w).Flush() }
	return map[string]func(http.ResponseWriter){
		"write":           setThen("Set-Cookie", write),
		"lower case":      setThen("set-cookie", write),
		"Clear-Site-Data": setThen("Clear-Site-Data", write),
		"no write":        setThen("Set-Cookie", func(http.ResponseWriter) {}),
		"flush":           setThen("Set-Cookie", flush),
		"error":           setThen("Set-Cookie", func(w http.ResponseWriter) { handler.WriteError(w, handler.Errorf(handler.Conflict, "no")) }),
		"early hints":     setThen("Set-Cookie", func(w http.ResponseWriter) { w.WriteHeader(http.StatusEarlyHints) }),
		"after early hints": func(w http.ResponseWriter) {
			w.WriteHeader(http.StatusEarlyHints)
			setThen("Set-Cookie", write)(w)
		},
		"trailer": func(w http.ResponseWriter) {
			flush(w)
			setThen(http.TrailerPrefix+"Set-Cookie", write)(w)
		},
		"hijack": setThen("Set-Cookie", func(w http.ResponseWriter) {
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				_ = (&http.Response{StatusCode: http.StatusOK, ProtoMajor: 1, Header: w.Header(), Close: true}).Write(conn)
				_ = conn.Close()
			}
		}),
	}
}

// allHeaders returns as text the informational headers, the header and the trailers of a reply.
func allHeaders(t *testing.T, server *httptest.Server, origin string) string {
	t.Helper()
	var early textproto.MIMEHeader
	ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{Got1xxResponse: func(_ int, h textproto.MIMEHeader) error {
		early = h
		return nil
	}})
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, server.URL+"/set", nil)
	must(t, err)
	r.Header.Set("Origin", origin)
	reply, err := server.Client().Do(r)
	must(t, err)
	defer reply.Body.Close()
	_, err = io.Copy(io.Discard, reply.Body)
	must(t, err)
	return fmt.Sprint(early, reply.Header, reply.Trailer)
}

func TestNoCookieReachesAnUntrustedSite(t *testing.T) {
	for name, set := range waysToSetACookie() {
		t.Run(name, func(t *testing.T) {
			srv := publicServer(t)
			must(t, srv.Handle("/set", http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { set(w) })))
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { srv.ServeHTTP(onlyUnwraps{w}, r) }))
			defer server.Close()
			for _, origin := range []string{trustedSite, untrustedSite} {
				if got := allHeaders(t, server, origin); strings.Contains(got, "s=new") != (origin == trustedSite) {
					t.Errorf("%s got %s", origin, got)
				}
			}
		})
	}
}
