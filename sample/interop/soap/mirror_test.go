package soap_test

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"sync"
	"testing"
	"time"
)

// mirror serves the twins, and compares their reply to each envelope with ASP.NET's. A client passes over much that a
// stricter one would not, and this sees it.
type mirror struct {
	t      *testing.T
	url    string
	twins  http.Handler
	aspnet string

	mu sync.Mutex
	// called holds the calls that were made.
	called map[call]bool
}

// call names an operation and a SOAP version as an envelope does.
type call struct{ envelopeNamespace, wrapper string }

func startMirror(t *testing.T, aspnet string) *mirror {
	t.Helper()
	m := &mirror{t: t, twins: newTwins(t), aspnet: aspnet, called: map[call]bool{}}
	server := httptest.NewServer(m)
	t.Cleanup(server.Close)
	m.url = server.URL
	return m
}

func (m *mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method == http.MethodPost {
		err := m.compare(r)
		if err != nil {
			m.t.Error(err)
		}
	}
	m.twins.ServeHTTP(w, r)
}

// compare leaves the request's body to be read again. The twins keep no state, so a second call does no harm.
func (m *mirror) compare(r *http.Request) error {
	request, err := readEnvelope(r)
	if err != nil {
		return err
	}
	r.Body = io.NopCloser(bytes.NewReader(request.body))
	theirs, err := request.post(m.aspnet)
	if err != nil {
		return err
	}
	if !isSpelledDifferently(request) {
		wantSameReply(m.t, request, inUTC(request.serve(m.twins)), inUTC(theirs))
	}
	return m.record(request)
}

// isSpelledDifferently reports whether a call is one of two for which we write the same values as ASP.NET in other XML.
// TestDepartures has the bytes of both, and the clients check the values.
func isSpelledDifferently(request envelope) bool {
	hasDefaultInReply := bytes.Contains(request.body, []byte("Reprint>"))
	hasClassInObject := bytes.Contains(request.body, []byte(`<value xsi:type="Sculpture">`))
	return hasDefaultInReply || hasClassInObject
}

var timeWithOffset = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+[+-]\d\d:\d\d`)

// inUTC rewrites the times that have an offset. ASP.NET moves such a time into its machine's zone and Go does not, so
// only the instants can agree.
func inUTC(r reply) reply {
	r.body = timeWithOffset.ReplaceAllStringFunc(r.body, func(text string) string {
		instant, err := time.Parse(time.RFC3339, text)
		if err != nil {
			return text
		}
		return instant.UTC().Format(time.RFC3339Nano)
	})
	return r
}

func (m *mirror) record(request envelope) error {
	root, err := parseXML(request.body)
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, wrapper := range root.find("Body", "*") {
		m.called[call{root.XMLName.Space, wrapper.XMLName.Local}] = true
	}
	return err
}

// wantAllCalled checks that each operation in a WSDL was called in a SOAP version.
func (m *mirror) wantAllCalled(wsdl string, version soapVersion) {
	m.t.Helper()
	root, err := parseXML([]byte(wsdl))
	must(m.t, err)
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, operation := range root.find("portType", "operation") {
		// An input has a name of its own if the method has a MessageName.
		wrapper := cmp.Or(operation.find("input")[0].attr("name"), operation.attr("name"))
		if !m.called[call{version.namespace, wrapper}] {
			m.t.Errorf("%s was not called in SOAP %s", wrapper, version.number)
		}
	}
}
