package mapping

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/held"
)

// simple adds a value that is one piece of text. Like .NET, it accepts only XML Schema's spelling of the type, although the
// binder would take more, such as "True" or an enum's number.
func (r Reader) simple(to *binder.Values, name string, m *Member, text string) {
	t := m.Type
	if t.Kind == Simple && t.Name == stringType {
		if t.Node.IsOpaque() {
			to.String(name, text)
		} else {
			to.Text(name, text)
		}
		return
	}
	text = normalize(t, text)
	wanted := wantedInstead(t, text)
	switch {
	case text == "" && m.hasDefault():
		// Add nothing, so that the binder applies the default.
	case wanted != "":
		to.Refuse(name, fmt.Sprintf("must be %s, not %.64q", wanted, text))
	case t.Name == dateType && text == zeroDate && m.isZeroIfAbsent():
		// Add nothing, so that .NET's zero date becomes Go's.
	case t.Name == decimalType:
		to.Literal(name, text)
	case r.within(m).isInOpaque:
		addAsJSON(to, name, t, text)
	default:
		to.Text(name, text)
	}
}

// isZeroIfAbsent reports whether m is a field that gets its type's zero value if a request leaves it out.
func (m *Member) isZeroIfAbsent() bool {
	return m.Field != nil && !m.Field.HasDefault && !m.isNullable
}

// addAsJSON adds a value in the form that it has in ordinary JSON, for an enclosing type that reads itself.
func addAsJSON(to *binder.Values, name string, t *Type, text string) {
	isUnquoted := t.Name == boolType || isFloat(t.Name) || isInteger(t.Name)
	if t.Kind == Enum {
		member := t.Node.Members[slices.Index(t.EnumNames(), text)]
		// After an error the text is empty, and the enclosing type refuses it.
		written, _ := held.JSON(t.Node.Model().Output(t.Node.Type), member.Value)
		text = held.Text(written)
		isUnquoted = jsontext.Value(written).Kind() == '0'
	}
	if t.Name == timeType {
		text = withZone(text)
	}
	if isUnquoted {
		to.Literal(name, text)
	} else {
		to.Text(name, text)
	}
}

// withZone rewrites a time that has no zone as one in UTC, because a type that reads itself expects RFC 3339.
func withZone(text string) string {
	if t, ok := ParseWithoutZone(text); ok {
		return t.Format(time.RFC3339Nano)
	}
	return text
}

// normalize rewrites what XML Schema allows and a Go type may not, such as spaces, or braces around a Guid.
func normalize(t *Type, text string) string {
	text = strings.TrimSpace(text)
	switch name := t.Name; {
	case t.Kind != Simple:
		return text
	case name == bytesType:
		return withoutSpaces(text)
	case name == GUID && strings.HasPrefix(text, "{") && strings.HasSuffix(text, "}"):
		return text[1 : len(text)-1]
	case name == dateType:
		return dateWithoutZone(text)
	case name == timeType && t.Node.IsOpaque():
		return withZone(text)
	case name == boolType:
		return normalizeBool(text)
	}
	return text
}

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "") }

// dateWithoutZone turns 2009-03-10+01:00 into 2009-03-10.
func dateWithoutZone(text string) string {
	const length = len(time.DateOnly)
	if len(text) > length && strings.IndexByte("Z+-", text[length]) >= 0 {
		return text[:length]
	}
	return text
}

func normalizeBool(text string) string {
	if text == "1" || text == "0" {
		return strconv.FormatBool(text == "1")
	}
	return text
}

// wantedInstead says what a text should have been, if XML Schema does not allow it. It returns "" for a text that can go
// on to the binder, which makes its own checks.
func wantedInstead(t *Type, text string) string {
	if t.Kind == Enum {
		if slices.ContainsFunc(t.Node.Members, func(m shape.Member) bool { return m.Name == text }) {
			return ""
		}
		return fmt.Sprintf("one of %.300s", strings.Join(t.EnumNames(), ", "))
	}
	switch name := t.Name; {
	case name == boolType && text != "true" && text != "false":
		return "true or false"
	case name == decimalType && !consistsOf(text, "0123456789+-."):
		return "a decimal number with no exponent"
	case name != bytesType && text == "":
		return "a value"
	case isInteger(name) && !consistsOf(text, "0123456789+-"):
		return "a whole number"
	}
	return ""
}

// consistsOf reports whether text is one or more of the characters.
func consistsOf(text, chars string) bool { return text != "" && strings.TrimLeft(text, chars) == "" }

// Parse is the [binder.Source.Parse] of an envelope. It reads INF, NaN, a time that has no zone, and a date that has one.
func Parse(n *shape.Node, text string, dst reflect.Value) bool {
	switch n.Kind {
	case shape.Float:
		f, ok := parseNonFinite(text)
		dst.SetFloat(f)
		return ok
	case shape.Time:
		t, ok := parseTime(text)
		dst.Set(reflect.ValueOf(t))
		return ok
	default:
		return false
	}
}

func parseNonFinite(text string) (float64, bool) {
	switch text {
	case "INF":
		return math.Inf(1), true
	case "-INF":
		return math.Inf(-1), true
	case "NaN":
		return math.NaN(), true
	}
	return 0, false
}

func parseTime(text string) (time.Time, bool) {
	if t, ok := ParseWithoutZone(text); ok {
		return t, true
	}
	day, err := time.Parse(time.DateOnly+"Z07:00", text)
	return day, err == nil
}
