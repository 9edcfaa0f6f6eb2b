package binder

import (
	"fmt"
	"reflect"
	"strconv"

	"github.com/structrpc/structrpc/binder/shape"
)

const notList = "must be a list"

// bindList binds a slice or an array. It closes gaps: a blank item, or an index that is skipped, takes no place in the
// result. A null item does take one.
func bindList(s *state, c *codec, dst reflect.Value, given *entry) bool {
	if !s.descend() {
		return true
	}
	defer s.ascend()
	mark := len(s.failures)
	gathered := itemGatherer{state: s, elem: c.elem, isAlone: given.next == nil, splitsAtCommas: c.SplitsAtCommas()}
	drain(given, gathered.add)
	items := gathered.inOrder()
	if !s.spend(len(items), c.elem.Type.Size()) {
		return true
	}
	list := reflect.MakeSlice(sliceType(c), len(items), len(items))
	count := s.fillItems(c, list, items)
	if count == 0 && !gathered.isWhole {
		return len(s.failures) > mark
	}
	s.storeList(dst, list.Slice(0, count))
	return true
}

// fillItems binds the items to the start of list, and returns how many have taken a place. The direct path may bind a
// run of them at once.
func (s *state) fillItems(c *codec, list reflect.Value, items []*entry) (count int) {
	for len(items) > 0 && !s.stopped() {
		tried, isBound := 1, false
		if items[0].isUnread() {
			tried, isBound = s.fillRun(c, list.Slice(count, list.Len()), items)
		}
		for _, item := range items[:tried] {
			if isBound || !s.stopped() && s.fillElement(c.elem, list.Index(count), item, count) {
				count++
			}
		}
		items = items[tried:]
	}
	return count
}

// sliceType returns the type in which a list is built. An array is built as a slice, and copied if the length is right.
func sliceType(c *codec) reflect.Type {
	if c.Type.Kind() == reflect.Array {
		return reflect.SliceOf(c.elem.Type)
	}
	return c.Type
}

// fillElement binds the item at a position. It reports false, and leaves dst zero, if the item is blank.
func (s *state) fillElement(c *codec, dst reflect.Value, given *entry, position int) bool {
	mark := len(s.failures)
	if !s.fillItem(c, dst, given) && len(s.failures) == mark {
		dst.SetZero()
		return false
	}
	if len(s.failures) > mark {
		s.prefixPaths(mark, "["+strconv.Itoa(position)+"]")
	}
	return true
}

// fillItem is fill for an item of a list or a map, where null is never absent: dropping it would shift the others.
func (s *state) fillItem(c *codec, dst reflect.Value, given *entry) bool {
	if given.isWholePart() {
		s.openPart(c, given)
	}
	isNull := given.kind == kindNull && given.key == ""
	if isFilled := s.fill(c, dst, given); isFilled || !isNull {
		return isFilled
	}
	switch c.Kind {
	case shape.Struct:
		bindStruct(s, c, dst, nil)
	case shape.Enum:
		s.fail(c.enum.wanted + ", not null")
	default:
	}
	return true
}

func (s *state) storeList(dst, list reflect.Value) {
	switch {
	case dst.Kind() == reflect.Slice:
		dst.Set(list)
	case dst.Len() == list.Len():
		reflect.Copy(dst, list)
	default:
		s.fail(fmt.Sprintf("must have exactly %d items", dst.Len()))
	}
}
