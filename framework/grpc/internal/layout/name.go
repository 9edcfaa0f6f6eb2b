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

// nameOf returns the preferred name of a type: PageOrder for Page[shop.Order], and Int64ListList for [][]int.
func nameOf(declared *shape.Node, depth int) string {
	_, n := unwrap(declared)
	kind := kindOf(n)
	switch {
	case kind != Message && kind != Enum:
		return Pascal(strings.TrimPrefix(string(kind), wellKnownPrefix))
	case n.Type.Name() != "":
		spelt := strings.ReplaceAll(n.Type.Name(), "[]", " list ") // so that Page[[]int] differs from Page[int]
		return Pascal(publicname.Unqualified(spelt))
	case n.Kind == shape.Map && depth <= maxNameDepth:
		return Pascal(string(keyOf(n.Key).Kind)) + itemName(n.Elem, depth+1) + "Map"
	case n.Kind == shape.List && depth <= maxNameDepth:
		return itemName(n.Elem, depth+1) + "List"
	}
	return "Object"
}

// itemName is nameOf for an item of a list or a map, which is a Nullable… if it may be null.
func itemName(n *shape.Node, depth int) string {
	isWrapper := held.By(n) != nil || n.IsOpaque()
	if isWrapper && held.HasNull(n) {
		return "Nullable" + nameOf(n, depth)
	}
	return nameOf(n, depth)
}

// words splits a name at each character that is neither a letter nor a digit, and before each capital that begins a
// word. Protobuf allows only ASCII, so any other letter or digit is spelt by its code: ö becomes u00f6.
func words(name string) []string {
	var spaced strings.Builder
	chars := []rune(name)
	for i, char := range chars {
		switch {
		case !unicode.IsLetter(char) && !unicode.IsDigit(char):
			spaced.WriteByte(' ')
		case char > unicode.MaxASCII:
			fmt.Fprintf(&spaced, "u%04x", char)
		case i > 0 && beginsWord(chars[i-1], char, chars[i+1:]):
			spaced.WriteString(" " + string(char))
		default:
			spaced.WriteRune(char)
		}
	}
	return strings.Fields(spaced.String())
}

// beginsWord reports whether char begins a word. The N of userName does, and the S of HTTPServer, but not the D of IDs.
func beginsWord(previous, char rune, rest []rune) bool {
	if !unicode.IsUpper(char) {
		return false
	}
	if !unicode.IsUpper(previous) {
		return true
	}
	isLower := func(i int) bool { return i < len(rest) && unicode.IsLower(rest[i]) }
	isPluralS := isLower(0) && rest[0] == 's' && !isLower(1)
	return isLower(0) && !isPluralS
}

// Pascal turns any text into the name of a message, a service or a method: "my-bank" becomes MyBank.
func Pascal(name string) string {
	parts := words(name)
	for i, word := range parts {
		parts[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return withLetterFirst("X", strings.Join(parts, ""))
}

// Snake turns any text into the name of a field: "userIDs" becomes user_ids.
func Snake(name string) string {
	return withLetterFirst("x", strings.ToLower(strings.Join(words(name), "_")))
}

// Constant turns any text into a part of an enum value's name: "dark-green" becomes DARK_GREEN.
func Constant(name string) string {
	return cmp.Or(strings.ToUpper(strings.Join(words(name), "_")), "EMPTY")
}

// withLetterFirst puts letter before a name that could not be an identifier without one.
func withLetterFirst(letter, name string) string {
	if name == "" || unicode.IsDigit(rune(name[0])) {
		return letter + name
	}
	return name
}
