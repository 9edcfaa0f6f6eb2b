package asmx_test

import (
	"encoding/json"
	"math"
	"math/big"
	"net/netip"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
)

type Fixed struct{ value any }

func (f Fixed) Get() any { return f.value }

type (
	Person struct {
		Name   string
		Boss   *Person
		Secret string `json:"-"`
		Note   string `json:"note,omitempty"`
	}
	Page[T any]    struct{ Items []T }
	Pair[K, V any] struct{}
	Tree           []Tree
	People         []Person
	Cents          int64
	Blob           []byte
	Größe          struct{ Maß int }

	stamped struct{ At time.Time }
	Mixed   struct {
		stamped
		*Person
		Until *time.Time `json:"until,omitzero"`
		Count int64      `json:"count,string"`
		Odd   Color      `json:"an odd name"`
	}

	Size  string
	Flag  uint8
	Point struct{ X, Y int }
	// Disguised writes a field's name with something else under it.
	Disguised struct{ At time.Time }
)

func (Size) Values() []Size                    { return []Size{"s", "l"} }
func (s Size) String() string                  { return map[Size]string{"s": "Small", "l": "Large"}[s] }
func (Flag) Values() []Flag                    { return []Flag{7} }
func (Flag) MarshalJSON() ([]byte, error)      { return []byte(`{"flag":true}`), nil }
func (Point) Values() []Point                  { return []Point{{1, 2}} }
func (Point) String() string                   { return "Home" }
func (Disguised) MarshalJSON() ([]byte, error) { return []byte(`{"At":["\/Date(5)\/",null]}`), nil }

const (
	dateJSON = `"\/Date(1236688496789)\/"`
	dateXML  = "2009-03-10T12:34:56.789Z"
)

