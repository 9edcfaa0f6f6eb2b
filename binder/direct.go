package binder

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/structrpc/structrpc/binder/internal/skim"
	"github.com/structrpc/structrpc/binder/shape"
)

// The direct path lets go-json decode JSON straight into the target, with no entries in between. It either gives what
// the general path would give, or gives way to it.
//
// go-json takes names in any case and skips unknown members. It hands times, exact numbers, types that read themselves
// and quoted numbers to our own converters (direct_readers.go). Whatever else needs leniency or an explanation is an error
// to it, such as a repeated name. What it cannot know is settled by the names that the body mentions:
//
//   - A barred name belongs to a field that go-json must not read. A mention rules the attempt out.
//   - A watched name belongs to a field for which absent and zero differ. See direct_review.go.
//   - An alias is replaced by the current name, in a copy of the body. If it cannot be, it is barred.
//
// The first attempt is on the whole body. If that gives way, the general path reads one level of it, and makes an attempt
// on each object and array that it finds there, and so on down. So an odd value costs only the levels round it.

// directState is what the attempts on one body share.
type directState struct {
	*directPlan
	// json is the body. It is nil unless the body is fit for attempts.
	json []byte
	// mentions is found when it is first needed.
	mentions    []skim.Mention
	hasMentions bool
	tallies     []tally
	// suspect is the offset at which the last attempt failed. No attempt is made on what contains it.
	suspect int
	// misses counts, for each type, the attempts in a row that gave way.
	misses map[*codec]int
	// copied holds a piece that had to be changed for go-json.
	copied []byte
	// reread counts the bytes that reading level by level has passed over, and wasted those that were decoded in vain.
	reread, wasted int
}

// span is a JSON value within the body.
type span struct {
	start, end int
	// isRun says that it is instead some items of an array, with the commas between them.
	isRun bool
}

const (
	// maxMisses ends the attempts on the items of a list that are all odd alike.
	maxMisses = 2
	// maxWaste bounds the time and memory that go on attempts which give way, in lengths of the body.
	maxWaste = 2
)

// admitsAttempts reports whether the body is sure to keep the limits that go-json knows nothing of, and to show its names.
func (p *Plan) admitsAttempts(s *state, body []byte) bool {
	depth := p.limits.Depth
	if opensArray(body) {
		depth-- // it stands for a member of the object of parameters
	}
	return len(body) <= skim.MaxBytes && p.surelyFits(body, s.request.URL) &&
		!skim.IsDeeperThan(body, depth) && !skim.HasDisguisedName(body)
}

func opensArray(body []byte) bool { return bytes.TrimLeft(body, jsonSpace)[0] == '[' }

// bindDirect reports whether it has bound the frame. If not, it leaves the frame and the buckets as they were.
func (p *Plan) bindDirect(s *state, frame reflect.Value, buckets []entries, body []byte) bool {
	if !p.admitsAttempts(s, body) {
		return false
	}
	s.direct.directPlan, s.direct.json = p.direct, body
	target, ok := p.directTarget(s, frame, buckets)
	if !ok {
		return false
	}
	s.depth++
	defer s.ascend()
	if !s.attempt(span{end: len(body)}, target, p.direct.barred, func(r *review) bool { return r.fields(p.root, frame, buckets) }) {
		frame.SetZero()
		p.makeSpread(frame)
		return false
	}
	for i, f := range p.root.fields {
		if buckets[i].first != nil {
			s.bindField(f, f.in(frame), buckets[i].first)
		}
	}
	return true
}

// directTarget returns where the whole body goes. It reports false if go-json cannot fill that by itself.
func (p *Plan) directTarget(s *state, frame reflect.Value, buckets []entries) (reflect.Value, bool) {
	body := s.direct.json
	if p.selfDecoding || p.root.confusesDecoder || sharesFieldsWithURL(p.root, buckets, body) {
		return reflect.Value{}, false
	}
	if opensArray(body) {
		list := p.soleList()
		return frame.Field(0), list != nil && buckets[0].first == nil && !list.isBarred && list.tallied < 0
	}
	if p.spread >= 0 {
		return reflect.Indirect(frame.Field(p.spread)), true
	}
	return frame, true
}

