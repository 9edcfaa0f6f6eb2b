package openapi_test

import (
	"context"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/oidc"
)

type Safe struct{}

func (Safe) Look()  {}
func (Safe) Empty() {}
func (Safe) Hours() {}

func TestReadyIdentifiersListTheirSchemesAndScopes(t *testing.T) {
	lookup := func(context.Context, string) (*handler.Principal, error) { return nil, nil }
	check := func(context.Context, string, string) (*handler.Principal, error) { return nil, nil }
	srv := framework.New(framework.With(
		auth.APIKey("X-API-Key", lookup), auth.APIKey("X-Partner", lookup), auth.Basic("safe", check),
		oidc.Bearer("https://id.example/", "safe")))
	srv.MustRegister(Safe{}, framework.With(auth.Scopes("read")),
		framework.Method("Empty", framework.With(auth.Scopes("write", "read"))),
		framework.Method("Look", framework.With(auth.Anonymous(), auth.Require())),
		framework.Method("Hours", framework.With(auth.Anonymous())))

	d := describe(t, srv)
	d.want(t, "components securitySchemes", `{
		"X-API-Key": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
		"X-Partner": {"type": "apiKey", "in": "header", "name": "X-Partner"},
		"basic": {"type": "http", "scheme": "basic"},
		"openIdConnect": {"type": "openIdConnect", "openIdConnectUrl": "https://id.example/.well-known/openid-configuration"}}`)
	d.want(t, "paths /service/Safe/Empty post security", `[{"X-API-Key": ["read", "write"]}, {"X-Partner": ["read", "write"]},
		{"basic": ["read", "write"]}, {"openIdConnect": ["read", "write"]}]`)
	d.want(t, "paths /service/Safe/Look post security", `[{"X-API-Key": []}, {"X-Partner": []}, {"basic": []}, {"openIdConnect": []}]`)
	d.want(t, "paths /service/Safe/Hours post security", `null`)

	d = describe(t, srv, openapi.Security("Bearer", openapi.HTTPAuth("Bearer")))
	d.want(t, "paths /service/Safe/Look post security",
		`[{"X-API-Key": []}, {"X-Partner": []}, {"basic": []}, {"openIdConnect": []}, {"bearer": []}]`)
}
