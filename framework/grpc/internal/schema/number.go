package schema

import (
	"cmp"
	"errors"
	"fmt"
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
		locked := cmp.Or(m.locked, &lock.Method{})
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

// match returns the position of each field in d's entry, which it extends by those that are new. Current names are
// matched before aliases, and fields that are in use before removed ones.
func (n *numberer) match(d *Definition, isPromised bool) []int {
	positions := slices.Repeat([]int{-1}, len(d.Fields))
	for _, isMatch := range []func(*layout.Field, lock.Field) bool{
		func(f *layout.Field, locked lock.Field) bool { return !locked.IsRemoved && locked.Name == f.Name },
		func(f *layout.Field, locked lock.Field) bool { return !locked.IsRemoved && answersTo(f, locked) },
		func(f *layout.Field, locked lock.Field) bool { return answersTo(f, locked) && n.fits(f, locked) },
	} {
		for i, f := range d.Type.Fields {
			for j, locked := range d.entry.Fields {
				if positions[i] < 0 && isMatch(f, locked) && (isPromised || n.fits(f, locked)) && !slices.Contains(positions, j) {
					positions[i] = j
				}
			}
		}
	}
	n.noteFormer(d, positions)
	for i, f := range d.Type.Fields {
		if positions[i] < 0 {
			positions[i] = len(d.entry.Fields)
			d.entry.Fields = append(d.entry.Fields, lock.Field{Number: d.entry.NextNumber()})
			n.Unnumbered = append(n.Unnumbered, d.Name+"."+f.Name)
		} else if locked := d.entry.Fields[positions[i]]; !n.fits(f, locked) {
			n.refuse(d, f, fmt.Sprintf("was %s and is now %s, which old callers would misread: change it back, or give it "+
				"a new name with no alias, so that it gets a new number", locked.WireType(), describe(f, Numbered{Label: f.Label}).WireType()))
		}
	}
	return positions
}

func answersTo(f *layout.Field, locked lock.Field) bool {
	isLocked := func(name string) bool {
		return strings.EqualFold(name, locked.Name) || name == locked.Spelling && name != ""
	}
	return isLocked(f.Name) || slices.ContainsFunc(f.Aliases, isLocked)
}

// fits reports whether the field's values are read and written as the locked one's were. An integer may change its size:
// the decoder refuses one that is too large, and the contract check judges results.
func (n *numberer) fits(f *layout.Field, locked lock.Field) bool {
	if f.Value == nil {
		return true
	}
	now := describe(f, Numbered{Label: f.Label})
	isPlural := func(l layout.Label) bool { return l == layout.Repeated || l == layout.Map }
	if (isPlural(now.Label) || isPlural(locked.Label)) && now.Label != locked.Label || family(now.Key) != family(locked.Key) {
		return false
	}
	if entry := n.Lock.Types[locked.Type]; f.Type != nil {
		return entry != nil && entry.Form == f.Type.Form
	}
	return family(now.Type) == family(locked.Type)
}

func family(kind string) string { return strings.TrimRight(kind, "2346") }

// noteFormer keeps reading the number of a field that another has absorbed, if it has no numbers within it.
func (n *numberer) noteFormer(d *Definition, positions []int) {
	for j, locked := range d.entry.Fields {
		i := slices.IndexFunc(d.Type.Fields, func(f *layout.Field) bool {
			return answersTo(f, locked) && (f.Value == nil || f.Type == nil) && n.fits(f, locked)
		})
		if i >= 0 && !slices.Contains(positions, j) {
			if d.Former == nil {
				d.Former = map[int32]int{}
			}
			d.Former[locked.Number] = i
		}
	}
}

// checkDefaults refuses a default for a field whose old callers cannot tell zero from absent.
func (n *numberer) checkDefaults(d *Definition) {
	for i, f := range d.Type.Fields {
		locked := d.entry.Fields[d.positionOf(i)]
		isScalar := f.Value != nil && f.Type == nil && !strings.Contains(string(f.Kind), ".")
		if isScalar && locked.Label == layout.Single && !f.IsNullFlag && f.Property != nil && f.Property.HasDefault {
			n.refuse(d, f, "has a new default, which would replace the zeros that old callers send, since they leave those out: "+
				"drop the default, or give the field a new name with no alias")
		}
	}
}

func (d *Definition) positionOf(field int) int {
	return slices.IndexFunc(d.entry.Fields, func(locked lock.Field) bool { return locked.Number == d.Fields[field].Number })
}

func (n *numberer) refuse(d *Definition, f *layout.Field, why string) {
	n.errs = append(n.errs, fmt.Errorf("the field %s.%s of %s %s", d.Name, f.Name, d.method, why))
}

// describe returns a field as the lock has it. Without a definition for its type, the type has the name that it wants.
func describe(f *layout.Field, numbered Numbered) lock.Field {
	described := lock.Field{Number: numbered.Number, Name: f.Name, Label: numbered.Label}
	switch {
	case f.Value == nil && len(f.Aliases) > 0:
		described.Spelling = f.Aliases[len(f.Aliases)-1]
	case f.Value == nil:
	case numbered.Of != nil:
		described.Type = numbered.Of.Name
	case f.Type != nil:
		described.Type = f.Type.Name
	default:
		described.Type = string(f.Kind)
	}
	if f.Key != nil {
		described.Key = string(f.Key.Kind)
	}
	return described
}

// record puts the definitions into the lock. What is no longer used stays there, in case it comes back.
func (n *numberer) record() {
	for _, d := range n.Definitions {
		for j := range d.entry.Fields {
			d.entry.Fields[j].IsRemoved = true
		}
		for i, f := range d.Type.Fields {
			d.entry.Fields[d.positionOf(i)] = describe(f, d.Fields[i])
		}
		n.Lock.Types[d.Name] = d.entry
	}
	for m := range n.methods() {
		if m.locked == nil {
			m.locked = new(lock.Method)
			n.Lock.Methods = append(n.Lock.Methods, m.locked)
		}
		if !m.IsHidden {
			m.locked.Service, m.locked.Name = m.Service(), m.Name()
		}
		m.locked.Request, m.locked.Response = m.In.Name, m.Out.Name
	}
}

// Reserved returns the numbers that d has given out and no longer uses, in their order.
func (d *Definition) Reserved() (numbers []int32) {
	for _, f := range d.entry.Fields {
		if f.IsRemoved {
			numbers = append(numbers, f.Number)
		}
	}
	slices.Sort(numbers)
	return numbers
}
