package main

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/sample/shop"
	"github.com/structrpc/structrpc/sample/testkit"
)

// mcpToken is a bearer token that goes with every request, unless it is empty.
type mcpToken string

func (token mcpToken) RoundTrip(r *http.Request) (*http.Response, error) {
	if token != "" {
		r = r.Clone(r.Context())
		r.Header.Set("Authorization", "Bearer "+string(token))
	}
	return http.DefaultTransport.RoundTrip(r)
}

// mcpHost is the SDK's client, with the tools that it was offered.
type mcpHost struct {
	session *sdk.ClientSession
	tools   map[string]*sdk.Tool
}

func newMCPHost(t *testing.T, s runningShop, token mcpToken) mcpHost {
	t.Helper()
	session, err := sdk.NewClient(&sdk.Implementation{Name: "test"}, nil).
		Connect(t.Context(), &sdk.StreamableClientTransport{Endpoint: s.URL + "/mcp", HTTPClient: &http.Client{Transport: token}}, nil)
	must(t, err)
	t.Cleanup(func() { must(t, session.Close()) })
	host := mcpHost{session, map[string]*sdk.Tool{}}
	for tool, err := range session.Tools(t.Context(), nil) {
		must(t, err)
		host.tools[tool.Name] = tool
	}
	return host
}

// call returns a tool's text, and holds any result of a listed tool to its schema.
func (h mcpHost) call(t *testing.T, name, arguments string, isError bool, says ...string) string {
	t.Helper()
	result, err := h.session.CallTool(t.Context(), &sdk.CallToolParams{Name: name, Arguments: json.RawMessage(arguments)})
	must(t, err)
	text := result.Content[0].(*sdk.TextContent).Text
	if result.IsError != isError || slices.ContainsFunc(says, func(part string) bool { return !strings.Contains(text, part) }) {
		t.Fatalf("%s: got %s, want %q and isError %t", name, text, says, isError)
	}
	if tool := h.tools[name]; tool != nil && !isError {
		must(t, testkit.Validator(t, tool.OutputSchema)(result.StructuredContent))
	}
	return text
}

func TestMCPListsTheShopsTools(t *testing.T) {
	tools := newMCPHost(t, startShop(t, freshSQLite(t)), "").tools
	readOnly := map[string]bool{}
	for name, tool := range tools {
		readOnly[name] = tool.Annotations.ReadOnlyHint
		if _, method, _ := strings.Cut(name, "_"); !strings.HasPrefix(tool.Description, method+" ") {
			t.Errorf("%s is described as %q", name, tool.Description)
		}
	}
	want := map[string]bool{
		"Calc_Add": true, "SimpleService_SimpleMethod": true, "Catalog_Get": true, "Catalog_List": true,
		"Orders_Get": true, "Orders_Place": false, "Orders_Cancel": false,
	}
	if !maps.Equal(readOnly, want) {
		t.Errorf("got %v, want %v", readOnly, want)
	}
}

func TestMCPCallsTheShop(t *testing.T) {
	host := newMCPHost(t, startShop(t, freshSQLite(t)), "")
	host.call(t, "Calc_Add", `{"a":1,"b":2}`, false, `{"result":3}`)
	host.call(t, "SimpleService_SimpleMethod", `{}`, false, "StrParam=DefaultString, IntParam=11")
	host.call(t, "OldWebService_TheOldMethod", `{"StringParam":"old"}`, false, "StrParam=old")
	host.call(t, "Catalog_List", `{}`, false, `"sku":"tea"`)
	host.call(t, "Catalog_Get", `{"sku":"tea"}`, false, `{"sku":"tea"`)

	host.call(t, "Calc_Add", `{"a":"one"}`, true, "invalid_argument", `"param":"a"`, `"param":"b"`)
	host.call(t, "Orders_Place", `{"lines":[{"sku":"tea","qty":0}]}`, true, `"param":"customer"`, `"param":"lines[0].qty"`)
	host.call(t, "Orders_Watch", `{}`, true, "stream", "/service/Orders/Watch")
	if _, err := host.session.CallTool(t.Context(), &sdk.CallToolParams{Name: "Visitor_Greet"}); err == nil {
		t.Error("a service that is not offered was reached")
	}
}

func TestMCPCancelsOnlyForStaff(t *testing.T) {
	s := startShop(t, freshSQLite(t))
	guest, before := newMCPHost(t, s, ""), s.Stock(t, "tea")
	var placed struct{ Result shop.Order }
	must(t, json.Unmarshal([]byte(guest.call(t, "Orders_Place", oneTea, false)), &placed))
	order := `{"id":"` + placed.Result.ID + `"}`

	guest.call(t, "Orders_Cancel", order, true, "unauthenticated")
	newMCPHost(t, s, "wrong").call(t, "Orders_Cancel", order, true, "the token is not valid")
	guest.call(t, "Orders_Get", order, false, string(shop.Placed))
	newMCPHost(t, s, staffToken).call(t, "Orders_Cancel", order, false, string(shop.Canceled))
	if after := s.Stock(t, "tea"); after != before {
		t.Errorf("the stock went from %d to %d", before, after)
	}
}
