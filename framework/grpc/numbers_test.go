package grpc_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/grpc"
	"github.com/structrpc/structrpc/framework/grpc/grpctest"
)

// recordingT keeps a test helper's failure.
type recordingT struct {
	testing.TB
	failure string
}

func (r *recordingT) Errorf(format string, args ...any) { r.failure += fmt.Sprintf(format, args...) }

type (
	Address struct {
		Street string `json:"street"`
		City   string `json:"city"`
	}
	Customer struct {
		Name  string  `json:"name"`
		Age   int32   `json:"age"`
		Note  string  `json:"note"`
		Home  Address `json:"home"`
		Work  Address `json:"work"`
		Level Level   `json:"level"`
	}
	// Client is Customer after every change that keeps callers working.
	Client struct {
		Added string `json:"added"`
		Grade Grade  `json:"grade" alias:"level"`
		Work  struct {
			Floor int    `json:"floor"`
			City  string `json:"city"`
		} `json:"work"`
		Home struct {
			City string `json:"town" alias:"city"`
			Road string `json:"road" alias:"street"`
		} `json:"home"`
		Age      int64  `json:"age"`
		FullName string `json:"fullName" alias:"name"`
	}
	// Grade is Level with a new member, and a new name for an old one.
	Grade int
)

func (Grade) Values() []Grade  { return []Grade{5, 20, 10} }
func (g Grade) String() string { return map[Grade]string{5: "None", 10: "Low", 20: "Top"}[g] }

func TestOldClientsOutliveChanges(t *testing.T) {
	old := publishEcho[Customer](t)
	srv := quiet()
	srv.MustRegister(Twin[Client]{}, framework.Name("Mirror"), framework.Alias("Twin"),
		framework.Method("Echo", framework.Name("Reflect"), framework.Alias("Echo"), framework.Params("w"), framework.ParamAlias("w", "v")))
	now := publish(t, srv, old.lock)

	const sent = `v {name: "Ann" age: 30 note: "gone" home {street: "a" city: "b"} work {street: "gone" city: "c"} level: LEVEL_VERY_HIGH}`
	want := `{"name":"Ann","age":30,"home":{"street":"a","city":"b"},"work":{"city":"c"},"level":"LEVEL_VERY_HIGH"}`
	if got := old.call(t, now, "Twin/Echo", sent); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	has(t, postJSON(now, "Twin/Echo", `{"v":{"name":"Ann"}}`), `"fullName":"Ann"`)
	text, err := grpc.Proto(srv, pkg, grpc.Numbers(now.lock))
	must(t, err)
	has(t, text, "rpc Reflect(TwinEchoRequest) returns (Customer);", "string added = 7;", "string full_name = 1 ", "reserved 3;", "LEVEL_TOP = 2;", "LEVEL_NONE = 3;")

	back := publish(t, newEchoServer[Customer](), now.lock)
	has(t, old.call(t, back, "Twin/Echo", `v {name: "Ann" note: "back" home {city: "b"}}`), `"name":"Ann"`, `"note":"back"`, `"city":"b"`)
}

type Merged struct{}

func (Merged) Find(name, code string) string { return name + "|" + code }
func (Merged) Look(code string) string       { return code }

func TestNamesThatMergeKeepTheirNumbers(t *testing.T) {
	before, after := quiet(), quiet()
	before.MustRegister(Merged{}, framework.Method("Find", framework.Params("name", "code")), framework.Method("Look", framework.Params("code")))
	after.MustRegister(Merged{}, framework.Only("Find"),
		framework.Method("Find", framework.Params("name", "code"), framework.Default("name", "-"), framework.Alias("Look")))
	old := publish(t, before, "")
	has(t, old.call(t, publish(t, after, old.lock), "Merged/Look", `code: "7"`), `"-|7"`)

	type Both struct{ Phone, Mobile string }
	type One struct {
		Phone string `alias:"Mobile"`
	}
	both := publishEcho[Both](t)
	has(t, both.call(t, publish(t, newEchoServer[One](), both.lock), "Twin/Echo", `v {mobile: "7"}`), `{"Phone":"7"}`)
}

