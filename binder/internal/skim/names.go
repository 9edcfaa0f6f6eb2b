package skim

import (
	"bytes"
	"strings"
)

// Names is a set of ASCII names to look for, in any case. Each has a number, counted from zero.
type Names struct {
	numbers map[string]int
	// byEnding is a hash table of the names, by their last character. The search finds colons and looks backwards from them.
	byEnding *[endings][]name
}

type name struct {
	text   []byte
	number int
}

// endings is the size of that table. The two cases of an ASCII letter are 32 apart, and so share a place.
const endings = 32

// Add returns the number of a name, which must not be empty.
func (n *Names) Add(text string) int {
	if number, ok := n.Number(text); ok {
		return number
	}
	if n.numbers == nil {
		n.numbers, n.byEnding = map[string]int{}, new([endings][]name)
	}
	number, ending := len(n.numbers), text[len(text)-1]%endings
	n.numbers[strings.ToLower(text)] = number
	n.byEnding[ending] = append(n.byEnding[ending], name{[]byte(text), number})
	return number
}

// Number returns the number of a name, and reports false if it was not added.
func (n *Names) Number(text string) (int, bool) {
	number, ok := n.numbers[strings.ToLower(text)]
	return number, ok
}

// Len returns how many names there are.
func (n *Names) Len() int { return len(n.numbers) }

// Mention is a member that has one of the names.
type Mention struct {
	// Start and End enclose the name, without its quotes.
	Start, End int32
	// Name is the name's number.
	Name int32
	// IsNull says that the value is null, and IsZero that it looks like 0, false or "".
	IsNull, IsZero bool
}

// AppendMentions appends, in order, each member that has one of the names. It misses none unless [HasDisguisedName].
// It may find a few too many, since it does not track whether it is inside a string.
func (n *Names) AppendMentions(found []Mention, data []byte) []Mention {
	for colon := 0; n.byEnding != nil; colon++ {
		next := bytes.IndexByte(data[colon:], ':')
		if next < 0 {
			break
		}
		colon += next
		if m, ok := n.endingAt(data[:colon]); ok {
			value := afterSpace(data[colon+1:])
			m.IsNull, m.IsZero = bytes.HasPrefix(value, []byte("null")), looksZero(value)
			found = append(found, m)
		}
	}
	return found
}

func looksZero(value []byte) bool {
	if len(value) < 2 {
		return false
	}
	switch value[0] {
	case 'f':
		return true
	case '0':
		return value[1] != '.'
	case '"':
		return value[1] == '"'
	}
	return false
}

// MaxBytes is the longest text whose offsets a [Mention] can hold.
const MaxBytes = 1<<31 - 1

// endingAt returns the name with which data ends, in quotes.
func (n *Names) endingAt(data []byte) (Mention, bool) {
	end := len(data) - 1
	for end > 0 && isSpace(data[end]) {
		end--
	}
	if end < 1 || data[end] != '"' {
		return Mention{}, false
	}
	for _, candidate := range n.byEnding[data[end-1]%endings] {
		start := end - len(candidate.text)
		if start > 0 && data[start-1] == '"' && bytes.EqualFold(data[start:end], candidate.text) {
			return Mention{Start: int32(start), End: int32(end), Name: int32(candidate.number)}, true //nolint:gosec // see MaxBytes
		}
	}
	return Mention{}, false
}
