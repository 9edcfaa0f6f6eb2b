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
//
// Binding does not stop at a bad value, because the caller is to hear of all of them. Functions record what went wrong
// in failures or fatal, and go on until [state.stopped]. To learn whether a step failed, code notes len(s.failures)
// before it, as a mark, and compares afterwards.
type state struct {
	*settings
	request *http.Request
	from    Source
	// goValues holds what the source has given by [Values.Any].
	goValues []any
	args     Args

	// failures lists the bad values. Their paths are relative to the value being bound, and each level adds its own
	// segment on the way back up. So a good request builds no paths.
	failures []check.Failure
	// fatal is an error of the whole request, such as a limit that was passed.
	fatal   *Error
	depth   int
	values  int   // how many have been taken out of the body's JSON and comma lists
	spent   int64 // bytes of the memory that the values may take
	aliases []string
	files   []*multipart.Form

	pairs entries
	// arena is the block from which entries are allocated.
	arena []entry
	// buckets is a stack: each struct that is being bound has one list on it for each field.
	buckets []entries
	body    bytes.Buffer
	decoder jsontext.Decoder
	text    strings.Reader // the decoder's input
	// escaped is the last JSON string as it was written, if it had escapes.
	escaped string
	// isBindingHeld is set within [state.readAsHeld]. Otherwise nested wrappers would each retry their content, in time
	// that doubles with each level.
	isBindingHeld bool

	direct directState
	review review
}

const (
	firstArena = 32      // entries in the first block
	maxArena   = 2048    // entries in the largest block
	maxPooled  = 1 << 20 // bytes of body buffer worth keeping
)

// newEntry allocates an entry. A full block is replaced, not grown, so pointers into it stay valid.
func (s *state) newEntry(e entry) *entry {
	if len(s.arena) == cap(s.arena) {
		size := min(max(2*cap(s.arena), firstArena), maxArena)
		s.arena = make([]entry, 0, size)
	}
	s.arena = append(s.arena, e)
	return &s.arena[len(s.arena)-1]
}

// clone copies a list of entries and all below them. Binding moves entries and cuts their keys, so a second try needs a copy.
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

// reset drops every reference to the request, and keeps the buffers.
func (s *state) reset() {
	s.request = nil
	s.from = Source{}
	s.goValues = nil
	s.args = Args{}
	s.failures, s.fatal = nil, nil
	s.values, s.spent = 0, 0
	s.aliases, s.files = nil, nil
	s.pairs = entries{}
	clear(s.arena)
	s.arena = s.arena[:0]
	s.text.Reset("")
	s.escaped = ""
	s.direct.reset()
	s.body.Reset()
	if s.body.Cap() > maxPooled {
		s.body = bytes.Buffer{}
	}
}

// stopped reports whether more work could no longer change the reply.
func (s *state) stopped() bool { return s.fatal != nil || len(s.failures) > maxListed }

// fail records that the value being bound cannot be read. The message completes a sentence that begins with its path.
func (s *state) fail(message string) { s.failAt("", message) }

func (s *state) failAt(path, message string) { s.failRule(path, check.RuleType, message) }

func (s *state) failRule(path, rule, message string) {
	if !s.stopped() {
		s.failures = append(s.failures, check.Failure{Path: path, Message: message, Rule: rule})
	}
}

// prefixPaths puts segment before the paths of the failures from mark on.
func (s *state) prefixPaths(mark int, segment string) {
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

func (s *state) ascend() { s.depth-- }

// countValue counts a value against the most that a JSON body could hold, at two bytes each. Without it the JSON in a
// multipart body, whose limit is meant for files, could take far more memory than any other request.
func (s *state) countValue(from source) bool {
	if from == fromBody {
		s.values++
		if int64(s.values) > s.limits.BodyBytes/2+1 {
			s.fatal = &Error{Status: http.StatusRequestEntityTooLarge, Detail: "the body holds too many values"}
		}
	}
	return s.fatal == nil
}

func (s *state) noteAlias(alias string) {
	if !slices.Contains(s.aliases, alias) {
		s.aliases = append(s.aliases, alias)
	}
}
