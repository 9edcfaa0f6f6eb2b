package soap_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"cloud.google.com/go/civil"
	"github.com/google/uuid"
	"github.com/guregu/null/v6"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/samber/mo"
	"github.com/shopspring/decimal"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/asmx"
)

const galleryNamespace = "urn:example:gallery"

func registerGallery(srv *framework.Server) error {
	return srv.Register(Gallery{},
		framework.Types(
			shape.Union("kind", map[string]AnyWork{
				"Work": Work{}, "Painting": Painting{}, "Portrait": Portrait{}, "Sculpture": Sculpture{},
			}),
			// Deal is no variant, as it is abstract in C#.
			shape.Union("kind", map[string]AnyDeal{"Loan": Loan{}, "Sale": Sale{}}),
			shape.WireType[decimal.Decimal, string]("decimal"),
			shape.WireType[decimal.NullDecimal, *string]("decimal"),
		),
		params("GetWork", "id"),
		params("Classify", "work"),
		params("EchoWorks", "works"),
		params("Renew", "deal"),
		params("Browse", "skip", "take"),
		params("EchoObject", "value"),
		params("Mirror", "rows"),
		params("EchoBatch", "batch"),
		params("EchoSizes", "sizes"),
		params("Enclose", "name", "room"),
		params("Quote", "print"),
		params("Reprint", "copies"),
		params("Measure", "id"),
		params("Sum", "prices"),
		params("EchoAppraisal", "appraisal"),
		params("EchoLabel", "label"),
		params("Extend", "tour", "stop"),
		framework.Method("Greet", framework.Params("name"), framework.Default("name", "visitor")),
	)
}

func galleryOptions() []asmx.Option {
	return []asmx.Option{
		asmx.ServiceNamespace("Gallery", galleryNamespace),
		asmx.ServiceName("Gallery", "ArtCollection"),
		asmx.OutParams("Gallery.Measure"),
		asmx.OutParams("Gallery.Extend"),
		asmx.Header[Ticket]("Gallery.Extend"),
		asmx.ReplyHeader[Ticket]("Gallery.Extend"),
	}
}

type Medium int

const (
	Oil Medium = iota
	Ink
	Chalk
)

func (Medium) Values() []Medium { return []Medium{Oil, Ink, Chalk} }

func (m Medium) String() string { return map[Medium]string{Oil: "Oil", Ink: "Ink", Chalk: "Chalk"}[m] }

// AnyWork is a Work or one of its subclasses.
type AnyWork interface{ isWork() }

type Work struct {
	ID    int `json:"Id"`
	Title *string
}

func (Work) isWork() {}

type Painting struct {
	Work
	Medium Medium
}

type Portrait struct {
	Painting
	Sitter *string
}

type Sculpture struct {
	Work
	Kilos float64
}

// AnyDeal is one of Deal's subclasses.
type AnyDeal interface{ isDeal() }

type Deal struct{ Key uuid.UUID }

func (Deal) isDeal() {}

type Loan struct {
	Deal
	Until civil.Date
}

type Sale struct {
	Deal
	Price decimal.Decimal
}

type Page[T any] struct {
	Total int
	Items []T
}

type Batch struct {
	Counts   []*int
	Media    []Medium
	Keys     []uuid.UUID
	Times    []time.Time
	Scans    [][]byte
	Captions [][]*string
}

type Sizes struct {
	I8  int8
	U8  uint8
	I16 int16
	U16 uint16
	I32 int32
	U32 uint32
	I64 int64
	U64 uint64
}

type Room struct {
	Name  *string
	Annex *Room
	Rooms []*Room
}

type Print struct {
	Copies int    `default:"1"`
	Paper  string `default:"matte"`
}

type Dimensions struct {
	Width float64 `xml:"width"`
	Depth *int    `xml:"depth"`
	Unit  string  `xml:"unit"`
}

// Appraisal takes its nullable types from several libraries.
type Appraisal struct {
	Expert  null.String
	Visits  null.Int
	Score   null.Float
	Genuine pgtype.Bool
	Seen    null.Time
	Worth   decimal.NullDecimal
	Report  uuid.NullUUID
	Medium  mo.Option[Medium]
}