func sharesFieldsWithURL(root *structure, buckets []entries, body []byte) bool {
	for i, f := range root.fields {
		if buckets[i].first != nil && len(f.ownName().AppendMentions(nil, body)) > 0 {
			return true
		}
	}
	return false
}

// fillDirect reports whether it has bound an object or array that the general path has not read yet.
func (s *state) fillDirect(c *codec, dst reflect.Value, e *entry) bool {
	d := &s.direct
	if !dst.CanSet() || !d.isWorthAnAttempt(c, e) { // of an embedded struct that is not exported, only the fields can be set
		return false
	}
	if s.attempt(e.span(), dst, c.barred, func(r *review) bool { return r.value(c, dst) }) {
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

// isSpent reports whether so much has been decoded in vain that the general path had better do the rest.
func (d *directState) isSpent() bool { return d.wasted > maxWaste*len(d.json) }

func (d *directState) isWorthAnAttempt(c *codec, e *entry) bool {
	holdsValues := c.base.Kind == shape.Struct || c.base.Kind == shape.List || c.base.Kind == shape.Map
	if !e.isUnread() || e.next != nil || e.key != "" || !c.isDirect || !holdsValues || d.misses[c] >= maxMisses || d.isSpent() {
		return false
	}
	piece, barred := e.span(), c.barred()
	if piece.start <= d.suspect && d.suspect < piece.end {
		return false
	}
	return !d.hasMentions || !slices.ContainsFunc(d.mentionsIn(piece), func(m skim.Mention) bool {
		use := &d.uses[m.Name]
		return m.IsZero && use.hidesZero || barred != nil && barred[m.Name] && !use.canBeRenamed(m)
	})
}

// fillRun binds the first items of a list together, as far as they are worth an attempt. It returns how many it has
// tried, and whether it has bound them.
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
	if !s.attempt(piece, run, c.barred, func(r *review) bool { return r.items(c, run) }) {
		return tried, false
	}
	reflect.Copy(dst, run)
	return tried, true
}

func (d *directState) areNeighbours(a, b *entry) bool {
	end, start := a.span().end, b.span().start
	return end < start && string(bytes.TrimSpace(d.json[end:start])) == ","
}

// attempt decodes a piece of the body into dst, and has it reviewed. If it reports false, only dst is spoilt.
func (s *state) attempt(piece span, dst reflect.Value, barred func() []bool, finish func(*review) bool) bool {
	d := &s.direct
	clear(d.tallies)
	s.review = review{state: s, piece: piece}
	data, ok := s.review.prepare(barred())
	if !ok {
		return false
	}
	if err := d.readers().decode(data, dst); err != nil {
		if _, offset := refusalIn(err); offset > 0 {
			d.suspect = piece.start + offset
		}
		d.wasted += len(data)
		return false
	}
	mark, fatal, spent := len(s.failures), s.fatal, s.spent
	isBound := finish(&s.review) && len(s.failures) == mark && s.review.explainsMentions()
	if !isBound {
		s.failures, s.fatal, s.spent = s.failures[:mark], fatal, spent
		d.wasted += len(data)
	}
	return isBound
}

func (d *directState) mentionsIn(piece span) []skim.Mention {
	if !d.hasMentions {
		d.mentions, d.hasMentions = d.names.AppendMentions(d.mentions, d.json), true
	}
	byOffset := func(m skim.Mention, offset int) int { return int(m.Start) - offset }
	first, _ := slices.BinarySearchFunc(d.mentions, piece.start, byOffset)
	end, _ := slices.BinarySearchFunc(d.mentions, piece.end, byOffset)
	return d.mentions[first:end]
}

func (d *directState) reset() {
	if cap(d.mentions) > maxArena {
		d.mentions = nil
	}
	if cap(d.copied) > maxPooled {
		d.copied = nil
	}
	clear(d.misses)
	*d = directState{mentions: d.mentions[:0], copied: d.copied, tallies: d.tallies, misses: d.misses}
}
