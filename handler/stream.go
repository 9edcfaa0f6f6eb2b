package handler

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/structrpc/structrpc/handler/internal/accept"
)

const (
	// heartbeatInterval is how often a stream shows proxies that it is alive.
	heartbeatInterval = 15 * time.Second

	eventStream = "text/event-stream"
	// endID is the last event id of a stream that is over. An EventSource reconnects whenever a stream closes, and
	// sends this id back; only a 204 then stops it. The event that carries the id has no data, so it is no item.
	endID = "structrpc-end"
)

// mayBeEventSource reports whether r asks for a stream as a browser's EventSource does.
func mayBeEventSource(r *http.Request) bool {
	return r.Method == http.MethodGet && accept.Rank(r.Header["Accept"], eventStream).IsExplicit()
}

// hasSeenEnd reports whether r is an EventSource that reconnects to a stream which is over.
func hasSeenEnd(r *http.Request) bool { return r.Header.Get(lastEventIDHeader) == endID }

// framing is how a stream's wire format wraps JSON values.
type framing struct {
	mediaType             string
	beforeItem, afterItem string
	beforeErr, afterErr   string
	// heartbeat is what readers of the format ignore. It is empty if the format has no such thing.
	heartbeat string
}

// framingFor picks server-sent events, unless the Accept header prefers a value on each line.
func framingFor(header []string) framing {
	for _, lines := range []string{"application/x-ndjson", "application/ndjson", "application/jsonl"} {
		if accept.Rank(header, lines).Beats(accept.Rank(header, eventStream)) {
			return framing{mediaType: lines, afterItem: "\n", beforeErr: `{"error":`, afterErr: "}\n"}
		}
	}
	return framing{
		mediaType:  eventStream,
		beforeItem: "data: ",
		afterItem:  "\n\n",
		beforeErr:  "event: error\ndata: ",
		afterErr:   "\n\n",
		heartbeat:  ":\n\n",
	}
}

// stream writes one call's items to its ResponseWriter.
type stream struct {
	framing
	writer  http.ResponseWriter
	control *http.ResponseController
	// timeout is the server's write timeout, applied to each write in place of the whole reply.
	timeout time.Duration
	// end tells an EventSource that the stream is over. It is empty for other callers.
	end string
	// cannotFlush is called when a write stays in a buffer.
	cannotFlush func()
	// mu orders the heartbeat's writes with those of the call.
	mu sync.Mutex
}

// streamItems sends each item of an iter.Seq or iter.Seq2 as it comes.
func (c *Call) streamItems(sequence reflect.Value) error {
	if c.exchange != nil && c.exchange.Item != nil {
		return c.deliverItems(sequence)
	}
	s := c.openStream()
	if c.request.Method == http.MethodHead || sequence.IsNil() {
		return nil
	}
	if err := s.write(nil); err != nil { // flushes the header
		return err
	}
	stopHeartbeat := s.startHeartbeat()
	defer stopHeartbeat()
	var frame bytes.Buffer
	return c.eachItem(sequence, func(item any) error {
		frame.Reset()
		if s.mediaType == eventStream {
			writeEventID(&frame, eventIDOf(item))
		}
		frame.WriteString(s.beforeItem)
		if err := c.Method().encoder.Encode(&frame, item); err != nil {
			return errors.New("encode an item: " + err.Error())
		}
		frame.WriteString(s.afterItem)
		return s.write(frame.Bytes())
	})
}

// eachItem passes on the items of a sequence until it ends, fails or the call's context does.
func (c *Call) eachItem(sequence reflect.Value, send func(item any) error) error {
	if sequence.IsNil() {
		return nil
	}
	for item, err := range itemsOf(sequence) {
		if err != nil {
			return err
		}
		if err := c.ctx.Err(); err != nil {
			return err
		}
		if err := send(item.Interface()); err != nil {
			return err
		}
	}
	return c.ctx.Err() // a sequence that was cut short has not ended well
}

