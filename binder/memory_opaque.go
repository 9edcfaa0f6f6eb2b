package binder

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// The binder cannot count what a type allocates when it reads its own JSON. So it estimates that beforehand: it walks the
// JSON and the Go type together, and counts the slices, maps and pointers that an ordinary decoder would make.

// spendOnOpaque counts the estimate for handing e to a type. A body that the direct path allows is known to fit.
func (s *state) spendOnOpaque(n *shape.Node, e *entry) bool {
	isSureToFit := s.direct.json != nil
	return isSureToFit || s.spendEstimate(n, e)
}

// spendOnOpaqueText is spendOnOpaque for JSON that is still text. The values in it are not counted here, since it will be
// parsed again.
func (s *state) spendOnOpaqueText(n *shape.Node, text string, from source) bool {
	values := s.values
	parsed := s.parseEmbedded(text, from)
	s.values = values
	return s.fatal == nil && (parsed == nil || s.spendEstimate(n, parsed))
}

// spendEstimate counts what decoding e into n would allocate.
func (s *state) spendEstimate(n *shape.Node, e *entry) bool {
	if !e.isContainer() {
		return n.Kind != shape.Any || s.spend(1, anyValueBytes)
	}
	for (n.Kind == shape.Pointer || n.Kind == shape.Optional) && n.Flaw == "" {
		if !s.spend(1, n.Elem.Type.Size()) {
			return false
		}
		n = n.Elem
	}
	n = holderOf(n, e.kind).Base()
	if !s.spendOnContainer(n, e) {
		return false
	}
	for child := e.children; child != nil; child = child.next {
		if part := childNode(n, child.key); part != nil && !s.spendEstimate(part, child) {
			return false
		}
	}
	return true
}

func (s *state) spendOnContainer(n *shape.Node, e *entry) bool {
	switch {
	case n.Kind == shape.Any && e.kind == kindObject:
		return s.spend(1, anyObjectBytes)
	case n.Kind == shape.Any:
		return s.spend(1, anyValueBytes)
	case n.Key != nil && e.kind == kindObject:
		return s.spendOnMap(n, count(e.children))
	case n.Key == nil && n.Elem != nil && e.kind == kindArray:
		return s.spend(count(e.children), n.Elem.Type.Size())
	}
	return true
}

// holderOf returns the part of n that is likely to take an object or an array. A struct that reads itself may keep that in
// one of its fields, unless it has fields for the object's members.
func holderOf(n *shape.Node, kind entryKind) *shape.Node {
	isWrapper := shape.IsGeneric(n.Type) && n.Look().IsWrapper
	if isWrapper && n.Look().Like.Deref() != n {
		return n.Look().Like
	}
	if kind == kindObject && len(n.Fields) > 0 {
		return n
	}
	for _, inner := range internalFields(n) {
		goKind := shape.Deref(inner.Type).Kind()
		if kind == kindArray && goKind == reflect.Slice {
			return inner
		}
		if kind == kindObject && (goKind == reflect.Map || inner.Deref().Kind == shape.Struct) {
			return inner
		}
	}
	return n
}

// internalFields returns all the fields of a struct that reads its own JSON, exported or not.
func internalFields(n *shape.Node) (parts []*shape.Node) {
	if !n.IsOpaque() || !n.ReadsJSON || n.Type.Kind() != reflect.Struct {
		return nil
	}
	for f := range n.Type.Fields() {
		parts = append(parts, n.Model().Input(f.Type))
	}
	return parts
}

// childNode returns the type that takes n's member of the given name, or its item. It is nil if there is none.
func childNode(n *shape.Node, name string) *shape.Node {
	if n.Kind == shape.Any {
		return n
	}
	for _, f := range n.Fields {
		if strings.EqualFold(f.Name, name) {
			return f.Node
		}
	}
	return n.Elem
}
