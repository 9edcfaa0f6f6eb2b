package interop_test

import (
	"encoding/json"
	"html"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"cloud.google.com/go/civil"
	"github.com/aarondl/opt/omitnull"
	"github.com/cockroachdb/apd/v3"
	"github.com/goccy/go-json/jsontext"
	gofrs "github.com/gofrs/uuid/v5"
	"github.com/google/uuid"
	govalues "github.com/govalues/decimal"
	"github.com/guregu/null/v6"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/moznion/go-optional"
	"github.com/oapi-codegen/nullable"
	"github.com/oapi-codegen/runtime/types"
	"github.com/oklog/ulid/v2"
	"github.com/rs/xid"
	"github.com/samber/mo"
	"github.com/segmentio/ksuid"
	"github.com/shopspring/decimal"
	"gorm.io/datatypes"
	"gorm.io/gorm"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/framework/servicetest"
)

const anID = `"0b7e2d1c-5f3a-4c6d-9a8b-1e2f3a4b5c6d"`

type home struct {
	City string `json:"city" validate:"required"`
	Zip  int    `json:"zip"`
}

// realType is a library's type with JSON for one value, and rules that the value passes and breaks.
type realType struct {
	try                  func(*testing.T, realType)
	value, passes, fails string
	// schema is the JSON Schema type of a request's value, if that can be known.
	schema string
}

func realTypes() map[string]realType {
	const day, moment = `"2025-03-09"`, `"2025-03-09T08:15:00Z"`
	return map[string]realType{
		"null.String":        {try[null.String], `"a@b.example"`, "email", "max=3", "string null"},
		"null.Int":           {try[null.Int], `5`, "gt=4", "gt=5", "integer null"},
		"null.Float":         {try[null.Float], `1.5`, "lt=2", "lt=1", "number null"},
		"null.Bool":          {try[null.Bool], `false`, "required", "eq=true", "boolean null"},
		"null.Time":          {try[null.Time], moment, "lt", "gt", "string null"},
		"mo.Option":          {try[mo.Option[string]], `"tea"`, "oneof=tea", "numeric", "string null"},
		"mo.Option, list":    {try[mo.Option[[]int]], `[1,2]`, "dive,gt=0", "dive,gt=1", "array null"},
		"optional.Option":    {try[optional.Option[int]], `0`, "required,max=0", "omitempty,min=1", "integer null"},
		"omitnull.Val":       {try[omitnull.Val[int]], `3`, "min=3", "min=4", "integer null"},
		"nullable.Nullable":  {try[nullable.Nullable[string]], `"abcd"`, "min=2", "max=3", "string null"},
		"shopspring":         {try[decimal.Decimal], `"100.00000000000000001"`, "gt=100", "lte=100", "string"},
		"shopspring, null":   {try[decimal.NullDecimal], `"0"`, "required,gte=0", "gt=0", "string null"},
		"govalues":           {try[govalues.Decimal], `"1.50"`, "oneof=1.5 2", "min=2", "string"},
		"apd":                {try[apd.Decimal], `"-1.5"`, "lt=0", "gt=0", "string"},
		"big.Int":            {try[big.Int], `123456789012345678901234567890`, "gt=0", "max=9", "integer"},
		"civil.Date":         {try[civil.Date], day, "lt,datetime=2006-01-02", "gt", "string"},
		"types.Date":         {try[types.Date], day, "required", "gt", "string"},
		"google/uuid":        {try[uuid.UUID], anID, "uuid4", "uuid5", "string"},
		"google/uuid, null":  {try[uuid.NullUUID], anID, "uuid4", "uuid5", "string null"},
		"gofrs/uuid":         {try[gofrs.UUID], anID, "uuid4", "uuid5", "string"},
		"ulid":               {try[ulid.ULID], `"01ARZ3NDEKTSV4RRFFQ69G5FAV"`, "ulid", "uuid", "string"},
		"xid":                {try[xid.ID], `"9m4e2mr0ui3e8a215n4g"`, "alphanum", "alpha", "string null"},
		"ksuid":              {try[ksuid.KSUID], `"0ujtsYcgvSTl8PAuAdqWYSMnLOv"`, "alphanum", "lowercase", "string"},
		"netip.Addr":         {try[netip.Addr], `"192.0.2.1"`, "ipv4", "ipv6", "string"},
		"net.IP":             {try[net.IP], `"192.0.2.1"`, "ipv4", "ipv6", "string"},
		"pgtype.Text":        {try[pgtype.Text], `"12"`, "len=2", "alpha", "string null"},
		"pgtype.Int8":        {try[pgtype.Int8], `9007199254740993`, "gt=9007199254740992", "max=9", "integer null"},
		"pgtype.Bool":        {try[pgtype.Bool], `true`, "required", "eq=false", "boolean null"},
		"pgtype.Numeric":     {try[pgtype.Numeric], `12.5`, "gt=12", "lt=12.5", "number null"},
		"pgtype.Date":        {try[pgtype.Date], day, "lt", "gt", "string null"},
		"pgtype.Timestamptz": {try[pgtype.Timestamptz], moment, "lt", "gt", "string null"},
		"pgtype.UUID":        {try[pgtype.UUID], anID, "uuid4", "uuid5", "string null"},
		"gorm.DeletedAt":     {try[gorm.DeletedAt], moment, "lt", "gt", "string null"},
		"datatypes.Date":     {try[datatypes.Date], moment, "lt", "gt", "string"},
		"datatypes.JSON":     {try[datatypes.JSON], `{"a":[1,null]}`, "json", "max=3", ""},
	}
}

