package result

import (
	"io"
	"reflect"
	"strconv"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
)

// JSON writes the ordinary JSON of a result, but with times as "\/Date(ms)\/", bytes as arrays and integer enums as
// numbers.
func (e *Encoder) JSON(w io.Writer, result any) error {
	walk, err := e.walk(result)
	if err != nil {
		return err
	}
	s := splicer{walk: walk}
	if err := s.value("", reflect.ValueOf(result)); err != nil {
		return err
	}
	_, err = w.Write(append(s.out, s.source[s.copied:]...))
	return err
}

// splicer copies the source, replacing some of its values.
type splicer struct {
	walk
	out    []byte
	copied int
}

func (s *splicer) value(_ string, v reflect.Value) error {
	n, next := s.nodeOf(v), s.in.PeekKind()
	if next == '[' && n.kind == shape.List || next == '{' && (n.kind == shape.Struct || n.kind == shape.Map) {
		return s.children(n, s.value)
	}
	written, err := s.in.ReadValue()
	if err != nil {
		return err
	}
	if replacement := n.dotNetJSON(); replacement != nil {
		end := int(s.in.InputOffset())
		s.out = append(append(s.out, s.source[s.copied:end-len(written)]...), replacement...)
		s.copied = end
	}
	return nil
}

// dotNetJSON returns nil for a value that ASP.NET writes as an ordinary reply does.
func (n node) dotNetJSON() []byte {
	switch {
	case n.kind == shape.Time && n.CanInterface():
		t, _ := reflect.TypeAssert[time.Time](n.Value)
		return append(strconv.AppendInt([]byte(`"\/Date(`), t.UnixMilli(), 10), `)\/"`...)
	case n.kind == shape.Bytes:
		return numbers(n.Bytes())
	case n.kind == shape.Enum && n.CanInt():
		return strconv.AppendInt(nil, n.Int(), 10)
	case n.kind == shape.Enum && n.CanUint():
		return strconv.AppendUint(nil, n.Uint(), 10)
	}
	return nil
}

func numbers(content []byte) []byte {
	list := append(make([]byte, 0, len("255,")*len(content)+2), '[')
	for i, b := range content {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendUint(list, uint64(b), 10)
	}
	return append(list, ']')
}