// itemsOf gives an iter.Seq and an iter.Seq2 the same form.
func itemsOf(sequence reflect.Value) iter.Seq2[reflect.Value, error] {
	return func(yield func(reflect.Value, error) bool) {
		if sequence.Type().CanSeq() {
			sequence.Seq()(func(item reflect.Value) bool { return yield(item, nil) })
			return
		}
		sequence.Seq2()(func(item, err reflect.Value) bool { return yield(item, asError(err)) })
	}
}

// openStream begins the reply.
func (c *Call) openStream() *stream {
	s := &stream{
		framing:     framingFor(c.request.Header["Accept"]),
		writer:      c.writer,
		control:     http.NewResponseController(c.writer),
		cannotFlush: c.warnOfBuffering,
	}
	if server, ok := c.ctx.Value(http.ServerContextKey).(*http.Server); ok {
		s.timeout = server.WriteTimeout
	}
	if s.mediaType == eventStream && mayBeEventSource(c.request) {
		s.end = "id: " + endID + "\n\n"
	}
	c.setSafeHeaders()
	c.prepareUnbuffered()
	c.addVary("Accept")
	addChallenge(c.header, c.Status())
	c.header.Set("Content-Type", s.mediaType)
	c.header.Set("X-Accel-Buffering", "no") // tells nginx to pass each item on
	c.started = true
	c.ensureExtras().stream = s
	c.writer.WriteHeader(c.Status())
	return s
}

func (c *Call) warnOfBuffering() {
	c.endpoint.flushWarning.Do(func() {
		c.Logger().Warn("a stream's items are held back, because some middleware's ResponseWriter cannot flush: " +
			"give it an Unwrap or a Flush method")
	})
}

// write sends a frame and flushes it.
func (s *stream) write(frame []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.timeout > 0 {
		// If a wrapper hides SetWriteDeadline, the stream still works until the server's timeout.
		_ = s.control.SetWriteDeadline(time.Now().Add(s.timeout))
		defer func() { _ = s.control.SetWriteDeadline(time.Time{}) }()
	}
	_, err := s.writer.Write(frame)
	if err == nil {
		err = s.control.Flush()
	}
	if errors.Is(err, http.ErrNotSupported) {
		s.cannotFlush()
	} else if err != nil {
		return Errorf(Canceled, "the caller stopped reading: %w", errors.Join(context.Canceled, err))
	}
	return nil
}

// writeEnd follows the last item of a stream that has ended well.
func (s *stream) writeEnd() {
	if s.end != "" {
		_ = s.write([]byte(s.end)) // the caller may have left
	}
}

// writeError ends the stream for good, unless it was only interrupted: then an EventSource should come back.
func (s *stream) writeError(code Code, sent errorReply) {
	frame := s.beforeErr + string(sent.body) + s.afterErr
	if s.mediaType == eventStream && sent.isCustom() {
		// It is too late for a status and a Problem-Code header. A comment tells the Go client, and other readers skip it.
		frame = fmt.Sprintf(": problem %d %s\n", sent.status, url.PathEscape(string(code))) + frame
	}
	isInterruption := slices.Contains([]Code{Unavailable, DeadlineExceeded, Canceled, TooManyRequests}, code)
	if !isInterruption {
		frame += s.end
	}
	_ = s.write([]byte(frame)) // the caller may have left
}

// startHeartbeat starts a goroutine that writes the heartbeat. stop ends it, and waits for it.
func (s *stream) startHeartbeat() (stop func()) {
	if s.heartbeat == "" {
		return func() {}
	}
	done := make(chan struct{})
	var beating sync.WaitGroup
	beating.Go(func() {
		ticks := time.Tick(heartbeatInterval)
		for {
			select {
			case <-done:
				return
			case <-ticks:
				_ = s.write([]byte(s.heartbeat)) // a failed write ends the request's context
			}
		}
	})
	return func() {
		close(done)
		beating.Wait()
	}
}
