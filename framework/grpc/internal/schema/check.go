package schema

import (
	"fmt"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
)

// checkType refuses a field that has kept its name and changed its type.
func (n *numberer) checkType(d *Definition, f *layout.Field, locked lock.Field) {
	if n.isCompatible(f, locked) {
		return
	}
	now := lineOf(f, Numbered{Label: f.Label})
	n.refuse(d, f, fmt.Sprintf("was %s and is now %s, which old callers would misread: change it back, or give it "+
		"a new name with no alias, so that it gets a new number", locked.ProtoType(), now.ProtoType()))
}

// isCompatible reports whether f has the same encoding as the locked field. Of a message or an enum it compares only the
// form, since their own fields are checked when they get their definition.
//
// An integer may change its size. The decoder refuses a value that is too large for a parameter, and the contract check
// reports a result that has grown.
func (n *numberer) isCompatible(f *layout.Field, locked lock.Field) bool {
	if f.IsMember() {
		return true
	}
	now := lineOf(f, Numbered{Label: f.Label})
	involvesCollection := now.Label.IsCollection() || locked.Label.IsCollection()
	switch {
	case involvesCollection && now.Label != locked.Label:
		return false
	case withoutSize(now.Key) != withoutSize(locked.Key):
		return false
	case f.Type != nil:
		return n.hasEntry(locked.Type, f.Type.Form)
	}
	return withoutSize(now.Type) == withoutSize(locked.Type)
}

// withoutSize turns int32 and int64 into int, and likewise for uint.
func withoutSize(kind string) string {
	return strings.TrimSuffix(strings.TrimSuffix(kind, "32"), "64")
}

// checkResult refuses a method whose result has changed between a struct, another value and a stream. Old clients would
// look for it in the wrong place. Adding a first result or dropping the result is allowed.
func (n *numberer) checkResult(m *Method) {
	for _, line := range m.locked {
		hadResult := len(n.Lock.Types[line.Response].Fields) > 0
		hasMoved := hadResult && m.Output() != nil && line.IsWrapped != m.isWrapped()
		if hasMoved || line.IsStream != m.IsStream() {
			n.errs = append(n.errs, fmt.Errorf("%s has another kind of result than %s.%s had (a struct, another value or a stream), "+
				"which old callers would misread: change it back, or give the method a new name with no alias",
				m, line.Service, line.Name))
		}
	}
}

// checkDefaults refuses a default for a scalar that has ever lacked presence. Old clients send a zero by leaving the
// field out, and would get the default in its place.
func (n *numberer) checkDefaults(d *Definition) {
	for i, f := range d.Type.Fields {
		locked := d.lockedField(i)
		lackedPresence := locked.Label == layout.Single || locked.WasSingle
		if lackedPresence && f.HasDefault() && f.Kind.IsScalar() {
			n.refuse(d, f, "has a new default, which would replace the zeros that old callers send, since they leave those out: "+
				"drop the default, or give the field a new name with no alias")
		}
	}
}

func (n *numberer) refuse(d *Definition, f *layout.Field, why string) {
	n.errs = append(n.errs, fmt.Errorf("the field %s.%s of %s %s", d.Name, f.Name, d.method, why))
}
