package jsonrpc

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
)

// paramsFor returns the body of a plain call to m. Values keep their bytes: positions are only given names.
func paramsFor(m *handler.Method, params []byte) io.Reader {
	switch {
	case params == nil:
		return strings.NewReader("{}")
	case params[0] == '{', m.ReadsBody(), isBareList(m, params):
		return bytes.NewReader(params)
	}
	fields := positional(m)
	if isWrappedStruct(params, fields) {
		return refusal("%s takes %s by position, not one object that holds them: %s", m, namesOf(fields), structFix)
	}
	named, position := []byte{'{'}, 0
	for _, value := range children(params) {
		if position == len(fields) {
			return surplus(m, fields)
		}
		if position > 0 {
			named = append(named, ',')
		}
		named, _ = jsontext.AppendQuote(named, fields[position].Name) // at worst it mends invalid UTF-8
		named = append(append(named, ':'), value...)
		position++
	}
	return bytes.NewReader(append(named, '}'))
}

// positional returns the parameters that have a position, in its order.
func positional(m *handler.Method) []*shape.Property {
	return slices.DeleteFunc(slices.Clone(m.Input().Fields), (*shape.Property).HasOwnSource)
}

// isBareList reports whether the array is itself m's only parameter, as [1,2] is for Sum(n ...int), where [[1,2]]
// gives that parameter by position. If an element can be an array the two look alike, so then it never is.
func isBareList(m *handler.Method, array []byte) bool {
	list := m.Input().SoleList()
	if list == nil || mayBeArray(list.Node.Base().Elem.Base()) {
		return false
	}
	for _, first := range children(array) {
		return first[0] != '[' && (string(first) != null || count(array, 1) > 1)
	}
	return false
}

func mayBeArray(n *shape.Node) bool {
	return n.Kind == shape.List || n.Kind == shape.Any || n.Kind == shape.JSON
}

func surplus(m *handler.Method, fields []*shape.Property) io.Reader {
	if len(fields) == 0 {
		return refusal("%s takes no parameters", m)
	}
	return refusal("too many parameters: %s takes %s", m, namesOf(fields))
}

func namesOf(fields []*shape.Property) string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return strings.Join(names, ", ")
}

// refusal returns a body that fails to bind. The caller thus meets the guards first, and modules see the failure.
func refusal(format string, args ...any) io.Reader {
	return failingReader{&binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf(format, args...)}}
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }
