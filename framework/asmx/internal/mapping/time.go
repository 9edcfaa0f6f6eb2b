package mapping

import (
	"time"
)

// A .NET DateTime may have no zone, and a time.Time always has one. So a time with no zone is kept in a location that is
// UTC under a special name, by which the writer knows to leave the zone out.
const noZone = "Unspecified"

// timeLayout has seven digits of a second, as a DateTime has.
const timeLayout = "2006-01-02T15:04:05.9999999"

// WithoutZone returns the time that has t's date and clock, and is written with no zone. It counts as UTC.
func WithoutZone(t time.Time) time.Time {
	_, offset := t.Zone()
	clockAsUTC := t.Add(time.Duration(offset) * time.Second)
	if clockAsUTC.IsZero() {
		return time.Time{}
	}
	return clockAsUTC.In(time.FixedZone(noZone, 0))
}

// ParseWithoutZone reads a date, or a date and a time, in ISO 8601 with no zone.
func ParseWithoutZone(text string) (time.Time, bool) {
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
