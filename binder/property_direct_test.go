package binder

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"net/netip"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
)

// generator makes random types, values and bodies from a fixed seed.
type generator struct{ *rand.Rand }

func newGenerator(seed uint64) generator { return generator{rand.New(rand.NewPCG(seed, 1))} }

func (d generator) oneIn(n int) bool { return d.IntN(n) == 0 }

func anyOf[T any](d generator, choices ...T) T { return choices[d.IntN(len(choices))] }

// leafType is a type and a default that suits it.
type leafType struct {
	typ      reflect.Type
	fallback string
}

func leafOf[T any](fallback string) leafType { return leafType{reflect.TypeFor[T](), fallback} }

func (d generator) typ(depth int) leafType {
	if depth == 0 || d.oneIn(2) {
		return anyOf(d, leafOf[string]("x"), leafOf[string](""), leafOf[int]("5"), leafOf[int8]("0"), leafOf[uint64]("9"),
			leafOf[float32]("1.5"), leafOf[float64]("2"), leafOf[bool]("true"), leafOf[time.Time]("2020-01-02"),
			anyOf(d, leafOf[Optional[int]]("3"), leafOf[Optional[orderLine]]("{}"), leafOf[Optional[[]grade]]("1"),
				leafOf[netip.Addr]("::1"), leafOf[big.Int]("12"), leafOf[absentOrNull]("1"), leafOf[textGrade]("1"),
				leafOf[oddlyDeclared]("{}"), leafOf[namesItsEmbedded]("{}"), leafOf[[2][1]float32]("[[1],[2]]"),
				leafOf[map[netip.Addr]int]("{}"), leafOf[map[uint8]string]("{}"), leafOf[map[string]any]("{}")),
			leafOf[tint]("green"), leafOf[grade]("mid"), leafOf[orderLine](`{"sku":"d"}`), leafOf[treeNode]("{}"),
			anyOf(d, leafOf[time.Duration]("1s"), leafOf[[]byte]("AQI="), leafOf[any]("a"), leafOf[json.Number]("1"),
				leafOf[json.RawMessage]("[]"), leafOf[[2]int]("1,2"), leafOf[map[int]bool](`{"1":true}`)))
	}
	switch elem := d.typ(depth - 1); d.IntN(4) {
	case 0:
		return leafType{reflect.PointerTo(elem.typ), elem.fallback}
	case 1:
		return leafType{reflect.SliceOf(elem.typ), "[]"}
	case 2:
		return leafType{reflect.MapOf(reflect.TypeFor[string](), elem.typ), "{}"}
	}
	return leafType{d.structType(depth - 1), "{}"}
}

type unlistedNames []string //nolint:unused // it is here to be passed over

// oddlyDeclared is what go-json decodes only with its legacy semantics.
type oddlyDeclared struct {
	unlistedNames //nolint:unused // it is here to be passed over
	Paging        `json:",omitzero"`
	N             int  `json:"n,range=[1:9]"` //nolint:staticcheck // another framework's option
	B             bool `json:"b,nullable"`    //nolint:staticcheck // the same
}

type namesItsEmbedded struct {
	orderLine `json:"line"`
	X         int `default:"1"`
}

// absentOrNull is not zero after null, and keeps the bytes that it is given.
type absentOrNull struct{ Given []byte }

func (a *absentOrNull) UnmarshalJSON(data []byte) error {
	a.Given = data
	if string(data) == `""` {
		return errors.New("blank")
	}
	return nil
}

// textGrade is an enum that has a method of its own.
type textGrade int

func (textGrade) Values() []textGrade { return []textGrade{1, 127} }

func (g *textGrade) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(string(text))
	*g = textGrade(n)
	return err
}

func (d generator) names(n int) []string {
	names := []string{"a", "b", "Name", "qty", "user_id", "user-id", "null", "é", anyOf(d, "c d", "$e", "f.g", "h:i", "<j>", "k;l")}
	d.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	return names[:n]
}

func (d generator) structType(depth int) reflect.Type {
	var fields []reflect.StructField
	if d.oneIn(5) {
		fields = append(fields, reflect.StructField{
			Name: "Paging", Anonymous: true, Type: anyOf(d, reflect.TypeFor[Paging](), reflect.TypeFor[*Paging]()),
			Tag: anyOf[reflect.StructTag](d, "", "", "", `json:"paging"`, `json:",omitempty"`, `header:"X-Paging"`, `json:"-"`),
		})
	}
	for i, name := range d.names(1 + d.IntN(4)) {
		leaf := d.typ(depth)
		tag := fmt.Sprintf("json:%q", name+anyOf(d, "", "", "", "", "", ",omitempty", ",omitzero", ",string"))
		switch d.IntN(12) {
		case 0, 1, 2:
			tag += fmt.Sprintf(" default:%q", leaf.fallback)
		case 3:
			tag += fmt.Sprintf(` alias:"old%d"`, i)
		case 4:
			tag += ` validate:"required"`
		case 5:
			leaf, tag = leafOf[string](""), anyOf(d, tag, `json:"-"`)+anyOf(d, ` header:"X-Tenant"`, ` header:"X-None"`, ` cookie:"sid"`)
		case 6:
			tag = ""
		}
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("F", i), Type: leaf.typ, Tag: reflect.StructTag(tag)})
	}
	return reflect.StructOf(fields)
}

func (d generator) params() []Param {
	whole := Param{Type: d.structType(2)}
	if d.oneIn(3) {
		whole.Type = reflect.PointerTo(whole.Type)
	}
	switch d.IntN(6) {
	case 0:
		return []Param{{Name: "list", Type: reflect.SliceOf(d.typ(2).typ), Default: "[]", HasDefault: d.oneIn(2)}}
	case 1:
		return []Param{{Name: "id", Type: reflect.TypeFor[*int]()}, whole}
	case 2, 3:
		var params []Param
		for i, name := range d.names(1 + d.IntN(3)) {
			leaf := d.typ(2)
			params = append(params, Param{
				Name: name, Type: leaf.typ, Default: leaf.fallback, HasDefault: d.oneIn(3), Aliases: []string{fmt.Sprint("old", i)},
			})
		}
		return params
	}
	return []Param{whole}
}

// bodyMaker writes JSON for a type. One in every odds choices is something that a careful client would not send.
type bodyMaker struct {
	generator
	odds int
}

func (m bodyMaker) value(c *codec, depth int) string {
	if m.oneIn(m.odds) {
		return anyOf(m.generator, "null", "null", " null", `"null"`, `""`, `" "`, `"1"`, "1.0", "1e2", "-0", "300", "1e39", "-1", "true",
			`"RED"`, `"mid"`, `"AQI="`, "[]", "{}", "[null]", `{"k":null}`, `"[1]"`, `"{}"`, `"\ud800"`, "01", `"2025-03-09"`,
			`"2025-03-09T08:15:00+24:00"`, `"2025-03-09T8:15:00,5Z"`, `"0001-01-01T00:00:00Z"`, `"2025-03-09T08:15:00-00:00"`)
	}
	c = c.base
	switch c.Kind {
	case shape.Struct:
		return m.object(c.fields, depth)
	case shape.List, shape.Map:
		var items []string
		for i := range m.IntN(2*max(depth, 0) + 1) {
			item := m.value(c.elem, depth-1)
			if c.Kind == shape.Map {
				item = m.member(anyOf(m.generator, "", "k", "1", "1", "::1", "::01", "-0", "0")+strings.Repeat("1", i), item)
			}
			items = append(items, item)
		}
		return fmt.Sprintf(map[shape.Kind]string{shape.List: "[%s]", shape.Map: "{%s}"}[c.Kind], strings.Join(items, ","))
	case shape.Enum:
		encoded, _ := json.Marshal(anyOf(m.generator, c.enum.members...).Value.Interface())
		return string(encoded)
	case shape.Bool:
		return anyOf(m.generator, "true", "false")
	case shape.Float:
		return anyOf(m.generator, "0", "0.1", "-2.5e-7", "16777217", "1.00000005960464477539062500001")
	case shape.String, shape.Bytes:
		return anyOf(m.generator, `""`, `"abcd"`, `" é "`, `"a\n\"\u20ac"`, `"qty"`)
	case shape.Text, shape.JSON, shape.Any:
		return anyOf(m.generator, "0", "127", `"::1"`, `"1e99999"`, `"\u003a:1"`, `{"qty":0,"a":[{}]}`, "null")
	case shape.Time:
		return anyOf(m.generator, `"2025-03-09T08:15:00Z"`, `"2025-03-09T08:15:00.1234567891+01:30"`, `"2025-03-09T08:15:00+00:00"`)
	default:
		return anyOf(m.generator, "0", "1", "127")
	}
}

func (m bodyMaker) object(st *structure, depth int) string {
	var members []string
	for _, f := range st.fields {
		if depth < 0 || m.oneIn(3) || f.HasOwnSource() && !m.oneIn(3) {
			continue
		}
		name := f.Name
		if m.oneIn(m.odds) {
			name = anyOf(m.generator, append([]string{strings.ToUpper(name), strings.ReplaceAll(name, "_", ""), f.GoName, "page"}, f.Aliases...)...)
		}
		if len(f.Aliases) > 0 && m.oneIn(3) {
			name = f.Aliases[0]
		}
		members = append(members, m.member(name, m.value(f.codec, depth-1)))
		if m.oneIn(m.odds) {
			members = append(members, m.member(name, m.value(f.codec, depth-1)))
		}
	}
	if m.oneIn(4) {
		members = append(members, m.member(anyOf(m.generator, "extra", "ſku", "\u212aids", "İd"),
			anyOf(m.generator, "1", `{"qty":1,"a":2,"Name":"x"}`, `{"count":1,"old0":2}`, `[["]",[[[1]]]]]`, `{"x":1,"x":2}`, `"\"qty\":"`)))
	}
	m.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	return "{" + strings.Join(members, anyOf(m.generator, ",", " ,\n")) + "}"
}

func (m bodyMaker) member(name, value string) string {
	if runes := []rune(name); name != "" && m.oneIn(m.odds) {
		name = fmt.Sprintf(`\u%04x%s`, runes[0], string(runes[1:]))
	}
	return `"` + name + anyOf(m.generator, `":`, `":`, `" : `) + value
}

func (m bodyMaker) send(p *Plan) sent {
	s := sent{contentType: jsonType, body: m.object(p.root, 3)}
	if list := p.soleList(); list != nil && m.oneIn(2) {
		s.body = m.value(list.codec, 3)
	}
	if m.oneIn(5) {
		f := anyOf(m.generator, p.root.fields...)
		name := anyOf(m.generator, slices.Concat([]string{f.Name, f.Name, "unknown"}, f.Aliases)...)
		s.query = url.Values{name: {strings.Trim(m.value(f.codec, 1), `"`)}}.Encode()
	}
	return s
}

// takesDirectPath goes as far as Bind does to choose a path.
func takesDirectPath(p *Plan, request sent) bool {
	s, _ := p.states.New().(*state)
	s.request = request.request()
	doc, pairs, err := s.readRequest()
	if err != nil || p.direct == nil || doc.format != formatJSON {
		return false
	}
	buckets := s.takeBuckets(len(p.root.fields))
	s.distribute(p.root, buckets, pairs, 0)
	return p.bindDirect(s, p.newFrame(), buckets, doc.data)
}

func TestDirectAndGeneralPathsAgreeOnRandomTypes(t *testing.T) {
	const types, bodies = 1000, 30
	taken := 0
	for seed := range uint64(types) {
		d := newGenerator(seed)
		params := d.params()
		opts := anyOf(d, nil, nil, []Option{Strict()}, []Option{MaxDepth(3 + d.IntN(3))},
			[]Option{MaxBoundBytes(int64(300 << d.IntN(8)))})
		if _, err := Compile(params, opts...); err != nil {
			opts = nil // a default is deeper than the limit
		}
		direct, general := planOf(t, params, opts...), generalPlanOf(t, params, opts...)
		for range bodies {
			s := bodyMaker{d, anyOf(d, 6, 25, 1000)}.send(direct)
			if got, want := resultOf(t, direct, s), resultOf(t, general, s); !reflect.DeepEqual(got, want) {
				t.Errorf("seed %d, %v\n%q\n direct %v\ngeneral %v", seed, params, s, got, want)
				break
			}
			if takesDirectPath(direct, s) {
				taken++
			}
		}
	}
	t.Logf("%d of %d bodies took the direct path", taken, types*bodies)
	if taken < types*bodies/5 {
		t.Error("too few for the comparison to mean much")
	}
}

