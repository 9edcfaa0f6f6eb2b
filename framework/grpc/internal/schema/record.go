package schema

import (
	"slices"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
)

// record puts the definitions and methods into the lock. Unused entries and lines stay, in case they return.
func (n *numberer) record() {
	for _, d := range n.Definitions {
		d.updateEntry()
		n.Lock.Types[d.Name] = d.entry
	}
	for _, m := range n.Methods() {
		n.recordMethod(m)
	}
}

// updateEntry rewrites the line of each field that d has, and marks the other lines as removed.
func (d *Definition) updateEntry() {
	for i := range d.entry.Fields {
		d.entry.Fields[i].IsRemoved = true
	}
	for i, f := range d.Type.Fields {
		locked := d.lockedField(i)
		now := lineOf(f, d.Fields[i])
		now.WasSingle = now.Label == layout.Optional && (locked.WasSingle || locked.Label == layout.Single)
		now.Formerly = d.formerNames(f, *locked)
		*locked = now
	}
}

// formerNames returns the names that f has had, without its current one and those that another field now answers to.
func (d *Definition) formerNames(f *layout.Field, locked lock.Field) []string {
	names := slices.Concat(locked.Formerly, []string{locked.Name})
	return slices.DeleteFunc(names, func(name string) bool {
		hasTakenIt := func(other *layout.Field) bool { return other != f && answersTo(other, name) }
		return name == f.Name || slices.ContainsFunc(d.Type.Fields, hasTakenIt)
	})
}

// recordMethod adds a line for m's current name if there is none, and updates the lines of all its names.
func (n *numberer) recordMethod(m *Method) {
	isWrapped := m.isWrapped()
	if m.Output() == nil && m.locked != nil {
		isWrapped = m.locked[0].IsWrapped // checkResult needs it if the method gets a result again
	}
	if !m.IsHidden && n.lockedByRoute[m.Route()] == nil {
		line := &lock.Method{Service: m.Service(), Name: m.Name()}
		m.locked = append(m.locked, line)
		n.Lock.Methods = append(n.Lock.Methods, line)
	}
	for _, line := range m.locked {
		line.Request, line.Response = m.In.Name, m.Out.Name
		line.IsStream, line.IsWrapped = m.IsStream(), isWrapped
	}
}

// lineOf returns f as the lock file would have it. While its type has no definition, that has its preferred name.
func lineOf(f *layout.Field, numbered Numbered) lock.Field {
	line := lock.Field{Number: numbered.Number, Name: f.Name, Label: numbered.Label}
	switch {
	case f.IsMember():
		if len(f.Aliases) > 0 {
			line.GoValue = f.Aliases[len(f.Aliases)-1]
		}
	case numbered.Of != nil:
		line.Type = numbered.Of.Name
	case f.Type != nil:
		line.Type = f.Type.Name
	default:
		line.Type = string(f.Kind)
	}
	if f.Key != nil {
		line.Key = string(f.Key.Kind)
	}
	return line
}

// reserved returns the numbers of d's removed fields, in ascending order.
func (d *Definition) reserved() (numbers []int32) {
	for _, f := range d.entry.ByNumber() {
		if f.IsRemoved {
			numbers = append(numbers, f.Number)
		}
	}
	return numbers
}
