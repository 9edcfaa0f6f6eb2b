package grpc_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"
)

// Everything has a field of each kind for which what is sent comes back just so.
type Everything struct {
	Int     int64
	Small   int32
	Count   uint32
	Flag    *bool
	Ratio   float64
	Single  float32
	Text    string
	Data    []byte
	Level   Level
	Numbers []int64
	Ratios  []float32
	Levels  []Level
	Words   []string
	When    *time.Time
	Lasts   *time.Duration
	Next    *Everything
	Rows    []Everything
	Grid    [][]int64
	Holes   []*string
	Index   map[string]int64
	Paths   map[int32]Address
	Pay     Payment
	Any     any
	Table   []Row
}

// Row has only scalars, and so takes the fast path for flat structs.
type Row struct {
	Text   string
	Small  int8
	Count  uint32
	Flag   bool
	Ratio  float64
	Single float32
}

func bytesField(number protowire.Number, content ...[]byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), slices.Concat(content...))
}

func varintField(number protowire.Number, n uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, number, protowire.VarintType), n)
}

// message is the content of an Everything, and the start of the error that it gets, if any.
type message struct {
	content []byte
	refusal string
}

func messages() map[string]message {
	cat := slices.Concat[[]byte]
	text := func(number protowire.Number, s string) []byte { return bytesField(number, []byte(s)) }
	return map[string]message{
		"empty":                   {},
		"unknown fields":          {content: cat(varintField(99, 1), text(100, "x"), []byte{0xA3, 0x06, 0x08, 0x01, 0xA4, 0x06}, varintField(1, 5))},
		"a number twice":          {content: cat(varintField(2, 1<<40), varintField(2, 7))},
		"a message twice":         {content: cat(bytesField(16, varintField(1, 1), text(13, "a")), bytesField(16, text(7, "b"), text(13, "c")))},
		"a time in two parts":     {content: cat(bytesField(14, varintField(1, 9)), bytesField(14, varintField(2, 5)))},
		"packed and unpacked":     {content: cat(bytesField(10, []byte{1, 2}), text(7, "x"), varintField(10, 3), bytesField(10), bytesField(10, []byte{4}))},
		"packed floats and enums": {content: cat(bytesField(11, []byte{0, 0, 0x80, 0x3F}), bytesField(12, []byte{2, 1}))},
		"a key twice":             {content: cat(bytesField(20, varintField(2, 1), text(1, "k")), bytesField(20, text(1, "k")), bytesField(20))},
		"an entry with no value":  {content: bytesField(21, varintField(1, 3))},
		"two variants":            {content: bytesField(22, bytesField(1, text(2, "1")), bytesField(2))},
		"wrappers":                {content: cat(bytesField(18), bytesField(18, varintField(1, 1)), bytesField(19), bytesField(19, text(1, "")))},
		"a value":                 {content: bytesField(23, bytesField(6, bytesField(1, text(3, "x"))))},
		"rows": {content: cat(bytesField(24, text(1, "a"), varintField(2, 1<<64-1), varintField(3, 300), varintField(4, 2), text(1, "é")),
			bytesField(24, []byte{0x29, 0, 0, 0, 0, 0, 0, 0, 0x80, 0x35, 0, 0, 0x80, 0x3F}), bytesField(24, text(1, "b"), varintField(9, 1)))},
		"a row that does not fit": {bytesField(24, text(1, "a"), varintField(2, 128)), "v.Table[0].Small must be from -128 to 127"},
		"a row that is cut":       {bytesField(24, []byte{0x29, 0, 0}), "v.Table[0] is cut short"},
		"cut in a length":         {text(7, "abc")[:3], "v is cut short"},
		"cut in a packed list":    {bytesField(10, []byte{0x80}), "v.Numbers is cut short"},
		"cut, and completed":      {cat(bytesField(16, []byte{0x08}), bytesField(16, []byte{0x01})), "v.Next is cut short"},
		"field number zero":       {[]byte{0, 0}, "v is cut short"},
		"invalid UTF-8":           {bytesField(17, text(13, "\xff")), "v.Rows[0].Words[0] is not valid UTF-8"},
		"invalid, then replaced":  {cat(text(7, "\xff"), text(7, "a")), "v.Text is not valid UTF-8"},
		"another wire type":       {text(1, "1"), "v.Int has another type"},
		"past 32 bits":            {varintField(3, 1<<32), "v.Count must be from 0 to 4294967295"},
		"no such time":            {bytesField(14, varintField(1, 1<<50)), "v.When must be a time"},
	}
}

