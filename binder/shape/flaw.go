package shape

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
)

// findFlaw judges n itself, once its parts are compiled.
func (n *Node) findFlaw() string {
	switch {
	case n.Kind == Optional && n.holdsOnlyItself():
		return fmt.Sprintf("has the type %s, which can hold nothing but itself: use a data type", n.Type)
	case n.isInput:
		return n.findInputFlaw()
	}
	return n.findOutputFlaw()
}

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
	isUsable := func(sf reflect.StructField) bool { return sf.IsExported() || sf.Anonymous }
	return n.Type.Kind() == reflect.Struct && n.Type.NumField() > 0 && !slices.ContainsFunc(slices.Collect(n.Type.Fields()), isUsable)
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

// isReader reports whether n has nothing to show but what it reads, as with io.Reader or *os.File.
func (n *Node) isReader() bool {
	return n.Kind == Any && n.Type.Implements(reflect.TypeFor[io.Reader]()) ||
		n.Kind == Struct && implements[io.Reader](n.Type) && len(n.Fields) == 0
}

func (n *Node) canBeWrittenAsKey() bool {
	return n.WritesText || slices.Contains([]Kind{String, Int, Uint}, underlying(n.Type)) || n.Type.Kind() == reflect.Uintptr
}

// findOptionFlaw looks for the json options with which go-json fails every reply, or drops the field from it.
func (n *Node) findOptionFlaw() string {
	for _, p := range n.Fields {
		for _, option := range p.Options {
			isLost := p.hasEmbedOption() && withoutPointer(p.Type).Kind() == reflect.Struct
			if strings.HasPrefix(option, "format:") || option == "embed" && isLost {
				return fmt.Sprintf("has the type %s, whose field %s no reply can hold with the json option %q: remove the option",
					n.Type, p.GoName, option)
			}
		}
	}
	return ""
}
