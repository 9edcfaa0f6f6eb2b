package contract

import (
	"fmt"
	"slices"
)

func (c *comparison) reply(was, now *method) {
	switch {
	case was.Reply == now.Reply && was.Result != "":
		c.result(place{method: now.String() + " result"}, was.Result, now.Result)
	case was.Reply == now.Reply:
	case was.Reply == ownReply:
		c.note(now.String(), "it wrote its own reply and now returns "+now.returns()+", so see that callers get the same")
	case was.Reply == noReply && (now.Reply == valueReply || now.Reply == ownReply):
	default:
		c.fail(now.String(), fmt.Sprintf("it returned %s and now returns %s", was.returns(), now.returns()),
			fmt.Sprintf("return %s again, and give the new reply to a new method", was.returns()))
	}
}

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
		c.fail(at.String(), fmt.Sprintf("its type was %s and is now %s", wasText, nowText), "go back to "+wasText)
		return
	}
	if now.hasNull && !was.hasNull {
		c.fail(at.String(), "it can now be null", "go back to "+wasText+", with no pointer")
	}
	c.noteOpaque(at.String(), was, now)
	if was.kind != now.kind {
		return
	}
	switch was.kind {
	case kindText, kindJSON:
		c.resultLooks(at, was, now)
	case kindUnion:
		c.resultVariants(at, was, now)
	case kindStruct, kindEnum:
		if isFirst(c.results, [2]string{was.label, now.label}) {
			c.resultFields(at, was.Fields, now.Fields)
			c.resultMembers(at, was, now)
		}
	case kindList, kindMap:
		c.resultElements(at, was, now)
	}
}

func (c *comparison) resultLooks(at place, was, now wireType) {
	switch {
	case losesFormat(was, now), haveLooks(was, now) && was.Format != "" && now.Format != was.Format:
		c.fail(at.String(), fmt.Sprintf("its type was %s and is now %s", was.text, now.text), "go back to "+was.text)
	case !haveLooks(was, now):
	case isFirst(c.results, [2]string{was.text, now.text}):
		c.result(at, was.Like, now.Like)
	}
}

func (c *comparison) resultVariants(at place, was, now wireType) {
	if !isFirst(c.results, [2]string{was.label, now.label}) {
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
	if (c.was.Results.isLabelled(was) || c.now.Results.isLabelled(now)) && !isFirst(c.results, [2]string{was.text, now.text}) {
		return
	}
	// Every key is a string on the wire.
	if was.kind == kindMap && (was.key != kindString || !isInteger(now.key)) {
		c.result(at.key(), was.key, now.key)
	}
	c.result(at.element(), was.elem, now.elem)
}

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

func (c *comparison) resultFields(at place, was, now []*field) {
	was = c.withEmbedsFlattened(c.was.Results, was, now)
	heirs, _ := matchFields(was, now, func(f *field) *field {
		return find(now, func(other *field) bool { return other.Name == f.Name })
	})
	for _, f := range was {
		heir, here := heirs[f], at.field(f, nil)
		if heir == nil {
			c.fail(here.String(), "the field is gone", "keep a field with "+tag("json", f.Name))
			continue
		}
		if heir.Name != f.Name {
			c.fail(here.String(), "the field is gone", fmt.Sprintf("if it is now %s, %s, or send both: results have no aliases",
				heir.Name, heir.tagMend("json", f.jsonTag())))
		}
		if heir.Optional && !f.Optional {
			c.fail(here.String(), "it can now be missing", heir.tagMend("json", f.jsonTag())+", outside any embedded pointer")
		}
		if heir.Quoted != f.Quoted {
			c.fail(here.String(), "the option string, which puts it in quotes, has changed", heir.tagMend("json", f.jsonTag()))
		}
		c.result(here, f.Type, heir.Type)
	}
}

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

func (c *comparison) resultMembers(at place, was, now wireType) {
	for _, m := range was.Members {
		namesake := slices.IndexFunc(now.Members, func(other member) bool { return other.Name == m.Name })
		switch {
		case namesake >= 0 && now.Members[namesake].sent() != m.sent():
			sent := now.Members[namesake].sent()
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

func (t wireType) sends(m member) bool {
	return slices.ContainsFunc(t.Members, func(own member) bool { return own.sent() == m.sent() })
}
