package binder

import (
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// Source is how a protocol gives a plan its arguments. Aliases, defaults, rules and limits apply as to any request.
// The zero Source stands for a plain HTTP request.
type Source struct {
	// Read, if set, adds the arguments to params, and the binder reads neither r's URL nor its body. Header and cookie
	// fields are still filled. An error ends the binding; make it an [*Error] if it is the caller's fault.
	Read func(r *http.Request, params *Values) error
	// Fill, if set, is called in place of Read. It is for a protocol whose messages are typed already, such as protobuf,
	// and that sets the arguments itself.
	Fill func(r *http.Request, args *Args) error
	// Pairs, if set, rewrites a query, or a form in UTF-8, before it is read.
	Pairs func(encoded string) string
	// Parse, if set, reads the protocol's own spellings of a single value, such as a date. It sets dst, or reports false
	// to leave the text to the binder. It is not asked about a type that reads itself, and may not be asked about
	// a value in a JSON body that the binder can read.
	Parse func(n *shape.Node, text string, dst reflect.Value) bool
	// ZeroIfAbsent lets a required plain parameter be left out. Its rules then apply to its zero value.
	ZeroIfAbsent bool
}

// Values collects the members of one object, or the items of one list. In a list, the names that its methods take are
// ignored. It must not be used after [Source.Read] has returned.
type Values struct {
	state *state
	// parent is the object or list, and last its last child so far.
	parent, last *entry
	depth        int
}

// Text adds a value that is read by its type, as the text of an XML element is. As in a query, a list or a struct may be
// written as JSON, and a list of numbers with commas.
func (v *Values) Text(name, value string) {
	if value == "" { // as a JSON string, it is a value for each type that takes ""
		v.String(name, value)
		return
	}
	v.add(name, kindElement, value) // with kindText, an Optional could take the word "null" for null
}

// String adds a JSON string. A type that reads itself gets it as that, and not as what its text may look like.
func (v *Values) String(name, value string) {
	if e := v.add(name, kindString, value); e != nil {
		e.children = v.state.newEntry(entry{text: quote(value)})
	}
}

// Literal adds a number, true or false. It differs from [Values.Text] where no type says which of them is meant: in an
// any, or within a type that reads itself.
func (v *Values) Literal(name, value string) {
	value = strings.TrimSpace(value)
	if value == "true" || value == "false" {
		v.add(name, kindLiteral, value)
		return
	}
	number, err := text.Number(value)
	if err != nil {
		v.Refuse(name, notValue(err.Error(), value).Error())
		return
	}
	v.add(name, kindLiteral, number)
}

// Any adds a Go value for an any, or for a part of one, where the protocol's message has said what type it has.
func (v *Values) Any(name string, value any) {
	v.add(name, kindGoValue, strconv.Itoa(len(v.state.goValues)))
	v.state.goValues = append(v.state.goValues, value)
}

// Null adds a null.
func (v *Values) Null(name string) { v.add(name, kindNull, "") }

// Refuse makes a value one of the request's bad parameters. The message completes a sentence that begins with its path.
func (v *Values) Refuse(name, message string) { v.add(name, kindInvalid, message) }

// Object adds a struct, a map or a union, and returns the place for its members. In an any, those of one name make a list.
func (v *Values) Object(name string) Values { return v.open(name, kindObject) }

// List adds a list, and returns the place for its items.
func (v *Values) List(name string) Values { return v.open(name, kindArray) }

func (v *Values) open(name string, kind entryKind) Values {
	inner := Values{state: v.state, parent: v.add(name, kind, ""), depth: v.depth + 1}
	if limit := v.state.limits.Depth; inner.depth > limit {
		v.state.fatal = tooDeep(limit)
	}
	return inner
}

// add appends a child. Once a limit has been passed, it adds nothing and returns nil.
func (v *Values) add(name string, kind entryKind, value string) *entry {
	if !v.state.countValue(fromBody) {
		return nil
	}
	if v.parent.kind == kindArray {
		name = ""
	}
	e := v.state.newEntry(entry{key: name, kind: kind, text: value, source: fromBody})
	if v.last == nil {
		v.parent.children = e
	} else {
		v.last.next = e
	}
	v.last = e
	return e
}

// fillFromSource binds what a protocol's Read gives.
func (p *Plan) fillFromSource(s *state, frame reflect.Value) error {
	params := Values{state: s, parent: s.newEntry(entry{kind: kindObject, source: fromBody}), depth: 1}
	if err := s.from.Read(s.request, &params); err != nil {
		return err
	}
	if s.fatal != nil || !s.spend(1, p.frame.Size()) {
		return s.fatal
	}
	buckets := s.takeBuckets(len(p.root.fields))
	defer s.returnBuckets(buckets)
	s.depth++
	defer s.ascend()
	s.distribute(p.root, buckets, params.parent, 0)
	s.bindFields(p.root, frame, buckets)
	return nil
}
