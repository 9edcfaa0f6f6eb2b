package lock

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
)

// version must rise with any change to the format, and older files must still load.
const version = 1

const heading = "# The numbers of this server's gRPC fields. A test writes this file: commit it, and never delete it."

// File is a whole lock file.
type File struct {
	Methods []*Method
	// Types is keyed by name.
	Types map[string]*Type
}

// Method records the messages that belong to one name of a method.
type Method struct {
	Service, Name string
	// Request and Response are keys of File.Types.
	Request, Response string
	IsStream          bool
	// IsWrapped says that the result is a field of the response, and not the response itself.
	IsWrapped bool
}

// Type is a message or an enum.
type Type struct {
	Form   layout.Form
	Fields []Field
}

// Field is a number that has been given out, to a field or to an enum's member.
type Field struct {
	Number int32
	Name   string
	// IsRemoved says that the Go type lacks the field. Its number stays reserved, and is used again if the field returns.
	IsRemoved bool
	Label     layout.Label
	// Key is the layout.Kind of a map's key.
	Key string
	// Type is a layout.Kind, or a key of File.Types.
	Type string
	// GoValue is the last of an enum member's other spellings, if it has any. It identifies a member that is renamed.
	GoValue string
	// WasSingle, written "once single", marks an Optional field that had no presence at first. Clients of that time
	// leave out a zero, so the field must never get a default.
	WasSingle bool
	// Formerly lists the field's earlier names, the oldest first. An alias for any of them finds the field.
	Formerly []string
}

// The numbers that protobuf allows a field to have.
const (
	maxNumber                   = 1<<29 - 1
	firstReserved, lastReserved = 19000, 19999
)

func isValidNumber(n int64) bool {
	isReserved := n >= firstReserved && n <= lastReserved
	return n >= 1 && n <= maxNumber && !isReserved
}

// NextNumber returns the number for a new field, which is higher than any that t has given out.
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

// ByNumber returns t's fields, removed ones too, in the order of their numbers. That is also the order of their ages.
func (t *Type) ByNumber() []Field {
	return slices.SortedFunc(slices.Values(t.Fields), func(a, b Field) int { return cmp.Compare(a.Number, b.Number) })
}

// ProtoType returns the field's type as a .proto file has it.
func (f Field) ProtoType() string {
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
	byName := func(a, b *Method) int {
		return cmp.Or(cmp.Compare(a.Service, b.Service), cmp.Compare(a.Name, b.Name))
	}
	for _, m := range slices.SortedFunc(slices.Values(f.Methods), byName) {
		fmt.Fprintf(&out, "%s\n", m.line())
	}
	for _, name := range slices.Sorted(maps.Keys(f.Types)) {
		t := f.Types[name]
		fmt.Fprintf(&out, "\n%s %s\n", t.Form, name)
		for _, field := range t.ByNumber() {
			fmt.Fprintf(&out, "  %s\n", field.line())
		}
	}
	return out.String()
}

func (m *Method) line() string {
	return joinWords(
		"method", strconv.Quote(m.Service), strconv.Quote(m.Name),
		m.Request,
		wordIf(m.IsStream, "stream"),
		wordIf(m.IsWrapped, "wrapped"),
		m.Response,
	)
}

func (f Field) line() string {
	words := []string{
		strconv.Itoa(int(f.Number)),
		wordIf(f.IsRemoved, "removed"),
		strconv.Quote(f.Name),
		string(f.Label), f.Key, f.Type,
		wordIf(f.GoValue != "", strconv.Quote(f.GoValue)),
		wordIf(f.WasSingle, "once single"),
		wordIf(len(f.Formerly) > 0, "formerly"),
	}
	for _, name := range f.Formerly {
		words = append(words, strconv.Quote(name))
	}
	return joinWords(words...)
}

func wordIf(condition bool, word string) string {
	if condition {
		return word
	}
	return ""
}

// joinWords joins the words that are not empty.
func joinWords(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}
