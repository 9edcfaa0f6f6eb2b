package text

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

var (
	errNotTime     = errors.New("must be a date or time such as 2025-03-09 or 2025-03-09T08:15:00Z")
	errNotDuration = errors.New("must be a duration such as 1m30s")
)

const (
	dateLength = len(time.DateOnly)
	maxYear    = 9999
)

// Time reads RFC 3339 and its everyday relatives: a space for the T or for the offset's plus, no seconds, no zone
// (which means UTC), a date alone, and Microsoft's /Date(milliseconds)/.
func Time(s string) (time.Time, error) {
	if inner, ok := strings.CutPrefix(strings.ReplaceAll(s, `\/`, "/"), "/Date("); ok {
		return microsoftTime(inner)
	}
	if t, err := time.Parse(time.RFC3339, s); err == nil {
		return writable(t)
	}
	t, err := time.Parse(time.RFC3339, completeTime(strings.ToUpper(s)))
	if err != nil {
		return time.Time{}, errNotTime
	}
	return writable(t)
}

// writable refuses what time.Parse lets through but a reply could not hold, such as an offset of 24 hours.
func writable(t time.Time) (time.Time, error) {
	const day = 24 * 60 * 60
	_, offset := t.Zone()
	isOffsetInRange := -day < offset && offset < day
	if !isOffsetInRange || t.Year() < 0 || t.Year() > maxYear {
		return time.Time{}, errNotTime
	}
	return t, nil
}

// completeTime rewrites the accepted forms as RFC 3339. It checks nothing: time.Parse does that.
func completeTime(s string) string {
	if len(s) <= dateLength {
		return s + "T00:00:00Z"
	}
	if s[dateLength] != 'T' && s[dateLength] != ' ' {
		return s
	}
	clock, zone := s[dateLength+1:], "Z"
	if i := strings.IndexAny(clock, "Z+- "); i >= 0 {
		clock, zone = clock[:i], completeZone(clock[i:])
	}
	if len(clock) == len("15:04") {
		clock += ":00"
	}
	return s[:dateLength] + "T" + clock + zone
}

// completeZone rewrites an offset as +07:00. A space before its digits is a plus that a URL has lost.
func completeZone(zone string) string {
	if trimmed := strings.TrimLeft(zone, " "); trimmed != zone && trimmed != "" {
		zone = trimmed
		if IsDigit(zone[0]) {
			zone = "+" + zone
		}
	}
	switch len(zone) {
	case len("+07"):
		return zone + ":00"
	case len("+0700"):
		return zone[:3] + ":" + zone[3:]
	}
	return zone
}

// microsoftTime reads "1236688496789+0100)/". The number is UTC whatever the offset, or a zone's letter, says.
func microsoftTime(s string) (time.Time, error) {
	s, closed := strings.CutSuffix(s, ")/")
	if i := strings.LastIndexAny(s, "+- "); i > 0 && len(s)-i == len("+0100") && IsDigits(s[i+1:]) {
		s = s[:i]
	} else if last := len(s) - 1; last > 0 && IsLetter(s[last]) {
		s = s[:last]
	}
	millis, err := strconv.ParseInt(s, 10, 64)
	if !closed || err != nil {
		return time.Time{}, errNotTime
	}
	return writable(time.UnixMilli(millis).UTC())
}

// Duration reads Go's notation, or a whole number of nanoseconds, which is how a reply writes a duration.
func Duration(s string) (time.Duration, error) {
	if d, err := time.ParseDuration(s); err == nil {
		return d, nil
	}
	nanos, err := Int(s, 64)
	if err != nil {
		return 0, errNotDuration
	}
	return time.Duration(nanos), nil
}
