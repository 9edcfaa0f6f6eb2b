package binder

import (
	"slices"
	"strings"
	"testing"
)

// oddOrders returns orders of 30 lines, by what is odd about them.
func oddOrders() [][2]string {
	const line = `{"sku":"A-100","qty":2,"tags":["new"]}`
	order := func(head, usual, last string) string {
		return `{` + head + `"lines":[` + strings.Join(append(slices.Repeat([]string{usual}, 29), last), ",") + `]}`
	}
	odd := func(member string) string { return strings.Replace(line, `"qty":2`, member, 1) }
	return [][2]string{
		{"nothing", order("", line, line)},
		{"unknown member", order("", line, odd(`"qty":2,"x":{}`))},
		{"default in one line", order("", line, odd(`"x":1`))},
		{"alias at the top", order(`"num":1,`, line, line)},
		{"quoted number at the top", order(`"n":"1",`, line, line)},
		{"alias in one line", order("", line, odd(`"count":2`))},
		{"quoted number in one line", order("", line, odd(`"qty":"2"`))},
		{"zero for a default in one line", order("", line, odd(`"qty":0`))},
		{"alias in every line", order("", odd(`"count":2`), odd(`"count":2`))},
		{"quoted number in every line", order("", odd(`"qty":"2"`), odd(`"qty":"2"`))},
	}
}

// BenchmarkOddValues shows what leniency costs, beside the general path alone.
func BenchmarkOddValues(b *testing.B) {
	type order struct {
		N     int         `json:"n" alias:"num"`
		Lines []orderLine `json:"lines"`
	}
	run := func(name string, plan *Plan, body string) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := plan.Bind(sent{"", jsonType, body}.request()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for _, odd := range oddOrders() {
		run(odd[0], planOf(b, unnamed[order]()), odd[1])
	}
	run("general path", generalPlanOf(b, unnamed[order]()), oddOrders()[0][1])
}
