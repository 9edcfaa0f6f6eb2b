package contract

import (
	"fmt"
	"slices"
)

// reply compares the kinds of reply, and the types of values and streams.
func (c *comparison) reply(was, now *method) {
	switch {
	case was.Reply == now.Reply && was.Result != "":
		c.result(place{method: now.String() + " result"}, was.Result, now.Result)
	case was.Reply == now.Reply:
	case was.Reply == ownReply:
		c.note(now.String(), "it wrote its own reply and now returns "+now.returns()+", so see that callers get the same")
	case was.Reply == noReply && (now.Reply == valueReply || now.Reply == ownReply): // old callers read no body
	default:
		c.fail(now.String(), fmt.Sprintf("it returned %s and now returns %s", was.returns(), now.returns()),
			fmt.Sprintf("return %s again, and give the new reply to a new method", was.returns()))
	}
}

// returns names the reply in a report.
func (m *method) returns() string {
	switch m.Reply {
	case valueReply:
		return m.Result
	case streamReply:
		return "a stream of " + m.Result
	case fileReply:
		return "a file"
	}
	return "nothing"
}

// result checks that callers who could read the old type can read every value of the new one.
func (c *comparison) result(at place, wasText, nowText string) {
	was, now := resolvePair(c.was.Results, c.now.Results, wasText, nowText)
	if was.kind == kindAny || c.wasMisdescribed(now) {
		return
	}
	if !isReadableAs(now, was) {
		c.failResultType(at, was, now)
		return
	}
	if now.hasNull && !was.hasNull {
		c.fail(at.String(), "it can now be null", revertTo(wasText)+", with no pointer")
	}
	c.noteOpaque(at, was, now)
	if was.kind != now.kind {
		return
	}
	switch was.kind {
	case kindText, kindJSON:
		c.resultLooks(at, was, now)
	case kindUnion:
		c.resultVariants(at, was, now)
	case kindStruct, kindEnum:
		if firstVisit(c.seenResults, was.label, now.label) {
			c.resultFields(at, was.Fields, now.Fields)
			c.markIfShrunk(was, now)
			c.resultMembers(at, was, now)
		}
	case kindList, kindMap:
		c.resultElements(at, was, now)
	}
}

func (c *comparison) failResultType(at place, was, now wireType) {
	c.fail(at.String(), fmt.Sprintf("its type was %s and is now %s", was.text, now.text), revertTo(was.text))
}

// resultLooks compares two opaque types by their formats, and then by the types that they look like.
func (c *comparison) resultLooks(at place, was, now wireType) {
	hasOtherFormat := haveLooks(was, now) && was.Format != "" && now.Format != was.Format
	switch {
	case losesFormat(was, now) || hasOtherFormat:
		c.failResultType(at, was, now)
	case haveLooks(was, now) && firstVisit(c.seenResults, was.text, now.text):
		c.result(at, was.Like, now.Like)
	}
}

func (c *comparison) resultVariants(at place, was, now wireType) {
	if !firstVisit(c.seenResults, was.label, now.label) {
		return
	}
	c.variants(at, was, now, func(a, b string) bool { return a == b }, c.result)
	for _, v := range now.Variants {
		if fieldNamed(was.Variants, "", v.Name) == nil {
			c.note(at.String(), fmt.Sprintf("the variant %q is new; see that callers cope with variants that they do not know", v.Name))
		}
	}
}

func (c *comparison) resultElements(at place, was, now wireType) {
	mayHoldItself := c.was.Results.isLabelled(was) || c.now.Results.isLabelled(now)
	if mayHoldItself && !firstVisit(c.seenResults, was.text, now.text) {
		return
	}
	keysStayStrings := was.key == kindString && isInteger(now.key) // JSON writes integer keys as strings
	if was.kind == kindMap && !keysStayStrings {
		c.result(at.inside("[key]"), was.key, now.key)
	}
	c.result(at.inside("[]"), was.elem, now.elem)
}

// isReadableAs reports whether each value of the new type fits the old one, leaving aside null and their parts.
func isReadableAs(now, was wireType) bool {
	switch {
	case now.kind == kindEnum && was.kind == kindEnum:
		return (now.Enum == kindString) == (was.Enum == kindString)
	case now.kind == was.kind:
		return was.length < 0 || now.length == was.length
	case was.kind == kindString:
		return now.base() == kindString || now.kind == kindTime || now.kind == kindText
	case now.kind == kindEnum:
		return now.Enum != kindString && all(now.Members, func(m member) bool { return holdsText(was.kind, m.sent()) })
	}
	return holdsNumbers(was.kind, now.kind, rangeOf(now.kind))
}

// resultFields matches fields by their exact names, since replies have no aliases and callers may mind the case.
func (c *comparison) resultFields(at place, was, now []*field) {
	was = c.withEmbedsFlattened(c.was.Results, was, now)
	successors, _ := matchFields(was, now, func(f *field) *field {
		return find(now, func(other *field) bool { return other.Name == f.Name })
	})
	for _, f := range was {
		successor := successors[f]
		here := at.child(f)
		if successor == nil {
			c.fail(here.String(), "the field is gone", "keep a field with "+tag("json", f.Name))
			continue
		}
		if successor.Name != f.Name {
			c.fail(here.String(), "the field is gone", fmt.Sprintf("if it is now %s, %s, or send both: results have no aliases",
				successor.Name, successor.tagFix("json", f.jsonTag())))
		}
		if successor.Optional && !f.Optional {
			c.fail(here.String(), "it can now be missing",
				successor.tagFix("json", f.jsonTag())+", outside any embedded pointer")
		}
		if successor.Quoted != f.Quoted {
			c.fail(here.String(), "the option string, which puts it in quotes, has changed",
				successor.tagFix("json", f.jsonTag()))
		}
		c.result(here, f.Type, successor.Type)
	}
}

// jsonTag returns a json tag that would write the field as it is described.
func (f *field) jsonTag() string {
	text := f.Name
	if f.Optional {
		text += ",omitempty"
	}
	if f.Quoted {
		text += ",string"
	}
	return text
}

// resultMembers compares the members of two enums by the values that replies hold.
func (c *comparison) resultMembers(at place, was, now wireType) {
	for _, m := range was.Members {
		i := slices.IndexFunc(now.Members, func(other member) bool { return other.Name == m.Name })
		switch {
		case i >= 0 && now.Members[i].sent() != m.sent():
			sent := now.Members[i].sent()
			c.fail(at.String(), fmt.Sprintf("the member %q was sent as %s, and is now %s", m.Name, m.sent(), sent),
				fmt.Sprintf("give that member of %s the value %s again; new members take new values", now.label, m.sent()))
		case !now.sends(m):
			c.fail(at.String(), fmt.Sprintf("the member %q is gone", m.Name),
				fmt.Sprintf("keep a member that is sent as %q in %s.Values", m.sent(), now.label))
		}
	}
	for _, m := range now.Members {
		if !was.sends(m) {
			c.note(at.String(), fmt.Sprintf("the member %q is new; see that callers cope with members that they do not know", m.Name))
		}
	}
}

// sends reports whether the enum has a member that is sent as m is.
func (t wireType) sends(m member) bool {
	return slices.ContainsFunc(t.Members, func(own member) bool { return own.sent() == m.sent() })
}
