package contract

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// A snapshot writes a type much as Go does: *T, []T, [2]T, map[K]V, and ?T for an Optional. T is one of the words below,
// a sized integer such as int64, or the label of a definition. An opaque type, which reads or writes itself, has its Go
// name in parentheses, as in text(Addr).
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

	// These kinds are never written as words.
	kindList   = "list"
	kindMap    = "map"
	kindStruct = "struct"
	kindEnum   = "enum"
	kindUnion  = "union"

	optionalMark = "?"
)

// maxLayers bounds the pointers and wrappers round a type, since a definition may point to itself.
const maxLayers = 32

// definitions holds types by label. Labels come from Go names, so a new label alone is no change to the API.
type definitions map[string]*definition

// wireType is a type's notation, parsed as far as the first layer that is not a pointer, an Optional or a wrapper.
// Those outer layers leave only flags behind: *[]int64 has the kind list, the elem int64, and pointer and hasNull set.
type wireType struct {
	// definition is nil unless that layer has one.
	*definition
	// text is the whole notation.
	text string
	// kind is empty if the notation is malformed.
	kind string
	// label is that of the definition, or the Go name of an opaque type.
	label string
	// key and elem are the notations for a map's keys, and for a map's values or a list's items.
	key, elem string
	// length is an array's, else -1.
	length int

	// pointer says that the rule required accepts a zero value, as it does behind a pointer. That holds for an Optional
	// and for most wrappers too.
	pointer    bool
	isOptional bool
	// hasNull says that a pointer, an Optional or the type's own code makes null a value.
	hasNull bool
	// opaque is the definition of the outermost opaque layer, if any, even if that is a wrapper which was looked through.
	opaque *definition
}

// resolve parses a type, and looks through wrappers to the type that they hold.
func (d definitions) resolve(text string) wireType { return d.resolveLayers(text, true) }

// resolvePair resolves an old and a new type. If nothing is known of one, there is nothing to compare a wrapper's
// content with, so wrappers are then left as opaque types.
func resolvePair(was, now definitions, wasText, nowText string) (wireType, wireType) {
	unwraps := !was.resolve(wasText).isUnknown() && !now.resolve(nowText).isUnknown()
	return was.resolveLayers(wasText, unwraps), now.resolveLayers(nowText, unwraps)
}

func (d definitions) resolveLayers(text string, unwraps bool) wireType {
	t := wireType{text: text, length: -1}
	for range maxLayers {
		def := d[text]
		switch {
		case strings.HasPrefix(text, "*"), strings.HasPrefix(text, optionalMark):
			t.pointer, t.hasNull = true, true
			t.isOptional = t.isOptional || strings.HasPrefix(text, optionalMark)
			text = text[1:]
		case def == nil:
			t.parse(text)
			return t
		case def.Own != "":
			t.opaque = cmp.Or(t.opaque, def)
			isNullable := def.Null && unwraps
			t.hasNull = t.hasNull || isNullable
			if !def.Wraps || !unwraps {
				t.definition = def
				t.parse(def.Own)
				return t
			}
			if isNullable && def.Like != kindString { // to required, a wrapper of "" is as empty as a null one
				t.pointer = true
			}
			text = def.Like
		case def.Is != "":
			text = def.Is
		default:
			t.definition = def
			t.label = text
			t.kind = def.kind()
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

// parse reads notation that is not a label.
func (t *wireType) parse(text string) {
	head, elem, isContainer := strings.Cut(text, "]")
	word, goName, hasGoName := strings.Cut(strings.TrimSuffix(text, ")"), "(")
	switch {
	case isContainer && strings.HasPrefix(head, "map["):
		t.kind, t.elem = kindMap, elem
		t.key = strings.TrimPrefix(head, "map[")
	case isContainer && head == "[":
		t.kind, t.elem = kindList, elem
	case isContainer && strings.HasPrefix(head, "["):
		if length, err := strconv.Atoi(head[1:]); err == nil && length >= 0 {
			t.kind, t.elem = kindList, elem
			t.length = length
		}
	case hasGoName && (word == kindText || word == kindJSON):
		t.kind, t.label = word, goName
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

// base is the kind that rules see, which for an enum is that of its values.
func (t wireType) base() string {
	if t.kind == kindEnum {
		return t.Enum
	}
	return t.kind
}

func (t wireType) isOpaque() bool { return t.kind == kindText || t.kind == kindJSON }

// isUnknown reports whether t is opaque, and the snapshot does not say what it looks like.
func (t wireType) isUnknown() bool { return t.isOpaque() && (t.opaque == nil || t.opaque.Like == "") }

// like returns the type that an opaque type looks like, or "".
func (t wireType) like() string {
	if t.definition == nil {
		return ""
	}
	return t.Like
}

// format returns an opaque type's format, such as date, or "".
func (t wireType) format() string {
	if t.definition == nil {
		return ""
	}
	return t.Format
}

// haveLooks reports whether both types are opaque, and it is known what they look like.
func haveLooks(was, now wireType) bool { return was.like() != "" && now.like() != "" }

func losesFormat(was, now wireType) bool { return was.format() != "" && now.format() == "" }

func (t wireType) isSlice() bool { return t.kind == kindList && t.length < 0 }

// isNilable reports whether an absent input is nil, which rules tell from zero.
func (t wireType) isNilable() bool {
	return t.pointer || t.isSlice() || slices.Contains([]string{kindMap, kindBytes, kindAny, kindFile, kindUnion}, t.kind)
}

// canBeNull reports whether null is a value of an input. For any other type, null counts as absent.
func (t wireType) canBeNull() bool { return t.hasNull || t.isNilable() }

// isText reports whether an input is always one piece of text.
func (t wireType) isText() bool {
	return !slices.Contains([]string{kindList, kindMap, kindStruct, kindBytes, kindJSON, kindAny, kindFile, kindUnion}, t.kind)
}

// splitsAtCommas reports whether a list of t takes 1,2 for two items.
func (t wireType) splitsAtCommas() bool {
	return t.opaque == nil && (isInteger(t.kind) || t.kind == kindEnum)
}
