package binder_test

import (
	"encoding/json"
	"errors"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
)

// spellings maps a value's text to its JSON once bound, or to "" if it is refused.
type spellings map[string]string

// everywhere sends each spelling through every source.
func everywhere[T any](t *testing.T, name string, cases spellings) {
	t.Run(name, func(t *testing.T) {
		var rows []row
		for text, bound := range cases {
			var want any = "[" + bound + "]"
			if bound == "" {
				want = bad("v")
			}
			pair := "v=" + url.QueryEscape(text)
			rows = append(rows, row{"query " + text, query(pair), want}, row{"form " + text, form(pair), want},
				row{"JSON string " + text, asJSON(`{"v":` + show(t, text) + `}`), want},
				row{"XML " + text, asXML("<r><v>" + text + "</v></r>"), want},
				row{"multipart " + text, parts(field("v", text)), want})
			if json.Valid([]byte(text)) && text == strings.TrimSpace(text) {
				rows = append(rows, row{"JSON literal " + text, asJSON(`{"v":` + text + `}`), want})
			}
		}
		runParams(t, []binder.Param{param[T]("v")}, rows)
	})
}

type cabin uint8

func (cabin) Values() []cabin  { return []cabin{1, 2} }
func (c cabin) String() string { return [...]string{"", "Economy", "First"}[c] }

type meal string

func (meal) Values() []meal { return []meal{"vegan", "Halal"} }

// cents reads itself from a JSON number alone.
type cents int

func (c *cents) UnmarshalJSON(data []byte) error {
	var units float64
	err := json.Unmarshal(data, &units)
	*c = cents(units * 100)
	return err
}

func TestAValueMeansTheSameFromEverySource(t *testing.T) {
	everywhere[bool](t, "bool", spellings{
		"true": "true", "1": "true", "ON": "true", "  Yes  ": "true", "false": "false", "0": "false", "off": "false", "no": "false",
		"2": "", "y": "",
	})
	everywhere[int16](t, "int16", spellings{
		"-32768": "-32768", "+7": "7", "  7  ": "7", "017": "17", "7.00": "7", "7e2": "700",
		"32768": "", "7.1": "", "0x1F": "", "1_0": "", "1,0": "", "1e999999999": "", "true": "",
	})
	everywhere[uint64](t, "uint64", spellings{
		"18446744073709551615": "18446744073709551615", "9007199254740993.0": "9007199254740993",
		"18446744073709551616": "", "-1": "",
	})
	everywhere[float32](t, "float32", spellings{
		"2.5": "2.5", ".5": "0.5", "-1e3": "-1000", "1e39": "", "nan": "", "Inf": "", "-Infinity": "", "2,5": "", "0x1p2": "",
	})
	everywhere[string](t, "string", spellings{"  a  ": `"  a  "`, "1.50": `"1.50"`, "1e3": `"1e3"`, "日本": `"日本"`, "": `""`})
	everywhere[json.Number](t, "number", spellings{"0.12345678901234567890123": "0.12345678901234567890123", "one": ""})
	everywhere[time.Time](t, "time", spellings{
		"2031-07-04T18:30:05.25-05:00": `"2031-07-04T18:30:05.25-05:00"`,
		"2031-07-04 18:30:05Z":         `"2031-07-04T18:30:05Z"`,
		"2031-07-04T18:30:05 05:30":    `"2031-07-04T18:30:05+05:30"`,
		"2031-07-04T18:30+01:00":       `"2031-07-04T18:30:00+01:00"`,
		"2031-07-04 18:30":             `"2031-07-04T18:30:00Z"`,
		"  2031-07-04  ":               `"2031-07-04T00:00:00Z"`,
		"/Date(86400500)/":             `"1970-01-02T00:00:00.5Z"`,
		"/Date(86400500Z)/":            `"1970-01-02T00:00:00.5Z"`,
		"07/04/2031":                   "", "2031-02-30": "", "1700000000": "",
	})
	everywhere[time.Duration](t, "duration", spellings{"1h0.5s": "3600500000000", "250": "250", "2 days": ""})
	everywhere[[]byte](t, "bytes", spellings{"+/8=": `"+/8="`, "-_8": `"+/8="`, "a*b": ""})
	everywhere[netip.Prefix](t, "TextUnmarshaler", spellings{"  2001:db8::/32  ": `"2001:db8::/32"`, "nowhere": ""})
	everywhere[cents](t, "json.Unmarshaler", spellings{"1.5": "150", "free": ""})
	everywhere[cabin](t, "number enum", spellings{"FIRST": "2", "  economy": "1", "2": "2", "2.0": "2", "0": "", "3": "", "deck": ""})
	everywhere[meal](t, "string enum", spellings{"Vegan": `"vegan"`, "halal": `"Halal"`, "0": "", "fish": ""})
}

