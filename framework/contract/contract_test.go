package contract_test

import (
	"encoding/json"
	"iter"
	"mime/multipart"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/contract"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func TestMissingSnapshotFails(t *testing.T) {
	file := filepath.Join(t.TempDir(), "contract.json")
	check(t, "", notes(), file).fails("no snapshot", "STRUCTRPC_CONTRACT=update go test -run '^TestContract$'")
	if _, err := os.Stat(file); err == nil {
		t.Error("the file was written")
	}
}

func TestAdditionsAreProtectedOnceRecorded(t *testing.T) {
	small := notes(framework.Except("Wipe"))
	file := recorded(t, small)
	check(t, "", notes(), file).passes().logs("Notes.Wipe are not protected until they are recorded: STRUCTRPC_CONTRACT=update")
	check(t, "", small, file).passes()
	check(t, "update", notes(), file).passes().logs("recorded the API")
	check(t, "", small, file).fails("Notes.Wipe: the method is gone")
}

func TestOnlyAcceptRecordsABreak(t *testing.T) {
	file, broken := recorded(t, notes()), notes(framework.Except("Wipe"))
	before := read(t, file)
	check(t, "update", broken, file).fails("Notes.Wipe", "STRUCTRPC_CONTRACT=accept")
	check(t, "1", broken, file).fails(`STRUCTRPC_CONTRACT="1" means nothing`)
	check(t, "accept", framework.New(), file).fails("no services")
	check(t, "accept", nil, file).fails("no services")
	if read(t, file) != before {
		t.Error("the snapshot was changed")
	}
	check(t, "accept", broken, file).passes().logs("Notes.Wipe: the method is gone")
	check(t, "", broken, file).passes().logs("")
	if entries, _ := os.ReadDir(filepath.Dir(file)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestUnusablePathFails(t *testing.T) {
	check(t, "update", notes(), t.TempDir()).fails("cannot read the snapshot")
}

func TestOrder(t *testing.T) {
	file := recorded(t, pair[int, int]("a", "b"))
	swapped := pair[int, int]("b", "a")
	check(t, "", swapped, file).passes().logs("contract.ByPosition()")
	check(t, "", swapped, file, contract.ByPosition()).fails("declare a, b first")
	check(t, "", takes[struct{ A, New, B int }](), file, contract.ByPosition()).fails("declare A, B first")
	check(t, "", takes[struct {
		Tenant string `header:"X-Tenant"`
		First  int    `alias:"a"`
		B, New int
	}](), file, contract.ByPosition(), contract.Option{}).passes()
}

type renamedMail struct{}

func (renamedMail) Send(to string, _ int) string { return "sent to " + to }

func TestTheFailureInTheDocs(t *testing.T) {
	mail := func(opts ...framework.MethodOption) *framework.Server {
		return with(framework.New(), renamedMail{}, framework.Name("Mail"), framework.Method("Send", append(opts,
			framework.Params("to", "copies"))...))
	}
	failure := check(t, "", mail(), "testdata/contract.json").failure
	page := strings.ReplaceAll(read(t, "../../docs/contract.md"), "\r\n", "\n")
	if failure == "" || !strings.Contains(page, failure) {
		t.Errorf("docs/contract.md does not show this failure:\n%s", failure)
	}
	fixed := mail(framework.Alias("Deliver"), framework.ParamAlias("to", "address"), framework.Default("copies", "1"))
	check(t, "", fixed, "testdata/contract.json").passes()
}

type Depot struct{}

type parcel struct {
	Tenant  string          `json:"-" header:"X-Tenant"`
	Session string          `json:"-" cookie:"sid"`
	Label   string          `json:"label" alias:"name" validate:"required,max=20"`
	Size    size            `json:"size" default:"small"`
	Levels  map[level]uint8 `json:"levels,omitempty"`
	From    time.Time       `json:"from"`
	Until   time.Time       `json:"until" validate:"omitempty,gtfield=From"`
	Weight  int64           `json:"weight,string"`
	Corners [2]float32      `json:"corners"`
	Host    *netip.Addr     `json:"host"`
	Extra   json.RawMessage `json:"extra"`
	Boxes   nest[[]byte]    `json:"boxes"`
}

func (Depot) Store(parcel) *parcel                     { return nil }
func (Depot) Watch([]int) iter.Seq[page[any]]          { return nil }
func (Depot) Print(*multipart.FileHeader) handler.File { return handler.File{} }
func (Depot) Wait(time.Duration)                       {}
func (Depot) Raw(http.ResponseWriter)                  {}

// depot uses every feature of the format.
func depot() *framework.Server {
	nobody := auth.Identify(func(*http.Request) (*handler.Principal, error) { return nil, nil })
	return with(framework.New(framework.Rewrite("/w/{d}", "/service/Depot/Wait?for={d}")), Depot{}, framework.Alias("Store"),
		framework.Method("Store", framework.Alias("Put"), framework.Verbs("POST"), framework.Strict(),
			framework.With(nobody, auth.Require())),
		framework.Method("Watch", framework.Params("ids"), framework.ReadOnly()),
		framework.Method("Print", framework.Params("scan"), framework.MaxBodyBytes(1024)),
		framework.Method("Wait", framework.Params("for"), framework.Route("/wait/{for}")))
}

// The fixture stands for the files in users' repositories: it must never be changed.
const version1 = "testdata/version1.json"

func TestVersion1AlwaysOpens(t *testing.T) {
	check(t, "", depot(), version1).passes().logs("")
	check(t, "", notes(), version1).fails("Depot: the service is gone")
}

func TestSnapshotIsDeterministic(t *testing.T) {
	if got := read(t, recorded(t, depot())); got != strings.ReplaceAll(read(t, version1), "\r\n", "\n") {
		t.Errorf("the format has changed, and needs a new version:\n%s", got)
	}
	first, second := with(notes(), Depot{}, framework.Only("Store")), with(with(framework.New(), Depot{},
		framework.Only("Store")), Notes{})
	if read(t, recorded(t, first)) != read(t, recorded(t, second)) {
		t.Error("the order of registration shows")
	}
}

func TestTypesOfOneNameStayApart(t *testing.T) {
	type outerPage = page[int]
	type page struct{ N int }
	type first = page
	{
		type page struct{ S string }
		type file struct{ B bool }
		file1 := recorded(t, pair[first, struct {
			A page
			B file
			C outerPage
		}]("a", "b"))
		check(t, "", pair[first, struct {
			A first
			B file
			C outerPage
		}]("a", "b"), file1).fails("S.Do(b.A.S): the parameter is gone")
	}
}

func TestWindowsCheckout(t *testing.T) {
	text := "\uFEFF" + strings.ReplaceAll(read(t, recorded(t, depot())), "\n", "\r\n")
	file := written(t, text)
	check(t, "", depot(), file).passes().logs("")
	check(t, "update", depot(), file).passes().logs("")
	if read(t, file) != text {
		t.Error("a snapshot that was up to date was rewritten")
	}
}

func TestBadSnapshotsAreRefusedAndKept(t *testing.T) {
	good := read(t, recorded(t, depot()))
	edited := func(old, replacement string) string { return strings.Replace(good, old, replacement, 1) }
	for name, text := range map[string]string{
		"newer":           `{"version": 4, "services": "another layout"}`,
		"empty":           "",
		"null":            "null",
		"other JSON":      `{"version": 1}`,
		"cut short":       good[:len(good)/2],
		"twice":           good + good,
		"merge conflict":  edited(`  "services"`, "<<<<<<< HEAD\n"+`  "services"`),
		"no version":      edited(`"version": 1,`, ""),
		"misspelt key":    edited(`"params"`, `"parms"`),
		"repeated key":    edited(`"params": [`, `"params": [], "params": [`),
		"null method":     edited(`"methods": [`, `"methods": [null,`),
		"null field":      edited(`"fields": [`, `"fields": [null,`),
		"null type":       edited(`"inputs": {`, `"inputs": {"x": null,`),
		"undefined type":  edited(`"type": "size"`, `"type": "[]sighs"`),
		"endless pointer": edited(`"inputs": {`, `"inputs": {"x": {"is": "*x"},`),
		"bad route":       edited("/wait/{for}", "/wait/{for"),
		"bad reply":       edited(`"reply": "file"`, `"reply": "fax"`),
	} {
		t.Run(name, func(t *testing.T) {
			file, want := written(t, text), "is corrupt"
			if name == "newer" {
				want = "has format version 4, and this release reads up to 3"
			}
			for _, mode := range []string{"", "update", "accept"} {
				check(t, mode, depot(), file).fails(file, want)
			}
			if read(t, file) != text {
				t.Error("the file was overwritten")
			}
		})
	}
}

func FuzzSnapshot(f *testing.F) {
	seed, err := os.ReadFile(version1)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(seed))
	srv := depot()
	f.Fuzz(func(t *testing.T, text string) {
		file := written(t, text)
		if check(t, "accept", srv, file).failure == "" {
			check(t, "", srv, file).passes().logs("")
		} else if read(t, file) != text {
			t.Error("a refused file was overwritten")
		}
	})
}
