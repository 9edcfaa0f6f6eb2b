package openapi_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func ExampleHandler() {
	srv := framework.New()

	err := srv.Handle("/openapi.json", openapi.Handler(srv, openapi.Title("Shop"), openapi.Version("1.4.0")))

	reply := httptest.NewRecorder()
	srv.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/openapi.json", nil))
	fmt.Println(err, reply.Body)
	// Output:
	// <nil> {
	//   "openapi": "3.1.0",
	//   "info": {
	//     "title": "Shop",
	//     "version": "1.4.0"
	//   },
	//   "servers": [
	//     {
	//       "url": "/"
	//     }
	//   ],
	//   "security": [],
	//   "paths": {},
	//   "components": {}
	// }
}

func ExampleSecurity() {
	srv := framework.New(framework.With(auth.Identify(byToken, auth.Challenge("ApiKey")), auth.Require()))
	srv.MustRegister(Door{})

	text, err := openapi.Document(srv,
		openapi.Security("ApiKey", openapi.HeaderKey("X-API-Key"), openapi.CookieKey("session")))

	var doc struct {
		Components struct{ SecuritySchemes map[string]map[string]string }
	}
	fmt.Println(err, json.Unmarshal(text, &doc))
	fmt.Println(doc.Components.SecuritySchemes)
	// Output:
	// <nil> <nil>
	// map[X-API-Key:map[in:header name:X-API-Key type:apiKey] session:map[in:cookie name:session type:apiKey]]
}

func byToken(r *http.Request) (*handler.Principal, error) {
	if r.Header.Get("Authorization") == "" {
		return nil, nil
	}
	return &handler.Principal{Name: "ann"}, nil
}

type Door struct{}

func (Door) Open()  {}
func (Door) Knock() {}