func TestOtherPeoplesTypes(t *testing.T) {
	for name, rt := range realTypes() {
		t.Run(name, func(t *testing.T) { rt.try(t, rt) })
	}
}

type holder[T any] struct {
	V T `json:"v"`
}

type Echo[T any] struct{ got *T }

func (e Echo[T]) Run(in T) T {
	*e.got = in
	return in
}

func (Echo[T]) Check(T) {}

func echoing[T any](t *testing.T, opts ...framework.ServiceOption) (*framework.Server, *T) {
	t.Helper()
	srv, got := newServer(), new(T)
	must(t, srv.Register(Echo[T]{got}, append(opts, framework.Name("S"))...))
	return srv, got
}

func post(h http.Handler, method, body string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/service/S/"+method, strings.NewReader(body)))
	return w
}

// wantAsStandard posts JSON, and holds the argument and the reply to encoding/json and to their schemas.
func wantAsStandard[T any](t *testing.T, body string) T {
	t.Helper()
	srv, got := echoing[T](t)
	var want T
	must(t, json.Unmarshal([]byte(body), &want))
	reply, err := json.Marshal(&want)
	must(t, err)
	wantReply(t, post(srv, "Run", body), http.StatusOK, string(reply))
	if !reflect.DeepEqual(*got, want) {
		t.Errorf("%s: got %#v, want %#v", body, *got, want)
	}
	wantFit(t, srv, "requestBody", body)
	wantFit(t, srv, "responses/200", string(reply))
	return want
}

func try[T any](t *testing.T, rt realType) {
	body := `{"v":` + rt.value + `}`
	want := wantAsStandard[holder[T]](t, body)
	if strings.HasSuffix(rt.schema, "null") {
		wantAsStandard[holder[T]](t, `{"v":null}`)
		wantAsStandard[holder[[]T]](t, `{"v":[null,`+rt.value+`]}`)
	}
	srv, got := echoing[holder[T]](t)
	wantBound := func(by string) {
		t.Helper()
		if a, b := jsonOf(t, got), jsonOf(t, &want); a != b {
			t.Errorf("by %s: got %s, want %s", by, a, b)
		}
		*got = holder[T]{}
	}
	text := strings.Trim(rt.value, `"`)
	send(srv, "GET /service/S/Run?v="+url.QueryEscape(text))
	wantBound("query")
	post(srv, "Run", "v="+url.QueryEscape(text))
	wantBound("form")
	post(srv, "Run", "<in><v>"+html.EscapeString(text)+"</v></in>")
	wantBound("XML")
	for _, verb := range []string{"POST", "GET"} {
		back, err := client.Call[holder[T]](t.Context(), servicetest.Client(t, srv), "S.Run", want, client.Verb(verb))
		must(t, err)
		wantBound("the client's " + verb)
		*got = back
		wantBound("the reply to the client")
	}
	if types := typesIn(t, srv); types != rt.schema {
		t.Errorf("the schema's type is %q, want %q", types, rt.schema)
	}
	for rules, status := range map[string]int{rt.passes: http.StatusNoContent, rt.fails: http.StatusBadRequest} {
		ruled, _ := echoing[T](t, framework.Only("Check"), framework.Method("Check", framework.Params("v"), framework.Validate("v", rules)))
		if w := post(ruled, "Check", body); w.Code != status {
			t.Errorf("under %s: got %d %s", rules, w.Code, w.Body)
		}
	}
	changed, _ := echoing[holder[[]home]](t)
	if file := recorded(t, srv); breaks(t, srv, file) || !breaks(t, changed, file) {
		t.Error("the contract fails for the same type, or passes for another")
	}
}

