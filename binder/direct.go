package binder

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/internal/skim"
	"github.com/structrpc/structrpc/binder/shape"
)

// The direct path lets go-json decode JSON straight into the target, with no entries in between. It either gives exactly
// what the general path would give, or falls back to it. It never reports an error itself.
//
// go-json takes names in any case and skips unknown members. It hands times, exact numbers, types that read themselves
// and quoted numbers to our own converters (direct_hooks.go). Whatever else needs leniency or an explanation, such as a
// repeated name, is an error to it. What it cannot know is settled by the names that the body mentions, that is, has as
// the name of some member. Package skim finds those without decoding.
//
//   - A blocked name belongs to a field that go-json must not read, such as one from a header. A mention rules the
//     attempt out.
//   - A watched name belongs to a field for which absent and zero differ, such as one with a default.
//     See direct_review.go.
//   - An alias is replaced by the current name, in a copy of the body. If that is not safe, it is blocked.
//
// The first attempt is on the whole body. If that fails, the general path reads one level of the body, and makes an attempt
// on each object and array that it finds there, and so on down. So one irregular value slows only the levels round it.
//
// direct_plan.go works out what suits go-json, once for each plan, and direct_decode.go calls it.

// directState is what the attempts on one body share.
type directState struct {
	*directPlan
	// json is the body. It is nil unless the body allows attempts.
	json []byte
	// mentions lists the body's blocked and watched names, in order, once hasMentions.
	mentions    []skim.Mention
	hasMentions bool
	// counts belongs to the current review, and is indexed by a name's number.
	counts []nameCount
	// errorOffset is where go-json last failed. No attempt is made on a value that contains it.
	errorOffset int
	// misses counts, for each type, the attempts in a row that failed.
	misses map[*codec]int
	// copied holds a piece that had to be changed for go-json.
	copied []byte
	// reread counts the bytes that reading level by level has passed over, and wasted those that were decoded in vain.
	reread, wasted int
}

// span is a piece of the body: one JSON value.
type span struct {
	start, end int
	// isRun says that it is instead several items of an array, with the commas between them.
	isRun bool
}

const (
	// maxMisses ends the attempts on the items of a list that are all irregular in the same way.
	maxMisses = 2
	// maxWaste bounds the time and memory that go on failed attempts, in lengths of the body.
	maxWaste = 2
)

// allowsAttempts reports whether the body is sure to keep the limits, of which go-json knows nothing, and whether skim
// can find all of its names.
func (p *Plan) allowsAttempts(s *state, body []byte) bool {
	if len(body) > skim.MaxBytes || !p.surelyFits(body, s.request.URL) {
		return false
	}
	depth := p.limits.Depth
	if opensArray(body) {
		depth-- // it stands for a member of the object of parameters
	}
	return !skim.IsDeeperThan(body, depth) && !skim.HasDisguisedName(body)
}

func opensArray(body []byte) bool { return bytes.TrimLeft(body, jsonSpace)[0] == '[' }

// bindDirect makes the attempt on the whole body, and then binds the URL's values, which are in the buckets. It reports
// whether it has bound the frame. If not, it leaves the frame and the buckets as they were.
func (p *Plan) bindDirect(s *state, frame reflect.Value, buckets []entries, body []byte) bool {
	if !p.allowsAttempts(s, body) {
		return false
	}
	s.direct.directPlan, s.direct.json = p.direct, body
	target, ok := p.directTarget(s, frame, buckets)
	if !ok {
		return false
	}
	s.depth++
	defer s.ascend()
	finish := func(r *review) bool { return r.fields(p.root, frame, buckets) }
	if !s.attempt(span{end: len(body)}, target, p.direct.blocked, finish) {
		frame.SetZero()
		p.allocateUnnamed(frame)
		return false
	}
	for i, f := range p.root.fields {
		if buckets[i].first != nil {
			s.bindField(f, f.valueIn(frame), buckets[i].first)
		}
	}
	return true
}

// directTarget returns where the whole body goes. It reports false if go-json cannot fill that by itself.
func (p *Plan) directTarget(s *state, frame reflect.Value, buckets []entries) (reflect.Value, bool) {
	body := s.direct.json
	if p.selfDecoding || p.root.needsGeneralPath || sharesFieldsWithURL(p.root, buckets, body) {
		return reflect.Value{}, false
	}
	if opensArray(body) {
		list := p.soleList()
		if list == nil || buckets[0].first != nil {
			return reflect.Value{}, false
		}
		// A bare list is not mentioned by name, so a review could not count it.
		return frame.Field(0), !list.isBlocked && !list.isCounted()
	}
	if p.unnamedAt >= 0 {
		return reflect.Indirect(frame.Field(p.unnamedAt)), true
	}
	return frame, true
}

// sharesFieldsWithURL reports whether the body mentions a parameter that the URL gives too. Only the general path can
// choose between them, or merge them.
func sharesFieldsWithURL(root *structure, buckets []entries, body []byte) bool {
	for i, f := range root.fields {
		if buckets[i].first != nil && len(f.ownName().AppendMentions(nil, body)) > 0 {
			return true
		}
	}
	return false
}

