package soap_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
)

// reply is what counts of an HTTP response.
type reply struct {
	status            int
	contentType, body string
}

func (r reply) String() string { return fmt.Sprintf("%d %s %s", r.status, r.contentType, r.body) }

func readReply(response *http.Response) (reply, error) {
	body, err := io.ReadAll(response.Body)
	return reply{response.StatusCode, response.Header.Get("Content-Type"), string(body)}, err
}

// get returns the body at a URL.
func get(t *testing.T, url string) string {
	t.Helper()
	response, err := http.Get(url)
	must(t, err)
	defer response.Body.Close()
	got, err := readReply(response)
	must(t, err)
	if got.status != http.StatusOK {
		t.Fatalf("GET %s: %s", url, got)
	}
	return got.body
}

// envelope is a SOAP request, which can be sent any number of times.
type envelope struct {
	path   string
	header http.Header
	body   []byte
}

// readEnvelope uses up the request's body.
func readEnvelope(r *http.Request) (envelope, error) {
	header := r.Header.Clone()
	// Replies are compared as text.
	header.Del("Accept-Encoding")
	header.Del("Expect")
	body, err := io.ReadAll(r.Body)
	return envelope{r.URL.Path, header, body}, err
}

func (e envelope) String() string {
	return fmt.Sprintf("%s, SOAPAction %q, %s", e.header.Get("Content-Type"), e.header.Values("SOAPAction"), e.body)
}

func (e envelope) serve(h http.Handler) reply {
	r := httptest.NewRequest(http.MethodPost, e.path, bytes.NewReader(e.body))
	r.Header = e.header.Clone()
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return reply{w.Code, w.Header().Get("Content-Type"), w.Body.String()}
}

func (e envelope) post(server string) (reply, error) {
	r, err := http.NewRequest(http.MethodPost, server+e.path, bytes.NewReader(e.body))
	if err != nil {
		return reply{}, err
	}
	r.Header = e.header.Clone()
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return reply{}, err
	}
	defer response.Body.Close()
	return readReply(response)
}

var faultText = regexp.MustCompile(`(?s)(<faultstring>|<soap:Text xml:lang="en">)(.*?)</`)

// wantSameReply compares our reply with ASP.NET's byte for byte, but for the free wording of a fault.
func wantSameReply(t *testing.T, request envelope, ours, theirs reply) {
	t.Helper()
	if withTheirWording(ours, theirs) != theirs {
		t.Errorf("the replies differ\nrequest: %s\nASP.NET: %s\nours:    %s", request, theirs, ours)
	}
}

// withTheirWording gives our fault the text of ASP.NET's, if the two differ only where the wording is free.
func withTheirWording(ours, theirs reply) reply {
	ourText := faultText.FindStringSubmatch(ours.body)
	theirText := faultText.FindStringSubmatch(theirs.body)
	if ourText == nil || theirText == nil {
		return ours
	}
	fixed, isRestFree := fixedStart(theirText[2])
	if isRestFree && strings.HasPrefix(ourText[2], fixed) {
		ours.body = strings.Replace(ours.body, ourText[0], theirText[0], 1)
	}
	return ours
}

// fixedStart returns what comes before the free wording in the text of ASP.NET's fault. That is the words of .NET's XML
// serializer, a place for a name that Mono leaves unfilled, or advice about the action.
func fixedStart(text string) (fixed string, isRestFree bool) {
	for _, start := range []string{"There is an error in XML", "There was an error generating", "{0}", "Please supply"} {
		before, _, found := strings.Cut(text, start)
		if found {
			return before, true
		}
	}
	return text, false
}
