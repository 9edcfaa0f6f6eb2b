package asmx

import (
	"cmp"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
)

// valueParser reads the single values in JSON and forms that ASP.NET accepts and the binder does not: the dates of .NET's
// invariant culture, and 0 for an enum.
type valueParser struct{ hasSOAP, isForm bool }

// parse is a [binder.Source.Parse]. It reports false to leave the text to the binder.
func (p valueParser) parse(n *shape.Node, text string, dst reflect.Value) bool {
	isIntegerEnum := n.Kind == shape.Enum && (dst.CanInt() || dst.CanUint())
	switch {
	case n.Kind == shape.Time:
		t, ok := p.parseTime(strings.TrimSpace(text))
		dst.Set(reflect.ValueOf(t))
		return ok
	case isIntegerEnum && p.hasSOAP && text == "0":
		dst.SetZero() // a C# enum has that value whether or not a member does, and replies send it
		return true
	}
	return false
}

func (p valueParser) parseTime(text string) (time.Time, bool) {
	isISO8601 := strings.IndexByte(text, '-') == len("2006")
	switch {
	case isISO8601 && p.hasSOAP && p.isForm:
		return mapping.ParseWithoutZone(text) // the binder would read a time with no zone as UTC
	case isISO8601, strings.Contains(text, "/Date("):
		return time.Time{}, false
	}
	return p.parseInvariantTime(text)
}

// invariantTime splits a text such as "3/10/2009 1:05:00 PM GMT". All but the date may be missing.
var invariantTime = regexp.MustCompile(`^(.{6,30}?)` + // the date
	`(?:,? (\d\d?:\d\d)` + // hours and minutes
	`(:\d\d(?:\.\d+)?)?` + // seconds
	`(?: ?([AP]M))?` + // AM or PM
	`(?: ?(GMT|UTC|Z|[+-]\d\d:?\d\d))?)?$`) // the zone

// parseInvariantTime fills in the missing parts of a time, so that only the layout of its date is left to be tried.
func (p valueParser) parseInvariantTime(text string) (time.Time, bool) {
	parts := invariantTime.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return time.Time{}, false
	}
	date := parts[1]
	halfOfDay := parts[4]
	zone := parts[5]

	clock := cmp.Or(parts[2], "0:00") + cmp.Or(parts[3], ":00") + halfOfDay
	clockLayout := "15:04:05"
	if halfOfDay != "" {
		clockLayout = "3:04:05PM"
	}
	offset := "Z"
	if strings.ContainsAny(zone, "+-") {
		offset = strings.Replace(zone, ":", "", 1)
	}
	for _, dateLayout := range p.dateLayouts() {
		t, err := time.Parse(dateLayout+" "+clockLayout+" Z0700", date+" "+clock+" "+offset)
		if err != nil || !hasValidOffset(t) {
			continue
		}
		if zone == "" && p.hasSOAP {
			t = mapping.WithoutZone(t)
		}
		return t, true
	}
	return time.Time{}, false
}

// hasValidOffset reports whether t's offset is less than a day. time.Parse accepts +2400, which no reply could write.
func hasValidOffset(t time.Time) bool {
	const secondsPerDay = 24 * 60 * 60
	_, offset := t.Zone()
	return -secondsPerDay < offset && offset < secondsPerDay
}

// dateLayouts has 3/10/2009 only under SOAP, because much of the world would mean another day by it than .NET does.
func (p valueParser) dateLayouts() []string {
	layouts := []string{"2006/1/2", "2-Jan-2006", "Mon, 2 Jan 2006", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006"}
	if p.hasSOAP {
		return append(layouts, "1/2/2006")
	}
	return layouts
}
