package schema

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/handler"
)

// numberer gives each type its definition, in two rounds. The first follows the lock. Places that the lock does not know
// wait for the second, so that they can share what the first has made, and take no name that it needs.
type numberer struct {
	*Schema
	comparer layout.Comparer
	// byLockedName and byWantedName find the definitions that a type may share.
	byLockedName, byWantedName map[string][]*Definition
	// taken has the names in use, in lower case.
	taken   map[string]bool
	waiting []func()
	errs    []error
}

// place is where a type is used.
type place struct {
	method *handler.Method
	// lockedName is the type that the lock has there, if any.
	lockedName string
	// isPromised is false within an entry that a new place has taken over by its name alone. No caller relies on that.
	isPromised bool
	set        func(*Definition)
}

func (s *Schema) number() error {
	n := &numberer{Schema: s, byLockedName: map[string][]*Definition{}, byWantedName: map[string][]*Definition{}, taken: map[string]bool{}}
	for _, service := range s.Services {
		n.taken[strings.ToLower(service.Name)] = true
	}
	for m := range s.methods() {
		locked := cmp.Or(cmp.Or(m.locked...), &lock.Method{})
		n.checkReply(m)
		n.resolve(m.Request, place{m.Method, locked.Request, true, func(d *Definition) { m.In = d }})
		n.resolve(m.Response.Type, place{m.Method, locked.Response, true, func(d *Definition) { m.Out = d }})
	}
	for i := 0; i < len(n.waiting); i++ { //nolint:intrange // each may add more
		n.waiting[i]()
	}
	for _, d := range s.Definitions {
		n.checkDefaults(d)
	}
	n.record()
	for _, d := range n.Definitions {
		n.noteFormer(d)
	}
	return errors.Join(n.errs...)
}

func (s *Schema) methods() iter.Seq[*Method] {
	return func(yield func(*Method) bool) {
		for _, service := range s.Services {
			for _, m := range service.Methods {
				if !yield(m) {
					return
				}
			}
		}
	}
}

func (n *numberer) resolve(t *layout.Type, at place) {
	if entry := n.Lock.Types[at.lockedName]; entry == nil || entry.Form != t.Form {
		n.waiting = append(n.waiting, func() { n.resolveNew(t, at) })
	} else if shared := n.sameAs(t, n.byLockedName[at.lockedName]); shared != nil {
		at.set(shared)
	} else {
		n.define(t, at)
	}
}

// resolveNew takes over an entry of the type's name that nothing else continues, as when its only method was replaced.
func (n *numberer) resolveNew(t *layout.Type, at place) {
	if shared := n.sameAs(t, n.byWantedName[t.Name]); shared != nil {
		at.set(shared)
		return
	}
	at.lockedName, at.isPromised = "", false
	if entry := n.Lock.Types[t.Name]; entry != nil && entry.Form == t.Form && n.byLockedName[t.Name] == nil {
		at.lockedName = t.Name
	}
	n.define(t, at)
}

func (n *numberer) sameAs(t *layout.Type, candidates []*Definition) *Definition {
	for _, d := range candidates {
		if n.comparer.Same(d.Type, t) {
			return d
		}
	}
	return nil
}

// define starts from a copy of the entry, since two types that differ may both continue it.
func (n *numberer) define(t *layout.Type, at place) {
	d := &Definition{
		Name: n.freeName(t.Name, at.lockedName), Type: t, Fields: make([]Numbered, len(t.Fields)),
		method: at.method, entry: &lock.Type{Form: t.Form},
	}
	if at.lockedName != "" {
		d.entry.Fields = slices.Clone(n.Lock.Types[at.lockedName].Fields)
		n.byLockedName[at.lockedName] = append(n.byLockedName[at.lockedName], d)
	}
	n.Definitions, n.byWantedName[t.Name] = append(n.Definitions, d), append(n.byWantedName[t.Name], d)
	at.set(d)
	positions := n.match(d, at.isPromised)
	for i, f := range t.Fields {
		locked := d.entry.Fields[positions[i]]
		d.Fields[i].Number, d.Fields[i].Label = locked.Number, f.Label
		if locked.Label == layout.Optional {
			d.Fields[i].Label = layout.Optional
		}
		if f.Value != nil && f.Type != nil {
			n.resolve(f.Type, place{at.method, locked.Type, at.isPromised, func(of *Definition) { d.Fields[i].Of = of }})
		}
	}
}

// freeName prefers the name in the lock, so that generated code outlives the renaming of a Go type.
func (n *numberer) freeName(wanted, locked string) string {
	isFree := func(name string) bool {
		return !n.taken[strings.ToLower(name)] && (name == locked || n.Lock.Types[name] == nil)
	}
	name := locked
	if name == "" || !isFree(name) {
		name = wanted
	}
	for i := 2; !isFree(name); i++ {
		name = wanted + strconv.Itoa(i)
	}
	n.taken[strings.ToLower(name)] = true
	return name
}
