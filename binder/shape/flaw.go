package shape

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
)

// findFlaw returns the text for n.Flaw, or "". n's parts must be compiled.
func (n *Node) findFlaw() string {
	switch {
	case n.Kind == Optional && n.holdsOnlyItself():
		return fmt.Sprintf("has the type %s, which can hold nothing but itself: use a data type", n.Type)
	case n.isInput:
		return n.findInputFlaw()
	}
	return n.findOutputFlaw()
}

// holdsOnlyItself reports whether n's pointers and Optionals form a cycle, as with `type P *Optional[P]`.
func (n *Node) holdsOnlyItself() bool {
	for seen := map[*Node]bool{}; n.Kind == Pointer || n.Kind == Optional; n = n.Elem {
		if seen[n] {
			return true
		}
		seen[n] = true
	}
	return false
}

func (n *Node) findInputFlaw() string {
	advice := `use a data type, give it an UnmarshalText method, or hide the field with json:"-"`
	switch {
	case n.Type.PkgPath() == "mime/multipart":
		advice = "use *multipart.FileHeader"
	case n.Type.Kind() == reflect.Interface:
		advice = "declare its variants with shape.Union, or " + advice
	}
	switch {
	case n.Kind == Unsupported:
		return fmt.Sprintf("has the type %s, which no request can fill: %s", n.Type, advice)
	case n.Kind == Struct && n.HasOnlyHiddenFields():
		return fmt.Sprintf("has the type %s, which has no exported fields: %s", n.Type, advice)
	case n.Kind == Map && !n.Key.IsText():
		return fmt.Sprintf("is a map with %s keys: use strings, numbers or a type with an UnmarshalText method", n.Key.Type)
	case n.Kind == Enum && len(n.Members) == 0:
		return fmt.Sprintf("is the enum %s, whose Values method lists nothing: list its members", n.Type)
	}
	return ""
}

// HasOnlyHiddenFields reports whether n is a struct whose content only its own methods can reach.
func (n *Node) HasOnlyHiddenFields() bool {
	if n.Type.Kind() != reflect.Struct {
		return false
	}
	for field := range n.Type.Fields() {
		if field.IsExported() || field.Anonymous {
			return false
		}
	}
	return n.Type.NumField() > 0
}

func (n *Node) findOutputFlaw() string {
	switch {
	case n.isReader():
		return fmt.Sprintf("is the reader %s, whose content no reply would hold: return a handler.File", n.Type)
	case n.Kind == Unsupported:
		return fmt.Sprintf(`has the type %s, which no reply can hold: use a data type, `+
			`stream with iter.Seq[E] or iter.Seq2[E, error], or hide the field with json:"-"`, n.Type)
	case n.Kind == Map && !n.Key.canBeWrittenAsKey():
		return fmt.Sprintf("is a map with %s keys: use strings, integers or a type with a MarshalText method", n.Key.Type)
	case n.Kind == Struct:
		return n.findOptionFlaw()
	}
	return ""
}

// isReader reports whether n is an io.Reader with no fields to write, as *os.File is. A reply would show it as {}.
func (n *Node) isReader() bool {
	if n.Kind == Any {
		return n.Type.Implements(reflect.TypeFor[io.Reader]())
	}
	return n.Kind == Struct && len(n.Fields) == 0 && implements[io.Reader](n.Type)
}

func (n *Node) canBeWrittenAsKey() bool {
	return n.WritesText || slices.Contains([]Kind{String, Int, Uint}, structuralKind(n.Type)) || n.Type.Kind() == reflect.Uintptr
}

// findOptionFlaw looks for the json options with which go-json fails every reply, or drops the field from it.
func (n *Node) findOptionFlaw() string {
	for _, p := range n.Fields {
		// A struct that could be embedded has been replaced by its fields. One that is still here could not be.
		isBadEmbed := p.hasEmbedOption() && withoutPointer(p.Type).Kind() == reflect.Struct
		for _, option := range p.Options {
			if strings.HasPrefix(option, "format:") || option == "embed" && isBadEmbed {
				return fmt.Sprintf("has the type %s, whose field %s no reply can hold with the json option %q: remove the option",
					n.Type, p.GoName, option)
			}
		}
	}
	return ""
}
