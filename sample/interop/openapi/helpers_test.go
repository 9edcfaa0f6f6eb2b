package openapi_test

import (
	"context"
	"encoding/json"
	"io"
	"iter"
	"mime/multipart"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pb33f/libopenapi"
	validator "github.com/pb33f/libopenapi-validator"
	"github.com/pb33f/libopenapi-validator/config"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/openapi"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

type Size int

func (Size) Values() []Size   { return []Size{1, 2} }
func (s Size) String() string { return [...]string{"", "small", "large"}[s] }

type Place struct {
	City   string `json:"city" validate:"required"`
	Region string `json:"-" header:"X-Region"`
}

type Parcel struct {
	ID     int64             `json:"id,string"`
	Label  string            `json:"label" alias:"name" validate:"required,max=20"`
	Size   Size              `json:"size" default:"2"`
	Weight float64           `json:"weight" validate:"gt=0"`
	Keep   time.Duration     `json:"keep" default:"1h"`
	Sent   *time.Time        `json:"sent"`
	To     *Place            `json:"to,omitempty"`
	Inside []Parcel          `json:"inside" validate:"max=3"`
	Notes  map[string]string `json:"notes,omitempty" validate:"dive,keys,alpha,endkeys,min=1"`
	Twin   *Parcel           `json:"twin"`
	Extra  struct{ Any any } `json:"extra"`
}

type Search struct {
	Text    string `json:"text" alias:"q" validate:"omitempty,min=2"`
	Sizes   []Size `json:"sizes"`
	Limit   uint8  `json:"limit" default:"10" validate:"min=1,max=50"`
	Tenant  string `json:"tenant" header:"X-Tenant" validate:"required"`
	Session string `json:"-" cookie:"sid"`
}

type Page[T any] struct {
	Items []T  `json:"items"`
	Next  *int `json:"next"`
}

type Scans struct {
	Files []*multipart.FileHeader `json:"files" validate:"min=1"`
	From  *Place                  `json:"from"`
}

// Depot has a method of every kind.
type Depot struct{}

func (Depot) Store(ctx context.Context, in Parcel) Parcel {
	handler.CallFrom(ctx).SetStatus(http.StatusCreated)
	return in
}

func (Depot) Find(Search) Page[Parcel]   { return Page[Parcel]{Items: []Parcel{{Size: 1}}} }
func (Depot) Read(int) (*Parcel, error)  { return nil, nil }
func (Depot) Write(int, Parcel)          {}
func (Depot) Remove(int) error           { return handler.Errorf(handler.NotFound, "it has gone") }
func (Depot) ByLabel(string) bool        { return true }
func (Depot) Near(to Place) string       { return to.City }
func (Depot) Scan(in Scans) int          { return len(in.Files) }
func (Depot) Raw(r *http.Request) []byte { body, _ := io.ReadAll(r.Body); return body }
func (Depot) Own(w http.ResponseWriter)  { _, _ = io.WriteString(w, "mine") }
func (Depot) Fetch(at string) handler.File {
	return handler.File{Name: at, Content: strings.NewReader("content")}
}

func (Depot) Track() iter.Seq2[Parcel, error] {
	return func(yield func(Parcel, error) bool) {
		_ = yield(Parcel{Size: 1}, nil) && yield(Parcel{}, handler.Errorf(handler.Conflict, "lost"))
	}
}

func byToken(r *http.Request) (*handler.Principal, error) {
	if r.Header.Get("Authorization") == "" {
		return nil, nil
	}
	return &handler.Principal{Name: "ann"}, nil
}

func newDepot(opts ...framework.ServerOption) *framework.Server {
	srv := framework.New(append(opts, framework.With(auth.Identify(byToken)))...)
	id, parcel := framework.Params("id"), framework.Name("Parcel")
	srv.MustRegister(Depot{}, framework.Alias("Store"),
		framework.Method("Find", framework.Alias("Lookup"), framework.ReadOnly()),
		framework.Method("Read", id, parcel, framework.Verbs("GET"), framework.Route("/parcels/{id:[0-9]+}/")),
		framework.Method("Write", framework.Params("key"), parcel, framework.Verbs("PUT", "PATCH"), framework.Strict(),
			framework.Route("/parcels/{key:[0-9]+}")),
		framework.Method("Remove", id, parcel, framework.Verbs("DELETE"), framework.With(auth.Require())),
		framework.Method("ByLabel", framework.Params("label"), framework.Verbs("GET"),
			framework.Route("/parcels/{label:[a-z]+}"), framework.Route("/labels/{LABEL:[a-z]{2,}}"),
			framework.Route("/tags/{label:(?i)[a-z]+}")),
		framework.Method("Near", framework.Params("to"), framework.Verbs("GET"), framework.Route("/near/{to.city}")),
		framework.Method("Fetch", framework.Params("path"), framework.Route("/files/{path...}")),
	)
	return srv
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// described is a document that an independent validator has accepted.
type described struct {
	text      []byte
	tree      any
	validator validator.Validator
}

func describe(t *testing.T, srv *framework.Server, opts ...openapi.Option) (d described) {
	t.Helper()
	var err error
	d.text, err = openapi.Document(srv, opts...)
	must(t, err)
	must(t, json.Unmarshal(d.text, &d.tree))
	parsed, err := libopenapi.NewDocument(d.text)
	must(t, err)
	var errs []error
	d.validator, errs = validator.NewValidator(parsed, config.WithFormatAssertions(), config.WithURLEncodedBodyValidation(),
		config.WithContentParameterValidation())
	if len(errs) > 0 {
		t.Fatal(errs)
	}
	if ok, faults := d.validator.ValidateDocument(); !ok {
		t.Fatal(faults)
	}
	return d
}

// at follows keys and indexes that are separated by spaces. It returns nil where there is nothing.
func (d described) at(path string) any {
	node := d.tree
	for key := range strings.FieldsSeq(path) {
		if list, ok := node.([]any); ok {
			if i, _ := strconv.Atoi(key); i < len(list) {
				node = list[i]
				continue
			}
		}
		object, _ := node.(map[string]any)
		node = object[key]
	}
	return node
}

func (d described) want(t *testing.T, path, text string) {
	t.Helper()
	var want any
	must(t, json.Unmarshal([]byte(text), &want))
	if !reflect.DeepEqual(d.at(path), want) {
		got, _ := json.Marshal(d.at(path))
		t.Errorf("%s:\n got %s\nwant %s", path, got, text)
	}
}

// eachOperation visits paths and verbs in no order.
func (d described) eachOperation(visit func(verb, path, at string)) {
	for path, item := range d.at("paths").(map[string]any) {
		for verb := range item.(map[string]any) {
			visit(strings.ToUpper(verb), path, "paths "+path+" "+verb+" ")
		}
	}
}
