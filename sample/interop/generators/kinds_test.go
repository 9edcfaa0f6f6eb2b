package generators_test

import (
	"context"
	"encoding/json"
	"io"
	"iter"
	"mime/multipart"
	"net/netip"
	"reflect"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
)

// Priority is an integer enum with names, whose zero value is no member.
type Priority int

func (Priority) Values() []Priority { return []Priority{1, 2} }
func (p Priority) String() string   { return [...]string{"none", "low", "high"}[p] }

type Color string

func (Color) Values() []Color { return []Color{"red", "green"} }

// Flat fits a query and a form.
type Flat struct {
	Name     string        `json:"name" validate:"required"`
	Email    string        `json:"email" validate:"omitempty,email"`
	Site     string        `json:"site" validate:"omitempty,url"`
	Size     string        `json:"size" validate:"omitempty,oneof=s m l"`
	Count    int           `json:"count" validate:"omitempty,min=2"`
	Big      int64         `json:"big,string"`
	Wait     time.Duration `json:"wait"`
	At       time.Time     `json:"at"`
	Ratio    float64       `json:"ratio"`
	On       bool          `json:"on"`
	Tags     []string      `json:"tags"`
	Priority Priority      `json:"priority"`
	Color    Color         `json:"color"`
	Limit    *int          `json:"limit"`
	Page     int           `json:"page" default:"1"`
}

type (
	Figure interface{ isFigure() }
	Circle struct {
		Radius float64 `json:"radius"`
	}
	Square struct {
		Side float32 `json:"side"`
	}
)

func (Circle) isFigure() {}
func (Square) isFigure() {}

// Deep needs JSON.
type Deep struct {
	Flat     *Flat                   `json:"flat"`
	Children []Deep                  `json:"children"`
	Counts   map[string]uint16       `json:"counts"`
	Blob     []byte                  `json:"blob"`
	Anything any                     `json:"anything"`
	Raw      json.RawMessage         `json:"raw,omitempty"`
	Note     binder.Optional[string] `json:"note,omitzero"`
	Figure   Figure                  `json:"figure"`
	Address  netip.Addr              `json:"address"`
	Grid     [2][]int8               `json:"grid"`
	Gaps     []*int                  `json:"gaps"`
	Level    Priority                `json:"level"`
}

// theFlat is what each client's program spells out.
func theFlat() Flat {
	return Flat{
		Name: "Zoë & co", Email: "zoe@example.com", Site: "https://example.com/a?b=c", Size: "m", Count: 2, Big: 1<<53 + 1,
		Wait: 90 * time.Second, At: time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC), Ratio: 0.25, On: true,
		Tags: []string{"a", "b c"}, Priority: 2, Color: "green", Limit: new(0), Page: 1,
	}
}

// theDeep is what each client fetches and passes back.
func theDeep() Deep {
	child := Deep{
		Children: []Deep{}, Counts: map[string]uint16{}, Blob: []byte{}, Figure: Square{Side: 1.5},
		Grid: [2][]int8{{}, {}}, Gaps: []*int{}, Level: 1, Note: binder.Null[string](),
	}
	return Deep{
		Flat: new(theFlat()), Children: []Deep{child}, Counts: map[string]uint16{"a": 65535}, Blob: []byte{0, 255},
		Anything: []any{"x", true}, Raw: json.RawMessage(`{"k":[1]}`), Note: binder.Some("n"), Figure: Circle{Radius: 2},
		Address: netip.MustParseAddr("192.0.2.1"), Grid: [2][]int8{{-1}, {2, 3}}, Gaps: []*int{new(1), nil}, Level: 2,
	}
}

// Kinds refuses any argument that is not the expected one, so a client that loses a value fails.
type Kinds struct{}

func expect[T any](got, want T) (T, error) {
	if !reflect.DeepEqual(got, want) {
		return got, handler.Errorf(handler.Conflict, "got %+v, want %+v", got, want)
	}
	return got, nil
}

func (Kinds) Flat(in Flat) (Flat, error) { return expect(in, theFlat()) }
func (Kinds) Deep(in Deep) (Deep, error) { return expect(in, theDeep()) }
func (Kinds) Sample() Deep               { return theDeep() }

// Blank leaves everything unset.
func (Kinds) Blank() Deep { return Deep{Flat: &Flat{}} }

// Find has a result that may be null, and a context, through which it could set a status.
func (Kinds) Find(_ context.Context, id int) (*Flat, error) {
	switch id {
	case 1:
		return new(theFlat()), nil
	case 2:
		return nil, nil //nolint:nilnil // the reply is null
	}
	return nil, handler.Errorf(handler.NotFound, "there is no flat %d", id)
}

func (Kinds) Forget(id int) error {
	_, err := expect(id, 1)
	return err
}

func (Kinds) Upload(title string, file *multipart.FileHeader) (string, error) {
	content, err := file.Open()
	if err != nil {
		return "", err
	}
	defer content.Close()
	text, err := io.ReadAll(content)
	if err != nil {
		return "", err
	}
	return expect(title+":"+string(text), "t:hello")
}

func (Kinds) Download() handler.File {
	return handler.File{Name: "a.txt", Content: strings.NewReader("hello")}
}

func (Kinds) Watch() iter.Seq[Circle] {
	return func(yield func(Circle) bool) { _ = yield(Circle{Radius: 1}) && yield(Circle{Radius: 2}) }
}

func registerKinds(srv *framework.Server) error {
	get := framework.Verbs("GET")
	return srv.Register(Kinds{},
		framework.Types(shape.Union("kind", map[string]Figure{"circle": Circle{}, "square": Square{}})),
		framework.Method("Flat", framework.ReadOnly()),
		framework.Method("Sample", get), framework.Method("Blank", get),
		framework.Method("Download", get), framework.Method("Watch", get),
		framework.Method("Find", framework.Params("id"), framework.Route("GET /flats/{id}"), framework.RoutesOnly()),
		framework.Method("Forget", framework.Params("id"), framework.Route("DELETE /flats/{id}"), framework.RoutesOnly()),
		framework.Method("Upload", framework.Params("title", "file"), framework.Validate("file", "required")),
	)
}
