package services

import (
	"strings"
	"sync"
)

// Kinds returns each argument as it came, and remembers the last one.
type Kinds struct {
	mu       sync.Mutex
	received any
}

// Received returns the last argument. It is not served.
func (k *Kinds) Received() any {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.received
}

func echo[T any](k *Kinds, in T) T {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.received = in
	return in
}

// Scalars returns its argument.
func (k *Kinds) Scalars(in Scalars) Scalars { return echo(k, in) }

// Presence returns its argument.
func (k *Kinds) Presence(in Presence) Presence { return echo(k, in) }

// Enums returns its argument.
func (k *Kinds) Enums(in Enums) Enums { return echo(k, in) }

// Drawing returns its argument.
func (k *Kinds) Drawing(in Drawing) Drawing { return echo(k, in) }

// Times returns its argument.
func (k *Kinds) Times(in Times) Times { return echo(k, in) }

// Loose returns its argument.
func (k *Kinds) Loose(in Loose) Loose { return echo(k, in) }

// Collections returns its argument.
func (k *Kinds) Collections(in Collections) Collections { return echo(k, in) }

// Tree returns its argument.
func (k *Kinds) Tree(in Tree) Tree { return echo(k, in) }

// Pages returns its argument.
func (k *Kinds) Pages(in Pages) Pages { return echo(k, in) }

// Names returns its argument.
func (k *Kinds) Names(in Names) Names { return echo(k, in) }

// Foreign returns its argument.
func (k *Kinds) Foreign(in Foreign) Foreign { return echo(k, in) }

// Row returns its argument.
func (k *Kinds) Row(in Row) Row { return echo(k, in) }

// Plain has a required parameter, one with a default and one that may be absent.
func (*Kinds) Plain(word string, times int, suffix *string) string {
	if suffix != nil {
		word += *suffix
	}
	return strings.Repeat(word, times)
}

// Nothing has no parameter and no result.
func (*Kinds) Nothing() {}

// Split returns a list.
func (*Kinds) Split(text string) []string { return strings.Fields(text) }

// Lengths returns a map.
func (*Kinds) Lengths(words []string) map[string]int {
	lengths := map[string]int{}
	for _, word := range words {
		lengths[word] = len(word)
	}
	return lengths
}

// Length returns a pointer, which is nil if its argument is.
func (*Kinds) Length(word *string) *int {
	if word == nil {
		return nil
	}
	return new(len(*word))
}

// Find returns a pointer to a struct, which is nil for a width of 0.
func (*Kinds) Find(width int) *Box {
	if width == 0 {
		return nil
	}
	return &Box{Width: width}
}

// Round returns a union.
func (*Kinds) Round(radius float64) Figure { return Circle{Radius: radius} }

// Garbled returns text that is not UTF-8, which protobuf does not allow.
func (*Kinds) Garbled() string { return "a\xffb" }