// fillDirect makes an attempt on an object or array that the general path has not read yet. It reports whether that has
// bound dst. If not, dst is zero.
func (s *state) fillDirect(c *codec, dst reflect.Value, e *entry) bool {
	d := &s.direct
	if !dst.CanSet() || !d.isWorthAnAttempt(c, e) { // of an embedded struct that is not exported, only the fields can be set
		return false
	}
	if s.attempt(e.span(), dst, c.blocked, func(r *review) bool { return r.value(c, dst) }) {
		delete(d.misses, c)
		return true
	}
	if d.misses == nil {
		d.misses = map[*codec]int{}
	}
	d.misses[c]++
	dst.SetZero()
	return false
}

// hasWastedTooMuch reports whether so much has been decoded in vain that the general path should do the rest.
func (d *directState) hasWastedTooMuch() bool { return d.wasted > maxWaste*len(d.json) }

// isWorthAnAttempt reports whether go-json may decode e as a c, and is likely to succeed.
func (d *directState) isWorthAnAttempt(c *codec, e *entry) bool {
	isOneValue := e.next == nil && e.key == ""
	isContainer := c.base.Kind == shape.Struct || c.base.Kind == shape.List || c.base.Kind == shape.Map
	switch {
	case !e.isUnread(), !isOneValue, !isContainer, !c.isDirect:
		return false
	case d.misses[c] >= maxMisses, d.hasWastedTooMuch():
		return false
	}
	piece := e.span()
	if piece.start <= d.errorOffset && d.errorOffset < piece.end {
		return false
	}
	if !d.hasMentions { // no attempt has needed them, and finding them just for this is not worth it
		return true
	}
	blocked := c.blocked()
	return !slices.ContainsFunc(d.mentionsIn(piece), func(m skim.Mention) bool {
		use := &d.uses[m.Name]
		isBlocked := blocked != nil && blocked[m.Name] && !use.canBeRenamed(m)
		return isBlocked || m.IsZero && use.hidesZero
	})
}

// fillRun makes one attempt on as many of a list's first items as are worth it, which is faster than one for each.
// It returns how many items it has tried, and whether it has bound them. If not, the caller binds them one by one.
func (s *state) fillRun(c *codec, dst reflect.Value, items []*entry) (tried int, isBound bool) {
	for tried < len(items) && c.isDirect && s.direct.isWorthAnAttempt(c.elem, items[tried]) {
		if tried > 0 && !s.direct.areNeighbours(items[tried-1], items[tried]) {
			break
		}
		tried++
	}
	if tried < 2 {
		return 1, false
	}
	run := reflect.New(c.Type).Elem()
	piece := span{start: items[0].span().start, end: items[tried-1].span().end, isRun: true}
	if !s.attempt(piece, run, c.blocked, func(r *review) bool { return r.items(c, run) }) {
		return tried, false
	}
	reflect.Copy(dst, run)
	return tried, true
}

// areNeighbours reports whether only a comma lies between two unread entries.
func (d *directState) areNeighbours(a, b *entry) bool {
	end, start := a.span().end, b.span().start
	return end < start && string(bytes.TrimSpace(d.json[end:start])) == ","
}

// attempt decodes a piece of the body into dst, and has finish review the result. If it reports false, dst may be partly
// set, and s has no new failures.
func (s *state) attempt(piece span, dst reflect.Value, blocked func() []bool, finish func(*review) bool) bool {
	d := &s.direct
	clear(d.counts)
	s.review = review{state: s, piece: piece}
	data, ok := s.review.prepare(blocked())
	if !ok {
		return false
	}
	if err := d.decoder().decode(data, dst); err != nil {
		if _, offset := mismatchIn(err); offset > 0 {
			d.errorOffset = piece.start + offset
		}
		d.wasted += len(data)
		return false
	}
	mark := len(s.failures)
	fatal, spent := s.fatal, s.spent
	if finish(&s.review) && len(s.failures) == mark && s.review.explainsMentions() {
		return true
	}
	s.failures = s.failures[:mark]
	s.fatal, s.spent = fatal, spent
	d.wasted += len(data)
	return false
}

// mentionsIn returns the mentions within a piece. The first call finds those of the whole body.
func (d *directState) mentionsIn(piece span) []skim.Mention {
	if !d.hasMentions {
		d.mentions = d.names.AppendMentions(d.mentions, d.json)
		d.hasMentions = true
	}
	byOffset := func(m skim.Mention, offset int) int { return int(m.Start) - offset }
	first, _ := slices.BinarySearchFunc(d.mentions, piece.start, byOffset)
	end, _ := slices.BinarySearchFunc(d.mentions, piece.end, byOffset)
	return d.mentions[first:end]
}

// reset keeps the buffers, unless they have grown too large to pool.
func (d *directState) reset() {
	if cap(d.mentions) > maxArena {
		d.mentions = nil
	}
	if cap(d.copied) > maxPooled {
		d.copied = nil
	}
	clear(d.misses)
	*d = directState{mentions: d.mentions[:0], copied: d.copied, counts: d.counts, misses: d.misses}
}
