package schema

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/grpc/internal/layout"
	"github.com/structrpc/structrpc/framework/grpc/internal/lock"
	"github.com/structrpc/structrpc/handler"
)

// numberer gives each use of a type its Definition, in two rounds.
//
// The first round handles the uses that the lock file knows, and the second handles new ones. In that order, a new use
// can share a definition that the first round has made, and cannot take a name that an old use needs.
type numberer struct {
	*Schema
	comparer layout.Comparer
	// byLockedName lists the definitions that were made from each entry. There are several if a type has been split.
	byLockedName map[string][]*Definition
	// byPreferredName lists the definitions by layout.Type.Name.
	byPreferredName map[string][]*Definition
	// taken has the names of the services and definitions so far, in lower case.
	taken map[string]bool
	// newUses is the queue for the second round.
	newUses []typeUse
	errs    []error
}

// typeUse is one use of a message or an enum: as a method's request or response, or as the type of a field.
type typeUse struct {
	*layout.Type
	method *handler.Method
	// lockedName names the entry that the lock file has for this use, or is empty.
	lockedName string
	// hasClients says that old clients may rely on the entry here, so a change of a field's type is an error. It is
	// false within a new use, where such a field just gets a new number.
	hasClients bool
	// result is where the Definition goes.
	result **Definition
}

// number fills in the definitions, and updates s.Lock.
func (s *Schema) number() error {
	n := &numberer{
		Schema:          s,
		byLockedName:    map[string][]*Definition{},
		byPreferredName: map[string][]*Definition{},
		taken:           map[string]bool{},
	}
	for _, service := range s.Services {
		n.taken[strings.ToLower(service.Name)] = true
	}
	for _, m := range s.Methods() {
		n.checkResult(m)
		n.resolveMethod(m)
	}
	for len(n.newUses) > 0 { // each may add more
		use := n.newUses[0]
		n.newUses = n.newUses[1:]
		n.resolveNew(use)
	}
	for _, d := range s.Definitions {
		n.checkDefaults(d)
	}
	n.record()
	for _, d := range s.Definitions {
		n.findMerged(d)
	}
	return errors.Join(n.errs...)
}

func (n *numberer) resolveMethod(m *Method) {
	var line lock.Method
	if m.locked != nil {
		line = *m.locked[0]
	}
	n.resolve(typeUse{Type: m.Request, method: m.Method, lockedName: line.Request, hasClients: true, result: &m.In})
	n.resolve(typeUse{Type: m.Response.Type, method: m.Method, lockedName: line.Response, hasClients: true, result: &m.Out})
}

// resolve finds or makes the definition for a use that has an entry, and queues any other for the second round.
func (n *numberer) resolve(use typeUse) {
	if !n.hasEntry(use.lockedName, use.Form) {
		n.newUses = append(n.newUses, use)
		return
	}
	if !n.share(use, n.byLockedName[use.lockedName]) {
		n.define(use)
	}
}

// resolveNew finds or makes the definition for a new use. If the lock file has an unused entry of the type's name, as
// after the type's only method was replaced, the type takes that over. Otherwise it would be named Order2.
func (n *numberer) resolveNew(use typeUse) {
	if n.share(use, n.byPreferredName[use.Name]) {
		return
	}
	use.lockedName, use.hasClients = "", false
	if n.hasEntry(use.Name, use.Form) && n.byLockedName[use.Name] == nil {
		use.lockedName = use.Name
	}
	n.define(use)
}

// hasEntry reports whether the lock file has a type of that name and form.
func (n *numberer) hasEntry(name string, form layout.Form) bool {
	entry := n.Lock.Types[name]
	return entry != nil && entry.Form == form
}

// share gives a use the first of the candidates that has the same layout. It reports false if none has.
func (n *numberer) share(use typeUse, candidates []*Definition) bool {
	for _, d := range candidates {
		if n.comparer.Same(d.Type, use.Type) {
			*use.result = d
			return true
		}
	}
	return false
}

// define makes a new definition, and goes on to the types of its fields. It works on a copy of the entry, since both
// halves of a type that has been split start from the same one.
func (n *numberer) define(use typeUse) {
	d := &Definition{
		Name:   n.takeName(use.Name, use.lockedName),
		Type:   use.Type,
		Fields: make([]Numbered, len(use.Fields)),
		method: use.method,
		entry:  &lock.Type{Form: use.Form},
	}
	if use.lockedName != "" {
		d.entry.Fields = slices.Clone(n.Lock.Types[use.lockedName].Fields)
		n.byLockedName[use.lockedName] = append(n.byLockedName[use.lockedName], d)
	}
	n.byPreferredName[use.Name] = append(n.byPreferredName[use.Name], d)
	n.Definitions = append(n.Definitions, d)
	*use.result = d

	for i, locked := range n.matchFields(d, use.hasClients) {
		f := use.Fields[i]
		d.Fields[i] = Numbered{Number: locked.Number, Label: f.Label}
		if locked.Label == layout.Optional {
			d.Fields[i].Label = layout.Optional
		}
		if !f.IsMember() && f.Type != nil {
			n.resolve(typeUse{
				Type:       f.Type,
				method:     use.method,
				lockedName: locked.Type,
				hasClients: use.hasClients,
				result:     &d.Fields[i].Of,
			})
		}
	}
}

// takeName chooses a definition's name. The name in the lock file comes first, so that generated code survives the
// renaming of a Go type. Next comes the preferred name, and then that with a number, as in Order2.
func (n *numberer) takeName(preferred, locked string) string {
	isFree := func(name string) bool {
		isAnotherEntry := name != locked && n.Lock.Types[name] != nil
		return !isAnotherEntry && !n.taken[strings.ToLower(name)]
	}
	name := locked
	if name == "" || !isFree(name) {
		name = preferred
	}
	for i := 2; !isFree(name); i++ {
		name = preferred + strconv.Itoa(i)
	}
	n.taken[strings.ToLower(name)] = true
	return name
}
