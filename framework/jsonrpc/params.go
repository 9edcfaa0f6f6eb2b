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

// paramsFor returns the JSON body of a plain call to m. An array becomes an object, in which each value has the name of
// the parameter at its position. The values keep their bytes.
func paramsFor(m *handler.Method, params []byte) io.Reader {
	switch {
	case params == nil:
		return strings.NewReader("{}")
	case params[0] == '{', m.ReadsBody(), isBareList(m, params):
		return bytes.NewReader(params)
	}
	fields := positional(m)
	if isWrappedStruct(params, fields) {
		return failingBody("%s takes %s by position, not one object that holds them: %s", m, namesOf(fields), structHint)
	}
	object := []byte{'{'}
	position := 0
	for _, value := range children(params) {
		if position == len(fields) {
			return tooManyParams(m, fields)
		}
		if position > 0 {
			object = append(object, ',')
		}
		object, _ = jsontext.AppendQuote(object, fields[position].Name) // at worst it replaces invalid UTF-8
		object = append(object, ':')
		object = append(object, value...)
		position++
	}
	return bytes.NewReader(append(object, '}'))
}

// positional returns the parameters in the order of their positions. Header and cookie fields have none.
func positional(m *handler.Method) []*shape.Property {
	return slices.DeleteFunc(slices.Clone(m.Input().Fields), (*shape.Property).HasOwnSource)
}

// isBareList reports whether the array is itself the value of m's only parameter. For Sum(n ...int), [1,2] is such a
// bare list, while [[1,2]] gives n by position. If the list's elements can be arrays, the two forms look alike, so the
// array is always taken by position. So are [] and [null], which leave the parameter out.
func isBareList(m *handler.Method, array []byte) bool {
	list := m.Input().SoleList()
	if list == nil || mayBeArray(list.Node.Base().Elem.Base()) {
		return false
	}
	for _, first := range children(array) {
		if string(first) == null {
			return onlyElement(array) == nil
		}
		return first[0] != '['
	}
	return false
}

func mayBeArray(n *shape.Node) bool {
	return n.Kind == shape.List || n.Kind == shape.Any || n.Kind == shape.JSON
}

func tooManyParams(m *handler.Method, fields []*shape.Property) io.Reader {
	if len(fields) == 0 {
		return failingBody("%s takes no parameters", m)
	}
	return failingBody("too many parameters: %s takes %s", m, namesOf(fields))
}

func namesOf(fields []*shape.Property) string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return strings.Join(names, ", ")
}

// failingBody returns a body whose first read fails with a 400. To report a mistake this way, and not at once, makes the
// caller pass the guards before learning anything about the method, and lets modules see the failure.
func failingBody(format string, args ...any) io.Reader {
	return failingReader{&binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf(format, args...)}}
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }
