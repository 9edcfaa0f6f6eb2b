package binder

import (
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func (m bodyMaker) query(p *Plan) string {
	var pairs []string
	for _, f := range p.root.fields {
		for range anyOf(m.generator, 0, 1, 1, 1, 1, 1, 1, 2) {
			name, value := f.Name, url.QueryEscape(strings.Trim(m.value(f.codec, 1), `"`))
			if m.oneIn(m.odds) {
				name = anyOf(m.generator, slices.Concat([]string{strings.ToUpper(name), url.QueryEscape(name), name + "[]", "x", ""}, f.Aliases)...)
			}
			if m.oneIn(m.odds) {
				value = anyOf(m.generator, "", " ", "+", "%", "%ff", "\xff", "1=2", "%C2%A0", " 1", "é")
			}
			pairs = append(pairs, name+"="+value)
		}
	}
	m.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	return strings.Join(pairs, "&")
}

func TestPlainQueriesBindAsOnTheGeneralPath(t *testing.T) {
	const types, queries = 1500, 20
	taken := 0
	for seed := range uint64(types) {
		d := newGenerator(seed)
		params := anyOf(d, d.params(), []Param{{Type: d.structType(0)}})
		plan := planOf(t, params, anyOf(d, nil, nil, []Option{Strict()}, []Option{MaxPairs(2)})...)
		for range queries {
			query := bodyMaker{d, anyOf(d, 5, 1000)}.query(plan)
			r := &http.Request{URL: &url.URL{RawQuery: query}, Header: http.Header{"X-Tenant": {"acme"}}}
			got, gotErr := plan.Bind(r)
			want, wantErr := plan.BindFrom(r, Source{})
			if !reflect.DeepEqual(gotErr, wantErr) || !slices.Equal(got.Aliases(), want.Aliases()) ||
				gotErr == nil && !reflect.DeepEqual(got.frame.Interface(), want.frame.Interface()) {
				t.Fatalf("seed %d, %q\n  plain %+v, %v\ngeneral %+v, %v", seed, query, got.frame, gotErr, want.frame, wantErr)
			}
			if query != "" && plan.plainQueries && plan.root.bindPlainQuery(plan.newFrame(), query) {
				taken++
			}
		}
	}
	if taken < types*queries/20 {
		t.Errorf("only %d queries were plain: too few for the comparison to mean much", taken)
	}
}
