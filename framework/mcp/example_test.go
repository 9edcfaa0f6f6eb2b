package mcp_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/oidc"
)

func ExampleMount() {
	srv := framework.New()
	srv.MustRegister(Calc{}, framework.ReadOnly(), framework.Method("Add", framework.Params("a", "b")))
	err := mcp.Mount(srv, "/mcp", mcp.Services("Calc"))
	if err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(srv)

	ctx := context.Background()
	session, err := sdk.NewClient(&sdk.Implementation{Name: "example"}, nil).
		Connect(ctx, &sdk.StreamableClientTransport{Endpoint: server.URL + "/mcp"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	defer session.Close()
	result, err := session.CallTool(ctx, &sdk.CallToolParams{Name: "Calc_Add", Arguments: map[string]int{"a": 1, "b": 2}})
	fmt.Println(result.StructuredContent, err)
	// Output: map[result:3] <nil>
}

func ExampleOAuth() {
	const issuer, resource = "https://id.example.com", "https://shop.example/mcp"
	srv := framework.New(framework.With(oidc.Bearer(issuer, resource)))
	srv.MustRegister(Calc{}, framework.With(auth.Scopes("sums")), framework.Method("Add", framework.Params("a", "b")))
	err := mcp.Mount(srv, "/mcp", mcp.Tools("Calc.Add"), mcp.OAuth(resource, issuer))
	if err != nil {
		log.Fatal(err)
	}

	w := httptest.NewRecorder()
	srv.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/mcp", nil))
	fmt.Println(w.Code, w.Header().Get("WWW-Authenticate"))
	// Output: 401 Bearer resource_metadata="https://shop.example/.well-known/oauth-protected-resource/mcp"
}
