package mcp_test

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/framework/source"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/sample/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

//go:embed helpers_test.go
var code embed.FS

// Calc does sums.
type Calc struct{}

// Add returns a + b, if a < *b*.
func (Calc) Add(a, b int64) int64 { return a + b }

// Line is part of an order.
type Line struct {
	// SKU names the product.
	SKU string `json:"sku" validate:"required"`
	Qty int    `json:"qty" default:"1" validate:"min=1"`
}

type Order struct {
	Customer string `json:"customer" alias:"client" validate:"required"`
	Lines    []Line `json:"lines"`
}

type Tree struct {
	Children []Tree `json:"children"`
}

type Shop struct{}

func (Shop) Place(in Order) Order   { return in }
func (Shop) Lines() []Line          { return nil }
func (Shop) Counts() map[string]int { return map[string]int{"result": 1} }
func (Shop) Grow() Tree             { return Tree{[]Tree{{}}} }
func (Shop) Echo(value any) any     { return value }
func (Shop) Size(text string) int   { return len(text) }
func (Shop) Clear()                 {}
func (Shop) Fail() error            { return errors.New("secret") }
func (Shop) Panic()                 { panic("secret") }
func (Shop) Lose() error            { return handler.Errorf(handler.NotFound, "no <order>") }

func (Shop) Find(sku string) *Line {
	if sku == "" {
		return nil
	}
	return &Line{sku, 1}
}

type Files struct{}

func (Files) Upload(file *multipart.FileHeader) string { return file.Filename }
func (Files) Download() handler.File                   { return handler.File{} }
func (Files) Watch() iter.Seq[int]                     { return nil }
func (Files) Raw(http.ResponseWriter)                  {}
func (Files) Count() int                               { return 0 }

// Probe answers with what a test's function makes of the request.
type Probe struct {
	look func(context.Context, *http.Request) string
}

func (p Probe) Look(ctx context.Context, r *http.Request) string { return p.look(ctx, r) }

type Items struct{}

func (Items) Read(r *http.Request) string  { return "read by " + r.Method }
func (Items) Write(r *http.Request) string { return "written by " + r.Method }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newServer(opts ...framework.ServerOption) *framework.Server {
	return framework.New(append(opts, source.From(code))...)
}

// serve mounts the services on a loopback port, and returns the endpoint's URL.
func serve(t *testing.T, srv *framework.Server, services ...string) string {
	t.Helper()
	must(t, mcp.Mount(srv, "/mcp", mcp.Services(services...)))
	return listen(t, srv)
}

func listen(t *testing.T, h http.Handler) string {
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	return server.URL + "/mcp"
}

// headers holds names and values in turn, and sets them on every request.
type headers []string

func (h headers) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	for i := 0; i < len(h); i += 2 {
		r.Header.Set(h[i], h[i+1])
	}
	r.Host = cmp.Or(r.Header.Get("Host"), r.Host)
	return http.DefaultTransport.RoundTrip(r)
}

type client struct{ *sdk.ClientSession }

func connect(t *testing.T, url string, header ...string) client {
	t.Helper()
	return connectBy(t, &sdk.StreamableClientTransport{Endpoint: url, HTTPClient: &http.Client{Transport: headers(header)}}, "")
}

func connectBy(t *testing.T, transport sdk.Transport, version string) client {
	t.Helper()
	session, err := sdk.NewClient(&sdk.Implementation{Name: "test"}, nil).
		Connect(t.Context(), transport, &sdk.ClientSessionOptions{ProtocolVersion: version})
	must(t, err)
	t.Cleanup(func() { _ = session.Close() })
	return client{session}
}

func inEachVersion(t *testing.T, url string, test func(*testing.T, client)) {
	for _, version := range sdk.SupportedProtocolVersions() {
		t.Run(version, func(t *testing.T) { test(t, connectBy(t, &sdk.StreamableClientTransport{Endpoint: url}, version)) })
	}
}

func (c client) tools(t *testing.T) map[string]*sdk.Tool {
	t.Helper()
	tools := map[string]*sdk.Tool{}
	for tool, err := range c.Tools(t.Context(), nil) {
		must(t, err)
		tools[tool.Name] = tool
	}
	return tools
}

func (c client) try(t *testing.T, tool, arguments string) (*sdk.CallToolResult, error) {
	return c.CallTool(t.Context(), &sdk.CallToolParams{Name: tool, Arguments: json.RawMessage(cmp.Or(arguments, "{}"))})
}

func textOf(result *sdk.CallToolResult) string { return result.Content[0].(*sdk.TextContent).Text }

func (c client) wantResult(t *testing.T, tool, arguments, want string) *sdk.CallToolResult {
	t.Helper()
	result, err := c.try(t, tool, arguments)
	must(t, err)
	if result.IsError || textOf(result) != want {
		t.Errorf("%s: got %s, want %s", tool, textOf(result), want)
	}
	return result
}

func (c client) wantError(t *testing.T, tool, arguments string, code handler.Code, says ...string) string {
	t.Helper()
	result, err := c.try(t, tool, arguments)
	must(t, err)
	var problem handler.Problem
	must(t, json.Unmarshal([]byte(textOf(result)), &problem))
	if !result.IsError || problem.Code != code || result.StructuredContent != nil {
		t.Errorf("%s: got %s, want a tool error with the code %s", tool, textOf(result), code)
	}
	wantText(t, textOf(result), says...)
	return textOf(result)
}

func wantText(t *testing.T, text string, says ...string) {
	t.Helper()
	for _, part := range says {
		if !strings.Contains(text, part) {
			t.Errorf("got %.900s, want it to hold %s", text, part)
		}
	}
}

func asJSON(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	must(t, err)
	return string(text)
}

func validate(t *testing.T, schema, value any) error {
	t.Helper()
	return testkit.Validator(t, schema)(value)
}

type answer struct {
	status int
	header http.Header
	body   string
}

// post sends a message as it is, for what the SDK's client cannot send or does not show.
func post(t *testing.T, url, message string, header ...string) answer {
	t.Helper()
	header = append(headers{"Accept", "application/json, text/event-stream"}, header...)
	reply, err := (&http.Client{Transport: headers(header)}).Post(url, "application/json", bytes.NewBufferString(message))
	must(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	must(t, err)
	return answer{reply.StatusCode, reply.Header, string(body)}
}

func (a answer) want(t *testing.T, status int, says ...string) {
	t.Helper()
	if a.status != status {
		t.Errorf("got %d %.300s, want %d", a.status, a.body, status)
	}
	wantText(t, a.body, says...)
}

func message(id, tool, arguments string) string {
	return `{"jsonrpc":"2.0","id":` + id + `,"method":"tools/call","params":{"name":"` + tool + `","arguments":` + arguments + `}}`
}
