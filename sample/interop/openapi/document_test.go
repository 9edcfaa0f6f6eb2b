package openapi_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/handler/auth"
)

func TestOperations(t *testing.T) {
	d := describe(t, newDepot())
	var got []string
	d.eachOperation(func(verb, path, at string) {
		isFormer := strings.HasPrefix(path, "/service/Store/") || strings.HasSuffix(path, "/Lookup")
		if isFormer != (d.at(at+"deprecated") == true) {
			t.Errorf("%s %s: deprecated is %v", verb, path, d.at(at+"deprecated"))
		}
		if !strings.HasPrefix(path, "/service/Store/") || strings.HasSuffix(path, "/Lookup") {
			got = append(got, fmt.Sprint(path, " ", verb, " ", d.at(at+"operationId")))
		}
	})
	slices.Sort(got)
	want := `/files/{path} GET Depot_Fetch_route_get
/files/{path} POST Depot_Fetch_route
/labels/{LABEL} GET Depot_ByLabel_route2
/near/{to.city} GET Depot_Near_route
/parcels/{label} GET Depot_ByLabel_route
/parcels/{label} PATCH Depot_Parcel_route_patch
/parcels/{label} PUT Depot_Parcel_route_put
/service/Depot/ByLabel GET Depot_ByLabel
/service/Depot/Fetch GET Depot_Fetch_get
/service/Depot/Fetch POST Depot_Fetch
/service/Depot/Find GET Depot_Find_get
/service/Depot/Find POST Depot_Find
/service/Depot/Lookup GET Depot_Lookup_get
/service/Depot/Lookup POST Depot_Lookup
/service/Depot/Near GET Depot_Near
/service/Depot/Own GET Depot_Own_get
/service/Depot/Own POST Depot_Own
/service/Depot/Parcel DELETE Depot_Parcel_delete
/service/Depot/Parcel GET Depot_Parcel_get
/service/Depot/Parcel PATCH Depot_Parcel_patch
/service/Depot/Parcel PUT Depot_Parcel_put
/service/Depot/Raw GET Depot_Raw_get
/service/Depot/Raw POST Depot_Raw
/service/Depot/Scan POST Depot_Scan
/service/Depot/Store POST Depot_Store
/service/Depot/Track GET Depot_Track_get
/service/Depot/Track POST Depot_Track
/service/Store/Lookup GET Store_Lookup_get
/service/Store/Lookup POST Store_Lookup
/tags/{label} GET Depot_ByLabel_route3`
	if got := strings.Join(got, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestParameters(t *testing.T) {
	d := describe(t, newDepot())
	const rule = `Unless it is \"\", it must satisfy: min=2`
	const ownSources = `{"name":"X-Tenant","in":"header","required":true,"schema":{"type":"string","minLength":1},"example":"string"},
		{"name":"sid","in":"cookie","schema":{"type":"string"}}`
	for path, want := range map[string]string{
		"/service/Depot/Find get parameters": `[{"name":"text","in":"query","description":"` + rule + `","schema":{"type":"string"}},
			{"name":"sizes","in":"query","schema":{"type":"array","items":{"$ref":"#/components/schemas/Size"}}},
			{"name":"limit","in":"query","schema":{"type":"integer","default":10,"minimum":1,"maximum":50}},
			{"name":"q","in":"query","deprecated":true,"description":"Use text instead.","schema":{"type":"string"}},` + ownSources + `]`,
		"/service/Depot/Find post parameters":           `[` + ownSources + `]`,
		"/service/Depot/Find post requestBody required": `null`,
		"/service/Depot/Find post requestBody content application/x-www-form-urlencoded": `{
			"schema":{"$ref":"#/components/schemas/Search"},"encoding":{"sizes":{"style":"form","explode":true}}}`,
		"/service/Depot/Store post parameters":           `[{"name":"X-Region","in":"header","schema":{"type":"string"}}]`,
		"/service/Depot/Store post requestBody required": `true`,
		"/service/Depot/Scan post requestBody content": `{"multipart/form-data":{
			"schema":{"$ref":"#/components/schemas/Scans"},"encoding":{"from":{"contentType":"application/json"}}}}`,
		"/service/Depot/Raw post requestBody content": `{"*/*":{"schema":{"type":"string","format":"binary"}}}`,
		"/service/Depot/Near get parameters 0": `{"name":"to","in":"query","required":true,"content":{"application/json":{
			"schema":{"$ref":"#/components/schemas/PlaceInput"},"example":{"city":"string"}}}}`,
		"/near/{to.city} get parameters 0 schema":   `{"type":"string","minLength":1}`,
		"/near/{to.city} get parameters 1 required": `null`,
		"/labels/{LABEL} get parameters": `[{"name":"LABEL","in":"path","required":true,
			"schema":{"type":"string","pattern":"^[a-z]{2,}$"},"example":"string"}]`,
		"/tags/{label} get parameters 0 schema": `{"type":"string"}`,
		"/parcels/{label} put parameters 0": `{"name":"label","in":"path","required":true,"description":"Must match ^[0-9]+$",
			"schema":{"type":"integer","format":"int64"},"example":1}`,
		"/parcels/{label} put requestBody content application/json schema properties key": `null`,
		"/files/{path} post requestBody": `null`,
	} {
		d.want(t, "paths "+path, want)
	}
	d.want(t, "components schemas Search properties tenant", `null`)
	d.want(t, "components schemas Scans properties files", `{"type":"array","minItems":1,"items":{"type":"string","format":"binary"}}`)
	d.want(t, "components schemas ParcelInput required", `["label","weight"]`)
	d.want(t, "components schemas ParcelInput properties size", `{"$ref":"#/components/schemas/Size","default":2}`)
	d.want(t, "components schemas ParcelInput properties name",
		`{"type":"string","deprecated":true,"description":"Use label instead.","minLength":1,"maxLength":20}`)
	d.want(t, "components schemas Parcel properties name", `null`)
}

func TestEveryComponentIsUsed(t *testing.T) {
	d := describe(t, newDepot())
	for name := range d.at("components schemas").(map[string]any) {
		if !bytes.Contains(d.text, []byte(`"#/components/schemas/`+name+`"`)) {
			t.Errorf("nothing refers to %s", name)
		}
	}
}

type Door struct{}

func (Door) Open()  {}
func (Door) Knock() {}

func TestOperationIDsAreUnique(t *testing.T) {
	srv := framework.New(framework.Prefix("/"), framework.Verbs("POST"))
	srv.MustRegister(Door{}, framework.Name("X"), framework.Alias("A_b"), framework.Only("Open"))
	srv.MustRegister(Door{}, framework.Name("A"), framework.Only("Open"), framework.Method("Open", framework.Name("B_Open")))
	d := describe(t, srv)
	d.want(t, "paths /A/B_Open post operationId", `"A_B_Open"`)
	d.want(t, "paths /A_b/Open post operationId", `"A_b_Open_2"`)
}

func TestSecurity(t *testing.T) {
	srv := framework.New(framework.With(auth.Identify(byToken), auth.Identify(byToken, auth.Challenge(`Basic realm="a b"`))))
	srv.MustRegister(Door{}, framework.With(auth.Require()), framework.Method("Knock", framework.With(auth.Anonymous())))
	d := describe(t, srv)
	d.want(t, "paths /service/Door/Open post security", `[{"bearer":[]},{"basic":[]}]`)
	d.want(t, "paths /service/Door/Open post responses 401", `{"$ref":"#/components/responses/Unauthenticated"}`)
	d.want(t, "paths /service/Door/Knock post security", `null`)
	d.want(t, "components securitySchemes", `{"bearer":{"type":"http","scheme":"bearer"},"basic":{"type":"http","scheme":"basic"}}`)

	d = describe(t, srv, openapi.Security("bearer", openapi.HeaderKey("key"), openapi.CookieKey("key")),
		openapi.Security("Basic", openapi.OpenIDConnect("https://example.com/discovery"), openapi.HeaderKey("key")))
	d.want(t, "paths /service/Door/Open post security", `[{"key":[]},{"key2":[]},{"openIdConnect":[]}]`)
	d.want(t, "components securitySchemes", `{"key":{"type":"apiKey","in":"header","name":"key"},
		"key2":{"type":"apiKey","in":"cookie","name":"key"},
		"openIdConnect":{"type":"openIdConnect","openIdConnectUrl":"https://example.com/discovery"}}`)
}

func TestOptions(t *testing.T) {
	describe(t, framework.New(), openapi.Option{}).want(t, "info", `{"title":"API","version":"0.0.0"}`)
	d := describe(t, framework.New(), openapi.Title("T"), openapi.Version("2"), openapi.Description("*D*"), openapi.Servers("/api/", "/"))
	d.want(t, "info", `{"title":"T","version":"2","description":"*D*"}`)
	d.want(t, "servers", `[{"url":"/api"},{"url":"/"}]`)
}

func TestMistakesComeAllAtOnce(t *testing.T) {
	_, err := openapi.Document(nil, openapi.Servers("/a?b", "localhost:80"), openapi.Security("Bearer"),
		openapi.Security("Key", openapi.HeaderKey("")))
	for _, says := range []string{
		"server is nil", `Servers("/a?b")`, `Servers("localhost:80")`, `Security("Bearer") lacks`, `Security("Key")`,
	} {
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%v does not say %s", err, says)
		}
	}
	defer func() {
		if recover() == nil {
			t.Error("Handler took a bad option")
		}
	}()
	openapi.Handler(framework.New(), openapi.Servers(""))
}

func TestOutputIsDeterministic(t *testing.T) {
	first, err := openapi.Document(newDepot())
	must(t, err)
	for range 5 {
		if again, err := openapi.Document(newDepot()); err != nil || !bytes.Equal(first, again) {
			t.Fatalf("the document changed (%v)", err)
		}
	}
}

func TestHandler(t *testing.T) {
	srv := framework.New()
	must(t, srv.Handle("/openapi.json", openapi.Handler(srv)))
	ask := func(verb, etag string) *httptest.ResponseRecorder {
		r, reply := httptest.NewRequest(verb, "/openapi.json", nil), httptest.NewRecorder()
		r.Header.Set("If-None-Match", etag)
		srv.ServeHTTP(reply, r)
		return reply
	}
	etag := ask(http.MethodGet, "").Header().Get("ETag")
	if got := ask(http.MethodGet, etag); got.Code != http.StatusNotModified {
		t.Errorf("with its ETag: %d", got.Code)
	}
	if got := ask(http.MethodHead, ""); got.Code != http.StatusOK || got.Body.Len() > 0 {
		t.Errorf("HEAD: %d %s", got.Code, got.Body)
	}
	if got := ask(http.MethodPost, ""); got.Code != http.StatusMethodNotAllowed || got.Header().Get("Allow") != "GET, HEAD" {
		t.Errorf("POST: %d %v", got.Code, got.Header())
	}
	var together sync.WaitGroup
	for i := range 4 {
		together.Go(func() { srv.MustRegister(Door{}, framework.Name(fmt.Sprint("Door", i))) })
		together.Go(func() { ask(http.MethodGet, "") })
	}
	together.Wait()
	got := ask(http.MethodGet, etag)
	if !bytes.Equal(got.Body.Bytes(), describe(t, srv).text) || got.Header().Get("Content-Type") != "application/json" {
		t.Errorf("after more registrations: %d %v %s", got.Code, got.Header(), got.Body)
	}
}
