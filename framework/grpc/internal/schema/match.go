package schema

import (
	"slices"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/framework/internal/publicname"
)

// matchRule reports whether f is the field that the lock file has recorded as locked.
type matchRule func(f *layout.Field, locked lock.Field) bool

// matchRules returns the rules, the strongest first. Each is tried on all fields before the next one is, so that one
// field's alias cannot take the number that another field has under its own name.
func (n *numberer) matchRules() []matchRule {
	hasSameName := func(f *layout.Field, locked lock.Field) bool {
		return !locked.IsRemoved && locked.Name == f.Name
	}
	isRenamed := func(f *layout.Field, locked lock.Field) bool {
		return !locked.IsRemoved && (answersTo(f, locked.Name) || hasGoValueOf(f, locked))
	}
	isRestored := func(f *layout.Field, locked lock.Field) bool {
		return answersTo(f, locked.Name) && n.isCompatible(f, locked)
	}
	hasFormerName := func(f *layout.Field, locked lock.Field) bool {
		return answersTo(f, locked.Formerly...) && n.isCompatible(f, locked)
	}
	return []matchRule{hasSameName, isRenamed, isRestored, hasFormerName}
}

// matchFields returns the line of d's entry for each of d's fields. A field without a line gets a new one, with the
// next number. For hasClients, see typeUse.
func (n *numberer) matchFields(d *Definition, hasClients bool) []lock.Field {
	matched := make([]lock.Field, len(d.Fields)) // a Number of 0 means that the field has no line yet
	isTaken := map[int32]bool{}
	for _, rule := range n.matchRules() {
		for i, f := range d.Type.Fields {
			if matched[i].Number != 0 {
				continue
			}
			j := slices.IndexFunc(d.entry.Fields, func(locked lock.Field) bool {
				if isTaken[locked.Number] || !rule(f, locked) {
					return false
				}
				return hasClients || n.isCompatible(f, locked) // with clients, checkType reports the change
			})
			if j >= 0 {
				matched[i] = d.entry.Fields[j]
				isTaken[matched[i].Number] = true
			}
		}
	}
	for i, f := range d.Type.Fields {
		if matched[i].Number != 0 {
			n.checkType(d, f, matched[i])
			continue
		}
		matched[i] = lock.Field{Number: d.entry.NextNumber(), Name: f.Name}
		d.entry.Fields = append(d.entry.Fields, matched[i])
		n.Unnumbered = append(n.Unnumbered, d.Name+"."+f.Name)
	}
	return matched
}

// answersTo reports whether one of names is f's own name or an alias, in any letter case.
func answersTo(f *layout.Field, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return publicname.Matches(name, f.Name, f.Aliases) })
}

// hasGoValueOf recognises an enum's member that has a new name and its old Go value. It must not be used for a removed
// line: with iota, another member may have moved up to that value.
func hasGoValueOf(member *layout.Field, locked lock.Field) bool {
	return locked.GoValue != "" && (member.Name == locked.GoValue || slices.Contains(member.Aliases, locked.GoValue))
}

// findMerged fills d.Merged. It runs after record, which marks the removed fields.
func (n *numberer) findMerged(d *Definition) {
	d.Merged = map[int32]int{}
	for _, locked := range d.entry.Fields {
		i := slices.IndexFunc(d.Type.Fields, func(f *layout.Field) bool { return answersTo(f, locked.Name) })
		if i < 0 || !locked.IsRemoved {
			continue
		}
		of := d.Fields[i].Of
		hasSameNumbers := of == nil || of.Name == locked.Type
		if hasSameNumbers && n.isCompatible(d.Type.Fields[i], locked) {
			d.Merged[locked.Number] = i
		} else {
			d.Merged[locked.Number] = Unreadable
		}
	}
}

// lockedField returns the line of d's entry for d.Fields[i].
func (d *Definition) lockedField(i int) *lock.Field {
	j := slices.IndexFunc(d.entry.Fields, func(locked lock.Field) bool { return locked.Number == d.Fields[i].Number })
	return &d.entry.Fields[j]
}
