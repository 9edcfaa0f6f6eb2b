package binder

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
)

// groups collects entries by key, in the order in which the keys first came.
type groups struct {
	keys     []string
	lists    []entries
	position map[string]int
}

func (g *groups) add(key string, e *entry) {
	i, ok := g.position[key]
	if !ok {
		if g.position == nil {
			g.position = map[string]int{}
		}
		i = len(g.keys)
		g.position[key] = i
		g.keys = append(g.keys, key)
		g.lists = append(g.lists, entries{})
	}
	g.lists[i].push(e)
}

func bindMap(s *state, c *codec, dst reflect.Value, given *entry) bool {
	if !s.descend() {
		return true
	}
	defer s.ascend()
	grouped, whole := s.groupByKey(given, c.elem.base.parse != nil)
	if !s.spendOnMap(c.Node, len(grouped.keys)) {
		return true
	}
	result := reflect.MakeMapWithSize(c.Type, len(grouped.keys))
	mark := len(s.failures)
	for i := 0; i < len(grouped.keys) && !s.stopped(); i++ {
		before := len(s.failures)
		s.fillEntry(c, result, grouped.keys[i], grouped.lists[i].first)
		if len(s.failures) > before {
			s.prefixPaths(before, "["+text.Clip(grouped.keys[i], text.MaxQuoted)+"]")
		}
	}
	if !whole && result.Len() == 0 {
		return len(s.failures) > mark
	}
	dst.Set(result)
	return true
}

// groupByKey sorts entries by the map's key, and reports whether any of them stood for the map as a whole. With
// scalarValues nothing can lie below a value, so all the dots in labels.app.kubernetes.io but the first belong to the key.
func (s *state) groupByKey(given *entry, scalarValues bool) (grouped groups, whole bool) {
	drain(given, func(e *entry) {
		switch {
		case scalarValues && strings.HasPrefix(e.key, "."):
			grouped.add(e.takeName()[1:], e)
		case e.key != "":
			grouped.add(e.takeSegment(), e)
		default:
			whole = true
			drain(s.members(e), func(member *entry) { grouped.add(member.takeName(), member) })
		}
	})
	return grouped, whole
}

// parseKey sets dst to a map's key. A key that reads itself gets a JSON string first, as in encoding/json.
func (c *codec) parseKey(name string, dst reflect.Value) error {
	if c.opaque != nil {
		return c.opaque.readKey(name, dst)
	}
	return c.parse(name, dst)
}

// fillEntry adds one key and its value to result, unless the value is absent.
func (s *state) fillEntry(c *codec, result reflect.Value, name string, given *entry) {
	key, value := reflect.New(c.key.Type).Elem(), reflect.New(c.elem.Type).Elem()
	if err := c.key.parseKey(name, key); err != nil {
		s.fail("has a key that " + err.Error())
		return
	}
	if !s.spend(len(name), 1) || !s.fillItem(c.elem, value, given) {
		return
	}
	if earlier := result.MapIndex(key); earlier.IsValid() && !reflect.DeepEqual(earlier.Interface(), value.Interface()) {
		s.fail(errGivenTwice.Error()) // under another spelling, such as 01 for 1
	}
	result.SetMapIndex(key, value)
}
