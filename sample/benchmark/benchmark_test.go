package main

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTheContendersAgree(t *testing.T) {
	for _, c := range calls() {
		if _, err := enter(contenders(), c); err != nil {
			t.Error(err)
		}
	}
}

func TestThePayloadsAreEchoed(t *testing.T) {
	for _, p := range payloads() {
		t.Run(p.id, func(t *testing.T) {
			if _, err := enter(p.contenders(), mustLoad(t, p)); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestAContenderThatSkipsWorkIsNotEntered(t *testing.T) {
	tests := []struct {
		name  string
		tried call
		serve http.HandlerFunc
		want  string
	}{
		{"no rules", sumCall(), func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, 42) }, `got 200 with "x"`},
		{"wrong reply", sumCall(), func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, 41) }, "reply is 41, want 42"},
		{"refusal", formCall(), http.NotFound, "got 404"},
		{"panic", formCall(), func(http.ResponseWriter, *http.Request) { panic("bad type") }, "panic: bad type"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			entrants, err := enter(only(test.serve), test.tried)
			if len(entrants) > 0 || err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %d entrants and %v, want none and %q", len(entrants), err, test.want)
			}
		})
	}
}

func TestADifferenceIsLocated(t *testing.T) {
	const want = `{"a":[{"b":1}],"c":null}`
	for got, message := range map[string]string{
		`{"a":[{"b":2}],"c":null}`:       "reply.a[0].b is 2, want 1",
		`{"a":[],"c":null}`:              "reply.a is []",
		`{"a":[{"b":1}],"c":[0]}`:        "reply.c is [0]",
		`{"a":[{"b":1}]}`:                "reply.c is missing",
		`{"a":[{"b":1}],"c":null,"d":0}`: "reply.d is not wanted",
	} {
		if err := compareJSON(got, want); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s: got %v, want %q", got, err, message)
		}
	}
}

func TestASelectionKeepsTheBaseline(t *testing.T) {
	chosen := selection{rows: regexp.MustCompile("^json-30-"), servers: regexp.MustCompile("structrpc")}
	if got := namesOf(chosen.contenders(contenders())); !slices.Equal(got, []string{baseline, "structrpc"}) {
		t.Errorf("got the servers %q", got)
	}
	if got := len(chosen.calls(calls())) + len(chosen.payloads(payloads())); got != 4 {
		t.Errorf("got %d rows, want 4", got)
	}
}

func TestAPatternThatMatchesNothingIsRefused(t *testing.T) {
	all, none := regexp.MustCompile(""), regexp.MustCompile("no such thing")
	for _, chosen := range []selection{{rows: none, servers: all}, {rows: all, servers: none}} {
		if chosen.check() == nil {
			t.Errorf("rows %q and servers %q were accepted", chosen.rows, chosen.servers)
		}
	}
}

func TestTheServersForScaleAnswer(t *testing.T) {
	for _, h := range []http.Handler{crowdedServer(), cachedServer()} {
		if _, err := enter(only(h), sumCall()); err != nil {
			t.Error(err)
		}
	}
}

func TestEveryProtocolAnswers(t *testing.T) {
	h, err := withProtocols()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range protocolCalls() {
		for _, spelt := range c.spellings() {
			if err := spelt.verify(h); err != nil {
				t.Errorf("%s: %v", c.name, err)
			}
		}
	}
}

// BenchmarkProtocols is for profiles: go test -run '^$' -bench Protocols/JSON-RPC/Two -cpuprofile cpu.out.
func BenchmarkProtocols(b *testing.B) {
	h, err := withProtocols()
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range protocolCalls() {
		for _, spelt := range c.spellings() {
			b.Run(spelt.protocol+"/"+c.name, func(b *testing.B) {
				serve := repeater(h, spelt.request)
				b.ReportAllocs()
				for b.Loop() {
					serve()
				}
			})
		}
	}
}

// BenchmarkCalls is for profiles: go test -run '^$' -bench Calls/structrpc/json-30-pascal -cpuprofile cpu.out.
func BenchmarkCalls(b *testing.B) {
	for _, who := range contenders() {
		for _, c := range calls() {
			if _, ok := who.takes(c.request); ok {
				b.Run(who.name+"/"+c.id, func(b *testing.B) { benchmark(b, who, c) })
			}
		}
	}
}

// BenchmarkPayloads is for profiles: go test -run '^$' -bench Payloads/structrpc/sdk-k8s-pod -cpuprofile cpu.out.
func BenchmarkPayloads(b *testing.B) {
	for _, p := range payloads() {
		for _, who := range p.contenders() {
			b.Run(who.name+"/"+p.id, func(b *testing.B) { benchmark(b, who, mustLoad(b, p)) })
		}
	}
}

func benchmark(b *testing.B, who contender, c call) {
	e, err := who.verify(c)
	if err != nil {
		b.Fatal(err)
	}
	serve := repeater(e.handler, e.request)
	b.ReportAllocs()
	for b.Loop() {
		serve()
	}
}

func only(h http.Handler) []contender {
	return []contender{{name: "Under test", build: func() http.Handler { return h }}}
}

func mustLoad(tb testing.TB, p payload) call {
	tb.Helper()
	c, err := p.load()
	if err != nil {
		tb.Fatal(err)
	}
	return c
}
