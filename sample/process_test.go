package main

import (
	"bufio"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"

	"github.com/structrpc/structrpc/sample/internal/shoptest"
)

// The sample is built stripped, since finding a service's own methods must not depend on debug information. This test
// lives here because go test has then compiled the sample's libraries already, outside its time limit.
func TestTheSampleRunsAndStopsCleanly(t *testing.T) {
	dir := t.TempDir()
	binary := filepath.Join(dir, "sample.exe")
	output, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", binary).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		process := exec.CommandContext(t.Context(), binary, "-addr", "127.0.0.1:0")
		process.Dir = dir
		out, err := process.StdoutPipe()
		must(t, err)
		must(t, process.Start())
		greeting, err := bufio.NewReader(out).ReadString('\n')
		must(t, err)
		checkBasicCalls(t, regexp.MustCompile(`http://[\d.]+:\d+`).FindString(greeting))

		must(t, process.Process.Signal(signal))
		if err := process.Wait(); err != nil {
			t.Errorf("after %v: %v", signal, err)
		}
	}
}

func checkBasicCalls(t *testing.T, base string) {
	t.Helper()
	caller := shoptest.Caller{BaseURL: base, HTTP: http.DefaultClient}
	for _, call := range []struct{ verb, target, contentType, body, want string }{
		{"GET", "Calc/Add?a=1&b=2", "", "", "3"},
		{"POST", "Calc/Add", "application/x-www-form-urlencoded", "a=1&b=2", "3"},
		{"POST", "Calc/Add", "application/json", `{"a":1,"b":2}`, "3"},
		{"POST", "Calc/Add", "text/xml", `<in a="1"><b>2</b></in>`, "3"},
		{
			"GET", "OldWebService/TheOldMethod", "", "",
			`"The Params: StrParam=DefaultString, IntParam=11, BoolParam=true, EnumParam=ITEM2"`,
		},
		{
			"GET", "SimpleService/SimpleMethod?StringParam=x&EnumParam=3", "", "",
			`"The Params: StrParam=x, IntParam=11, BoolParam=true, EnumParam=ITEM3"`,
		},
	} {
		got := caller.Send(t, call.verb+" "+call.target, call.body, "Content-Type", call.contentType)
		if got.Status != http.StatusOK || got.Body != call.want {
			t.Errorf("%s %s: got %d %s, want %s", call.target, call.body, got.Status, got.Body, call.want)
		}
	}
}