// checkAgainstLibrary compares our reading of an Everything with the protobuf library's. It returns our refusal, if any.
func checkAgainstLibrary(t *testing.T, srv release, content []byte) string {
	t.Helper()
	descriptor := srv.method("Twin/Echo").Output()
	reply := post(srv, "Twin/Echo", "application/proto", string(bytesField(1, content)))
	if reply.Code == http.StatusBadRequest {
		return reply.Body.String()
	}
	want, got := dynamicpb.NewMessage(descriptor), dynamicpb.NewMessage(descriptor)
	if err := (proto.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(content, want); err != nil || reply.Code != http.StatusOK {
		t.Fatalf("got %d %q, and the library says: %v", reply.Code, reply.Body, err)
	}
	must(t, proto.Unmarshal(reply.Body.Bytes(), got))
	if !proto.Equal(normalized(got), normalized(want)) {
		t.Fatalf("got  %v\nwant %v", got, want)
	}
	return ""
}

// normalized removes what does not survive the way through Go: a union with no variant, the tag of a Card, and an any
// that is not a string, since its numbers may be spelt differently.
func normalized(m protoreflect.Message) proto.Message {
	m.Range(func(f protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		switch name := f.Name(); {
		case name == "kind", name == "pay" && proto.Size(v.Message().Interface()) == 0:
			m.Clear(f)
		case name == "any":
			text := f.Message().Fields().ByName("string_value")
			mayBeNumber := strings.ContainsAny(v.Message().Get(text).String(), "NI") // NaN and Infinity become strings
			if !v.Message().Has(text) || mayBeNumber {
				m.Clear(f)
			}
		case name == "rows":
			for i := range v.List().Len() {
				normalized(v.List().Get(i).Message())
			}
		case name == "next" || name == "pay" || name == "card":
			normalized(v.Message())
		}
		return true
	})
	return m.Interface()
}

func TestMessagesMeanWhatTheyDoToTheLibrary(t *testing.T) {
	srv := publishEcho[Everything](t)
	for name, m := range messages() {
		t.Run(name, func(t *testing.T) {
			got := checkAgainstLibrary(t, srv, m.content)
			isRefused, wantRefused := got != "", m.refusal != ""
			if isRefused != wantRefused || !strings.Contains(got, m.refusal) {
				t.Errorf("got the refusal %q, want %q", got, m.refusal)
			}
		})
	}
}

func FuzzDecode(f *testing.F) {
	srv := publishEcho[Everything](f)
	for _, m := range messages() {
		f.Add(m.content)
	}
	// We refuse some messages that the library accepts, where it would truncate, keep or skip a bad value.
	stricter := regexp.MustCompile(`must be|has another type|nested (too deeply|deeper)`)
	f.Fuzz(func(t *testing.T, content []byte) {
		refusal := checkAgainstLibrary(t, srv, content)
		isValid := proto.Unmarshal(content, dynamicpb.NewMessage(srv.method("Twin/Echo").Output())) == nil
		if refusal != "" && isValid && !stricter.MatchString(refusal) {
			t.Errorf("a valid message got %s", refusal)
		}
	})
}

func TestLimitsHold(t *testing.T) {
	send := func(srv release, content []byte, header ...string) string {
		return post(srv, "Twin/Echo", "application/proto", string(content), header...).Body.String()
	}
	nested := func(number protowire.Number, levels int) (content []byte) {
		for range levels {
			content = bytesField(number, content)
		}
		return content
	}
	shallow := publishEcho[Everything](t, framework.MaxDepth(4))
	has(t, send(shallow, bytesField(1, nested(16, 3))), "nested deeper than 4 levels")
	if got := send(shallow, bytesField(1, nested(16, 2))); strings.Contains(got, "nested") {
		t.Errorf("got %s", got)
	}
	has(t, postJSON(shallow, "Twin/Echo", `{"v":{"Any":[[[1]]]}}`), "nested deeper than 4 levels")
	has(t, postJSON(shallow, "Twin/Echo", `{"v":{"Any":`+strings.Repeat("[", 5000)), "nested deeper than 4 levels")

	small := publishEcho[Everything](t, framework.MaxBoundBytes(100_000), framework.MaxBodyBytes(10_000))
	has(t, send(small, bytesField(1, bytes.Repeat(bytesField(17), 1000))), "resource_exhausted", "MaxBoundBytes")
	has(t, postJSON(small, "Twin/Echo", `{"v":{"Rows":[{}`+strings.Repeat(",{}", 1000)+"]}}"), "resource_exhausted", "too many values")
	values := bytesField(23, bytesField(6, bytes.Repeat(bytesField(1), 1000)))
	has(t, send(small, bytesField(1, values)), "resource_exhausted", "MaxBoundBytes")
	long := bytesField(1, bytesField(7, make([]byte, 1<<20)))
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write(long)
	must(t, errors.Join(err, w.Close()))
	has(t, send(small, long), "resource_exhausted")
	has(t, send(small, zipped.Bytes(), "Content-Encoding", "gzip"), "resource_exhausted")
}

func TestStrictRefusesAnUnknownField(t *testing.T) {
	srv := publishEcho[int](t, framework.Strict())
	has(t, post(srv, "Twin/Echo", "application/proto", string(varintField(2, 1))).Body.String(), "has the field number 2")
	has(t, postJSON(srv, "Twin/Echo", `{"w":1}`), "is not a known field")
}
