package interop_test

import (
	"cmp"
	"encoding/json"
	"math"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"cloud.google.com/go/civil"
	"github.com/google/uuid"
	"github.com/guregu/null/v6"
	"github.com/shopspring/decimal"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/mcp"
	"github.com/structrpc/structrpc/handler"
)

type mcpColor string

func (mcpColor) Values() []mcpColor { return []mcpColor{"red", "green"} }

type mcpLevel int

func (mcpLevel) Values() []mcpLevel { return []mcpLevel{1, 2} }

type mcpPayment interface{ isPayment() }

type mcpCard struct {
	Number string `json:"number"`
}

type mcpCash struct{}

func (mcpCard) isPayment() {}
func (mcpCash) isPayment() {}

type mcpTree struct {
	Children []mcpTree `json:"children"`
	Next     *mcpTree  `json:"next,omitempty"`
}

type mcpNullables struct {
	Pointer  *int                 `json:"pointer"`
	Text     null.String          `json:"text"`
	Time     null.Time            `json:"time"`
	Optional binder.Optional[int] `json:"optional"`
}

type mcpNumbers struct {
	Wait   time.Duration `json:"wait"`
	Quoted int64         `json:"quoted,string"`
	Small  int32         `json:"small"`
	Ratio  float32       `json:"ratio"`
}

type mcpTexts struct {
	Time  time.Time       `json:"time"`
	Day   civil.Date      `json:"day"`
	ID    uuid.UUID       `json:"id"`
	Price decimal.Decimal `json:"price"`
}

type mcpEnums struct {
	Color mcpColor `json:"color"`
	Level mcpLevel `json:"level"`
}

type mcpCollections struct {
	List  []string       `json:"list"`
	Map   map[string]int `json:"map"`
	Bytes []byte         `json:"bytes"`
	Any   any            `json:"any"`
}

type mcpUnion struct {
	Pay mcpPayment `json:"pay"`
}

// mcpKinds mostly returns what it is given, so a call with no arguments returns zero values.
type mcpKinds struct{}

func (mcpKinds) Nullables(in mcpNullables) mcpNullables       { return in }
func (mcpKinds) Numbers(in mcpNumbers) mcpNumbers             { return in }
func (mcpKinds) Texts(in mcpTexts) mcpTexts                   { return in }
func (mcpKinds) Enums(in mcpEnums) mcpEnums                   { return in }
func (mcpKinds) SetEnums(in mcpEnums) mcpEnums                { return mcpEnums{in.Color, 2} }
func (mcpKinds) Collections(in mcpCollections) mcpCollections { return in }
func (mcpKinds) Tree(in mcpTree) mcpTree                      { return in }
func (mcpKinds) Union(in mcpUnion) mcpUnion                   { return in }
func (mcpKinds) BareUnion(in mcpUnion) mcpPayment             { return in.Pay }
func (mcpKinds) BareEnum(in mcpEnums) mcpColor                { return in.Color }
func (mcpKinds) Pointer(in mcpTree) *mcpTree                  { return in.Next }
func (mcpKinds) List(in mcpTree) []mcpTree                    { return in.Children }
func (mcpKinds) Map(in mcpCollections) map[string]int         { return in.Map }
func (mcpKinds) Largest() uint64                              { return math.MaxUint64 }
func (mcpKinds) Nothing()                                     {}

func (mcpKinds) File(in struct{ Type, Content string }) handler.File {
	return handler.File{Name: "a", ContentType: in.Type, Content: strings.NewReader(in.Content)}
}

// mcpCase is a call, and its structured content or else its first content. An empty want means the arguments.
type mcpCase struct{ name, method, arguments, want string }

