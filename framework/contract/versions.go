package contract

import (
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// formatVersion is the newest version of the stored format. It must rise with any change to that, and files of every
// older version must still load and compare.
//
// Version 2 added verbs in routes, the fields of sinceVersion2, MaxBoundBytes, Optionals, unions and the looks of opaque
// types. Version 3 added the mounted protocols.
const formatVersion = 3

// lowestVersion returns the oldest format that can describe the API. A file is written in that, so that upgrading the
// library does not change the snapshot of an API which uses nothing new.
func (s *snapshot) lowestVersion() int {
	if len(s.Mounts) > 0 {
		return 3
	}
	if s.Inputs.needVersion2() || s.Results.needVersion2() {
		return 2
	}
	for _, service := range s.Services {
		for _, m := range service.Methods {
			if s.limitsOf(m).BoundBytes != 0 || m.needsVersion2() {
				return 2
			}
		}
	}
	return 1
}

func (d definitions) needVersion2() bool {
	for _, def := range d {
		holdsOptional := strings.Contains(def.Is, optionalMark) || slices.ContainsFunc(def.Fields, mentionsOptional)
		if def.Own != "" || def.Tag != "" || holdsOptional {
			return true
		}
	}
	return false
}

func (m *method) needsVersion2() bool {
	namesVerb := func(route string) bool { return !strings.HasPrefix(route, "/") }
	return !reflect.ValueOf(m.sinceVersion2).IsZero() ||
		slices.ContainsFunc(m.Routes, namesVerb) ||
		slices.ContainsFunc(m.Params, mentionsOptional)
}

func mentionsOptional(f *field) bool { return strings.Contains(f.Type, optionalMark) }

// The first release, which wrote version 1, did not know two features of types. Its snapshots describe those types
// wrongly, and the functions below keep that from being reported as a break.

// wasPlainInVersion1 reports whether an opaque type has only methods that the first release did not look for, such as
// UnmarshalJSONFrom.
func (c *catalog) wasPlainInVersion1(n *shape.Node) bool {
	known := []string{"UnmarshalJSON", "UnmarshalText"}
	if c.forResults {
		known = []string{"MarshalJSON", "MarshalText"}
	}
	return !slices.ContainsFunc(known, func(name string) bool {
		_, has := reflect.PointerTo(n.Type).MethodByName(name)
		return has
	})
}

// wasMisdescribed reports whether the old snapshot took the type now for a plain one, and so cannot be compared with it.
func (c *comparison) wasMisdescribed(now wireType) bool {
	return c.was.Version == 1 && now.opaque != nil && now.opaque.wasPlain
}

// withEmbedsFlattened returns the old fields as the current release would describe them. The first release ignored the
// json option embed, and stored such a field as a struct. The fields of that struct take its place.
func (c *comparison) withEmbedsFlattened(d definitions, was, now []*field) (flat []*field) {
	if c.was.Version > 1 {
		return was
	}
	for _, f := range was {
		t := d.resolve(f.Type)
		if t.kind != kindStruct || !isEmbeddedIn(now, f) {
			flat = append(flat, f)
			continue
		}
		// Leaving out a field of the same name ends the recursion of a struct that holds itself.
		within := filter(t.Fields, func(inner *field) bool { return inner.Name != f.Name })
		for _, inner := range c.withEmbedsFlattened(d, within, now) {
			inner = new(*inner)
			inner.Optional = inner.Optional || f.Optional || t.pointer
			flat = append(flat, inner)
		}
	}
	return flat
}

// isEmbeddedIn reports whether the old field shows among the current ones only as a struct with the json option embed.
func isEmbeddedIn(now []*field, was *field) bool {
	if fieldNamed(now, was.In, was.Name) != nil {
		return false
	}
	isOldField := func(e shape.Embedding) bool { return e.HasOption && e.Name == was.Name }
	return slices.ContainsFunc(now, func(f *field) bool {
		return f.live != nil && slices.ContainsFunc(f.live.Embeddings, isOldField)
	})
}
