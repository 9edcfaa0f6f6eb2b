package binder

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// What a type makes of the JSON that it reads itself cannot be counted. It is estimated beforehand, by laying the JSON
// over the Go type.

func (s *state) spendOnOpaque(n *shape.Node, e *entry) bool {
	isSureToFit := s.direct.json != nil
	return isSureToFit || s.spendWithin(n, e)
}

// spendOnOpaqueText is spendOnOpaque for JSON that has come as text, and that will be read again.
func (s *state) spendOnOpaqueText(n *shape.Node, text string, from source) bool {
	values := s.values
	parsed := s.parseEmbedded(text, from)
	s.values = values
	return s.fatal == nil && (parsed == nil || s.spendWithin(n, parsed))
}

func (s *state) spendWithin(n *shape.Node, e *entry) bool {
	if e.kind != kindObject && e.kind != kindArray {
		return n.Kind != shape.Any || s.spend(1, looseBytes)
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
		if part := partNamed(n, child.key); part != nil && !s.spendWithin(part, child) {
			return false
		}
	}
	return true
}

func (s *state) spendOnContainer(n *shape.Node, e *entry) bool {
	switch {
	case n.Kind == shape.Any && e.kind == kindObject:
		return s.spend(1, looseMapBytes)
	case n.Kind == shape.Any:
		return s.spend(1, looseBytes)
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
	for _, part := range hiddenIn(n) {
		goKind := shape.Deref(part.Type).Kind()
		takesObject := goKind == reflect.Map || part.Deref().Kind == shape.Struct
		if kind == kindArray && goKind == reflect.Slice || kind == kindObject && takesObject {
			return part
		}
	}
	return n
}

// hiddenIn returns all the fields of a struct that reads its own JSON, exported or not.
func hiddenIn(n *shape.Node) (parts []*shape.Node) {
	if !n.IsOpaque() || !n.ReadsJSON || n.Type.Kind() != reflect.Struct {
		return nil
	}
	for f := range n.Type.Fields() {
		parts = append(parts, n.Model().Input(f.Type))
	}
	return parts
}

func partNamed(n *shape.Node, name string) *shape.Node {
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
