package handler_test

import (
	"context"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/handler"
)

type localized struct {
	Inner []struct {
		Language string `header:"Accept-Language"`
		Theme    string `cookie:"theme"`
	}
}

type varying struct{}

func (varying) Value(c *handler.Call, _ localized) int {
	c.Header().Set("Cache-Control", "public, max-age=60")
	return 1
}

func (varying) Stream(localized) iter.Seq[int]         { return slices.Values([]int{1}) }
func (varying) File(localized) handler.File            { return handler.File{Content: strings.NewReader("1")} }
func (varying) Own(w http.ResponseWriter, _ localized) { fmt.Fprint(w, 1) }

func TestVaryNamesEveryBoundHeader(t *testing.T) {
	s := serve(t, varying{})
	for _, method := range []string{"Value", "Stream", "File", "Own"} {
		contains(t, strings.Join(s.send("GET", method, "").Header().Values("Vary"), ", "), "Accept-Language", "Cookie")
	}
}

type refusing struct{}

func (refusing) Error401() error           { return handler.Errorf(handler.Unauthenticated, "sign in") }
func (refusing) Status(c *handler.Call)    { c.SetStatus(http.StatusUnauthorized) }
func (refusing) Own(w http.ResponseWriter) { w.WriteHeader(http.StatusUnauthorized) }

func (refusing) Basic(c *handler.Call) error {
	c.Header().Set("WWW-Authenticate", "Basic")
	return handler.Errorf(handler.Unauthenticated, "sign in")
}

func TestEvery401HasAChallenge(t *testing.T) {
	s := serve(t, refusing{})
	for method, want := range map[string]string{"Error401": "Bearer", "Status": "Bearer", "Own": "Bearer", "Basic": "Basic"} {
		w := s.send("GET", method, "")
		equal(t, method, w.Code, http.StatusUnauthorized)
		hasHeaders(t, w, "WWW-Authenticate", want)
	}
}

func TestRangeUnits(t *testing.T) {
	s := serve(t, doing(func(context.Context) (handler.File, error) {
		return handler.File{Content: strings.NewReader("abcdef")}, nil
	}))
	replied(t, s.get("Range", "items=0-1"), 200, "abcdef")
	replied(t, s.get("Range", "Bytes=0-1"), 206, "ab")
}

func TestQualityValuesAndQuotedCommas(t *testing.T) {
	s := serve(t, giving(strings.Repeat("x", 2000), nil))
	for header, want := range map[string]string{
		"gzip;q=0.5":                 "gzip",
		"gzip;q=0.5, identity":       "",
		"gzip;q=0.5, *":              "",
		"identity;q=0.1, gzip;q=0.5": "gzip",
		`br;x="a,gzip"`:              "",
	} {
		equal(t, header, s.get("Accept-Encoding", header).Header().Get("Content-Encoding"), want)
	}
	streams := serve(t, giving(slices.Values([]int{1}), nil))
	for header, want := range map[string]string{
		`text/plain;x="a,application/x-ndjson;y="`:            "text/event-stream",
		`application/x-ndjson;x="a;q=0", */*;q=0.5`:           "application/x-ndjson",
		"application/x-ndjson;q=0.4, text/event-stream;q=0.5": "text/event-stream",
	} {
		equal(t, header, streams.get("Accept", header).Header().Get("Content-Type"), want)
	}
}
