package client_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/sample/interop/grpc/_generated/pb"
	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

const anID = "0b7e2d1c-5f3a-4c6d-9a8b-1e2f3a4b5c6d"

func TestScalars(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Scalars, `{
		"flag": true, "int": "9223372036854775807", "int8": 127, "int16": 32767, "int32": 2147483647, "int64": "9223372036854775807",
		"uint": "18446744073709551615", "uint8": 255, "uint16": 65535, "uint32": 4294967295, "uint64": "18446744073709551615",
		"single": 3.4028234e38, "double": 1.7976931348623157e308, "text": " Zoë \u0000 😀", "blob": "AP8=",
		"number": "123456789012345678901234567890.5", "quoted": "9007199254740993"}`)
	p.wantReceived(t, services.Scalars{
		Flag: true, Int: math.MaxInt64, Int8: math.MaxInt8, Int16: math.MaxInt16, Int32: math.MaxInt32, Int64: math.MaxInt64,
		Uint: math.MaxUint64, Uint8: math.MaxUint8, Uint16: math.MaxUint16, Uint32: math.MaxUint32, Uint64: math.MaxUint64,
		Single: math.MaxFloat32, Double: math.MaxFloat64, Text: " Zoë \x00 😀", Blob: []byte{0, 255},
		Number: "123456789012345678901234567890.5", Quoted: 1<<53 + 1,
	})

	wantEcho(t, p.kinds.Scalars, `{
		"int": "-9223372036854775808", "int8": -128, "int16": -32768, "int32": -2147483648, "int64": "-9223372036854775808",
		"single": -0.1, "double": 5e-324, "number": "-1"}`)
	p.wantReceived(t, services.Scalars{
		Int: math.MinInt64, Int8: math.MinInt8, Int16: math.MinInt16, Int32: math.MinInt32, Int64: math.MinInt64,
		Single: -0.1, Double: math.SmallestNonzeroFloat64, Number: "-1",
	})
}

func TestAScalarThatDoesNotFitIsRefused(t *testing.T) {
	p := start(t)
	for field, values := range map[string][]string{
		"int8":   {`128`, `-129`},
		"int16":  {`32768`, `-32769`},
		"uint8":  {`256`},
		"uint16": {`65536`},
		"single": {`"Infinity"`},
		"double": {`"NaN"`, `"-Infinity"`},
		"number": {`"twelve"`},
	} {
		for _, value := range values {
			wantRefusal(t, p.kinds.Scalars, `{"`+field+`":`+value+`}`, field)
		}
	}
	p.wantReceived(t, nil)
}

func TestDefaultsFillOnlyWhatIsAbsent(t *testing.T) {
	p := start(t)
	wantReply(t, p.kinds.Presence, `{}`,
		`{"page": 1, "sort": "name", "fresh": true, "sizes": {"items": [1, 2]}, "cap": 9, "box": {"width": 10}}`)
	p.wantReceived(t, services.Presence{Page: 1, Sort: "name", Fresh: true, Sizes: []int{1, 2}, Cap: new(9), Box: services.Box{Width: 10}})

	wantEcho(t, p.kinds.Presence, `{
		"page": 0, "sort": "", "fresh": false, "sizes": {}, "limit": 0, "title": "", "cap": 0, "note": "", "codes": {},
		"box": {"width": 0}, "spare": {"width": 0}}`)
	p.wantReceived(t, services.Presence{
		Sizes: []int{}, Limit: new(0), Title: new(""), Cap: new(0), Note: binder.Some(""), Codes: binder.Some([]int{}), Spare: &services.Box{},
	})
}

func TestNullIsNeitherAbsentNorAValue(t *testing.T) {
	p := start(t)
	reply, err := p.kinds.Presence(t.Context(), &pb.KindsPresenceRequest{NoteIsNull: true, CodesIsNull: true, CapIsNull: true, Spare: &pb.Box{}})
	serve.Must(t, err)
	p.wantReceived(t, services.Presence{
		Page: 1, Sort: "name", Fresh: true, Sizes: []int{1, 2}, Note: binder.Null[string](), Codes: binder.Null[[]int](),
		Box: services.Box{Width: 10}, Spare: &services.Box{Width: 10},
	})
	if !reply.GetNoteIsNull() || !reply.GetCodesIsNull() || reply.Note != nil || reply.Codes != nil || reply.Cap != nil {
		t.Errorf("got %v, want three nulls", reply)
	}
}

