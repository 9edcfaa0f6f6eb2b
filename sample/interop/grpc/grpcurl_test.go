package grpc_test

import (
	"crypto/tls"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
)

// grpcurlCase is one command. grpcurl gets no .proto, so all that it knows comes from reflection.
type grpcurlCase struct {
	name string
	// flags come before the server's address, and words after it.
	flags, words []string
	fails        bool
	want         []string
}

func grpcurlCases() []grpcurlCase {
	return []grpcurlCase{
		{name: "list services", words: []string{"list"}, want: []string{"grpc.health.v1.Health", "interop.v1.Calls interop.v1.Kinds"}},
		{name: "list methods", words: []string{"list", "interop.v1.Calls"}, want: []string{"interop.v1.Calls.Add interop.v1.Calls.Break"}},
		{name: "describe all", words: []string{"describe"}, want: []string{"service Health {", "service Kinds {"}},
		{name: "describe a service", words: []string{"describe", "interop.v1.Calls"}, want: []string{
			"// Calls has one method for each way that a call can go. service Calls {",
			"// Add returns the sum of two numbers. rpc Add ( .interop.v1.CallsAddRequest ) returns ( .interop.v1.CallsAddResponse )",
			"returns ( stream .interop.v1.Tick )",
		}},
		{name: "describe a message", words: []string{"describe", "interop.v1.Line"}, want: []string{
			"// Line is one product of an order. message Line {",
			"// UnitCount is how many are wanted. int64 unit_count = 1",
		}},
		{name: "describe an enum", words: []string{"describe", "interop.v1.Color"}, want: []string{
			"// Color is a string enum.", "COLOR_UNSPECIFIED = 0; COLOR_RED = 1; COLOR_DARK_GREEN = 2;",
		}},
		{name: "describe what is not there", words: []string{"describe", "interop.v1.Nobody"}, fails: true, want: []string{"Symbol not found"}},
		{name: "call", flags: []string{"-d", `{"a":19,"b":23}`}, words: []string{"interop.v1.Calls/Add"}, want: []string{`{ "result": "42" }`}},
		{
			name:  "well-known types",
			flags: []string{"-d", `{"at":"2030-01-02T03:04:05Z","wait":"90s"}`}, words: []string{"interop.v1.Kinds/Times"},
			want: []string{`"at": "2030-01-02T03:04:05Z"`, `"wait": "90s"`},
		},
		{
			name:  "public names",
			flags: []string{"-d", `{"first-name":"Zoë"}`}, words: []string{"interop.v1.Kinds/Names"},
			want: []string{`"first-name": "Zoë"`},
		},
		{
			name:  "metadata",
			flags: []string{"-v", "-H", "x-tenant: acme", "-d", `{"name":"Ann"}`}, words: []string{"interop.v1.Calls/Greet"},
			want: []string{"x-served-by: one", `"result": "Ann of acme"`},
		},
		{
			name:  "stream",
			flags: []string{"-d", `{"to":3}`}, words: []string{"interop.v1.Calls/Count"},
			want: []string{`{ "number": "1" } { "number": "2" } { "number": "3" }`},
		},
		{
			name:  "stream that fails",
			flags: []string{"-d", `{"to":1,"thenFail":true}`}, words: []string{"interop.v1.Calls/Count"}, fails: true,
			want: []string{`{ "number": "1" }`, "Code: NotFound Message: there are no more"},
		},
		{
			name:  "bad request",
			flags: []string{"-d", `{"lines":[{"unitCount":0}]}`}, words: []string{"interop.v1.Calls/Place"}, fails: true,
			want: []string{
				"Code: InvalidArgument", "type.googleapis.com/google.rpc.BadRequest", `"field": "customer"`,
				`"field": "lines[0].unitCount"`, `"description": "must be at least 1"`, `"reason": "invalid_argument"`,
			},
		},
		{name: "health", words: []string{"grpc.health.v1.Health/Check"}, want: []string{`{ "status": "SERVING" }`}},
	}
}

func TestGrpcurl(t *testing.T) {
	grpcurl := goTool(t, "grpcurl")
	secureAddress, authority := startWithTLS(t)
	targets := map[string][]string{
		"H2C": {"-plaintext", serve.Start(t, serve.Services(t).Server)},
		"TLS": {"-cacert", authority, secureAddress},
	}
	for transport, target := range targets {
		for _, test := range grpcurlCases() {
			t.Run(transport+"/"+test.name, func(t *testing.T) {
				stdout, stderr, err := tryRun(t, grpcurl, slices.Concat([]string{"-max-time", "60"}, test.flags, target, test.words)...)
				if (err != nil) != test.fails {
					t.Errorf("grpcurl ended with %v\n%s", err, stderr)
				}
				wantParts(t, stdout+stderr, test.want...)
			})
		}
	}
}

// startWithTLS returns the server's address, and a file with the certificate to trust.
func startWithTLS(t *testing.T) (address, authority string) {
	t.Helper()
	// Package httptest has a certificate for 127.0.0.1, which only a started server shows.
	template := httptest.NewTLSServer(nil)
	template.Close()
	authority = filepath.Join(t.TempDir(), "authority.pem")
	serve.Must(t, os.WriteFile(authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: template.Certificate().Raw}), 0o600))

	config := &tls.Config{Certificates: template.TLS.Certificates, NextProtos: []string{"h2", "http/1.1"}}
	listener := tls.NewListener(serve.Listen(t), config)
	serve.On(t, serve.Services(t).Server, listener)
	return listener.Addr().String(), authority
}
