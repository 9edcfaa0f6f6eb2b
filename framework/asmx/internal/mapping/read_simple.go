package mapping

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework/internal/held"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// simple adds one piece of text. It holds that to XML Schema's spelling, as .NET does, where the binder would take more.
func (r Reader) simple(to *binder.Values, name string, m *Member, text string) {
	t := m.Type
	switch isString := t.Name == stringType && t.Kind == Simple; {
	case isString && t.Node.IsOpaque():
		to.String(name, text)
		return
	case isString:
		to.Text(name, text)
		return
	}
	text = tidied(t, text)
	switch wanted := objection(t, text); {
	case text == "" && m.Field != nil && m.Field.HasDefault:
	case wanted != "":
		to.Refuse(name, fmt.Sprintf("must be %s, not %.64q", wanted, text))
	case t.Name == dateType && text == "0001-01-01" && !m.isNullable && m.Field != nil && !m.Field.HasDefault:
		// It is .NET's zero, so it is Go's too.
	case t.Name == decimalType:
		to.Literal(name, text)
	case r.within(m).isInOpaque:
		addAsJSON(to, name, t, text)
	default:
		to.Text(name, text)
	}
}

// addAsJSON adds a value as ordinary JSON has it, for a type round it that reads itself.
func addAsJSON(to *binder.Values, name string, t *Type, text string) {
	isBare := t.Name == boolType || t.Name == floatType || t.Name == doubleType || isInteger(t.Name)
	if t.Kind == Enum {
		member := t.Node.Members[slices.Index(t.EnumNames(), text)].Value
		written, _ := held.JSON(t.Node.Model().Output(t.Node.Type), member) // after an error the type refuses the empty text
		text, isBare = held.Text(written), jsontext.Value(written).Kind() == '0'
	}
	if bare, ok := ParseBareTime(text); ok && t.Name == timeType {
		text = bare.Format(time.RFC3339Nano)
	}
	if isBare {
		to.Literal(name, text)
	} else {
		to.Text(name, text)
	}
}

func isInteger(typeName string) bool {
	return slices.Contains([]string{
		"int", "long", "short", "byte", "unsignedInt", "unsignedLong", "unsignedShort", "unsignedByte", integerType,
	}, typeName)
}

// tidied rewrites what XML Schema allows and a Go type may not: spaces, braces round a Guid, the zone of a date.
func tidied(t *Type, text string) string {
	text = strings.TrimSpace(text)
	const dateLength = len(time.DateOnly)
	switch name := t.Name; {
	case t.Kind != Simple:
	case name == bytesType:
		return strings.Join(strings.Fields(text), "")
	case name == GUID && strings.HasPrefix(text, "{") && strings.HasSuffix(text, "}"):
		return text[1 : len(text)-1]
	case name == dateType && len(text) > dateLength && strings.ContainsAny(text[dateLength:dateLength+1], "Z+-"):
		return text[:dateLength]
	case name == timeType && t.Node.IsOpaque():
		if bare, ok := ParseBareTime(text); ok {
			return bare.Format(time.RFC3339Nano)
		}
	case name == boolType && (text == "1" || text == "0"):
		return strconv.FormatBool(text == "1")
	}
	return text
}

// objection returns what a value should have been, or "" if the binder is to judge it.
func objection(t *Type, text string) string {
	switch name := t.Name; {
	case t.Kind == Enum && !slices.ContainsFunc(t.Node.Members, func(m shape.Member) bool { return m.Name == text }):
		return fmt.Sprintf("one of %.300s", strings.Join(t.EnumNames(), ", "))
	case t.Kind == Enum:
	case name == boolType && text != "true" && text != "false":
		return "true or false"
	case name == decimalType && !isPlainNumber(text, "+-."):
		return "a decimal number with no exponent"
	case name != bytesType && text == "":
		return "a value"
	case isInteger(name) && !isPlainNumber(text, "+-"):
		return "a whole number"
	}
	return ""
}

func isPlainNumber(text, marks string) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool { return (c < '0' || c > '9') && !strings.ContainsRune(marks, c) })
}

// Parse is the binder.Source.Parse of an envelope. It reads INF, NaN, a time that has no zone, and a date that has one.
func Parse(n *shape.Node, text string, dst reflect.Value) bool {
	switch n.Kind {
	case shape.Float:
		f, ok := nonFinite(text)
		dst.SetFloat(f)
		return ok
	case shape.Time:
		t, ok := ParseBareTime(text)
		if day, err := time.Parse(time.DateOnly+"Z07:00", text); !ok && err == nil {
			t, ok = day, true
		}
		dst.Set(reflect.ValueOf(t))
		return ok
	default:
		return false
	}
}

func nonFinite(text string) (float64, bool) {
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

// ParseBareTime reads a date, or a date and a time, in ISO 8601 with no zone.
func ParseBareTime(text string) (time.Time, bool) {
	layout := timeLayout
	if len(text) == len(time.DateOnly) {
		layout = time.DateOnly
	}
	t, err := time.Parse(layout, text)
	if err != nil {
		return time.Time{}, false
	}
	return WithoutZone(t), true
}
