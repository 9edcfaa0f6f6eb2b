package handler_test

import (
	"context"
	"encoding/hex"
	"iter"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

type byValue string

func (id byValue) EventID() string { return string(id) }

type byPointer struct{ N int }

func (p *byPointer) EventID() string { return strconv.Itoa(p.N) }

func streamOf[E any](items ...E) fn[iter.Seq[E]] { return giving(slices.Values(items), nil) }

func TestAnItemsEventIDIsSent(t *testing.T) {
	const seven, null = "id: 7\ndata: {\"N\":7}\n\n", "data: null\n\n"
	for name, tc := range map[string]struct {
		service any
		want    string
	}{
		"value receiver":          {streamOf[byValue]("a b:é"), "id: a b:é\ndata: \"a b:é\"\n\n"},
		"value receiver, pointer": {streamOf(new(byValue("a")), nil), "id: a\ndata: \"a\"\n\n" + null},
		"pointer receiver":        {streamOf(&byPointer{7}, nil), seven + null},
		"pointer receiver, value": {streamOf(byPointer{7}), seven},
		"empty id":                {streamOf[byValue](""), "data: \"\"\n\n"},
		"interface": {
			streamOf[any](byValue("a"), byPointer{7}, &byPointer{7}, (*byPointer)(nil), nil, 1),
			"id: a\ndata: \"a\"\n\n" + seven + seven + null + null + "data: 1\n\n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			replied(t, serve(t, tc.service).get("Accept", events), 200, tc.want+theEnd)
		})
	}
}

func TestNDJSONHasNoEventIDs(t *testing.T) {
	replied(t, serve(t, streamOf[byValue]("a", "b")).get("Accept", "application/x-ndjson"), 200, "\"a\"\n\"b\"\n")
}

// hidden keeps its id out of the event's data.
type hidden struct{ id string }

func (h hidden) EventID() string { return h.id }

// awkwardIDs returns texts that mean something to an event stream or a header, alone and in pairs.
func awkwardIDs() []string {
	pieces := []string{"\n", "\r", "\x00", "\x01", "\x7f", "\xff", "\t", " ", "é", "YQ", "data: 1", "structrpc-end", "structrpc-base64-"}
	ids := slices.Clone(pieces)
	for _, first := range pieces {
		for _, second := range pieces {
			ids = append(ids, first+second)
		}
	}
	return ids
}

func TestEveryEventIDStaysOneLineAndComesBackAsItWas(t *testing.T) {
	server, over := serve(t, doing(func(ctx context.Context) (string, error) {
		return hex.EncodeToString([]byte(handler.CallFrom(ctx).LastEventID())), nil
	})).listen(t)
	c, err := client.New(server.URL, client.HTTPClient(server.Client()))
	must(t, err)
	for _, id := range awkwardIDs() {
		line, rest, _ := strings.Cut(serve(t, streamOf(hidden{id})).get("Accept", events).Body.String(), "\n")
		sent := strings.TrimPrefix(line, "id: ")
		if rest != "data: {}\n\n"+theEnd || strings.ContainsAny(sent, "\r\x00") || !utf8.ValidString(sent) || sent == "structrpc-end" {
			t.Fatalf("%q was sent as %q, followed by %q", id, line, rest)
		}
		got, err := client.Call[string](t.Context(), c, "S.Do", nil, client.Header("Last-Event-ID", sent))
		must(t, err)
		<-over
		equal(t, strconv.Quote(id), got, hex.EncodeToString([]byte(id)))
	}
}

func TestALastEventIDThatOnlyLooksEncodedIsKept(t *testing.T) {
	s := serve(t, doing(func(ctx context.Context) (string, error) { return handler.CallFrom(ctx).LastEventID(), nil }))
	replied(t, s.get("Last-Event-ID", "structrpc-base64-!"), 200, `"structrpc-base64-!"`)
}

func TestTheGoClientReadsAStreamWithEventIDs(t *testing.T) {
	want := []byValue{"1", "two\n\ndata: \"forged\"", "structrpc-end", ""}
	server, _ := serve(t, streamOf(want...)).listen(t)
	c, err := client.New(server.URL, client.HTTPClient(server.Client()))
	must(t, err)
	var got []byValue
	for item, err := range client.Stream[byValue](t.Context(), c, "S.Do", nil, client.Verb("GET")) {
		must(t, err)
		got = append(got, item)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
