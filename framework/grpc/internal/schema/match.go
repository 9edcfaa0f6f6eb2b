package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/framework/internal/publicname"
	"github.com/structrpc/structrpc/handler"
)

// match returns the position of each field in d's entry, which it extends by those that are new. Current names are
// matched before aliases, and those before the lock's former names and removed fields.
func (n *numberer) match(d *Definition, isPromised bool) []int {
	positions := slices.Repeat([]int{-1}, len(d.Fields))
	for _, isMatch := range []func(*layout.Field, lock.Field) bool{
		func(f *layout.Field, locked lock.Field) bool { return !locked.IsRemoved && locked.Name == f.Name },
		func(f *layout.Field, locked lock.Field) bool {
			return !locked.IsRemoved && (answersTo(f, locked.Name) || hasValueOf(f, locked))
		},
		func(f *layout.Field, locked lock.Field) bool { return answersTo(f, locked.Name) && n.fits(f, locked) },
		func(f *layout.Field, locked lock.Field) bool {
			return answersTo(f, locked.Formerly...) && n.fits(f, locked)
		},
	} {
		for i, f := range d.Type.Fields {
			for j, locked := range d.entry.Fields {
				if positions[i] < 0 && isMatch(f, locked) && (isPromised || n.fits(f, locked)) && !slices.Contains(positions, j) {
					positions[i] = j
				}
			}
		}
	}
	n.numberTheRest(d, positions)
	return positions
}

// numberTheRest gives each field without a position a new number, and checks the types of the others.
func (n *numberer) numberTheRest(d *Definition, positions []int) {
	for i, f := range d.Type.Fields {
		if positions[i] < 0 {
			positions[i] = len(d.entry.Fields)
			d.entry.Fields = append(d.entry.Fields, lock.Field{Number: d.entry.NextNumber(), Name: f.Name})
			n.Unnumbered = append(n.Unnumbered, d.Name+"."+f.Name)
		} else if locked := d.entry.Fields[positions[i]]; !n.fits(f, locked) {
			n.refuse(d, f, fmt.Sprintf("was %s and is now %s, which old callers would misread: change it back, or give it "+
				"a new name with no alias, so that it gets a new number", locked.WireType(), describe(f, Numbered{Label: f.Label}).WireType()))
		}
	}
}

// answersTo reports whether one of names is the field's own, or an alias.
func answersTo(f *layout.Field, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return publicname.Matches(name, f.Name, f.Aliases) })
}

// hasValueOf finds an enum's member that has been renamed. It must not be asked of a removed one, whose Go value
// another may have by now.
func hasValueOf(member *layout.Field, locked lock.Field) bool {
	return locked.Spelling != "" && (member.Name == locked.Spelling || slices.Contains(member.Aliases, locked.Spelling))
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

// noteFormer keeps reading the number of a field that another has absorbed. It needs the entry as it is recorded.
func (n *numberer) noteFormer(d *Definition) {
	d.Former = map[int32]int{}
	for _, locked := range d.entry.Fields {
		i := slices.IndexFunc(d.Type.Fields, func(f *layout.Field) bool { return answersTo(f, locked.Name) })
		if i < 0 || !locked.IsRemoved {
			continue
		}
		if of := d.Fields[i].Of; n.fits(d.Type.Fields[i], locked) && (of == nil || of.Name == locked.Type) {
			d.Former[locked.Number] = i
		} else {
			d.Former[locked.Number] = Unreadable
		}
	}
}

// checkReply refuses a result that old callers would look for in the wrong place.
func (n *numberer) checkReply(m *Method) {
	for _, line := range m.locked {
		hadResult := len(n.Lock.Types[line.Response].Fields) > 0
		if line.IsStream != m.isStream() || hadResult && m.Output() != nil && line.IsWrapped != m.isWrapped() {
			n.errs = append(n.errs, fmt.Errorf("%s has another kind of result than %s.%s had (a struct, another value or a stream), "+
				"which old callers would misread: change it back, or give the method a new name with no alias", m, line.Service, line.Name))
		}
	}
}

func (m *Method) isStream() bool { return m.Reply() == handler.StreamReply }

func (m *Method) isWrapped() bool { return m.Output() != nil && m.Response.Type.Node == nil }

// checkDefaults refuses a default for a field whose old callers cannot tell zero from absent.
func (n *numberer) checkDefaults(d *Definition) {
	for i, f := range d.Type.Fields {
		locked := d.entry.Fields[d.positionOf(i)]
		isScalar := f.Value != nil && f.Type == nil && !strings.Contains(string(f.Kind), ".")
		if isScalar && (locked.Label == layout.Single || locked.WasSingle) && !f.IsNullFlag && f.Property != nil && f.Property.HasDefault {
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
