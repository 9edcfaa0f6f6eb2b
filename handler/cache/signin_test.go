package cache_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
	"github.com/structrpc/structrpc/handler/cache"
)

func TestScopesJoinTheKey(t *testing.T) {
	srv := serve(t, &Probe{}, reads(cache.New().For(time.Minute)))
	for _, tc := range []struct {
		caller handler.Principal
		run    string
	}{
		{handler.Principal{}, "1"},
		{handler.Principal{Scopes: []string{}, Value: 7}, "1"},
		{handler.Principal{Scopes: []string{"a"}}, "2"},
		{handler.Principal{Roles: []string{"a"}}, "3"},
		{handler.Principal{Scopes: []string{"a", "b"}}, "4"},
		{handler.Principal{Scopes: []string{"b", "a"}}, "4"},
	} {
		tc.caller.Name = "ann"
		ctx := handler.WithPrincipal(t.Context(), &tc.caller)
		wantBody(t, send(srv, request(http.MethodGet, get, "").WithContext(ctx)), tc.run)
	}
}

func namelessBy(header string) handler.Module {
	return auth.APIKey(header, func(context.Context, string) (*handler.Principal, error) { return &handler.Principal{}, nil })
}

func TestAKeyTellsNamelessPrincipalsApart(t *testing.T) {
	srv := serve(t, &Probe{}, reads(namelessBy("x-shop"), cache.New().For(time.Minute)))
	wantBody(t, fetch(srv, get, "X-Shop: a"), "1")
	wantBody(t, fetch(srv, get, "X-Shop: b"), "2")
	wantBody(t, fetch(srv, get, "X-Shop: a"), "1")
}

func TestMaxAgeVariesByDeclaredKeyHeaders(t *testing.T) {
	srv := serve(t, &Probe{}, reads(cache.MaxAge(time.Minute), namelessBy("x-shop"), namelessBy("X-API-Key")))
	for line, want := range map[string]string{
		"X-Shop: a":    "Authorization, Cookie, X-Shop, X-Api-Key",
		"X-Api-Key: a": "Authorization, Cookie, X-Api-Key, X-Shop",
		"X-Other: a":   "Authorization, Cookie, X-Shop, X-Api-Key",
	} {
		got := fetch(srv, get, line).Header().Values("Vary")
		if strings.Join(got, ", ") != want+", Accept, Accept-Encoding" {
			t.Errorf("%s: Vary is %q", line, got)
		}
	}
}
