package contract_test

import (
	"iter"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/structrpc/structrpc/handler"
)

type silent struct{}

func (silent) Do() {}

func stream[T any](items ...T) iter.Seq[T] { return slices.Values(items) }

func TestResults(t *testing.T) {
	type (
		Total struct {
			Total int `json:"total"`
		}
		sum struct {
			Sum int `json:"sum" alias:"total"`
		}
		retagged struct {
			Sum int `json:"total"`
		}
		both struct {
			Total
			sum
		}
		omitted struct {
			Total int `json:"total,omitempty"`
		}
		omittedPointer struct {
			Total *int `json:"total,omitempty"`
		}
		quoted struct {
			Total int `json:"total,string"`
		}
		stamped struct {
			At time.Time `json:"at,omitempty"` //nolint:modernize // that it has no effect is the point
		}
		unstamped struct {
			At time.Time `json:"at,omitzero"`
		}
	)
	changes := []change{
		{name: "field renamed", was: gives(Total{}), now: gives(sum{}), wants: `"total":0`,
			says: `S.Do result(total): the field is gone | tag sum.Sum with json:"total"`, fixed: gives(retagged{})},
		{name: "field added", was: gives(Total{}), now: gives(both{}), wants: `"total":0`},
		{name: "field removed", was: gives(both{}), now: gives(Total{}), wants: `"sum":0`, says: `keep a field with json:"sum"`},
		{name: "case counts", was: gives(Total{}), now: gives(struct{ Total int }{}), wants: `"total":0`, says: `json:"total"`},
		{name: "deep in a stream", was: gives(stream(tree[Total]{})), now: gives(stream(tree[sum]{})), wants: `"total":0`,
			says: "result(value.total)", fixed: gives(stream(tree[retagged]{}))},
		{name: "in a recursive map", was: gives(nest[int]{"a": {}}), now: gives(nest[string]{"a": {}}), wants: `"value":0`,
			says: "go back to int64"},
		{name: "recursive lists", was: gives(endless{}), now: gives(otherEndless{}), wants: "[]"},
		{name: "omitempty added", was: gives(Total{}), now: gives(omitted{}), wants: `"total":0`,
			says: `can now be missing | json:"total"`},
		{name: "omitempty dropped", was: gives(omitted{1}), now: gives(Total{1}), wants: `"total":1`},
		{name: "omitted pointer is never null", was: gives(omitted{}), now: gives(omittedPointer{}), wants: "{}"},
		{name: "omitzero omits a struct", was: gives(stamped{}), now: gives(unstamped{}), wants: `"at"`,
			says: "can now be missing"},
		{name: "embedded pointer", was: gives(Total{}), now: gives(struct{ *Total }{}), wants: `"total":0`,
			says: "can now be missing"},
		{name: "quoted", was: gives(Total{}), now: gives(quoted{}), wants: `"total":0`, says: "quotes"},
		{name: "nullable", was: gives([]int{0}), now: gives([]*int{nil}), wants: "[0]", says: "result([]): it can now be null"},
		{name: "never null", was: gives(&Total{}), now: gives(Total{}), wants: `"total":0`},
		{name: "int to float", was: gives([]int{1}), now: gives([]float64{1.5}), wants: "[1]", says: "go back to int64"},
		{name: "float to int", was: gives([]float64{1}), now: gives([]int{1}), wants: "[1]"},
		{name: "int32 to int64", was: gives([]int32{1}), now: gives([]int64{1 << 40}), wants: "[1]", says: "go back to int32"},
		{name: "int to string", was: gives([]int{1}), now: gives([]string{"1"}), wants: "[1]", says: "go back to int64"},
		{name: "string to text", was: gives("::1"), now: gives(netip.IPv6Loopback()), wants: `"::1"`},
		{name: "any to a type", was: gives[any](1), now: gives(1), wants: "1"},
		{name: "list to page", was: gives([]int{}), now: gives(page[int]{Items: []int{1}}), wants: "[]",
			says: "go back to []int64"},
		{name: "map keys", was: gives(map[int]int{1: 1}), now: gives(map[string]int{"a": 1}), wants: `"1"`,
			says: "result([key])"},
		{name: "string to enum", was: gives("small"), now: gives(size("small")), wants: `"small"`},
		{name: "int to enum", was: gives(1), now: gives(level(1)), wants: "1"},
		{name: "enum to string", was: gives(size("small")), now: gives("anything"), wants: `"small"`, says: "go back to size"},
		{name: "member gone", was: gives(size("large")), now: gives(fewerSizes("small")), wants: "large",
			says: `the member "large" is gone`},
		{name: "member renumbered", was: gives(level(1)), now: gives(inserted(2)), wants: "1",
			says: "was sent as 1, and is now 2", fixed: gives(appended(1))},
		{name: "a name that is not sent", was: gives(level(1)), now: gives(respelt(1)), wants: "1"},
		{name: "value to stream", was: gives([]int{1}), now: gives(stream(1)), wants: "[1]",
			says: "now returns a stream of int64"},
		{name: "value to file", was: gives("a"), now: gives(handler.File{Content: strings.NewReader("a")}), wants: `"a"`,
			says: "now returns a file"},
		{name: "value to none", was: gives(1), now: serve(silent{}), wants: "1", says: "now returns nothing"},
		{name: "none to value", was: serve(silent{}), now: gives(1)},
	}
	for i := range changes {
		changes[i].call = "GET ?"
	}
	runChanges(t, changes)
}

type selfWriter struct{}

func (selfWriter) Do(http.ResponseWriter) {}

func TestUnverifiedResultsPassWithANote(t *testing.T) {
	check(t, "", gives(1), recorded(t, serve(selfWriter{}))).passes().logs("it wrote its own reply and now returns int64")
	check(t, "", gives(moreSizes("small")), recorded(t, gives(size("small")))).passes().logs(`the member "medium" is new`)
	check(t, "", gives(netip.Prefix{}), recorded(t, gives(netip.Addr{}))).passes().logs("Addr is now Prefix")
}