func TestPlainParameters(t *testing.T) {
	p := start(t)
	wantReply(t, p.kinds.Plain, `{"word": "ab"}`, `{"result": "abab"}`)
	wantReply(t, p.kinds.Plain, `{"word": "ab", "times": 0}`, `{}`)
	wantReply(t, p.kinds.Plain, `{"word": "", "suffix": "!"}`, `{"result": "!!"}`)
	wantRefusal(t, p.kinds.Plain, `{"times": 3}`, "word")
}

func TestResults(t *testing.T) {
	p := start(t)
	wantReply(t, p.kinds.Nothing, `{}`, `{}`)
	wantReply(t, p.kinds.Split, `{"text": "a b"}`, `{"result": ["a", "b"]}`)
	wantReply(t, p.kinds.Lengths, `{"words": ["", "tea"]}`, `{"result": {"": 0, "tea": 3}}`)
	wantReply(t, p.kinds.Length, `{"word": ""}`, `{"result": 0}`)
	wantReply(t, p.kinds.Length, `{}`, `{}`)
	wantReply(t, p.kinds.Find, `{"width": 3}`, `{"width": 3}`)
	wantReply(t, p.kinds.Find, `{"width": 0}`, `{}`)
	wantReply(t, p.kinds.Round, `{"radius": 2}`, `{"result": {"circle": {"radius": 2}}}`)
	wantReply(t, p.kinds.Garbled, `{}`, `{"result": "a\ufffdb"}`)
}

func TestEnums(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Enums, `{
		"priority": "PRIORITY_HIGH", "day": "WEEKDAY_MONDAY", "color": "COLOR_DARK_GREEN", "trim": "COLOR_RED",
		"palette": ["COLOR_DARK_GREEN", "COLOR_RED"], "stock": {"dark-green": 4}}`)
	p.wantReceived(t, services.Enums{
		Priority: 20, Day: 1, Color: "dark-green", Trim: new(services.Color("red")),
		Palette: []services.Color{"dark-green", "red"}, Stock: map[services.Color]int{"dark-green": 4},
	})

	for _, absent := range []string{`{}`, `{"priority": "PRIORITY_UNSPECIFIED", "color": "COLOR_UNSPECIFIED"}`} {
		wantReply(t, p.kinds.Enums, absent, `{"day": "WEEKDAY_SUNDAY", "color": "COLOR_RED"}`)
		p.wantReceived(t, services.Enums{Color: "red"})
	}

	wantRefusal(t, p.kinds.Enums, `{"priority": 20}`, "priority")
	wantRefusal(t, p.kinds.Enums, `{"palette": ["COLOR_RED", "COLOR_UNSPECIFIED"]}`, "palette[1]")
	wantRefusal(t, p.kinds.Enums, `{"stock": {"blue": 1}}`, "stock[blue]")
}

func TestUnions(t *testing.T) {
	p := start(t)
	wantReply(t, p.kinds.Drawing,
		`{"figure": {"group": {"members": [{"circle": {}}, {"square": {}}]}}}`,
		`{"figure": {"group": {"members": [{"circle": {}}, {"square": {"side": 1}}]}}}`)
	p.wantReceived(t, services.Drawing{Figure: services.Group{Members: []services.Figure{services.Circle{}, services.Square{Side: 1}}}})

	wantEcho(t, p.kinds.Drawing, `{}`)
	p.wantReceived(t, services.Drawing{})

	wantRefusal(t, p.kinds.Drawing, `{"figure": {"circle": {"radius": -1}}}`, "figure.radius")
}

func TestTimes(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Times, `{"at": "1969-07-20T20:17:40.123456789Z", "until": "1970-01-01T00:00:00Z", "wait": "-1.5s", "laps": ["0s", "90s"]}`)
	p.wantReceived(t, services.Times{
		At: time.Date(1969, 7, 20, 20, 17, 40, 123456789, time.UTC), Until: new(time.Unix(0, 0).UTC()),
		Wait: -1500 * time.Millisecond, Laps: []time.Duration{0, 90 * time.Second},
	})
	wantEcho(t, p.kinds.Times, `{"at": "9999-12-31T23:59:59Z", "wait": "9223372036.854775807s"}`)
	wantRefusal(t, p.kinds.Times, `{"wait": "9223372036.854775808s"}`, "wait")

	for _, invalid := range []*pb.KindsTimesRequest{
		{At: &timestamppb.Timestamp{Seconds: math.MaxInt64}},
		{At: &timestamppb.Timestamp{Nanos: -1}},
		{Wait: &durationpb.Duration{Seconds: 1, Nanos: -1}},
	} {
		_, err := p.kinds.Times(t.Context(), invalid)
		wantCode(t, err, codes.InvalidArgument)
	}
}

