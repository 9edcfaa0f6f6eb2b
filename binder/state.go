package binder

import (
	"bytes"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"

	"github.com/structrpc/structrpc/binder/internal/check"
)

// state is the scratch space of one Bind. It is pooled, so nothing that a bound value refers to may live in it.
type state struct {
	*settings
	request *http.Request
	from    Source
	// ready holds the Go values that the source has given.
	ready []any
	args  Args

	// failures have paths relative to the value being bound; each level adds its segment on the way back up.
	failures []check.Failure
	fatal    *Error
	depth    int
	values   int   // taken out of the body's JSON and comma lists so far
	spent    int64 // of the memory that the values may take
	aliases  []string
	files    []*multipart.Form

	pairs   entries
	arena   []entry
	buckets []entries
	body    bytes.Buffer
	decoder jsontext.Decoder
	text    strings.Reader // the decoder's input
	// isInFallback keeps a wrapper within a wrapper from being bound once more for each level.
	isInFallback bool
	// escaped is the last JSON string as it was written, if it had escapes.
	escaped string
	direct  directState
	review  review
}

const (
	firstArena = 32
	maxArena   = 2048
	maxPooled  = 1 << 20 // bytes of body buffer worth keeping
)

func (s *state) newEntry(e entry) *entry {
	if len(s.arena) == cap(s.arena) {
		s.arena = make([]entry, 0, min(max(2*cap(s.arena), firstArena), maxArena))
	}
	s.arena = append(s.arena, e)
	return &s.arena[len(s.arena)-1]
}

// clone copies a list of entries and all below them, since binding uses entries up.
func (s *state) clone(e *entry) *entry {
	var copies entries
	for ; e != nil; e = e.next {
		copied := s.newEntry(*e)
		copied.children = s.clone(e.children)
		copies.push(copied)
	}
	return copies.first
}

// takeBuckets returns n empty lists. They are given back in the reverse order of taking.
func (s *state) takeBuckets(n int) []entries {
	start := len(s.buckets)
	s.buckets = slices.Grow(s.buckets, n)[:start+n]
	clear(s.buckets[start:])
	return s.buckets[start:]
}

func (s *state) returnBuckets(buckets []entries) {
	clear(buckets)
	s.buckets = s.buckets[:len(s.buckets)-len(buckets)]
}

// reset drops every reference to the request.
func (s *state) reset() {
	clear(s.arena)
	s.arena, s.pairs, s.values, s.spent, s.escaped = s.arena[:0], entries{}, 0, 0, ""
	s.direct.reset()
	s.text.Reset("")
	s.request, s.failures, s.fatal, s.aliases, s.files = nil, nil, nil, nil, nil
	s.from, s.ready, s.args = Source{}, nil, Args{}
	s.body.Reset()
	if s.body.Cap() > maxPooled {
		s.body = bytes.Buffer{}
	}
}

// stopped reports whether more work could no longer change the reply.
func (s *state) stopped() bool { return s.fatal != nil || len(s.failures) > maxListed }

func (s *state) fail(message string) { s.failAt("", message) }

func (s *state) failAt(path, message string) { s.failRule(path, check.RuleType, message) }

func (s *state) failRule(path, rule, message string) {
	if !s.stopped() {
		s.failures = append(s.failures, check.Failure{Path: path, Message: message, Rule: rule})
	}
}

// place puts segment before the paths of the failures from mark on.
func (s *state) place(mark int, segment string) {
	for i := mark; i < len(s.failures); i++ {
		s.failures[i].Path = segment + s.failures[i].Path
	}
}

// descend counts a level of nesting. Unless it returns false, the caller must ascend.
func (s *state) descend() bool {
	if s.depth >= s.limits.Depth {
		s.fatal = tooDeep(s.limits.Depth)
	}
	if s.stopped() {
		return false
	}
	s.depth++
	return true
}

// admitValue counts a value against the most that a JSON body could hold. Without it the JSON in a multipart body,
// whose limit is meant for files, could take far more memory than any other request.
func (s *state) admitValue(from source) bool {
	if from == fromBody {
		if s.values++; int64(s.values) > s.limits.BodyBytes/2+1 {
			s.fatal = &Error{Status: http.StatusRequestEntityTooLarge, Detail: "the body holds too many values"}
		}
	}
	return s.fatal == nil
}

func (s *state) ascend() { s.depth-- }

func (s *state) noteAlias(alias string) {
	if !slices.Contains(s.aliases, alias) {
		s.aliases = append(s.aliases, alias)
	}
}
