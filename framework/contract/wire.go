package contract

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// A snapshot writes a type as Go does, from these words and the labels of its definitions: *T, []T, [2]T, map[K]V,
// and ?T for an Optional. A type that reads or writes itself has its Go name as a hint, as in text(Addr).
const (
	kindBool     = "bool"
	kindFloat32  = "float32"
	kindFloat64  = "float64"
	kindString   = "string"
	kindNumber   = "number"
	kindBytes    = "bytes"
	kindTime     = "time"
	kindDuration = "duration"
	kindAny      = "any"
	kindFile     = "file"
	kindText     = "text"
	kindJSON     = "json"

	kindList   = "list"
	kindMap    = "map"
	kindStruct = "struct"
	kindEnum   = "enum"
	kindUnion  = "union"

	optionalMark = "?"
)

// maxPointers ends the walk along a definition that points to itself.
const maxPointers = 32

// definitions holds types by label. Labels come from Go names, and are never compared.
type definitions map[string]*definition

// wireType is the outermost layer of a type. Its kind is empty if the type is malformed.
type wireType struct {
	*definition
	text, kind string
	// label is that of a definition, or the hint of a type that reads or writes itself.
	label string
	// pointer says that rules take a zero value as given. That holds for an Optional and for most wrappers too.
	pointer, isOptional bool
	// hasNull says that a pointer, an Optional or the type's own code makes null a value.
	hasNull bool
	// own is the outermost type that reads or writes itself, if it has a definition. A wrapper is looked through.
	own       *definition
	key, elem string
	// length is an array's, else -1.
	length int
}

func (d definitions) resolve(text string) wireType { return d.resolveAs(text, true) }

func (d definitions) resolveAs(text string, unwraps bool) wireType {
	t := wireType{text: text, length: -1}
	for range maxPointers {
		def := d[text]
		switch {
		case strings.HasPrefix(text, "*"), strings.HasPrefix(text, optionalMark):
			t.pointer, t.hasNull, t.isOptional, text = true, true, t.isOptional || text[:1] == optionalMark, text[1:]
		case def == nil:
			t.parse(text)
			return t
		case def.Own != "" && def.Wraps && unwraps:
			t.pointer, t.hasNull = t.pointer || def.Null && def.Like != kindString, t.hasNull || def.Null
			t.own, text = cmp.Or(t.own, def), def.Like
		case def.Own != "":
			t.own, t.definition, t.hasNull = cmp.Or(t.own, def), def, t.hasNull || def.Null && unwraps
			t.parse(def.Own)
			return t
		case def.Is != "":
			text = def.Is
		default:
			t.definition, t.label, t.kind = def, text, def.kind()
			return t
		}
	}
	return t
}

func (def *definition) kind() string {
	switch {
	case def.Enum != "":
		return kindEnum
	case def.Tag != "":
		return kindUnion
	}
	return kindStruct
}

// isUnknown reports whether t reads or writes itself in a way that the snapshot does not tell.
func (t wireType) isUnknown() bool {
	return (t.kind == kindText || t.kind == kindJSON) && (t.own == nil || t.own.Like == "")
}

// resolvePair looks through a wrapper only if the other side has something to compare its content with.
func resolvePair(was, now definitions, wasText, nowText string) (a, b wireType) {
	a, b = was.resolve(wasText), now.resolve(nowText)
	if a.isUnknown() || b.isUnknown() {
		return was.resolveAs(wasText, false), now.resolveAs(nowText, false)
	}
	return a, b
}

// canBeNull also counts the kinds that are nil by nature.
func (t wireType) canBeNull() bool { return t.hasNull || t.isNilable() }

func (t *wireType) parse(text string) {
	head, elem, isContainer := strings.Cut(text, "]")
	word, hint, hasHint := strings.Cut(strings.TrimSuffix(text, ")"), "(")
	switch {
	case isContainer && strings.HasPrefix(head, "map["):
		t.kind, t.key, t.elem = kindMap, strings.TrimPrefix(head, "map["), elem
	case isContainer && head == "[":
		t.kind, t.elem = kindList, elem
	case isContainer && strings.HasPrefix(head, "["):
		if length, err := strconv.Atoi(head[1:]); err == nil && length >= 0 {
			t.kind, t.elem, t.length = kindList, elem, length
		}
	case hasHint && (word == kindText || word == kindJSON):
		t.kind, t.label = word, hint
	case isBuiltIn(text):
		t.kind = text
	}
}

func isBuiltIn(word string) bool {
	return isInteger(word) || slices.Contains([]string{
		kindBool, kindFloat32, kindFloat64, kindString, kindNumber, kindBytes, kindTime, kindDuration,
		kindAny, kindFile, kindText, kindJSON,
	}, word)
}

func isInteger(kind string) bool {
	return slices.Contains([]string{"int8", "int16", "int32", "int64"}, strings.TrimPrefix(kind, "u"))
}

func isFloat(kind string) bool { return kind == kindFloat32 || kind == kindFloat64 }

// isLabelled reports whether t is one of the definitions. Only those can contain themselves.
func (d definitions) isLabelled(t wireType) bool {
	return d[strings.TrimLeft(t.text, "*"+optionalMark)] != nil
}

func (d definitions) isWellFormed(text string) bool {
	t := d.resolve(text)
	if d.isLabelled(t) {
		return t.kind != "" // its parts are checked with the definition
	}
	return t.kind != "" && (t.kind != kindMap || d.isWellFormed(t.key)) &&
		(t.kind != kindMap && t.kind != kindList || d.isWellFormed(t.elem))
}

// base is the kind that rules see.
func (t wireType) base() string {
	if t.kind == kindEnum {
		return t.Enum
	}
	return t.kind
}

// isNilable reports whether an absent input is nil, which rules tell from zero.
func (t wireType) isNilable() bool {
	return t.pointer || t.kind == kindList && t.length < 0 ||
		slices.Contains([]string{kindMap, kindBytes, kindAny, kindFile, kindUnion}, t.kind)
}

// isText reports whether an input is always one piece of text.
func (t wireType) isText() bool {
	return !slices.Contains([]string{kindList, kindMap, kindStruct, kindBytes, kindJSON, kindAny, kindFile, kindUnion}, t.kind)
}

// holdsNumbers reports whether the numeric kind holds every value of another, whose integers lie within values.
// A float64 counts as holding any integer.
func holdsNumbers(kind, other string, values interval) bool {
	switch {
	case isFloat(other):
		return kind == other || kind == kindFloat64 || kind == kindNumber
	case !isInteger(other):
		return false
	case kind == kindFloat32:
		return rangeOfBits(25, true).contains(values) // its mantissa
	}
	return kind == kindFloat64 || kind == kindNumber || isInteger(kind) && rangeOf(kind).contains(values)
}