func TestEnums(t *testing.T) {
	runParams(t, []binder.Param{param[[]meal]("meals"), param[map[meal]*cabin]("seats")}, []row{
		{"commas split", query("meals=VEGAN,halal"), `[["vegan","Halal"],null]`},
		{"as map keys", query("seats[halal]=first"), `[null,{"Halal":2}]`},
		{"members are listed", asJSON(`{"meals":["vegan","fish"]}`), bad("meals[1]").saying("one of vegan, Halal")},
		{"by their names", asJSON(`{"seats":{"vegan":9}}`), bad("seats[vegan]").saying("one of Economy, First")},
	})
}

func TestJSONValues(t *testing.T) {
	run[trip](t, []row{
		{"any keeps digits", asJSON(`{"misc":{"a":[12345678901234567890.10,true,null,"x"]}}`), `{"misc":{"a":[12345678901234567890.10,true,null,"x"]}}`},
		{"null items keep their places", asJSON(`{"days":[1,null,"",2],"extras":{"a":null}}`), `{"days":[1,0,2],"extras":{"a":""}}`},
		{"empty containers are kept", asJSON(`{"days":[],"from":{}}`), `{"days":[],"from":{}}`},
		{"a scalar is a list of one", asJSON(`{"tags":"a"}`), `{"tags":["a"]}`},
		{"wrong shapes", asJSON(`{"title":[],"days":{},"from":1,"extras":[]}`), bad("title", "days", "from", "extras")},
		{"a name twice", asJSON(`{"seats":1,"seats":2}`), bad("seats")},
		{"escapes", asJSON(`{"title":"\ud83d\ude80\n"}`), `{"title":"🚀\n"}`},
		{"half a surrogate pair", asJSON(`{"title":"\ud83d"}`), bad()},
	})
	runParams(t, []binder.Param{param[[]*int]("v"), param[json.RawMessage]("raw")}, []row{
		{"pointers keep null", asJSON(`{"v":[null,1],"raw":{"b":1.0,"a":2}}`), `[[null,1],{"b":1.0,"a":2}]`},
		{"JSON is made from keys", query("raw[a]=1"), `[null,{"a":"1"}]`},
	})
}

// legacy also takes its name from a member that is not a field.
type legacy struct {
	Name  string `json:"name" validate:"required"`
	Limit int    `json:"limit" default:"5"`
	User  string `json:"user,omitzero" header:"X-User"`
}

func (l *legacy) UnmarshalJSON(data []byte) error {
	type plain legacy
	var read struct {
		plain
		Nick string
	}
	if err := json.Unmarshal(data, &read); err != nil {
		return errors.New("wrong layout")
	}
	*l = legacy(read.plain)
	if read.Nick != "" {
		l.Name = "~" + read.Nick
	}
	return nil
}

func TestUnnamedStructThatDecodesItself(t *testing.T) {
	run[*legacy](t, []row{
		{"its method reads the body", asJSON(`{"nick":"a"}`), `{"name":"~a","limit":5}`},
		{"zero stays", asJSON(`{"name":"a","limit":0}`), `{"name":"a","limit":0}`},
		{"null is absent", asJSON(`{"name":"a","limit":null}`), `{"name":"a","limit":5}`},
		{"the URL comes first", asJSON(`{"nick":"a","limit":1}`).and("limit=2"), `{"name":"~a","limit":2}`},
		{"header fields are safe", asJSON(`{"name":"a","user":"root"}`), `{"name":"a","limit":5}`},
		{"a form fills fields", form("name=a"), `{"name":"a","limit":5}`},
		{"rules apply", asJSON(`{}`), bad("name")},
		{"its error", asJSON(`{"limit":[]}`), bad().saying("wrong layout")},
	})
}
