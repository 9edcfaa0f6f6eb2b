package binder

import (
	"reflect"
	"strconv"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// bindAny fills an interface with a string, bool, json.Number, []any or map[string]any.
func bindAny(s *state, _ *codec, dst reflect.Value, given *entry) bool {
	if value := s.untyped(given); value != nil {
		dst.Set(reflect.ValueOf(value))
	}
	return true
}

// untyped builds a value with no type to guide it. Text stays text. Repeated or indexed keys make a list, and any named
// key makes a map.
func (s *state) untyped(given *entry) any {
	if given.key == "" && given.next == nil {
		return s.untypedValue(given)
	}
	if !s.descend() {
		return nil
	}
	defer s.ascend()
	if hasNamedKey(given) {
		return s.untypedMap(given)
	}
	gathered := itemGatherer{state: s}
	drain(given, func(e *entry) {
		if e.key == "" {
			gathered.appended = append(gathered.appended, e)
		} else {
			gathered.addKeyed(e)
		}
	})
	return s.untypedList(gathered.inOrder())
}

// hasNamedKey reports whether some entry's key goes on with a name, and not with [0] or [].
func hasNamedKey(given *entry) bool {
	for e := given; e != nil; e = e.next {
		ahead := *e // takeSegment changes its entry
		if segment := ahead.takeSegment(); segment != "" && !text.IsDigits(segment) {
			return true
		}
	}
	return false
}

// untypedValue is untyped for one entry.
func (s *state) untypedValue(e *entry) any {
	if !s.spend(1, anyValueBytes) || e.isScalar() && !s.spend(len(e.text), 1) {
		return nil
	}
	switch {
	case e.kind == kindInvalid:
		s.fail(e.text)
	case e.kind == kindGoValue:
		position, _ := strconv.Atoi(e.text)
		return s.goValues[position]
	case e.kind == kindPart:
		s.readPart(e, false)
		return s.untypedValue(e)
	case e.kind == kindLiteral && (e.text == "true" || e.text == "false"):
		return e.text == "true"
	case e.kind == kindLiteral:
		return json.Number(e.text)
	case e.kind == kindArray, e.kind == kindElement && e.holdsOnly(xmlItem):
		gathered := itemGatherer{state: s}
		gathered.addWrapped(e)
		return s.untypedList(gathered.appended)
	case e.kind == kindObject && s.from.Read != nil: // see Values.Object
		return s.untypedMap(e)
	case e.kind == kindObject:
		return s.untypedObject(e)
	case e.kind == kindElement && e.children != nil && isSpace(e.text):
		return s.untypedMap(e)
	case e.kind != kindNull:
		return e.text
	}
	return nil
}

func (s *state) untypedList(items []*entry) []any {
	list := make([]any, len(items))
	for i := 0; i < len(items) && s.fatal == nil; i++ {
		list[i] = s.untyped(items[i])
	}
	return list
}

// untypedObject makes a map of a JSON object. The last of a repeated name wins, as in other JSON parsers.
func (s *state) untypedObject(object *entry) map[string]any {
	if !s.spend(1, anyObjectBytes) {
		return nil
	}
	members := map[string]any{}
	for e := s.childrenOf(object); e != nil && s.fatal == nil; e = e.next {
		members[e.key] = s.untypedValue(e)
	}
	return members
}

// untypedMap makes a map of pairs or XML elements. The values of a repeated name make a list.
func (s *state) untypedMap(given *entry) map[string]any {
	grouped, _ := s.groupByKey(given, false)
	if !s.spend(1, anyObjectBytes) {
		return nil
	}
	members := make(map[string]any, len(grouped.keys))
	for i, key := range grouped.keys {
		members[key] = s.untyped(grouped.lists[i].first)
	}
	return members
}
