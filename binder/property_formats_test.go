package binder

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// portable holds what every format can say. Its lists and maps are nil or have something in them.
type portable struct {
	Paging
	Text   string               `json:"text"`
	Small  int8                 `json:"small"`
	Big    uint64               `json:"big"`
	Ratio  float64              `json:"ratio"`
	Flag   bool                 `json:"flag" default:"true"`
	Maybe  *int64               `json:"maybe"`
	At     time.Time            `json:"at"`
	Wait   time.Duration        `json:"wait,omitzero"`
	Data   []byte               `json:"data,omitzero"`
	Addr   netip.Addr           `json:"addr,omitzero"`
	Grade  grade                `json:"grade"`
	Tints  []tint               `json:"tints"`
	Words  []string             `json:"words"`
	Grid   [][]int              `json:"grid"`
	Lines  []orderLine          `json:"lines"`
	Labels map[string]string    `json:"labels"`
	ByName map[string]orderLine `json:"byName"`
	Inner  *portable            `json:"inner"`
}

func (d generator) text() string {
	var text strings.Builder
	for range d.IntN(4) {
		text.WriteString(anyOf(d, "a", "1", " ", "é", "😀", "&", "=", "+", "%", "<", `"`, `\`, ",", ";", "\r\n", "[", "]", "{}", "null"))
	}
	return text.String()
}

func someOf[T any](d generator, item func() T) []T {
	var items []T
	for range d.IntN(4) {
		items = append(items, item())
	}
	return items
}

func mapOf[T any](d generator, value func() T) map[string]T {
	var values map[string]T
	for range d.IntN(3) {
		if values == nil {
			values = map[string]T{}
		}
		values[anyOf(d, "k", "K", "1", "a b", "a.b", "é&=", "item")] = value()
	}
	return values
}

func (d generator) line() orderLine {
	return orderLine{SKU: d.text(), Qty: d.IntN(3), Tint: anyOf(d, nil, new(tint("Blue"))), Tags: someOf(d, d.text)}
}

func (d generator) portable() portable {
	p := portable{
		Paging: Paging{Page: d.IntN(3), Sort: d.text()}, Text: d.text(), Small: int8(d.Int()), Big: d.Uint64(),
		Ratio: math.Ldexp(d.NormFloat64(), d.IntN(200)-100), Flag: d.oneIn(2), Maybe: anyOf(d, nil, new(int64(0)), new(-d.Int64())),
		At:    time.Unix(d.Int64N(1<<33), d.Int64N(1e9)).UTC(),
		Grade: grade(d.IntN(3)), Tints: someOf(d, func() tint { return anyOf(d, tint("").Values()...) }), Words: someOf(d, d.text),
		Grid:  someOf(d, func() []int { return append(someOf(d, d.Int), -1) }),
		Lines: someOf(d, d.line), Labels: mapOf(d, d.text), ByName: mapOf(d, d.line),
	}
	if d.oneIn(2) { // a body with these never takes the direct path
		p.Wait, p.Data = time.Duration(d.Int64()), someOf(d, func() byte { return byte(d.Int()) })
		p.Addr = netip.AddrFrom4([4]byte{192, 0, 2, byte(d.Int())})
	}
	if d.oneIn(4) {
		p.Inner = new(d.portable())
	}
	return p
}

// inEveryFormat spells the JSON form of value in each of the other formats too.
func inEveryFormat(t testing.TB, value any) map[string]sent {
	t.Helper()
	encoded, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	var tree any
	decoder := json.NewDecoder(strings.NewReader(string(encoded)))
	decoder.UseNumber()
	if decoder.Decode(&tree) != nil {
		t.Fatalf("cannot read %s", encoded)
	}
	var pairs []string
	var parts, document strings.Builder
	eachLeaf("", tree, func(key, value string) {
		pairs = append(pairs, url.QueryEscape(key)+"="+url.QueryEscape(value))
		fmt.Fprintf(&parts, "--B\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n", key, value)
	})
	writeElement(&document, "root", tree)
	return map[string]sent{
		"query":     {query: strings.Join(pairs, "&")},
		"form":      {contentType: formType, body: strings.Join(pairs, "&")},
		"multipart": {contentType: multipartType, body: parts.String() + "--B--\r\n"},
		"JSON":      {contentType: jsonType, body: string(encoded)},
		"XML":       {contentType: xmlType, body: document.String()},
	}
}

func eachLeaf(key string, tree any, visit func(key, value string)) {
	switch tree := tree.(type) {
	case nil:
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(tree)) {
			if key == "" {
				eachLeaf(name, tree[name], visit)
			} else {
				eachLeaf(key+"["+name+"]", tree[name], visit)
			}
		}
	case []any:
		for i, item := range tree {
			eachLeaf(fmt.Sprintf("%s[%d]", key, i), item, visit)
		}
	default:
		visit(key, fmt.Sprint(tree))
	}
}

func writeElement(document *strings.Builder, name string, tree any) {
	if tree == nil {
		return
	}
	attribute := ""
	if strings.ContainsAny(name, " &") || name[0] <= '9' {
		name, attribute = xmlEntry, ` key="`+strings.ReplaceAll(name, "&", "&amp;")+`"`
	}
	document.WriteString("<" + name + attribute + ">")
	switch tree := tree.(type) {
	case map[string]any:
		for _, member := range slices.Sorted(maps.Keys(tree)) {
			writeElement(document, member, tree[member])
		}
	case []any:
		for _, item := range tree {
			writeElement(document, xmlItem, item)
		}
	default:
		_ = xml.EscapeText(document, fmt.Append(nil, tree)) // a Builder does not fail
	}
	document.WriteString("</" + name + ">")
}

func TestValueMeansTheSameInEveryFormat(t *testing.T) {
	binder, err := For[portable](Strict())
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(300) {
		want := newGenerator(seed).portable()
		for format, s := range inEveryFormat(t, want) {
			if got, err := binder.Bind(s.request()); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d as %s: %v\n%q\n got %v\nwant %v", seed, format, err, s, result{Frame: got}, result{Frame: want})
			}
		}
	}
}

// inParallel runs work once for each of a few seeds, alone and then all at once.
func inParallel(work func(d generator)) {
	work(newGenerator(0))
	var group sync.WaitGroup
	for seed := range uint64(4) {
		group.Go(func() { work(newGenerator(1 + seed)) })
	}
	group.Wait()
}

func TestKeptValuesOutliveLaterRequests(t *testing.T) {
	binder, err := For[portable]()
	if err != nil {
		t.Fatal(err)
	}
	inParallel(func(d generator) {
		var kept, want []portable
		for range 20 {
			value := d.portable()
			for _, s := range inEveryFormat(t, value) {
				got, err := binder.Bind(s.request())
				if err != nil {
					t.Errorf("%q: %v", s, err)
					return
				}
				kept, want = append(kept, got), append(want, value)
				if _, err := binder.Bind(sent{"small=x&" + s.query, s.contentType, s.body}.request()); err == nil {
					t.Errorf("%q was bound with small=x", s)
				}
			}
		}
		if !reflect.DeepEqual(kept, want) {
			t.Error("a value changed after it was bound")
		}
	})
}

func TestUsedPlanAnswersAsANewOne(t *testing.T) {
	used, fresh := planOf(t, unnamed[everything]()), planOf(t, unnamed[everything]())
	var requests []sent
	var want []result
	for d := newGenerator(1); len(requests) < 200; {
		s := bodyMaker{d, anyOf(d, 20, 1000)}.send(used)
		if d.oneIn(2) {
			s.body = `{"raw":` + s.body + `,"any":` + s.body + `}`
		}
		fresh.states = sync.Pool{New: fresh.states.New}
		requests, want = append(requests, s), append(want, resultOf(t, fresh, s))
	}
	inParallel(func(d generator) {
		got := make([]result, len(requests))
		for _, i := range d.Perm(len(requests)) {
			got[i] = resultOf(t, used, requests[i])
		}
		for i, s := range requests {
			if !reflect.DeepEqual(got[i], want[i]) {
				t.Errorf("%q\n got %v\nwant %v", s, got[i], want[i])
			}
		}
	})
}

func TestDefaultsAreNotShared(t *testing.T) {
	type defaults struct {
		N     int
		List  []int           `default:"1,2"`
		Ptr   *int            `default:"3"`
		Map   map[string]int  `default:"{\"a\":4}"`
		Data  []byte          `default:"AQI="`
		Raw   json.RawMessage `default:"[5]"`
		Line  *orderLine      `default:"{\"tags\":[\"t\"]}"`
		Trees []treeNode      `default:"[{}]"`
	}
	want := defaults{
		1, []int{1, 2}, new(3), map[string]int{"a": 4}, []byte{1, 2}, json.RawMessage("[5]"),
		&orderLine{Qty: 1, Tags: []string{"t"}}, []treeNode{{Name: "leaf", Sizes: []int{1, 2}}},
	}
	binder, err := For[defaults]()
	if err != nil {
		t.Fatal(err)
	}
	inParallel(func(generator) {
		for _, s := range inEveryFormat(t, map[string]int{"N": 1}) {
			got, err := binder.Bind(s.request())
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%q: got %+v, %v", s, got, err)
				return
			}
			got.List[0], *got.Ptr, got.Map["a"], got.Data[0], got.Raw[1] = 0, 0, 0, 0, '0'
			got.Line.Tags[0], got.Trees[0].Sizes[0] = "", 0
		}
	})
}
