package contract

import (
	"reflect"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/trial"
)

// whenAbsent has the binder fill f, which a request has left out. The Go type is live's, which may be f itself.
func whenAbsent(f, live *field, bench trial.Bench) (value reflect.Value, refused []string) {
	return bench.Field(live.live.Type, shape.ParseRules(unmarked(f.Rules)), f.Default).Absent()
}

// needs says why a request cannot leave a field out, or nothing if it can. twin is the field in the other snapshot.
//
// The binder is asked wherever there is a Go type to ask about. A field from a file has none, but an enum or a type
// that reads itself is taken to be its twin's if it has that name. What is inside a struct is compared field by field,
// so for that the twin's answer will do.
func (j ruleJudge) needs(d definitions, f, twin *field) (reason string) {
	in := newInput(d, f.Type, f.Rules, f.Required)
	isTwinsType := twin != nil && twin.live != nil &&
		(in.kind == kindEnum && f.Type == twin.Type || isSameOpaque(in.wireType, twin.live.Node))
	hasInside := !in.pointer && (in.kind == kindStruct || in.length > 0) && !in.rules.SkipsInside() && !in.has("omitempty", "omitzero")
	switch {
	case f.Required:
		return "is required"
	case f.live != nil:
		return reasonOf(f, f, f.bench)
	case isTwinsType:
		return reasonOf(f, twin, twin.bench)
	case f.Default != nil && (*f.Default != "" || in.kind == kindString): // for other types, blank is absent
		if value, ok := sampleOf(in.kind, *f.Default); ok && !j.passes(in.holding(value), in.rules.Own, true) {
			return "has a default that breaks its rules"
		}
	case !j.passes(in.absent(), in.rules.Own, true):
		return "is required"
	case hasInside && twin != nil && twin.live != nil && !twin.Required:
		if reason := reasonOf(twin, twin, twin.bench); strings.Contains(reason, "for its field") || in.length > 0 {
			return reason
		}
	}
	return ""
}

// isSameOpaque goes by the name that a snapshot gives a type which reads itself.
func isSameOpaque(t wireType, n *shape.Node) bool {
	written := t.kind + "(" + t.label + ")"
	if t.own != nil {
		written = t.own.Own
	}
	isPointer := strings.HasPrefix(t.text, "*")
	return !t.isOptional && isPointer == (n.Kind == shape.Pointer) && n.Deref().IsOpaque() && written == newCatalog(false).opaqueText(n.Deref())
}

// needsNew is needs for a field that old callers do not know. It is enough that a rule which cannot be run might refuse it.
func (j ruleJudge) needsNew(d definitions, f *field) (reason string) {
	reason = j.needs(d, f, nil)
	if reason != "" || f.live == nil {
		return reason
	}
	switch _, refused := whenAbsent(f, f, f.bench.Doubting()); {
	case len(refused) == 0 || f.Default != nil && *f.Default != "":
		return ""
	case refused[0] == "":
		return "may be required by " + f.Rules
	}
	return reasonOf(f, f, f.bench.Doubting())
}

func reasonOf(f, live *field, bench trial.Bench) string {
	switch _, refused := whenAbsent(f, live, bench); {
	case len(refused) == 0:
		return ""
	case f.Default != nil && (*f.Default != "" || live.live.Node.Base().Kind == shape.String):
		return "has a default that breaks its rules"
	case strings.Contains(refused[0], "."):
		return "is required, for its field " + strings.Split(refused[0], ".")[1]
	}
	return "is required"
}

// sameDefault reports whether an absent field still gets the same value, however it is spelt: 60s is 1m, and a
// default of 0 is no default.
func sameDefault(was, now *field) bool {
	if was.Default != nil && now.Default != nil && *was.Default == *now.Default {
		return true
	}
	live := now
	if live.live == nil {
		live = was
	}
	before, _ := whenAbsent(&field{Rules: "-", Default: was.Default}, live, live.bench)
	after, _ := whenAbsent(&field{Rules: "-", Default: now.Default}, live, live.bench)
	return before.IsValid() && after.IsValid() && reflect.DeepEqual(before.Interface(), after.Interface())
}

// emptyValues looks at what becomes of null and of an empty string, which are values for some types and absent for others.
func (c *comparison) emptyValues(at place, was, now *field) {
	old, fresh := newInput(c.was.Inputs, was.Type, was.Rules, false), newInput(c.now.Inputs, now.Type, now.Rules, false)
	isUnchanged := was.Type == now.Type && was.Rules == now.Rules && old.hasNull == fresh.hasNull
	if isUnchanged || now.live == nil || now.In != "" || old.isUnknown() || c.wasMisdescribed(fresh.wireType) {
		return
	}
	binder := now.bench.Field(now.live.Type, shape.ParseRules(unmarked(now.Rules)), now.Default)
	tookNull := c.rules.needs(c.was.Inputs, was, now) == ""
	if old.canBeNull() {
		tookNull = c.rules.passes(old.absent(), old.rules.Own, false)
	}
	tookBlank := old.kind == kindString && c.rules.passes(old.zero(), old.rules.Own, false) && (!old.isOptional || !old.has("required"))
	switch hasDefault := was.Default != nil && !sameDefault(was, &field{live: now.live, bench: now.bench}); {
	case tookNull && !now.Excused && !binder.Takes("null"), tookNull && now.Required && !fresh.canBeNull():
		c.fail(at.String(), "it can no longer be null", mendOf(was, now))
	case tookBlank && fresh.kind == kindString && !binder.Takes(`""`):
		c.fail(at.String(), "it can no longer be empty", mendOf(was, now))
	case tookNull && hasDefault && old.canBeNull() && !fresh.canBeNull() && !fresh.isUnknown():
		c.fail(at.String(), "null now gives its default", "go back to "+was.Type)
	case hasDefault && (old.kind == kindString) != (fresh.kind == kindString) && old.isText() && fresh.isText():
		c.fail(at.String(), "a blank gives its default under only one of "+was.Type+" and "+now.Type, "go back to "+was.Type)
	case hasDefault && !old.canBeNull() && fresh.canBeNull():
		c.note(at.String(), "null gave its default, and is now a value; see that no caller sends null to get the default")
	}
}

func mendOf(was, now *field) string {
	if was.Type == now.Type {
		return now.rulesMend(unmarked(was.Rules))
	}
	return "go back to " + was.Type
}
