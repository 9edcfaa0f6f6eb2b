package openapi_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/big"
	"net/http/httptest"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
)

func TestConciseListsEachMethodOnce(t *testing.T) {
	d := describe(t, newDepot(), openapi.Concise())
	var got []string
	d.eachOperation(func(verb, path, at string) {
		got = append(got, fmt.Sprint(verb, " ", path, " ", d.at(at+"operationId")))
		if bodies, _ := d.at(at + "requestBody content").(map[string]any); len(bodies) > 1 {
			t.Errorf("%s %s has %d types of body", verb, path, len(bodies))
		}
	})
	slices.Sort(got)
	want := `DELETE /service/Depot/Parcel Depot_Parcel_delete
GET /near/{to.city} Depot_Near
GET /parcels/{label} Depot_ByLabel
GET /service/Depot/Find Depot_Find
GET /service/Depot/Parcel Depot_Parcel_get
POST /files/{path} Depot_Fetch
POST /service/Depot/Own Depot_Own
POST /service/Depot/Raw Depot_Raw
POST /service/Depot/Scan Depot_Scan
POST /service/Depot/Store Depot_Store
POST /service/Depot/Track Depot_Track
PUT /parcels/{label} Depot_Parcel_put`
	if got := strings.Join(got, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
	if bytes.Contains(d.text, []byte("deprecated")) {
		t.Error("a former name is listed")
	}
}

func TestEditsRunInOrderAndKeepTheRest(t *testing.T) {
	license := func(name string) openapi.Option {
		return openapi.Edit(func(document map[string]any) {
			document["info"].(map[string]any)["license"] = map[string]string{"name": name}
		})
	}
	hide := openapi.Edit(func(document map[string]any) { delete(document["paths"].(map[string]any), "/service/Depot/Raw") })
	d := describe(t, newDepot(), license("0BSD"), license("MIT"), hide)
	d.want(t, "info license", `{"name":"MIT"}`)
	d.want(t, "paths /service/Depot/Raw", `null`)

	untouched := describe(t, newDepot(), openapi.Edit(func(map[string]any) {}))
	if !bytes.Equal(untouched.text, describe(t, newDepot()).text) {
		t.Error("an edit that does nothing changed the document")
	}
	if _, err := openapi.Document(newDepot(), openapi.Edit(nil)); err == nil {
		t.Error("Edit(nil) was accepted")
	}
}

type Booking struct {
	Guest  string        `json:"guest" example:"Ada" validate:"required"`
	Nights int64         `json:"nights,string" example:"3" default:"1"`
	Hold   time.Duration `json:"hold" example:"2s"`
	Rooms  []Size        `json:"rooms" example:"[\"large\"]"`
	Floor  *int          `json:"floor" example:"99" validate:"omitnil,max=9"`
}

type Hotel struct{}

func (Hotel) Book(in Booking) Booking                     { return in }
func (Hotel) Room(context.Context, string) (*Size, error) { return new(Size), nil }
func (Hotel) Key(code string) string                      { return code }

func newHotel(opts ...framework.ServerOption) *framework.Server {
	srv := framework.New(append([]framework.ServerOption{framework.Logger(slog.New(slog.DiscardHandler))}, opts...)...)
	srv.MustRegister(Hotel{},
		framework.Method("Room", framework.Params("name"), framework.Example("name", "attic"), framework.Verbs("GET")),
		framework.Method("Key", framework.Params("code"), framework.Route("GET /keys/{code:[0-9]+}")))
	return srv
}

func TestExamplesComeFromTags(t *testing.T) {
	var log bytes.Buffer
	d := describe(t, newHotel(framework.Logger(slog.New(slog.NewTextHandler(&log, nil)))))
	d.want(t, "paths /service/Hotel/Book post requestBody content application/json example",
		`{"guest":"Ada","nights":"3","hold":2000000000,"rooms":[2],"floor":1}`)
	d.want(t, "components schemas Booking properties nights examples", `["3"]`)
	d.want(t, "paths /service/Hotel/Book get parameters 0 example", `"Ada"`)
	d.want(t, "paths /service/Hotel/Book get parameters 1 schema type", `"string"`)
	d.want(t, "paths /service/Hotel/Room get parameters 0 example", `"attic"`)
	d.want(t, "paths /keys/{code} get parameters 0 example", `null`)
	if strings.Count(log.String(), "example=") != 1 || !strings.Contains(log.String(), "example=99") {
		t.Errorf("the example that breaks its rule should be named once: %s", &log)
	}
}

func TestAnUnsetEnumFitsItsSchema(t *testing.T) {
	srv := newHotel()
	d, reply := describe(t, srv), httptest.NewRecorder()
	srv.ServeHTTP(reply, request("GET /service/Hotel/Room", ""))
	if ok, faults := d.validator.ValidateHttpResponse(request("GET /service/Hotel/Room", ""), reply.Result()); !ok {
		t.Errorf("%s: %v", reply.Body, faults)
	}
	d.want(t, "components schemas Size enum", `[1,2,0]`)
}

func TestANullableResultIsDescribedOnce(t *testing.T) {
	d := describe(t, newHotel())
	const shared = `{"$ref":"#/components/responses/Hotel_Room_Result"}`
	d.want(t, "paths /service/Hotel/Room get responses 200", shared)
	d.want(t, "paths /service/Hotel/Room get responses 2XX", shared)
}

func TestDeprecatedComments(t *testing.T) {
	d := describe(t, newHotel(framework.Describe(comments(func(t reflect.Type, member string) string {
		if member == "Key" || member == "Floor" || t.Name() == "Size" {
			return "It is old.\n\nDeprecated: ask at the desk."
		}
		return "This is not Deprecated: use it."
	}))))
	for path, want := range map[string]string{
		"paths /service/Hotel/Key post":                    "true",
		"paths /service/Hotel/Book post":                   "null",
		"paths /service/Hotel/Book get parameters 4":       "true",
		"components schemas Size":                          "true",
		"components schemas Booking properties floor":      "true",
		"components schemas BookingInput properties floor": "true",
		"components schemas Booking properties guest":      "null",
	} {
		d.want(t, path+" deprecated", want)
	}
}

func TestAStreamListsItsEventsFirst(t *testing.T) {
	var doc struct{ Paths map[string]json.RawMessage }
	must(t, json.Unmarshal(describe(t, newDepot()).text, &doc))
	track := string(doc.Paths["/service/Depot/Track"])
	if before, _, _ := strings.Cut(track, `"application/x-ndjson"`); !strings.Contains(before, `"text/event-stream"`) {
		t.Error(track)
	}
}

type (
	Board string
	Stay  interface{ isStay() }
	Night struct {
		Beds int  `json:"beds"`
		Size Size `json:"size"`
	}
	Wishes struct {
		Board   Board         `json:"board,string" validate:"required"`
		Meal    Board         `json:"meal" validate:"omitempty,oneof=half"`
		Short   time.Duration `json:"short" validate:"required,max=30s"`
		Long    time.Duration `json:"long" validate:"gt=5m"`
		Budget  *big.Int      `json:"budget" validate:"required"`
		From    netip.Addr    `json:"from" validate:"required"`
		Level   *slog.Level   `json:"level" validate:"required"`
		Country string        `json:"country" validate:"required,uppercase,len=3"`
	}
	Desk struct{}
)

func (Board) Values() []Board { return []Board{"half", "full"} }
func (Night) isStay()         {}

func (Desk) Wish(Wishes) {}
func (Desk) Stay(struct {
	Stay Stay `json:"stay" example:"{\"kind\":\"night\",\"beds\":2}"`
}) {
}

func TestExamplesOfOddTypesRun(t *testing.T) {
	srv := framework.New()
	srv.MustRegister(Desk{}, framework.Types(shape.Union("kind", map[string]Stay{"night": Night{}})))
	d := describe(t, srv)
	for _, path := range []string{"/service/Desk/Wish", "/service/Desk/Stay"} {
		body, err := json.Marshal(d.at("paths " + path + " post requestBody content application/json example"))
		must(t, err)
		reply := httptest.NewRecorder()
		srv.ServeHTTP(reply, request("POST "+path, string(body)))
		if ok, faults := d.validator.ValidateHttpRequestSync(request("POST "+path, string(body))); !ok || reply.Code != 204 {
			t.Errorf("%s: %s %v", body, reply.Body, faults)
		}
	}
	d.want(t, "paths /service/Desk/Stay post requestBody content application/json example", `{"stay":{"kind":"night","beds":2}}`)
	d.want(t, "paths /service/Desk/Wish get parameters 0 example", `"half"`)
	d.want(t, "components schemas Wishes properties meal enum", `["half",""]`)
}

func TestConciseNamesPlaceholdersAfterListedRoutes(t *testing.T) {
	srv := framework.New()
	srv.MustRegister(Hotel{}, framework.Except("Book"),
		framework.Method("Key", framework.Params("code"), framework.Default("code", "a"),
			framework.Route("GET /keys"), framework.Route("GET /doors/{code}")),
		framework.Method("Room", framework.Params("name"), framework.Route("PUT /doors/{name}")))
	describe(t, srv, openapi.Concise()).want(t, "paths /doors/{name} put operationId", `"Hotel_Room"`)
}
