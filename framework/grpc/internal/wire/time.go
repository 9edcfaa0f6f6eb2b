package wire

import (
	"errors"
	"fmt"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/timestamppb"
)

// timestampOf reads a google.protobuf.Timestamp, as a time in UTC.
func timestampOf(data []byte) (time.Time, error) {
	var stamp timestamppb.Timestamp
	switch {
	case proto.Unmarshal(data, &stamp) != nil:
		return time.Time{}, errMalformed
	case !stamp.IsValid():
		return time.Time{}, errors.New("must be a time in the years 1 to 9999")
	}
	return stamp.AsTime(), nil
}

// durationOf reads a google.protobuf.Duration, which can be far longer than a time.Duration.
func durationOf(data []byte) (time.Duration, error) {
	var sent durationpb.Duration
	if proto.Unmarshal(data, &sent) != nil {
		return 0, errMalformed
	}
	duration := sent.AsDuration() // which clamps what does not fit, so convert it back and compare
	back := durationpb.New(duration)
	if back.GetSeconds() != sent.GetSeconds() || back.GetNanos() != sent.GetNanos() {
		return 0, errors.New("must be a duration of at most 292 years")
	}
	return duration, nil
}

func (e *encoder) timestamp(t time.Time) error {
	stamp := timestamppb.Timestamp{Seconds: t.Unix()}
	if !stamp.IsValid() {
		return fmt.Errorf("the time %s is not in the years 1 to 9999", t)
	}
	e.secondsAndNanos(t.Unix(), int64(t.Nanosecond()))
	return nil
}

func (e *encoder) duration(d time.Duration) {
	e.secondsAndNanos(int64(d/time.Second), int64(d%time.Second))
}

// secondsAndNanos writes a Timestamp or a Duration. Both have the fields seconds = 1 and nanos = 2.
func (e *encoder) secondsAndNanos(seconds, nanos int64) {
	start := e.beginLength()
	for i, n := range [...]int64{seconds, nanos} {
		if n != 0 {
			e.out = protowire.AppendTag(e.out, protowire.Number(i+1), protowire.VarintType)
			e.out = protowire.AppendVarint(e.out, twosComplement(n))
		}
	}
	e.endLength(start)
}
