package services

import (
	"encoding/json"
	"math/big"
	"net/netip"
	"time"

	"cloud.google.com/go/civil"
	"github.com/google/uuid"
	"github.com/guregu/null/v6"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/oapi-codegen/nullable"
	"github.com/samber/mo"
	"github.com/shopspring/decimal"

	"github.com/structrpc/structrpc/binder"
)

// Scalars has each of Go's basic types.
type Scalars struct {
	Flag   bool        `json:"flag"`
	Int    int         `json:"int"`
	Int8   int8        `json:"int8"`
	Int16  int16       `json:"int16"`
	Int32  int32       `json:"int32"`
	Int64  int64       `json:"int64"`
	Uint   uint        `json:"uint"`
	Uint8  uint8       `json:"uint8"`
	Uint16 uint16      `json:"uint16"`
	Uint32 uint32      `json:"uint32"`
	Uint64 uint64      `json:"uint64"`
	Single float32     `json:"single"`
	Double float64     `json:"double"`
	Text   string      `json:"text"`
	Blob   []byte      `json:"blob"`
	Number json.Number `json:"number"`
	Quoted int64       `json:"quoted,string"`
}

// Presence has the fields for which absent and zero differ.
type Presence struct {
	Page  int                     `json:"page" default:"1"`
	Sort  string                  `json:"sort" default:"name"`
	Fresh bool                    `json:"fresh" default:"true"`
	Sizes []int                   `json:"sizes" default:"1,2"`
	Limit *int                    `json:"limit"`
	Title *string                 `json:"title"`
	Cap   *int                    `json:"cap" default:"9"`
	Note  binder.Optional[string] `json:"note,omitzero"`
	Codes binder.Optional[[]int]  `json:"codes,omitzero"`
	Box   Box                     `json:"box"`
	Spare *Box                    `json:"spare"`
}

// Box has a default of its own.
type Box struct {
	Width int `json:"width" default:"10"`
}

// Priority is an integer enum with names, whose zero value is no member.
type Priority int

// Values lists the members.
func (Priority) Values() []Priority { return []Priority{10, 20} }

func (p Priority) String() string { return map[Priority]string{10: "low", 20: "high"}[p] }

// Weekday is an integer enum whose zero value is a member.
type Weekday int

// Values lists the members.
func (Weekday) Values() []Weekday { return []Weekday{0, 1} }

func (d Weekday) String() string { return [...]string{"Sunday", "Monday"}[d] }

// Color is a string enum.
type Color string

// Values lists the members.
func (Color) Values() []Color { return []Color{"red", "dark-green"} }

// Enums has enums in each position.
type Enums struct {
	Priority Priority      `json:"priority"`
	Day      Weekday       `json:"day"`
	Color    Color         `json:"color" default:"red"`
	Trim     *Color        `json:"trim"`
	Palette  []Color       `json:"palette"`
	Stock    map[Color]int `json:"stock"`
}

// Figure is a union.
type Figure interface{ isFigure() }

// Circle is a variant with a rule.
type Circle struct {
	Radius float64 `json:"radius" validate:"gte=0"`
}

// Square is a variant with a default.
type Square struct {
	Side int `json:"side" default:"1"`
}

// Group is a variant that contains the union.
type Group struct {
	Members []Figure `json:"members"`
}

func (Circle) isFigure() {}
func (Square) isFigure() {}
func (Group) isFigure()  {}

// Drawing holds a union.
type Drawing struct {
	Figure Figure `json:"figure"`
}

// Times has the types that become Timestamp and Duration.
type Times struct {
	At    time.Time       `json:"at"`
	Until *time.Time      `json:"until"`
	Wait  time.Duration   `json:"wait"`
	Laps  []time.Duration `json:"laps"`
}

// Loose has the types that take any JSON.
type Loose struct {
	Anything any             `json:"anything"`
	List     []any           `json:"list"`
	Object   map[string]any  `json:"object"`
	Raw      json.RawMessage `json:"raw"`
}

// Collections has lists and maps, within each other too.
type Collections struct {
	Small  []int8              `json:"small"`
	Words  []string            `json:"words"`
	Blobs  [][]byte            `json:"blobs"`
	Pair   *[2]int             `json:"pair"`
	Grid   [][]int             `json:"grid"`
	Gaps   []*int              `json:"gaps"`
	Boxes  []*Box              `json:"boxes"`
	Counts map[string]uint16   `json:"counts"`
	Names  map[int8]string     `json:"names"`
	Groups map[string][]string `json:"groups"`
	Rows   []map[string]bool   `json:"rows"`
	Limits map[string]*int     `json:"limits"`
	Owners map[uuid.UUID]Box   `json:"owners"`
}

// Tree contains itself.
type Tree struct {
	Name     string `json:"name"`
	Children []Tree `json:"children"`
	Next     *Tree  `json:"next"`
}

// Page is generic.
type Page[T any] struct {
	Items []T `json:"items"`
	Total int `json:"total"`
}

// Pages has two instances of one generic type.
type Pages struct {
	Boxes Page[Box]    `json:"boxes"`
	Words Page[string] `json:"words"`
}

// Audit is embedded in Names.
type Audit struct {
	CreatedBy string `json:"createdBy"`
}

// Names has public names that protobuf does not allow, or that are its keywords.
type Names struct {
	Audit
	FirstName string `json:"first-name"`
	TwoFactor bool   `json:"2fa"`
	Size      int    `json:"größe"`
	Kind      string `json:"@type"`
	Message   string `json:"message"`
	Option    string `json:"option"`
	UserID    int
	Secret    string `json:"-"`
}

// Foreign has types from other people's libraries.
type Foreign struct {
	Price    decimal.Decimal           `json:"price" validate:"gte=0"`
	Discount decimal.NullDecimal       `json:"discount"`
	Huge     *big.Int                  `json:"huge"`
	ID       uuid.UUID                 `json:"id"`
	Parent   uuid.NullUUID             `json:"parent"`
	Day      *civil.Date               `json:"day"`
	Address  netip.Addr                `json:"address"`
	Email    null.String               `json:"email" validate:"omitempty,email"`
	Age      null.Int                  `json:"age"`
	Seen     null.Time                 `json:"seen"`
	Nick     mo.Option[string]         `json:"nick"`
	Motto    nullable.Nullable[string] `json:"motto,omitempty"`
	Scores   []null.Int                `json:"scores"`
}

// Row has the types that sqlc generates for PostgreSQL.
type Row struct {
	Text    pgtype.Text        `json:"text"`
	Small   pgtype.Int2        `json:"small"`
	Big     pgtype.Int8        `json:"big"`
	Flag    pgtype.Bool        `json:"flag"`
	Amount  pgtype.Numeric     `json:"amount"`
	Day     pgtype.Date        `json:"day"`
	Created pgtype.Timestamptz `json:"created"`
	ID      pgtype.UUID        `json:"id"`
}
