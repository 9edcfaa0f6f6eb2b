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

// spellings reads single values in JSON and in forms as .NET's invariant culture spells them, where the binder would not.
type spellings struct{ hasSOAP, isForm bool }

// parse is a binder.Source.Parse.
func (s spellings) parse(n *shape.Node, text string, dst reflect.Value) bool {
	switch {
	case n.Kind == shape.Time:
		t, ok := s.time(strings.TrimSpace(text))
		dst.Set(reflect.ValueOf(t))
		return ok
	case n.Kind == shape.Enum && s.hasSOAP && text == "0" && (dst.CanInt() || dst.CanUint()):
		dst.SetZero() // C# has that value whether or not a member does, and replies send it
		return true
	}
	return false
}

// everydayTime splits a date from any clock, half of the day and zone after it.
var everydayTime = regexp.MustCompile(`^(.{6,30}?)(?:,? (\d\d?:\d\d)(:\d\d(?:\.\d+)?)?(?: ?([AP]M))?(?: ?(GMT|UTC|Z|[+-]\d\d:?\d\d))?)?$`)

func (s spellings) time(text string) (time.Time, bool) {
	if strings.IndexByte(text, '-') == len("2006") || strings.Contains(text, "/Date(") { // the binder reads these
		if s.hasSOAP && s.isForm {
			return mapping.ParseBareTime(text)
		}
		return time.Time{}, false
	}
	parts := everydayTime.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return time.Time{}, false
	}
	clock, clockLayout := cmp.Or(parts[2], "0:00")+cmp.Or(parts[3], ":00")+parts[4], "15:04:05"
	if parts[4] != "" {
		clockLayout = "3:04:05PM"
	}
	zone := "Z"
	if strings.ContainsAny(parts[5], "+-") {
		zone = strings.Replace(parts[5], ":", "", 1)
	}
	for _, layout := range s.dateLayouts() {
		t, err := time.Parse(layout+" "+clockLayout+" Z0700", parts[1]+" "+clock+" "+zone)
		switch _, offset := t.Zone(); {
		case err != nil || offset <= -24*60*60 || offset >= 24*60*60:
		case parts[5] == "" && s.hasSOAP:
			return mapping.WithoutZone(t), true
		default:
			return t, true
		}
	}
	return time.Time{}, false
}

// dateLayouts has 3/10/2009 only under SOAP, since much of the world would mean another day by it than .NET does.
func (s spellings) dateLayouts() []string {
	layouts := []string{"2006/1/2", "2-Jan-2006", "Mon, 2 Jan 2006", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006"}
	if s.hasSOAP {
		return append(layouts, "1/2/2006")
	}
	return layouts
}
