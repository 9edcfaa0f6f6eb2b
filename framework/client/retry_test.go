package client_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/handler"
)

// script is a transport that answers with its steps in turn, and then repeats the last. It runs in a synctest bubble.
type script struct {
	steps  []roundTripFunc
	keys   []string
	pauses []time.Duration
	last   time.Time
}

func (s *script) RoundTrip(r *http.Request) (*http.Response, error) {
	if len(s.keys) > 0 {
		s.pauses = append(s.pauses, time.Since(s.last))
	}
	s.keys, s.last = append(s.keys, r.Header.Get("Idempotency-Key")), time.Now()
	return s.steps[min(len(s.keys), len(s.steps))-1](r)
}

func scripted(t *testing.T, steps ...roundTripFunc) (*client.Client, *script) {
	t.Helper()
	s := &script{steps: steps}
	c, err := client.New("http://127.0.0.1", client.HTTPClient(&http.Client{Transport: s}))
	must(t, err)
	return c, s
}

func answer(status int, contentType, body string, headers ...string) roundTripFunc {
	return func(r *http.Request) (*http.Response, error) {
		w := httptest.NewRecorder()
		replying(status, contentType, body, headers...)(w, r)
		return w.Result(), nil
	}
}

func status(code int, headers ...string) roundTripFunc {
	return answer(code, "application/json", "7", headers...)
}

func cutAfter(contentType, start string) roundTripFunc {
	return func(r *http.Request) (*http.Response, error) {
		response, err := answer(http.StatusOK, contentType, "")(r)
		response.Body = io.NopCloser(io.MultiReader(strings.NewReader(start), iotest.ErrReader(io.ErrUnexpectedEOF)))
		return response, err
	}
}

func cut(*http.Request) (*http.Response, error) { return nil, io.ErrUnexpectedEOF }

func hang(r *http.Request) (*http.Response, error) {
	<-r.Context().Done()
	return nil, r.Context().Err()
}

func TestWhatIsRetried(t *testing.T) {
	const never, withKey, ifSafe = 0, 1, 2
	for name, tc := range map[string]struct {
		first roundTripFunc
		when  int
	}{
		"cut": {cut, ifSafe}, "cut result": {cutAfter("application/json", "1"), ifSafe}, "hang": {hang, ifSafe},
		"408": {status(408), ifSafe}, "429": {status(429, "Retry-After", "1"), ifSafe}, "500": {status(500), ifSafe},
		"502": {status(502), ifSafe}, "503": {status(503, "Retry-After", "1"), ifSafe}, "504": {status(504), ifSafe},
		"a duplicate": {status(409, "Retry-After", "1"), withKey}, "the method's conflict": {status(409), never},
		"400": {status(400), never}, "422": {status(422), never}, "501": {status(501), never},
		"an unfit result": {answer(200, "application/json", "[]"), never},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				for opt, wantRetry := range map[*client.CallOption]bool{
					new(client.Verb("GET")): false, new(client.CallOption(client.Header("Idempotency-Key", "k"))): false,
					new(client.ReadOnly()): tc.when == ifSafe, new(client.Idempotent()): tc.when != never,
				} {
					c, s := scripted(t, tc.first, status(200))
					got, err := client.Call[int](t.Context(), c, "A.B", nil, *opt, client.AttemptTimeout(time.Second))
					if (len(s.keys) == 2) != wantRetry || (err == nil && got == 7) != wantRetry {
						t.Errorf("want a retry: %t; got %d, %v after %d attempts", wantRetry, got, err, len(s.keys))
					}
				}
			})
		})
	}
}

func TestOneKeyForEachCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, s := scripted(t, status(502))
		var api struct {
			Place func(context.Context, ...client.CallOption) error `retry:"idempotent"`
			Get   func(context.Context) error                       `retry:"readonly"`
		}
		must(t, c.Fill("Orders", &api))
		for _, err := range []error{
			api.Place(t.Context()), api.Place(t.Context()), api.Place(t.Context(), client.IdempotencyKey(`a "b" \`)),
			api.Place(t.Context(), client.Header("Idempotency-Key", "mine")), api.Get(t.Context()),
		} {
			wantError(t, err, handler.Unavailable, "(502)", "(attempt 3)")
		}
		keys := slices.Compact(slices.Clone(s.keys))
		if len(s.keys) != 15 || len(keys) != 5 || len(keys[0]) < 22 || keys[0][0] != '"' ||
			!slices.Equal(keys[2:], []string{`"a \"b\" \\"`, "mine", ""}) {
			t.Errorf("got the keys %q", s.keys)
		}
	})
}

func TestBackoff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, s := scripted(t, cut, status(500), status(504))
		var reply client.Reply
		_, err := client.Call[int](t.Context(), c, "A.B", nil,
			client.ReadOnly(), client.Attempts(100), client.Backoff(time.Second, 5*time.Second), client.Capture(&reply))
		if refusal, _ := errors.AsType[*client.Error](err); refusal == nil || refusal.Status != 504 || reply.Status != 504 {
			t.Errorf("got %v and %v", err, reply)
		}
		for i, pause := range s.pauses {
			if most := min(time.Second<<min(i, 3), 5*time.Second); pause > most || pause < most/2 {
				t.Errorf("pause %d is %s, want up to %s", i, pause, most)
			}
		}
		if len(s.keys) != 100 || len(slices.Compact(s.pauses)) < 50 {
			t.Errorf("%d attempts, with the pauses %v", len(s.keys), s.pauses)
		}
	})
}

func TestRetryAfter(t *testing.T) {
	const givesUp = -1
	for name, tc := range map[string]struct {
		headers []string
		want    time.Duration
	}{
		"seconds":           {[]string{"Retry-After", "30"}, 30 * time.Second},
		"a date":            {[]string{"Retry-After", "Sat, 01 Jan 2000 00:00:20 GMT"}, 20 * time.Second},
		"a clock that errs": {[]string{"Retry-After", "Sun, 02 Jan 2000 00:00:20 GMT", "Date", "Sun, 02 Jan 2000 00:00:10 GMT"}, 10 * time.Second},
		"past":              {[]string{"Retry-After", "Fri, 01 Jan 1999 00:00:00 GMT"}, 0},
		"negative":          {[]string{"Retry-After", "-5"}, 0},
		"nonsense":          {[]string{"Retry-After", "soon"}, 0},
		"too long":          {[]string{"Retry-After", "61"}, givesUp},
		"overflow":          {[]string{"Retry-After", "99999999999999999999"}, givesUp},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				c, s := scripted(t, status(503, tc.headers...), status(200))
				_, err := client.Call[int](t.Context(), c, "A.B", nil, client.ReadOnly())
				if tc.want == givesUp {
					wantError(t, err, handler.Unavailable, "(503)")
					return
				}
				must(t, err)
				if s.pauses[0] <= tc.want || s.pauses[0] > tc.want+100*time.Millisecond {
					t.Errorf("waited %s, want a little over %s", s.pauses[0], tc.want)
				}
			})
		})
	}
}

func TestTheContextEndsRetries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		c, _ := scripted(t, status(429, "Retry-After", "10"))
		_, err := client.Call[int](ctx, c, "A.B", nil, client.ReadOnly())
		wantError(t, err, handler.TooManyRequests)
		if ctx.Err() != nil {
			t.Error("the call waited for an attempt that it could not make")
		}

		c, _ = scripted(t, hang)
		_, err = client.Call[int](ctx, c, "A.B", nil, client.ReadOnly(), client.AttemptTimeout(time.Second))
		wantError(t, err, handler.DeadlineExceeded, "more than 1s", "(attempt 3)")
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}

		c, _ = scripted(t, status(502), hang)
		_, err = client.Call[int](ctx, c, "A.B", nil, client.ReadOnly())
		wantError(t, err, handler.DeadlineExceeded, "attempt 2", "(502)")

		ctx, cancel = context.WithCancel(t.Context())
		time.AfterFunc(time.Second, cancel)
		c, _ = scripted(t, status(503, "Retry-After", "5"))
		_, err = client.Call[int](ctx, c, "A.B", nil, client.ReadOnly())
		wantError(t, err, handler.Canceled, "after attempt 1", "(503)")
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}

func TestAStreamIsRetriedOnlyBeforeItsFirstItem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const events = "text/event-stream"
		c, s := scripted(t, status(503), cutAfter(events, ": hello\n\n"), answer(200, events, "event: error\ndata: {\"status\":503}\n\n"),
			cutAfter(events, "data: 1\n\ndata: 2\n\n"))
		var items []int
		var last error
		for item, err := range client.Stream[int](t.Context(), c, "A.B", nil,
			client.ReadOnly(), client.Attempts(9), client.AttemptTimeout(time.Second)) {
			items, last = append(items, item), err
			time.Sleep(time.Minute) // the attempt's timeout has ended with the start of the reply
		}
		wantError(t, last, handler.Unavailable, "cut off")
		if !slices.Equal(items, []int{1, 2, 0}) || len(s.keys) != 4 {
			t.Errorf("got %v in %d attempts", items, len(s.keys))
		}
	})
}

func TestADownloadOutlastsTheAttemptTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sent *http.Request
		c, _ := scripted(t, status(502), status(200))
		file, err := client.Call[handler.File](t.Context(), c, "A.B", nil,
			client.ReadOnly(), client.AttemptTimeout(time.Second), watching(func(r *http.Request) { sent = r }))
		must(t, err)
		time.Sleep(time.Minute)
		must(t, sent.Context().Err())
		if content, _ := io.ReadAll(file.Content); string(content) != "7" || sent.Context().Err() == nil {
			t.Errorf("got %q, and the request's context has %v", content, sent.Context().Err())
		}
	})
}

func TestMistakesInRetryOptions(t *testing.T) {
	_, err := client.New("http://127.0.0.1", client.Attempts(0), client.Backoff(time.Second, 1), client.AttemptTimeout(-1))
	wantText(t, err, "Attempts(0)", "Backoff(1s, 1ns)", "AttemptTimeout(-1ns)")
	c, _ := scripted(t, status(200))
	for _, key := range []string{"", "a\nb", "é", strings.Repeat("k", 256)} {
		_, err = client.Call[int](t.Context(), c, "A.B", nil, client.IdempotencyKey(key))
		wantError(t, err, handler.Internal, "printable ASCII")
	}
	var api struct {
		Get func(context.Context) error `retry:"yes"`
	}
	wantText(t, c.Fill("A", &api), "A.Get", `"readonly"`)
}