func TestDirectPathIsTakenOnlyWhereItAgrees(t *testing.T) {
	type pagedByHeader struct {
		Paging `header:"X-Paging"`
		N      int
	}
	type unlisted struct {
		N int `json:"n"`
	}
	type hidesEmbedded struct {
		unlisted `json:",omitzero"`
	}
	ints := reflect.TypeFor[[]int]()
	for name, row := range map[string]struct {
		params      []Param
		depth       int
		query, body string
		direct      bool
	}{
		"plain body":                   {unnamed[everything](), 100, "", `{"s":"a","lines":[{"sku":"c"}]}`, true},
		"URL alongside":                {unnamed[everything](), 100, "num=1", `{"s":"a"}`, true},
		"bare array":                   {[]Param{{Name: "ids", Type: ints}}, 100, "", `[1,2]`, true},
		"embedded struct with options": {unnamed[hidesEmbedded](), 100, "", `{"n":1}`, true},
		"zero where a default applies": {unnamed[orderLine](), 100, "", `{"qty":0}`, false},
		"header field in the body":     {unnamed[everything](), 100, "", `{"tenant":"other"}`, false},
		"header field, escaped":        {unnamed[everything](), 100, "", `{"\u0074enant":"other"}`, false},
		"embedded header field":        {unnamed[pagedByHeader](), 100, "", `{"sort":"other"}`, false},
		"float32":                      {unnamed[struct{ F float32 }](), 100, "", `{"F":7.038531e-26}`, true},
		"alias":                        {unnamed[everything](), 100, "", `{"NUM":1,"lines":[{"count":2},{"qty":3},{}]}`, true},
		"alias as a key":               {unnamed[everything](), 100, "", `{"labels":{"num":"a"}}`, false},
		"quoted numbers, enum by name": {unnamed[everything](), 100, "", `{"n":"1","ids":["2",3.0],"f":"1.5","grades":["mid"]}`, true},
		"unknown member":               {unnamed[everything](), 100, "", `{"s":"a","other":{"x":[1]}}`, true},
		"other case":                   {unnamed[everything](), 100, "", `{"S":"a","Lines":[{"SKU":"c"}]}`, true},
		"default in some items":        {unnamed[everything](), 100, "", `{"lines":[{"qty":2},{},{"QTY" : null}]}`, true},
		"types with readers":           {unnamed[everything](), 100, "", `{"at":"2025-03-09","addr":"::1","raw":[1],"any":{"a":1}}`, true},
		"escapes in values":            {unnamed[everything](), 100, "", `{"s":"\u003c\u0041 İ"}`, true},
		"header field, other case":     {unnamed[everything](), 100, "", `{"TENANT":"other"}`, false},
		"name in Turkish capitals":     {unnamed[everything](), 100, "", `{"İDS":[1]}`, false},
		"unknown member, too deep":     {unnamed[orderLine](), 3, "", `{"x":["]]",[[1]]]}`, false},
		"comma in a name":              {[]Param{{Name: "a,b", Type: ints}}, 100, "", `{"a":[1]}`, false},
		"default past the depth limit": {unnamed[treeNode](), 3, "", `{"next":{}}`, false},
	} {
		t.Run(name, func(t *testing.T) {
			s, plan := sent{row.query, jsonType, row.body}, planOf(t, row.params, MaxDepth(row.depth))
			assertSame(t, s, resultOf(t, plan, s), resultOf(t, generalPlanOf(t, row.params, MaxDepth(row.depth)), s))
			if got := takesDirectPath(plan, s); got != row.direct {
				t.Errorf("took the direct path: %t", got)
			}
		})
	}
}
