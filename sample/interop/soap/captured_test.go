package soap_test

import (
	"bufio"
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// capturedFolder returns the folder of captured calls, or "" if there is none.
func capturedFolder() string { return os.Getenv("STRUCTRPC_TEST_ASMX_CASES") }

// needsCaptured skips even under STRUCTRPC_TEST_REQUIRED, since the project has no captured calls of its own.
func needsCaptured(t *testing.T) string {
	t.Helper()
	if capturedFolder() == "" {
		t.Skip("set STRUCTRPC_TEST_ASMX_CASES to a folder of captured calls to run this")
	}
	return capturedFolder()
}

func TestCapturedCalls(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(needsCaptured(t), "*.request"))
	must(t, err)
	if len(files) == 0 {
		t.Fatalf("%s has no .request files", capturedFolder())
	}
	twins := newTwins(t)
	for _, file := range files {
		stem := strings.TrimSuffix(file, ".request")
		t.Run(filepath.Base(stem), func(t *testing.T) {
			request := capturedRequest(t, file)
			ours := request.serve(twins)
			if hasForeignWrapper(request) {
				wantClientFault(t, ours)
				return
			}
			wantSameReply(t, request, ours, capturedReply(t, stem+".response"))
		})
	}
}

func open(t *testing.T, file string) *bufio.Reader {
	t.Helper()
	content, err := os.ReadFile(file)
	must(t, err)
	return bufio.NewReader(bytes.NewReader(content))
}

func capturedRequest(t *testing.T, file string) envelope {
	t.Helper()
	r, err := http.ReadRequest(open(t, file))
	must(t, err)
	request, err := readEnvelope(r)
	must(t, err)
	return request
}

func capturedReply(t *testing.T, file string) reply {
	t.Helper()
	response, err := http.ReadResponse(open(t, file), nil)
	must(t, err)
	defer response.Body.Close()
	captured, err := readReply(response)
	must(t, err)
	return captured
}

// hasForeignWrapper reports whether the body's element is in another namespace than Depot's. ASP.NET then runs the
// method with zeros, and we refuse the call on purpose.
func hasForeignWrapper(request envelope) bool {
	root, err := parseXML(request.body)
	wrappers := root.find("Body", "*")
	return err == nil && len(wrappers) > 0 && wrappers[0].XMLName.Space != depotNamespace
}

func wantClientFault(t *testing.T, got reply) {
	t.Helper()
	blamesClient := strings.Contains(got.body, ">soap:Client<") || strings.Contains(got.body, ">soap:Sender<")
	if got.status != http.StatusInternalServerError || !blamesClient {
		t.Errorf("got %s, want a Client fault", got)
	}
}
