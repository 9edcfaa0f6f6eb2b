package schema

import (
	"slices"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
)

// record puts the definitions into the lock. What is no longer used stays there, in case it comes back.
func (n *numberer) record() {
	for _, d := range n.Definitions {
		d.record()
		n.Lock.Types[d.Name] = d.entry
	}
	for m := range n.methods() {
		n.recordMethod(m)
	}
}

func (d *Definition) record() {
	for j := range d.entry.Fields {
		d.entry.Fields[j].IsRemoved = true
	}
	for i, f := range d.Type.Fields {
		locked := &d.entry.Fields[d.positionOf(i)]
		now := describe(f, d.Fields[i])
		now.WasSingle = now.Label == layout.Optional && (locked.WasSingle || locked.Label == layout.Single)
		now.Formerly = slices.DeleteFunc(slices.Concat(locked.Formerly, []string{locked.Name}), func(name string) bool {
			isOthers := func(other *layout.Field) bool { return other != f && answersTo(other, name) }
			return name == f.Name || slices.ContainsFunc(d.Type.Fields, isOthers)
		})
		*locked = now
	}
}

// recordMethod adds a line for m's current name, and keeps those of its aliases.
func (n *numberer) recordMethod(m *Method) {
	wasWrapped := m.locked != nil && m.locked[0].IsWrapped
	if !m.IsHidden && n.lockedByRoute[RouteOf(m.Service(), m.Name())] == nil {
		line := &lock.Method{Service: m.Service(), Name: m.Name()}
		m.locked, n.Lock.Methods = append(m.locked, line), append(n.Lock.Methods, line)
	}
	for _, line := range m.locked {
		line.Request, line.Response = m.In.Name, m.Out.Name
		line.IsStream, line.IsWrapped = m.isStream(), m.isWrapped() || m.Output() == nil && wasWrapped
	}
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