func TestResults(t *testing.T) {
	date := time.UnixMilli(1236688496789).UTC()
	huge, _ := new(big.Int).SetString("123456789012345678901234567890", 10)
	for name, c := range map[string]struct {
		value     any
		json, xml string
	}{
		"string":      {"hi", `"hi"`, "<string>hi</string>"},
		"markup":      {"<a b=\"'\">&]]>\r\n\x00\xff", `"\u003ca b=\"'\"\u003e\u0026]]\u003e\r\n\u0000` + "\ufffd\"", "<string>&lt;a b=\"'\"&gt;&amp;]]&gt;&#xD;\n\ufffd\ufffd</string>"},
		"bool":        {true, "true", "<boolean>true</boolean>"},
		"int":         {-3, "-3", "<int>-3</int>"},
		"int32":       {int32(3), "3", "<int>3</int>"},
		"int16":       {int16(3), "3", "<short>3</short>"},
		"named int64": {Cents(math.MaxInt64), "9223372036854775807", "<long>9223372036854775807</long>"},
		"uint64":      {uint64(math.MaxUint64), "18446744073709551615", "<unsignedLong>18446744073709551615</unsignedLong>"},
		"float":       {1.5, "1.5", "<double>1.5</double>"},
		"float32":     {float32(0.1), "0.1", "<double>0.1</double>"},
		"decimal":     {json.Number("1.10000000000000000001"), "1.10000000000000000001", "<decimal>1.10000000000000000001</decimal>"},
		"big":         {struct{ N big.Int }{*huge}, `{"N":` + huge.String() + `}`, "<anyType><N>" + huge.String() + "</N></anyType>"},
		"duration":    {time.Second, "1000000000", "<long>1000000000</long>"},
		"text":        {netip.MustParseAddr("192.0.2.1"), `"192.0.2.1"`, "<string>192.0.2.1</string>"},

		"date":            {date, dateJSON, "<dateTime>" + dateXML + "</dateTime>"},
		"date with zone":  {new(date.In(time.FixedZone("", 3600))), dateJSON, "<dateTime>2009-03-10T13:34:56.789+01:00</dateTime>"},
		"zero date":       {time.Time{}, `"\/Date(-62135596800000)\/"`, "<dateTime>0001-01-01T00:00:00Z</dateTime>"},
		"looks like date": {[]string{"/Date(1)/", `\/Date(1)\/`, dateXML}, `["/Date(1)/","\\/Date(1)\\/","` + dateXML + `"]`, `<ArrayOfString><string>/Date(1)/</string><string>\/Date(1)\/</string><string>` + dateXML + "</string></ArrayOfString>"},

		"bytes":       {[]byte{0, 1, 255}, "[0,1,255]", "<base64Binary>AAH/</base64Binary>"},
		"named bytes": {[]Blob{{1}, nil}, "[[1],[]]", "<ArrayOfBase64Binary><base64Binary>AQ==</base64Binary><base64Binary></base64Binary></ArrayOfBase64Binary>"},
		"byte array":  {[1]byte{9}, "[9]", "<ArrayOfUnsignedByte><unsignedByte>9</unsignedByte></ArrayOfUnsignedByte>"},

		"enum":          {Color(1), "1", "<Color>Green</Color>"},
		"string enum":   {[]Size{"s", "xl"}, `["s","xl"]`, "<ArrayOfSize><Size>Small</Size><Size>xl</Size></ArrayOfSize>"},
		"byte enum":     {[]Flag{7}, "[7]", "<ArrayOfFlag><Flag>7</Flag></ArrayOfFlag>"},
		"struct enum":   {Point{1, 2}, `{"X":1,"Y":2}`, "<Point>Home</Point>"},
		"enum as a key": {map[Color]Color{0: 1}, `{"red":1}`, "<anyType><red>Green</red></anyType>"},

		"struct": {&Person{Name: "Ann", Secret: "x", Boss: &Person{Note: "n"}}, `{"Name":"Ann","Boss":{"Name":"","Boss":null,"note":"n"}}`, "<Person><Name>Ann</Name><Boss><Name></Name><note>n</note></Boss></Person>"},
		"embedded and tagged": {
			Mixed{stamped: stamped{date}, Count: 2}, `{"At":` + dateJSON + `,"count":"2","an odd name":0}`,
			"<Mixed><At>" + dateXML + `</At><count>2</count><entry key="an odd name">Red</entry></Mixed>`,
		},
		"marshaler":    {Disguised{date}, `{"At":["\/Date(5)\/",null]}`, `<Disguised><At><anyType>/Date(5)/</anyType><anyType xsi:nil="true" /></At></Disguised>`},
		"beyond ASCII": {Größe{1}, `{"Maß":1}`, "<Größe><Maß>1</Maß></Größe>"},
		"generic":      {Page[*Person]{[]*Person{nil}}, `{"Items":[null]}`, `<PageOfPerson><Items><Person xsi:nil="true" /></Items></PageOfPerson>`},
		"generics":     {Pair[[]string, Page[netip.Addr]]{}, "{}", "<PairOfArrayOfStringPageOfAddr></PairOfArrayOfStringPageOfAddr>"},

		"list":        {[]int{1, 2}, "[1,2]", "<ArrayOfInt><int>1</int><int>2</int></ArrayOfInt>"},
		"named list":  {People{{Name: "A"}}, `[{"Name":"A","Boss":null}]`, "<ArrayOfPerson><Person><Name>A</Name></Person></ArrayOfPerson>"},
		"nested list": {[][]int{{1}, nil}, "[[1],[]]", "<ArrayOfArrayOfInt><ArrayOfInt><int>1</int></ArrayOfInt><ArrayOfInt></ArrayOfInt></ArrayOfArrayOfInt>"},
		"own element": {Tree{{}}, "[[]]", "<ArrayOfTree><ArrayOfTree></ArrayOfTree></ArrayOfTree>"},
		"any": {
			[]any{date, Color(1), []byte{2}, nil}, "[" + dateJSON + ",1,[2],null]",
			`<ArrayOfAnyType><anyType xsi:type="xsd:dateTime">` + dateXML + `</anyType><anyType xsi:type="Color">Green</anyType>` +
				`<anyType xsi:type="xsd:base64Binary">Ag==</anyType><anyType xsi:nil="true" /></ArrayOfAnyType>`,
		},
		"map": {
			map[string]*time.Time{"a": &date, "b": nil, "x:y": nil, `é "<`: nil, "\xff": &date},
			`{"a":` + dateJSON + `,"b":null,"x:y":null,"é \"\u003c":null,"` + "\ufffd" + `":` + dateJSON + `}`,
			"<anyType><a>" + dateXML + `</a><b xsi:nil="true" /><entry key="x:y" xsi:nil="true" /><entry key="é &#34;&lt;" xsi:nil="true" />` +
				"<entry key=\"\ufffd\">" + dateXML + "</entry></anyType>",
		},
		"number keys": {map[int]map[uint][]byte{-1: {2: {3}}}, `{"-1":{"2":[3]}}`, `<anyType><entry key="-1"><entry key="2">Aw==</entry></entry></anyType>`},

		"nil":         {nil, "null", `<anyType xsi:nil="true" />`},
		"nil pointer": {(*Person)(nil), "null", `<Person xsi:nil="true" />`},
		"nil date":    {(*time.Time)(nil), "null", `<dateTime xsi:nil="true" />`},
		"nil list":    {[]string(nil), "[]", "<ArrayOfString></ArrayOfString>"},
	} {
		t.Run(name, func(t *testing.T) {
			srv := mounted(t)
			srv.MustRegister(Fixed{c.value})
			send(srv, "POST /Fixed.asmx/Get", asJSON, "").wantD(t, c.json)
			send(srv, "POST /Fixed.asmx/Get", asForm, "").wantXML(t, c.xml)
		})
	}
}

func TestAnUnencodableResultFailsWithinThePipeline(t *testing.T) {
	loop := &Person{}
	loop.Boss = loop
	for _, value := range []any{loop, math.NaN(), make(chan int)} {
		for _, dialect := range []string{asJSON, asForm} {
			if _, isFloat := value.(float64); isFloat && dialect == asForm {
				continue // XML has a NaN
			}
			var seen error
			srv := mounted(t)
			srv.MustRegister(Fixed{value}, framework.With(outcomeInto(&seen)))
			send(srv, "POST /Fixed.asmx/Get", dialect, "").wantFailure(t, "internal", "There was an error processing the request.")
			if seen == nil {
				t.Errorf("a transaction would have been committed for a %T", value)
			}
		}
	}
}
