package asmx_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
)

const (
	asJSON = "application/json; charset=utf-8"
	asForm = "application/x-www-form-urlencoded"

	declaration = `<?xml version="1.0" encoding="utf-8"?>` + "\r\n"
	prefixes    = ` xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
	tempuri     = ` xmlns="http://tempuri.org/"`
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// mounted returns a server that logs nothing, with a mount that has no SOAP. Its services are yet to be registered.
func mounted(t testing.TB, opts ...framework.ServerOption) *framework.Server {
	t.Helper()
	srv := quiet(opts...)
	must(t, asmx.Mount(srv))
	return srv
}

// answer is a recorded reply, with methods that check it.
type answer struct{ *httptest.ResponseRecorder }

// send serves one request, which is written as "VERB target". header has names and values in turn.
func send(h http.Handler, request, contentType, body string, header ...string) answer {
	verb, target, _ := strings.Cut(request, " ")
	r := httptest.NewRequest(verb, target, strings.NewReader(body))
	r.Header.Set("Content-Type", contentType)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return answer{w}
}

func (a answer) want(t *testing.T, status int, contentType, body string) {
	t.Helper()
	if got := a.Header().Get("Content-Type"); a.Code != status || got != contentType || a.Body.String() != body {
		t.Errorf("got  %d %s %s\nwant %d %s %s", a.Code, got, a.Body, status, contentType, body)
	}
}

// wantD expects the JSON reply {"d":value}.
func (a answer) wantD(t *testing.T, value string) {
	t.Helper()
	a.want(t, http.StatusOK, asJSON, `{"d":`+value+`}`)
}

// wantXML takes the root without its namespace declarations.
func (a answer) wantXML(t *testing.T, root string) {
	t.Helper()
	body := a.Body.String()
	if got := strings.NewReplacer(prefixes, "", tempuri, "").Replace(body); got != declaration+root || a.Code != http.StatusOK {
		t.Errorf("got  %d %s\nwant %s", a.Code, got, root)
	}
	if !strings.Contains(body, tempuri) || strings.Contains(body, " xsi:") && !strings.Contains(body, prefixes) {
		t.Errorf("a namespace is not declared in %s", body)
	}
	must(t, wellFormed(body))
}

func wellFormed(document string) error {
	decoder := xml.NewDecoder(strings.NewReader(document))
	for {
		_, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// wantFailure takes a part of the message, in either dialect.
func (a answer) wantFailure(t *testing.T, code, says string) {
	t.Helper()
	failure := struct{ Message string }{a.Body.String()}
	if a.Header().Get("jsonerror") == "true" {
		must(t, json.Unmarshal(a.Body.Bytes(), &failure))
	}
	if got := a.Header().Get("X-Error-Code"); a.Code != 500 || got != code || !strings.Contains(failure.Message, says) {
		t.Errorf("got %d %s %s, want %s with %q", a.Code, got, a.Body, code, says)
	}
}

func (a answer) wantHeaders(t *testing.T, header ...string) {
	t.Helper()
	for i := 0; i < len(header); i += 2 {
		if got := strings.Join(a.Header().Values(header[i]), ", "); got != header[i+1] {
			t.Errorf("%s is %q, want %q", header[i], got, header[i+1])
		}
	}
}

type Color int

func (Color) Values() []Color                { return []Color{0, 1} }
func (c Color) String() string               { return map[Color]string{0: "Red", 1: "Green"}[c] }
func (c Color) MarshalText() ([]byte, error) { return []byte(strings.ToLower(c.String())), nil }