type Label struct {
	Size   int    `xml:",attr"`
	Medium Medium `xml:",attr"`
	Text   string `xml:",chardata"`
}

type Ticket struct{ Uses int }

type Pace string

func (Pace) Values() []Pace { return []Pace{"slow", "very-fast"} }

type Pair[K, V any] struct {
	Key   K
	Value V
}

type Tour struct {
	Day        civil.Date `xml:"day,attr"`
	Pace       Pace
	Stops      []*Room   `xml:"Stops>Stop"`
	Highlights []AnyWork `xml:"Highlight"`
	Counts     []Pair[string, int64]
}

// Extended holds the ref parameter of Extend.
type Extended struct {
	Tour Tour `xml:"tour"`
}

func works() []AnyWork {
	return []AnyWork{
		Work{1, new("Sketch")},
		Painting{Work{2, new("Harbour")}, Ink},
		Portrait{Painting{Work{3, new("Ada")}, Oil}, new("Ada Byron")},
		Sculpture{Work{4, new("Heron")}, 12.5},
	}
}

// Gallery is the twin of testdata/site/App_Code/Gallery.cs.
type Gallery struct{}

func (Gallery) GetWork(id int) AnyWork {
	if id < 1 || id > len(works()) {
		return nil
	}
	return works()[id-1]
}

func (Gallery) Classify(work AnyWork) string {
	if work == nil {
		return "nothing"
	}
	return reflect.TypeOf(work).Name()
}

func (Gallery) EchoWorks(works []AnyWork) []AnyWork { return works }

func (Gallery) Renew(deal AnyDeal) AnyDeal {
	loan, isLoan := deal.(Loan)
	if !isLoan {
		return deal
	}
	loan.Until.Year++
	return loan
}

func (Gallery) Browse(skip, take int) Page[AnyWork] {
	all := works()
	rest := all[min(skip, len(all)):]
	return Page[AnyWork]{Total: len(all), Items: rest[:min(take, len(rest))]}
}

//nolint:revive // An operation has the Go method's name, and C# spells it so.
func (Gallery) Ids() Page[int] { return Page[int]{Total: 4, Items: []int{1, 2, 3, 4}} }

func (Gallery) EchoObject(value any) any { return value }

func (Gallery) Facts() []any {
	leapDay := time.Date(2020, time.February, 29, 8, 0, 0, 0, time.UTC)
	return []any{7, int64(9007199254740993), "seven", true, 0.5, leapDay, []byte{7}, nil, works()[3]}
}

func (Gallery) Mirror(rows [][]int) [][]int {
	for _, row := range rows {
		slices.Reverse(row)
	}
	return rows
}

func (Gallery) EchoBatch(batch *Batch) *Batch { return batch }

func (Gallery) EchoSizes(sizes *Sizes) *Sizes { return sizes }

func (Gallery) Enclose(name *string, room *Room) Room { return Room{Name: name, Rooms: []*Room{room}} }

func (Gallery) Greet(name string) string { return "Welcome, " + name }

func (Gallery) Quote(p Print) string { return fmt.Sprintf("%d on %s", p.Copies, p.Paper) }

func (Gallery) Reprint(copies int) Print { return Print{Copies: copies, Paper: "matte"} }

func (Gallery) Measure(id int) Dimensions {
	size := Dimensions{Width: float64(id) * 1.5, Unit: "cm"}
	if id == 4 {
		size.Depth = new(30)
	}
	return size
}

func (Gallery) Sum(prices []decimal.Decimal) decimal.Decimal {
	return decimal.Sum(decimal.Zero, prices...)
}

func (Gallery) EchoAppraisal(appraisal *Appraisal) *Appraisal { return appraisal }

func (Gallery) EchoLabel(label *Label) *Label { return label }

func (Gallery) Extend(ctx context.Context, tour Tour, stop string) Extended {
	tour.Stops = append(tour.Stops, &Room{Name: &stop})
	ticket := asmx.HeaderFrom[Ticket](ctx)
	if ticket != nil {
		asmx.SetHeader(ctx, Ticket{Uses: ticket.Uses + 1})
	}
	return Extended{tour}
}
