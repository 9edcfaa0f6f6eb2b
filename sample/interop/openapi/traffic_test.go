package openapi_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

const (
	formType = "application/x-www-form-urlencoded"
	scans    = "--b\r\nContent-Disposition: form-data; name=\"files\"; filename=\"a\"\r\n\r\nA\r\n" +
		"--b\r\nContent-Disposition: form-data; name=\"from\"\r\nContent-Type: application/json\r\n\r\n{\"city\":\"Oslo\"}\r\n--b--\r\n"
)

// request takes "VERB target", where a target with no leading slash is a method of Depot, and header names and values.
func request(line, body string, header ...string) *http.Request {
	verb, target, _ := strings.Cut(line, " ")
	if !strings.HasPrefix(target, "/") {
		target = "/service/Depot/" + target
	}
	r := httptest.NewRequest(verb, target, strings.NewReader(body))
	if body != "" {
		r.Header.Set("Content-Type", "application/json")
	}
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	return r
}

func TestRealTrafficMatchesTheDocument(t *testing.T) {
	srv := newDepot()
	d, tenant := describe(t, srv), []string{"X-Tenant", "t"}
	for _, row := range []struct {
		line, body string
		header     []string
		status     int
	}{
		{"POST Store", `{"label":"a","weight":1}`, nil, 201},
		{"POST /service/Store/Store", `{"id":"9007199254740993","label":"a","weight":0.5,"size":1,"keep":5000000000,"to":{"city":"Oslo"},
			"sent":"2030-01-02T03:04:05Z","inside":[{"label":"b","weight":1,"to":null}],"notes":{"a":"b"},"extra":{"Any":[1]}}`, nil, 201},
		{"POST Store", `{"label":"a"}`, nil, 400},
		{"POST Store", `{"label":"a","weight":1,"size":"huge"}`, nil, 400},
		{"POST Store", `{"label":"a","weight":1,"notes":{"1":"b"}}`, nil, 400},
		{"POST Store", `{"label":"a","weight":1,"inside":[{"label":"","weight":1}]}`, nil, 400},
		{"GET Find?text=ab&sizes=1&sizes=2&limit=50", "", tenant, 200},
		{"GET Lookup?q=ab", "", tenant, 200},
		{"GET Find?limit=51", "", tenant, 400},
		{"GET Find", "", nil, 400},
		{"POST Find", `{"text":""}`, tenant, 200},
		{"POST Find", `text=ab&sizes=1&sizes=2`, append(tenant, "Content-Type", formType), 200},
		{"POST Find", `limit=51`, append(tenant, "Content-Type", formType), 400},
		{"GET Parcel?id=1", "", nil, 200},
		{"GET Parcel", "", nil, 400},
		{"PUT /parcels/7", `{"label":"a","weight":1}`, nil, 204},
		{"PATCH Parcel", `{"key":7,"label":"a","weight":1,"colour":1}`, nil, 400},
		{"DELETE Parcel?id=1", "", []string{"Authorization", "Bearer a"}, 404},
		{"DELETE Parcel?id=1", "", nil, 401},
		{"GET /labels/ab", "", nil, 200},
		{"GET /near/Oslo", "", nil, 200},
		{"GET Near?to=%7B%22city%22:%22Oslo%22%7D", "", nil, 200},
		{"GET Near?to=%7B%22city%22:%22%22%7D", "", nil, 400},
		{"POST Scan", scans, []string{"Content-Type", "multipart/form-data; boundary=b"}, 200},
		{"POST Raw", "a,b", []string{"Content-Type", "text/csv"}, 200},
		{"GET /files/a.txt", "", nil, 200},
		{"GET /files/a.txt", "", []string{"Range", "bytes=0-1"}, 206},
		{"GET Own", "", nil, 200},
		{"GET Track", "", nil, 200},
	} {
		reply := httptest.NewRecorder()
		srv.ServeHTTP(reply, request(row.line, row.body, row.header...))
		if reply.Code != row.status {
			t.Errorf("%s %s: got %d %s", row.line, row.body, reply.Code, reply.Body)
		}
		wellFormed := row.status != 400 && row.status != 401
		if ok, faults := d.validator.ValidateHttpRequestSync(request(row.line, row.body, row.header...)); ok != wellFormed {
			t.Errorf("%s %s gets %d, but the document accepts it: %t %v", row.line, row.body, row.status, ok, faults)
		}
		if ok, faults := d.validator.ValidateHttpResponse(request(row.line, ""), reply.Result()); !ok {
			t.Errorf("%s: the reply %s does not match: %v", row.line, reply.Body, faults)
		}
	}
}

func TestStreamedItemsMatchTheDocument(t *testing.T) {
	srv := newDepot()
	doc, err := jsonschema.UnmarshalJSON(bytes.NewReader(describe(t, srv).text))
	must(t, err)
	compiler := jsonschema.NewCompiler()
	must(t, compiler.AddResource("urn:doc", doc))
	for mediaType, want := range map[string]int{"text/event-stream": 1, "application/x-ndjson": 2} {
		item, err := compiler.Compile("urn:doc#/paths/~1service~1Depot~1Track/get/responses/200/content/" +
			strings.ReplaceAll(mediaType, "/", "~1") + "/schema")
		must(t, err)
		reply := httptest.NewRecorder()
		srv.ServeHTTP(reply, request("GET Track", "", "Accept", mediaType))
		items, _, _ := strings.Cut(reply.Body.String(), "event: error")
		lines := strings.Split(strings.TrimSpace(items), "\n")
		if len(lines) != want || item.Validate(map[string]any{}) == nil {
			t.Errorf("%s: got %q, or the schema admits anything", mediaType, lines)
		}
		for _, line := range lines {
			value, err := jsonschema.UnmarshalJSON(strings.NewReader(strings.TrimPrefix(line, "data: ")))
			must(t, err)
			must(t, item.Validate(value))
		}
	}
}

func TestExamplesAreValidCalls(t *testing.T) {
	srv := newDepot()
	d, tried := describe(t, srv), 0
	d.eachOperation(func(verb, path, at string) {
		example := d.at(at + "requestBody content application/json example")
		if example == nil {
			return
		}
		body, err := json.Marshal(example)
		must(t, err)
		line, reply := verb+" "+strings.ReplaceAll(path, "{label}", "7"), httptest.NewRecorder()
		srv.ServeHTTP(reply, request(line, string(body), "X-Tenant", "t"))
		ok, faults := d.validator.ValidateHttpRequestSync(request(line, string(body), "X-Tenant", "t"))
		tried++
		if reply.Code >= 300 || !ok {
			t.Errorf("%s %s: %s %v", line, body, reply.Body, faults)
		}
	})
	if tried < 10 {
		t.Errorf("only %d examples", tried)
	}
}
