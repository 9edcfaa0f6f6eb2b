package fingerprint_test

import (
	"math"
	"math/big"
	"mime/multipart"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
)

func sum(args ...any) (string, error) {
	params := make([]binder.Param, len(args))
	for i, arg := range args {
		params[i].Name, params[i].Type = strconv.Itoa(i), reflect.TypeOf(arg)
	}
	p := new(fingerprint.Printer).New()
	err := p.Args(params, args)
	return p.Sum(), err
}

type (
	pair    struct{ A, B string }
	hidden  struct{ n float64 }
	date    time.Time
	node    struct{ Next *node }
	guarded struct {
		sync.Mutex
		N int
	}
)

func TestArgs(t *testing.T) {
	of := func(args ...any) []any { return args }
	local, minusZero := time.Unix(1e9, 0), math.Copysign(0, -1)
	_, offset := local.Zone()
	fixed := local.In(time.FixedZone("", offset))
	tests := []struct {
		name    string
		a, b    []any
		isEqual bool
	}{
		{"pointers to equal values", of(new(1)), of(new(1)), true},
		{"maps", of(map[int]bool{1: true, 2: false, 3: true}), of(map[int]bool{3: true, 2: false, 1: true}), true},
		{"a new zero field", of(struct{ A string }{"a"}), of(pair{A: "a"}), true},
		{"a new zero argument", of(1), of(1, ""), true},
		{"the machine's zone", of(local), of(fixed), true},
		{"the machine's zone in a defined type", of(date(local)), of(date(fixed)), true},

		{"places of arguments", of(1, 0), of(0, 1), false},
		{"a signed and an unsigned number", of(1), of(uint(2)), false},
		{"places of fields", of(pair{A: "x"}), of(pair{B: "x"}), false},
		{"borders of texts", of("ab", "c"), of("a", "bc"), false},
		{"borders of lists", of([][]int{{1}, {2}}), of([][]int{{1, 2}, {}}), false},
		{"nil and empty", of([]int(nil)), of([]int{}), false},
		{"bytes", of([]byte("a")), of([]byte("b")), false},
		{"arrays", of([2]uint8{1, 0}), of([2]uint8{0, 1}), false},
		{"dynamic types", of([]any{int64(1)}), of([]any{int32(1)}), false},
		{"unexported fields", of(hidden{1}), of(hidden{2}), false},
		{"minus zero", of(0.0), of(minusZero), false},
		{"minus zero within", of([1]hidden{}), of([1]hidden{{minusZero}}), false},
		{"big numbers", of(big.NewInt(1)), of(big.NewInt(-1)), false},
		{"addresses", of(netip.MustParseAddr("127.0.0.1")), of(netip.MustParseAddr("::ffff:127.0.0.1")), false},
		{"instants", of(date(local)), of(date(local.Add(1))), false},
		{"offsets", of(fixed), of(local.In(time.FixedZone("", offset+3600))), false},
		{"named zones", of(fixed), of(local.In(time.FixedZone("Somewhere", offset))), false},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			a, errA := sum(tt.a...)
			b, errB := sum(tt.b...)
			if errA != nil || errB != nil || (a == b) != tt.isEqual {
				t.Errorf("got %s (%v) and %s (%v)", a, errA, b, errB)
			}
		})
	}
}

func TestWhatIsNotData(t *testing.T) {
	cycle := new(node)
	cycle.Next = cycle
	tests := []struct {
		name string
		arg  any
		want string
	}{
		{"a function", func() {}, "not plain data"},
		{"a channel in a map", map[int]any{1: make(chan int)}, "not plain data"},
		{"a lock", &guarded{N: 1}, "not plain data"},
		{"a cycle", cycle, "refers to itself"},
		{"an upload that is gone", &multipart.FileHeader{Filename: "a"}, "open"},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			if _, err := sum(tt.arg); err == nil || !strings.Contains(err.Error(), tt.want) {
				t.Errorf("got %v, want %q", err, tt.want)
			}
		})
	}
}

// Digests are stored, so a change to this one needs a new version wherever they are.
func TestDigestsAreStable(t *testing.T) {
	got, err := sum(-1, uint(2), 0.5, true, pair{"a", "b"}, map[string]any{"k": []byte("v")}, time.Unix(1e9, 0).UTC())
	if want := "6QM3y-0lq8MU2IoJWnHzvqUOu2kfiFTd6t2pDtJuojA"; err != nil || got != want {
		t.Errorf("got %s and %v, want %s", got, err, want)
	}
}
