package framework_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

func TestAWildcardTrustsOnlySubdomains(t *testing.T) {
	srv := routedServer(framework.TrustOrigins("https://*.Example.org:443/", "http://*.localhost:3000"))
	for origin, isTrusted := range map[string]bool{
		"https://app.example.org":            true,
		"https://a.b-2.c_d.example.org":      true,
		"https://APP.example.org":            true,
		"http://app.localhost:3000":          true,
		"http://app.localhost":               false,
		"http://app.localhost:30000":         false,
		"https://example.org":                false,
		"https://.example.org":               false,
		"https://a..example.org":             false,
		"https://*.example.org":              false,
		"http://app.example.org":             false,
		"https://app.example.org:8443":       false,
		"https://app.example.org.":           false,
		"https://evil-example.org":           false,
		"https://app.example.org.evil.test":  false,
		"https://app.example.org@evil.test":  false,
		"https://user@app.example.org":       false,
		"https://evil.test/.example.org":     false,
		"https://evil.test#.example.org":     false,
		"https://evil.test:1.example.org":    false,
		"https://a.test https://example.org": false,
		"null":                               false,
	} {
		t.Run(origin, func(t *testing.T) {
			status, reply := http.StatusForbidden, headers{"Access-Control-Allow-Origin": "", "Access-Control-Allow-Credentials": ""}
			if isTrusted {
				status, reply = http.StatusOK, headers{"Access-Control-Allow-Origin": origin, "Access-Control-Allow-Credentials": "true"}
			}
			call := headers{"Origin": origin, "Sec-Fetch-Site": "cross-site"}
			exchange{send: "POST /service/Calc/Verb", header: call, status: status, reply: reply}.run(t, srv)
			preflight := headers{"Origin": origin, "Access-Control-Request-Method": "PUT"}
			exchange{send: "OPTIONS /service/Calc/Verb", header: preflight, status: 204, reply: reply}.run(t, srv)
		})
	}
}

func TestABadTrustedOriginFailsWithItsFix(t *testing.T) {
	for fix, origins := range map[string][]string{
		"use AnyOrigin":         {"*", "https://*", "https://*:8443"},
		"name your own domain":  {"https://*.com", "https://*.com:8443"},
		"the whole first label": {"https://a*.example.com", "https://*example.com", "https://a.*.example.com", "https://*.*.example.com"},
		"a domain name in ASCII": {
			"https://*.", "https://*.com.", "https://*..com", "http://*.0.0.1", "https://*.bücher.example", "https://*.example.com:",
		},
		"give a scheme and a host": {
			"", "*.example.com", "*://example.com", "https://example.com:*", "https://*.example.com/app", "https://*@example.com",
		},
	} {
		for _, origin := range origins {
			err := newServer(framework.TrustOrigins(origin)).Register(Calc{}, addParams())
			if err == nil || !strings.Contains(err.Error(), fix) {
				t.Errorf("%q: got %v, want %q", origin, err, fix)
			}
		}
	}
}
