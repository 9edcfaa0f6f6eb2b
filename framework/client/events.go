package client

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// event is one server-sent event.
type event struct {
	name string
	// data has the event's data lines, joined by newlines.
	data    []byte
	hasData bool
	// comment is the last one within the event.
	comment string
}

// addLine reads a line such as "data: 1". It ignores fields that the client does not use, such as id.
func (e *event) addLine(line []byte) {
	field, value, _ := bytes.Cut(line, []byte(":"))
	value = bytes.TrimPrefix(value, []byte(" "))
	switch string(field) {
	case "":
		e.comment = string(value)
	case "event":
		e.name = string(value)
	case "data":
		if e.hasData {
			e.data = append(e.data, '\n')
			e.data = append(e.data, value...)
		} else {
			e.data = value
			e.hasData = true
		}
	}
}

// eventReader reads server-sent events whose lines end in LF or CRLF.
type eventReader struct {
	source *bufio.Reader
	// limit is the most bytes of data in one event.
	limit int64
}

// next returns the next event that has data, or io.EOF if the stream ends between events.
func (r eventReader) next() (event, error) {
	var e event
	for {
		line, err := r.line()
		isWithinEvent := len(line) > 0 || e.hasData || e.name != ""
		if err == io.EOF && isWithinEvent { //nolint:errorlint // a wrapped EOF is a failure already
			err = io.ErrUnexpectedEOF
		}
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return event{}, fmt.Errorf("the stream was cut off: %w", err)
		case err != nil:
			return event{}, err
		case len(line) > 0:
			e.addLine(line)
		case e.hasData: // an empty line ends the event
			return e, nil
		default:
			e = event{} // it had no data, as a heartbeat has none
		}
		if int64(len(e.data)) > r.limit {
			return event{}, tooLarge("an item", r.limit)
		}
	}
}

// line returns a copy of the next line, without its end. It reads no more of a long line than the limit allows.
func (r eventReader) line() (line []byte, err error) {
	const framing = len("data: \r\n")
	for {
		piece, err := r.source.ReadSlice('\n')
		line = append(line, piece...)
		switch {
		case int64(len(line)-framing) > r.limit:
			return nil, tooLarge("an item", r.limit)
		case err == nil:
			return bytes.TrimSuffix(line[:len(line)-1], []byte("\r")), nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return line, err
		}
	}
}