func jsonOf(t *testing.T, v any) string {
	t.Helper()
	text, err := json.Marshal(v)
	must(t, err)
	return string(text)
}

type Product struct {
	gorm.Model
	Name     string                   `json:"name" validate:"required"`
	Price    decimal.Decimal          `json:"price" validate:"gt=0" default:"9.99"`
	Note     null.String              `json:"note" validate:"omitempty,max=9" default:"none"`
	Home     mo.Option[home]          `json:"home"`
	Settings datatypes.JSONType[home] `json:"settings"`
	From     civil.Date               `json:"from"`
	Until    civil.Date               `json:"until" validate:"omitempty,gtfield=From"`
	Floor    decimal.NullDecimal      `json:"floor" validate:"omitempty,ltefield=Price"`
	Reason   string                   `json:"reason" validate:"required_with=Floor"`
}

func TestAGORMModel(t *testing.T) {
	wantAsStandard[Product](t, `{"ID":7,"CreatedAt":"2025-03-09T08:15:00Z","DeletedAt":null,"name":"tea","price":"1.5","note":null,
		"home":{"city":"Oslo"},"settings":{"city":"Rome"},"from":"2025-01-01","until":"2025-02-01","floor":null}`)
	srv, got := echoing[Product](t)
	if w := post(srv, "Run", `{"name":"tea","price":null,"note":null}`); got.Price.String() != "9.99" || got.Note.Valid {
		t.Errorf("null gave %+v: %s", got, w.Body)
	}
	if w := post(srv, "Run", `name=tea&home.city=Oslo&home.zip=150`); got.Home.OrEmpty() != (home{"Oslo", 150}) || got.Note.String != "none" {
		t.Errorf("a form gave %+v: %s", got, w.Body)
	}
	for members, want := range map[string]string{
		`"home":{"zip":1}`:                         "home.city is required",
		`"from":"2025-03-01","until":"2025-01-01"`: "until must be after from",
		`"price":"2","floor":"10","reason":"a"`:    "floor must be at most price",
		`"floor":"1"`:                              "reason is required when floor is given",
		`"price":"1e999999999"`:                    "price has too large an exponent",
	} {
		if w := post(srv, "Run", `{"name":"tea",`+members+`}`); !strings.Contains(w.Body.String(), `"detail":"`+want+`"`) {
			t.Errorf("%s: got %d %s", members, w.Code, w.Body)
		}
	}
}

func TestTheContractLooksInsideAWrapper(t *testing.T) {
	number, _ := echoing[holder[pgtype.Int8]](t)
	other, _ := echoing[holder[null.Int]](t)
	narrower, _ := echoing[holder[null.Int16]](t)
	file := recorded(t, number)
	if breaks(t, other, file) || !breaks(t, narrower, file) {
		t.Error("another nullable integer breaks the contract, or a narrower one does not")
	}
}

// Code has only the streaming methods, which the first release took for none.
type Code struct{ Text string }

func (c Code) MarshalJSONTo(to *jsontext.Encoder) error {
	return to.WriteToken(jsontext.String(c.Text))
}

func (c *Code) UnmarshalJSONFrom(from *jsontext.Decoder) error {
	token, err := from.ReadToken()
	c.Text = token.String()
	return err
}

type Stored struct {
	gorm.Model
	Price decimal.Decimal `validate:"required"`
	Note  null.String     `default:"none"`
	Homes []mo.Option[home]
	Days  map[uuid.UUID]*civil.Date
	Code  Code
	Home  home `json:",embed"`
}

// The first release wrote the snapshot, and knew most of these types only by their names.
func TestASnapshotOfVersion1StillPasses(t *testing.T) {
	srv, _ := echoing[Stored](t)
	if breaks(t, srv, "testdata/version1.json") {
		t.Error("the same types break it")
	}
}
