package grpc_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/sample/interop/grpc/internal/serve"
	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

// curl returns the status and the body of a reply.
func curl(t *testing.T, args ...string) (status, body string) {
	t.Helper()
	requireTool(t, "curl", "curl", "--version")
	output := run(t, "curl", append([]string{"--silent", "--show-error", "--max-time", "60", "--write-out", "\n%{http_code}"}, args...)...)
	end := strings.LastIndex(output, "\n")
	return output[end+1:], output[:end]
}

// wantMembers compares the members that want has, and ignores the object's others.
func wantMembers(t *testing.T, got, want string) {
	t.Helper()
	var gotMembers, wantedMembers map[string]any
	serve.Must(t, json.Unmarshal([]byte(want), &wantedMembers))
	err := json.Unmarshal([]byte(got), &gotMembers)
	if err != nil {
		t.Fatalf("%v in %s", err, got)
	}
	for name, value := range wantedMembers {
		if !reflect.DeepEqual(gotMembers[name], value) {
			t.Errorf("%s differs:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestCurlCallsByConnectJSON(t *testing.T) {
	const invalid = `{"code":"invalid_argument"}`
	const times = `{"at":"2030-01-02T03:04:05Z","wait":"1.500s"}`
	tests := []struct{ name, method, request, status, reply string }{
		{"numbers", "Calls/Add", `{"a":19,"b":"23"}`, "200", `{"result":"42"}`},
		{"unknown member", "Calls/Add", `{"a":19,"b":23,"c":1}`, "200", `{"result":"42"}`},
		{"default", "Kinds/Plain", `{"word":"ab"}`, "200", `{"result":"abab"}`},
		{"public name", "Kinds/Names", `{"first-name":"Zoë"}`, "200", `{"first-name":"Zoë"}`},
		{"protobuf's name", "Kinds/Names", `{"first_name":"Zoë"}`, "200", `{"first-name":"Zoë"}`},
		{"times", "Kinds/Times", times, "200", times},
		{"enum", "Kinds/Enums", `{"priority":"PRIORITY_HIGH"}`, "200", `{"priority":"PRIORITY_HIGH","color":"COLOR_RED"}`},
		{"union", "Kinds/Drawing", `{"figure":{"square":{}}}`, "200", `{"figure":{"square":{"side":"1"}}}`},
		{"any", "Kinds/Loose", `{"anything":{"a":[1,null]}}`, "200", `{"anything":{"a":[1,null]}}`},
		{"misspelt enum", "Kinds/Enums", `{"color":"COLOR_BLUE"}`, "400", invalid},
		{"missing parameter", "Calls/Add", `{"a":19}`, "400", invalid},
		{"out of range", "Kinds/Scalars", `{"int8":128}`, "400", invalid},
		{"cut JSON", "Calls/Add", `{"a":`, "400", invalid},
		{"error", "Calls/Fail", `{"code":"not_found"}`, "404", `{"code":"not_found","message":"100% refusé"}`},
		{"no credentials", "Calls/Staff", `{}`, "401", `{"code":"unauthenticated"}`},
		{"too large", "Kinds/Split", `{"text":"` + strings.Repeat("a", services.BodyLimit) + `"}`, "429", `{"code":"resource_exhausted"}`},
	}
	base := "http://" + serve.Start(t, serve.Services(t).Server) + "/interop.v1."
	for _, version := range []string{"--http1.1", "--http2-prior-knowledge"} {
		for _, test := range tests {
			t.Run(version[2:]+"/"+test.name, func(t *testing.T) {
				status, body := curl(t, version, "--header", "Content-Type: application/json", "--data", test.request, base+test.method)
				if status != test.status {
					t.Errorf("got the status %s, want %s", status, test.status)
				}
				wantMembers(t, body, test.reply)
			})
		}
	}
}

func TestCurlGetsOnlyWhatIsReadOnly(t *testing.T) {
	base := "http://" + serve.Start(t, serve.Services(t).Server) + "/interop.v1."
	get := func(method, message string) (status, body string) {
		return curl(t, "--get", "--data", "encoding=json", "--data-urlencode", "message="+message, base+method)
	}
	_, body := get("Calls/Add", `{"a":19,"b":23}`)
	wantMembers(t, body, `{"result":"42"}`)

	status, body := get("Calls/Charge", `{"cents":5}`)
	if status != "405" {
		t.Errorf("a GET of a method that writes got %s %s, want 405", status, body)
	}
}