func mcpCases() []mcpCase {
	return []mcpCase{
		{"nullables", "Nullables", `{"pointer":1,"text":"a","time":"2025-03-09T08:15:00Z","optional":2}`, ""},
		{"nulls", "Nullables", `{"pointer":null,"text":null,"time":null,"optional":null}`, ""},
		{"absent nullables", "Nullables", `{}`, `{"pointer":null,"text":null,"time":null}`},
		{
			"numbers", "Numbers", `{"wait":"1s","quoted":"9007199254740993","small":-2,"ratio":0.5}`,
			`{"wait":1000000000,"quoted":"9007199254740993","small":-2,"ratio":0.5}`,
		},
		{"zero numbers", "Numbers", `{}`, `{"wait":0,"quoted":"0","small":0,"ratio":0}`},
		{"uint64, which JavaScript rounds", "Largest", `{}`, `{"result":18446744073709552000}`},
		{"texts", "Texts", `{"time":"2025-03-09T08:15:00+01:00","day":"2025-03-09","id":` + anID + `,"price":"1.5"}`, ""},
		{"zero texts", "Texts", `{}`, `{"time":"0001-01-01T00:00:00Z","day":"0000-00-00","id":"` + uuid.Nil.String() + `","price":"0"}`},
		{"enums", "SetEnums", `{"color":"red"}`, `{"color":"red","level":2}`},
		{"unset enums", "Enums", `{}`, `{"color":"","level":0}`},
		{"bare enum", "BareEnum", `{"color":"green"}`, `{"result":"green"}`},
		{"unset bare enum", "BareEnum", `{}`, `{"result":""}`},
		{"collections", "Collections", `{"list":["a"],"map":{"b":1},"bytes":"AQI=","any":[{"c":null}]}`, ""},
		{"nil collections", "Collections", `{}`, `{"list":[],"map":{},"bytes":"","any":null}`},
		{"nil list", "List", `{}`, `{"result":[]}`},
		{"nil map", "Map", `{}`, `{}`},
		{"recursive type", "Tree", `{"children":[{"children":[]}],"next":{"children":[]}}`, ""},
		{"pointer", "Pointer", `{"next":{}}`, `{"result":{"children":[]}}`},
		{"nil pointer", "Pointer", `{}`, `{"result":null}`},
		{"union", "Union", `{"pay":{"type":"card","number":"42"}}`, ""},
		{"nil union", "Union", `{}`, `{"pay":null}`},
		{"bare union", "BareUnion", `{"pay":{"type":"cash"}}`, `{"result":{"type":"cash"}}`},
		{"no result", "Nothing", `{}`, `{}`},
		{"image", "File", `{"Type":"image/png","Content":"x"}`, `{"type":"image","data":"eA==","mimeType":"image/png"}`},
		{"audio", "File", `{"Type":"audio/wav","Content":"x"}`, `{"type":"audio","data":"eA==","mimeType":"audio/wav"}`},
		{
			"text file", "File", `{"Type":"text/csv","Content":"x"}`,
			`{"type":"resource","resource":{"uri":"file:///a","mimeType":"text/csv","text":"x"}}`,
		},
		{"empty file", "File", `{"Type":"text/csv"}`, `{"type":"resource","resource":{"uri":"file:///a","mimeType":"text/csv","blob":""}}`},
	}
}

func serveMCPKinds(t *testing.T) string {
	srv := newServer(framework.Types(
		shape.Union("type", map[string]mcpPayment{"card": mcpCard{}, "cash": mcpCash{}}),
		shape.WireType[civil.Date, string]("date"), shape.WireType[decimal.Decimal, string]("decimal")))
	srv.MustRegister(mcpKinds{}, framework.Name("Kinds"))
	must(t, mcp.Mount(srv, "/mcp", mcp.Services("Kinds"), mcp.Tools("Kinds.File")))
	server := httptest.NewServer(srv)
	t.Cleanup(server.Close)
	return server.URL + "/mcp"
}

func TestMCPClientTakesEveryResult(t *testing.T) {
	var calls, called []string
	for _, test := range mcpCases() {
		calls = append(calls, `{"name":"Kinds_`+test.method+`","arguments":`+test.arguments+`}`)
		called = append(called, "Kinds_"+test.method)
	}
	var report struct{ Tools, Outcomes, Warnings []string }
	must(t, json.Unmarshal([]byte(runMCPClient(t, "results.mjs", serveMCPKinds(t), "["+strings.Join(calls, ",")+"]")), &report))

	slices.Sort(called)
	if !slices.Equal(report.Tools, slices.Compact(called)) || len(report.Warnings) > 0 {
		t.Errorf("got the tools %q and the warnings %q, want only tools that a case calls", report.Tools, report.Warnings)
	}
	for i, test := range mcpCases() {
		t.Run(test.name, func(t *testing.T) {
			if got, want := report.Outcomes[i], cmp.Or(test.want, test.arguments); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}
