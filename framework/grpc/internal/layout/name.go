package layout

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
	"github.com/structrpc/structrpc/framework/internal/publicname"
)

// maxNameDepth ends the name of a list that contains itself.
const maxNameDepth = 4

// nameOf spells Page[shop.Order] as PageOrder, and [][]int as Int64ListList.
func nameOf(n *shape.Node, depth int) string {
	for i := 0; held.By(n) != nil && i < held.MaxWrappers; i++ {
		n = held.By(n)
	}
	switch kind := kindOf(n); {
	case kind != Message && kind != Enum:
		return Pascal(strings.TrimPrefix(string(kind), "google.protobuf."))
	case n.Type.Name() != "" || depth > maxNameDepth || n.Kind == shape.Struct:
		return Pascal(cmp.Or(publicname.Unqualified(strings.ReplaceAll(n.Type.Name(), "[]", " list ")), "Object"))
	case n.Kind == shape.Map:
		return Pascal(string(keyOf(n.Key).Kind)) + itemName(n.Elem, depth+1) + "Map"
	case n.Kind == shape.List:
		return itemName(n.Elem, depth+1) + "List"
	}
	return "Object"
}

func itemName(n *shape.Node, depth int) string {
	if (held.By(n) != nil || n.IsOpaque()) && held.HasNull(n) {
		return "Nullable" + nameOf(n, depth)
	}
	return nameOf(n, depth)
}

// words splits a name at all that is no ASCII letter or digit, and before each capital that begins a word. Protobuf
// allows no other letters, so each of those is spelt by its code.
func words(name string) []string {
	var spaced strings.Builder
	chars := []rune(name)
	for i, char := range chars {
		switch {
		case !unicode.IsLetter(char) && !unicode.IsDigit(char):
			spaced.WriteByte(' ')
		case char > unicode.MaxASCII:
			fmt.Fprintf(&spaced, "u%04x", char)
		case i > 0 && beginsWord(chars[i-1:]):
			spaced.WriteString(" " + string(char))
		default:
			spaced.WriteRune(char)
		}
	}
	return strings.Fields(spaced.String())
}

// beginsWord judges the second of chars: the N of userName does, and the S of HTTPServer, but not the D of IDs.
func beginsWord(chars []rune) bool {
	if !unicode.IsUpper(chars[1]) {
		return false
	}
	isPlural := len(chars) > 2 && chars[2] == 's' && (len(chars) == 3 || !unicode.IsLower(chars[3]))
	return !unicode.IsUpper(chars[0]) || len(chars) > 2 && unicode.IsLower(chars[2]) && !isPlural
}

// Pascal makes the name of a message, a service or a method of any text.
func Pascal(name string) string {
	parts := words(name)
	for i, word := range parts {
		parts[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return withLetterFirst("X", strings.Join(parts, ""))
}

// Snake makes the name of a field of any text.
func Snake(name string) string {
	return withLetterFirst("x", strings.ToLower(strings.Join(words(name), "_")))
}

// Constant makes the end of an enum value's name of any text.
func Constant(name string) string {
	return cmp.Or(strings.ToUpper(strings.Join(words(name), "_")), "EMPTY")
}

func withLetterFirst(letter, name string) string {
	if name == "" || unicode.IsDigit(rune(name[0])) {
		return letter + name
	}
	return name
}
