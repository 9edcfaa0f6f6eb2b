// Package lock reads and writes the file that holds the numbers of fields. It is a stored format:
//
//	version 1
//	method "Orders" "Get" OrdersGetRequest Order
//	method "Orders" "Names" OrdersNamesRequest stream wrapped OrdersNamesResponse
//	struct Order
//	  1 "id" single string
//	  2 "lines" repeated Line
//	  3 "stock" map string int64
//	  4 removed "note" optional string
//	  5 "count" optional int64 once single formerly "n" "amount"
//	enum Status
//	  1 "Open" "1"
//
// A field has its number, its public name, its label and its type. An enum's member has its number, its name, and the last
// of its other spellings if it has any, which is its Go value. A method has a line for each name that it has had, and a
// field lists its former names, since a caller may be of any age.
package lock

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

// version must rise with any change to the format, and older files must still load.
const version = 1

const heading = "# The numbers of this server's gRPC fields. A test writes this file: commit it, and never delete it."

// File is a whole lock file. The zero File is an empty one.
type File struct {
	Methods []*Method
	// Types is keyed by name.
	Types map[string]*Type
}

// Method names the messages of one method.
type Method struct {
	Service, Name, Request, Response string
	// IsWrapped says that the result is a field of the response, and not the response itself.
	IsStream, IsWrapped bool
}

// Type is a message or an enum.
type Type struct {
	Form   layout.Form
	Fields []Field
}

// Field is a number that has been given out.
type Field struct {
	Number    int32
	Name      string
	IsRemoved bool
	Label     layout.Label
	// Key is a map's. Type is a layout.Kind, or the name of a Type.
	Key, Type string
	// Spelling is an enum member's.
	Spelling string
	// WasSingle marks an Optional field whose older callers leave out a zero.
	WasSingle bool
	// Formerly has the names that it had before, the oldest first.
	Formerly []string
}

// The numbers that protobuf allows a field to have.
const (
	maxNumber                   = 1<<29 - 1
	firstReserved, lastReserved = 19000, 19999
)

// NextNumber returns one that t has never given out.
func (t *Type) NextNumber() int32 {
	var next int32 = 1
	for _, f := range t.Fields {
		next = max(next, f.Number+1)
	}
	if next >= firstReserved && next <= lastReserved {
		return lastReserved + 1
	}
	return next
}

// WireType returns the field's type as a .proto file has it.
func (f Field) WireType() string {
	switch f.Label {
	case layout.Map:
		return "map<" + f.Key + ", " + f.Type + ">"
	case layout.Repeated:
		return "repeated " + f.Type
	default:
		return f.Type
	}
}

// String returns the text of the file, in a fixed order.
func (f *File) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\nversion %d\n\n", heading, version)
	byName := func(a, b *Method) int { return cmp.Or(cmp.Compare(a.Service, b.Service), cmp.Compare(a.Name, b.Name)) }
	for _, m := range slices.SortedFunc(slices.Values(f.Methods), byName) {
		fmt.Fprintf(&out, "method %q %q %s %s\n", m.Service, m.Name, m.Request,
			join(wordIf(m.IsStream, "stream"), wordIf(m.IsWrapped, "wrapped"), m.Response))
	}
	for _, name := range slices.Sorted(maps.Keys(f.Types)) {
		t := f.Types[name]
		fmt.Fprintf(&out, "\n%s %s\n", t.Form, name)
		for _, field := range slices.SortedFunc(slices.Values(t.Fields), func(a, b Field) int { return cmp.Compare(a.Number, b.Number) }) {
			fmt.Fprintf(&out, "  %s\n", field)
		}
	}
	return out.String()
}

func (f Field) String() string {
	words := []string{
		strconv.Itoa(int(f.Number)), wordIf(f.IsRemoved, "removed"), strconv.Quote(f.Name), string(f.Label), f.Key, f.Type,
		wordIf(f.Spelling != "", strconv.Quote(f.Spelling)), wordIf(f.WasSingle, "once single"), wordIf(len(f.Formerly) > 0, "formerly"),
	}
	for _, name := range f.Formerly {
		words = append(words, strconv.Quote(name))
	}
	return join(words...)
}

func wordIf(isSaid bool, word string) string {
	if isSaid {
		return word
	}
	return ""
}

// join skips empty words.
func join(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

// UpdateCommand runs the tests so that they write the lock file.
const UpdateCommand = Variable + "=update go test"

// Variable is the one in the environment that lets a test write the lock file.
const Variable = "STRUCTRPC_GRPC"

// IsUpdating reports whether the lock file is to be written.
func IsUpdating() bool { return os.Getenv(Variable) == "update" }
