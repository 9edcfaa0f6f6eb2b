package binder

import (
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/structrpc/structrpc/binder/internal/check"
	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

const (
	notObject = "must be an object"
	notUTF8   = "is not valid UTF-8"
)

// bindStruct binds a struct's fields. given is nil for an absent struct, whose fields may still have defaults.
func bindStruct(s *state, c *codec, dst reflect.Value, given *entry) bool {
	if given == nil {
		return s.bindFields(c.fields, dst, nil)
	}
	if !s.descend() {
		return true
	}
	buckets := s.takeBuckets(len(c.fields.fields))
	whole := s.distribute(c.fields, buckets, given, len(s.failures))
	present := s.bindFields(c.fields, dst, buckets)
	s.returnBuckets(buckets)
	s.ascend()
	return whole || present
}

// distribute sorts entries into one bucket per field. An entry is either a pair whose key goes on, such as .city, or a
// value for the whole struct, such as a JSON object. distribute reports whether there was one of the latter.
// The failures from mark on are the struct's own.
func (s *state) distribute(st *structure, buckets []entries, given *entry, mark int) (whole bool) {
	drain(given, func(e *entry) {
		if e.key != "" {
			s.assign(st, buckets, st.takeSegment(e), e, mark)
			return
		}
		whole = true
		drain(s.members(e), func(member *entry) { s.assign(st, buckets, member.takeName(), member, mark) })
	})
	return whole
}

// members returns the named children of a JSON object, of JSON text that holds one, or of an XML element.
func (s *state) members(e *entry) *entry {
	if e.holdsJSON() {
		e = s.parseEmbedded(e.text, e.source)
		if e == nil {
			s.fail(notObject + ", and its text is not valid JSON")
			return nil
		}
	}
	switch {
	case e.hasMembers():
		return s.childrenOf(e)
	case e.isScalar():
		s.fail(notValue(notObject, e.text).Error())
	default:
		s.fail(notObject)
	}
	return nil
}

// assign puts e into the bucket of the field that has the name.
func (s *state) assign(st *structure, buckets []entries, name string, e *entry, mark int) {
	switch found, ok := st.lookup(name); {
	case ok:
		e.alias = found.alias
		buckets[found.position].push(e)
	case st.embeds != nil && slices.Contains(st.embeds, strings.ToLower(name)):
		if e.key != "" || e.kind != kindNull {
			s.distribute(st, buckets, e, mark)
		}
	case e.source == fromPath: // a route may have placeholders that are no parameters
	case st.rest != nil:
		s.addToRest(&buckets[st.rest.position], name, e)
	case s.strict:
		s.failUnknown("."+text.Clip(name, text.MaxQuoted), mark)
	}
}

// addToRest hands an unknown member to the field that collects those. Whole values are gathered into one object for each
// source, so that their names are not taken apart at dots.
func (s *state) addToRest(bucket *entries, name string, e *entry) {
	if e.key != "" {
		e.key = "[" + name + "]" + e.key
		bucket.push(e)
		return
	}
	last := bucket.last
	isGathering := last != nil && last.kind == kindObject && last.text == "" // an object from the request has its text
	if !isGathering || last.source != e.source {
		bucket.push(s.newEntry(entry{kind: kindObject, source: e.source}))
	}
	object := bucket.last
	e.key = name
	e.next = object.children
	object.children = e
}

// failUnknown reports an unknown name once, however often it is given.
func (s *state) failUnknown(path string, mark int) {
	for _, f := range s.failures[mark:] {
		if f.Path == path {
			return
		}
	}
	s.failRule(path, check.RuleUnknown, "is not a known parameter")
}

// bindFields binds each field from its bucket; buckets is nil if the struct is absent. It reports whether any field was given.
func (s *state) bindFields(st *structure, dst reflect.Value, buckets []entries) (present bool) {
	for i, f := range st.fields {
		var given *entry
		if buckets != nil {
			given = buckets[i].first
		}
		if f.embeddedBytes != 0 && !s.spend(1, f.embeddedBytes) {
			return true
		}
		if s.bindField(f, f.valueIn(dst), given) {
			present = true
		}
	}
	return present
}

// bindField binds one field, or gives it its default. It reports whether the URL or the body had a value for it.
func (s *state) bindField(f *field, dst reflect.Value, given *entry) bool {
	mark := len(s.failures)
	if f.HasOwnSource() {
		given = s.ownSource(f)
	}
	if f.IsQuoted {
		s.unquote(f.codec.base, given)
	}
	chosen := s.choose(f.codec, given)
	if chosen != nil && chosen.alias > 0 {
		s.noteAlias(f.Aliases[chosen.alias-1])
	}
	present := chosen != nil && s.fillChosen(f.codec, dst, chosen)
	if !present {
		if chosen != nil {
			dst.SetZero()
		}
		s.fillAbsent(f, dst)
	}
	if len(s.failures) > mark {
		s.prefixPaths(mark, "."+f.Label())
	}
	return present && !f.HasOwnSource()
}

// unquote applies the json option string: a JSON string that holds a JSON scalar stands for that scalar, so "42" becomes 42.
// Other text stays as it is, and so does a number or a bool within the quotes if the field is a string.
func (s *state) unquote(c *codec, given *entry) {
	for e := given; e != nil; e = e.next {
		isString := e.kind == kindString && e.key == ""
		if !isString || e.holdsJSON() || !text.MayBeJSON(e.text) {
			continue
		}
		inner := s.parseEmbedded(e.text, e.source)
		if inner != nil && (inner.kind != kindLiteral || c.Kind != shape.String) {
			e.become(inner)
		}
	}
}

// fillAbsent gives an absent field its default, or reports it if it is required.
func (s *state) fillAbsent(f *field, dst reflect.Value) {
	if f.constant.IsValid() {
		dst.Set(f.constant)
		return
	}
	// Any other default is parsed again for each request, so that no two calls share a slice or a map.
	if f.HasDefault && s.fill(f.codec, dst, s.newEntry(entry{text: f.Default})) {
		return
	}
	switch {
	case f.Required && !s.from.ZeroIfAbsent:
		s.failRule("", check.RuleRequired, "is required")
	case f.codec.Kind == shape.Struct:
		bindStruct(s, f.codec, dst, nil)
	}
}

// ownSource returns a field's header values, or its cookie. Of several cookies of one name it takes the first, which
// browsers make the most specific.
func (s *state) ownSource(f *field) *entry {
	if s.request == nil { // Compile is checking a default
		return nil
	}
	var values []string
	switch {
	case strings.EqualFold(f.Header, "Host"): // net/http takes it out of the header
		values = []string{s.request.Host}
	case f.Header != "":
		values = s.request.Header.Values(f.Header)
	default:
		if cookie, err := s.request.Cookie(f.Cookie); err == nil {
			values = []string{cookie.Value}
		}
	}
	var list entries
	for _, value := range values {
		list.push(s.textEntry("", value, fromPath))
	}
	return list.first
}

// textEntry makes an entry of text that may not be valid UTF-8. That is an error only once a field wants the value, so
// that the error can name the field.
func (s *state) textEntry(key, value string, from source) *entry {
	if !utf8.ValidString(value) {
		return s.newEntry(entry{key: key, text: notUTF8, kind: kindInvalid, source: from})
	}
	return s.newEntry(entry{key: key, text: value, source: from})
}