func TestAny(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Loose, `{"anything": {"a": [1.5, null, "x"]}, "list": [true, null, 1000000], "object": {"k": {}, "n": null}, "raw": [1]}`)
	p.wantReceived(t, services.Loose{
		Anything: map[string]any{"a": []any{json.Number("1.5"), nil, "x"}},
		List:     []any{true, nil, json.Number("1000000")},
		Object:   map[string]any{"k": map[string]any{}, "n": nil},
		Raw:      json.RawMessage(`[1]`),
	})
}

func TestCollections(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Collections, `{
		"small": [-128, 0, 127], "words": ["", "a"], "blobs": ["", "AQ=="], "pair": {"items": [0, 7]},
		"grid": [{"items": [1, 2]}, {}], "gaps": [{"value": 0}, {}, {"value": 3}], "boxes": [{}, {"value": {"width": 2}}],
		"counts": {"": 0, "a": 65535}, "names": {"-1": "minus", "0": ""}, "groups": {"g": {"items": ["x"]}},
		"rows": [{"entries": {"on": true, "off": false}}], "limits": {"none": {}, "zero": {"value": 0}},
		"owners": {"`+anID+`": {"width": 5}}}`)
	p.wantReceived(t, services.Collections{
		Small: []int8{-128, 0, 127}, Words: []string{"", "a"}, Blobs: [][]byte{{}, {1}}, Pair: &[2]int{0, 7},
		Grid: [][]int{{1, 2}, {}}, Gaps: []*int{new(0), nil, new(3)}, Boxes: []*services.Box{nil, {Width: 2}},
		Counts: map[string]uint16{"": 0, "a": 65535}, Names: map[int8]string{-1: "minus", 0: ""}, Groups: map[string][]string{"g": {"x"}},
		Rows: []map[string]bool{{"on": true, "off": false}}, Limits: map[string]*int{"none": nil, "zero": new(0)},
		Owners: map[uuid.UUID]services.Box{uuid.MustParse(anID): {Width: 5}},
	})

	wantRefusal(t, p.kinds.Collections, `{"small": [1, 128]}`, "small[1]")
	wantRefusal(t, p.kinds.Collections, `{"pair": {"items": [1, 2, 3]}}`, "pair")
	wantRefusal(t, p.kinds.Collections, `{"counts": {"a": 65536}}`, "counts[a]")
	wantRefusal(t, p.kinds.Collections, `{"names": {"128": "x"}}`, "names[128]")
	wantRefusal(t, p.kinds.Collections, `{"owners": {"x": {}}}`, "owners[x]")
}

func TestRecursiveTypes(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Tree, `{"name": "root", "children": [{"name": "a", "next": {"name": "b"}}, {}]}`)
	p.wantReceived(t, services.Tree{Name: "root", Children: []services.Tree{{Name: "a", Next: &services.Tree{Name: "b"}}, {}}})

	const tooDeep = 2000
	_, err := p.kinds.Tree(t.Context(), message[*pb.KindsTreeRequest](t, strings.Repeat(`{"next":`, tooDeep)+"{}"+strings.Repeat("}", tooDeep)))
	wantCode(t, err, codes.InvalidArgument)
}

func TestGenericTypes(t *testing.T) {
	p := start(t)
	reply, err := p.kinds.Pages(t.Context(), &pb.KindsPagesRequest{
		Boxes: &pb.PageBox{Items: []*pb.Box{{}}, Total: 1},
		Words: &pb.PageString{Items: []string{"a"}, Total: 2},
	})
	serve.Must(t, err)
	p.wantReceived(t, services.Pages{
		Boxes: services.Page[services.Box]{Items: []services.Box{{Width: 10}}, Total: 1},
		Words: services.Page[string]{Items: []string{"a"}, Total: 2},
	})
	if reply.GetBoxes().GetItems()[0].GetWidth() != 10 || reply.GetWords().GetTotal() != 2 {
		t.Errorf("got %v", reply)
	}
}

// A letter beyond ASCII is spelt by its code, as in the name for größe.
func TestNamesThatProtobufDoesNotAllow(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Names, `{"createdBy": "a", "first-name": "b", "2fa": true, "gru00f6u00dfe": 3, "@type": "c", "message": "d", "option": "e", "UserID": 4}`)
	p.wantReceived(t, services.Names{
		Audit: services.Audit{CreatedBy: "a"}, FirstName: "b", TwoFactor: true, Size: 3, Kind: "c", Message: "d", Option: "e", UserID: 4,
	})
}