// changeError returns what Mount says if a parameter and a result change their type from Was to Now.
func changeError[Was, Now any](t *testing.T) string {
	return fmt.Sprint(grpc.Mount(newEchoServer[Now](), pkg, grpc.Numbers(publishEcho[Was](t).lock)))
}

func TestAChangeOfTypeIsRefusedWithItsFix(t *testing.T) {
	const fix = "give it a new name with no alias"
	has(t, changeError[int, string](t), "TwinEchoRequest.v of Twin.Echo was int64 and is now string", fix)
	has(t, changeError[int, uint](t), fix)
	has(t, changeError[float32, float64](t), fix)
	has(t, changeError[int, []int](t), "is now repeated int64")
	has(t, changeError[int, Level](t), fix)
	has(t, changeError[[]Line, []*Line](t), "was repeated Line and is now repeated NullableLine")
	has(t, changeError[map[string]int, map[int]int](t), fix)
	has(t, changeError[Cash, Payment](t), fix)
	has(t, changeError[struct{ N int }, struct {
		N int `default:"1"`
	}](t), "has a new default")
	has(t, changeError[int, *int32](t), "<nil>")
}

func TestMountWantsEveryNumber(t *testing.T) {
	has(t, changeError[Cash, Stamp](t), "lacks numbers, for Cash.by", "STRUCTRPC_GRPC=update go test")
	has(t, fmt.Sprint(grpc.Mount(newEchoServer[struct{ A, B, C, D, E, F, G, H, I int }](), pkg)), " more. Add a test")
	has(t, fmt.Sprint(grpc.Mount(newEchoServer[int](), "a b")), "cannot be the package")
	has(t, fmt.Sprint(grpc.Mount(quiet(), pkg)), "has no services")

	t.Setenv("STRUCTRPC_GRPC", "update")
	srv := newEchoServer[int]()
	must(t, grpc.Mount(srv, pkg))
	if got := post(srv, "Twin/Echo", "application/json", `{"v":1}`).Code; got != http.StatusNotFound {
		t.Errorf("numbers that are in no file were served: %d", got)
	}
}

func TestTheHelperWritesOnlyWhenAsked(t *testing.T) {
	file := filepath.Join(t.TempDir(), "api", "grpc.lock")
	keep := func(mode string, srv *framework.Server) string {
		t.Setenv("STRUCTRPC_GRPC", mode)
		recorded := &recordingT{TB: t}
		grpctest.Lock(recorded, srv, file)
		content, _ := os.ReadFile(file)
		return "failure: " + recorded.failure + ".\n" + string(content)
	}
	has(t, keep("", newEchoServer[Stamp]()), "there are no numbers for", "STRUCTRPC_GRPC=update go test -run '^TestTheHelperWritesOnlyWhenAsked$'.\n")
	has(t, keep("update", newEchoServer[Stamp]()), "failure: .", `1 "by" single string`)
	has(t, keep("", newEchoServer[Stamp]()), "failure: .")
	has(t, keep("", newEchoServer[Cash]()), "renamed or removed", `1 "by" single string`)
	has(t, keep("update", newEchoServer[int]()), "was Stamp and is now int64", `1 "v" optional Stamp`)
	has(t, keep("yes", newEchoServer[Stamp]()), "means nothing")
	for content, says := range map[string]string{
		"version 2\n": "upgrade structrpc", "<<<<<<< HEAD\n": "line 1 of the lock file cannot be read",
		"version 1\nstruct A\n1 \"a\" single bool\n1 \"b\" single bool\n": "number 1 a second time",
		"version 1\nstruct A\n1 \"a\" single B\n":                         "lacks the type B",
	} {
		must(t, os.WriteFile(file, []byte(content), 0o600))
		has(t, keep("update", newEchoServer[Stamp]()), says, ".\n"+content)
	}
}

// This file stands for those in users' repositories, and must never be changed.
func TestALockOfVersion1StillOpens(t *testing.T) {
	stored, err := os.ReadFile("testdata/version1.lock")
	must(t, err)
	withCRLF := "\uFEFF" + strings.ReplaceAll(string(stored), "\n", "\r\n")
	srv := publish(t, newEchoServer[Everything](), withCRLF)
	if srv.lock != string(stored) {
		t.Errorf("the lock has become\n%s", srv.lock)
	}
}
