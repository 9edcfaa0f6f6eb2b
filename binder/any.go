package binder

import (
	"reflect"
	"strconv"

	json "github.com/goccy/go-json"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// bindAny fills an interface with a string, bool, json.Number, []any or map[string]any.
func bindAny(s *state, _ *codec, dst reflect.Value, given *entry) bool {
	if value := s.loose(given); value != nil {
		dst.Set(reflect.ValueOf(value))
	}
	return true
}

// loose builds a value with no type to guide it. Text stays text; repeated and indexed keys make a list.
func (s *state) loose(given *entry) any {
	if given.key == "" && given.next == nil {
		return s.looseValue(given)
	}
	if !s.descend() {
		return nil
	}
	defer s.ascend()
	for e := given; e != nil; e = e.next {
		if ahead := *e; e.key != "" && !isIndex(ahead.takeSegment()) {
			return s.looseMap(given)
		}
	}
	gathered := itemGatherer{state: s}
	drain(given, func(e *entry) {
		if e.key == "" {
			gathered.appended = append(gathered.appended, e)
		} else {
			gathered.addKeyed(e)
		}
	})
	return s.looseList(gathered.inOrder())
}

func isIndex(segment string) bool { return segment == "" || text.IsDigits(segment) }

func (s *state) looseValue(e *entry) any {
	switch {
	case !s.spend(1, looseBytes), e.isScalar() && !s.spend(len(e.text), 1):
	case e.kind == kindBroken:
		s.fail(e.text)
	case e.kind == kindReady:
		position, _ := strconv.Atoi(e.text)
		return s.ready[position]
	case e.kind == kindPart:
		s.readPart(e, false)
		return s.looseValue(e)
	case e.kind == kindLiteral && (e.text == "true" || e.text == "false"):
		return e.text == "true"
	case e.kind == kindLiteral:
		return json.Number(e.text)
	case e.kind == kindArray, e.kind == kindElement && e.holdsOnly(xmlItem):
		gathered := itemGatherer{state: s}
		gathered.addWrapped(e)
		return s.looseList(gathered.appended)
	case e.kind == kindObject && s.from.Read != nil:
		return s.looseMap(e)
	case e.kind == kindObject:
		return s.looseObject(e)
	case e.kind == kindElement && e.children != nil && isSpace(e.text):
		return s.looseMap(e)
	case e.kind != kindNull:
		return e.text
	}
	return nil
}

func (s *state) looseList(items []*entry) []any {
	list := make([]any, len(items))
	for i := 0; i < len(items) && s.fatal == nil; i++ {
		list[i] = s.loose(items[i])
	}
	return list
}

// looseObject lets the last of a repeated name win, as JSON parsers do.
func (s *state) looseObject(object *entry) map[string]any {
	if !s.spend(1, looseMapBytes) {
		return nil
	}
	members := map[string]any{}
	for e := s.childrenOf(object); e != nil && s.fatal == nil; e = e.next {
		members[e.key] = s.looseValue(e)
	}
	return members
}

func (s *state) looseMap(given *entry) map[string]any {
	grouped, _ := s.groupByKey(given, false)
	if !s.spend(1, looseMapBytes) {
		return nil
	}
	members := make(map[string]any, len(grouped.keys))
	for i, key := range grouped.keys {
		members[key] = s.loose(grouped.lists[i].first)
	}
	return members
}
