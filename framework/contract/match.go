package contract

import (
	"slices"
	"strings"
)

// matchFields finds the successor of each old field: by its name, through byName, and failing that by a guess.
// The successor of a field that is simply gone is nil. added holds the new fields that succeed none.
func matchFields(was, now []*field, byName func(*field) *field) (successors map[*field]*field, added []*field) {
	successors = map[*field]*field{}
	added = slices.Clone(now)
	pair := func(f, successor *field) {
		successors[f] = successor
		added = slices.DeleteFunc(added, func(other *field) bool { return other == successor })
	}
	for _, f := range was {
		pair(f, byName(f))
	}
	removed := filter(was, func(f *field) bool { return successors[f] == nil })
	for _, f := range removed {
		hasOldNameInGo := func(other *field) bool { return strings.EqualFold(other.goName, f.Name) }
		isAlike := func(other *field) bool { return other.In == f.In && other.Type == f.Type }
		isAlikeOnlyThis := func(other *field) bool { return isAlike(other) && len(filter(removed, isAlike)) == 1 }
		pair(f, guessSuccessor(len(removed), added, hasOldNameInGo, isAlikeOnlyThis))
	}
	return successors, added
}

// guessSuccessor returns what a removed service, method or field was probably renamed to, or nil. It tries the clues in
// turn, until exactly one of the added items fits. Failing that, if one item was removed and one added, it is that one.
//
// A guess never hides the break. It makes the fix specific, and lets the comparison go on to find further breaks.
func guessSuccessor[T any](removed int, added []*T, clues ...func(*T) bool) *T {
	for _, fits := range clues {
		if fitting := filter(added, fits); len(fitting) == 1 {
			return fitting[0]
		}
	}
	if removed == 1 && len(added) == 1 {
		return added[0]
	}
	return nil
}

// find returns the first item that matches, or nil.
func find[T any](items []*T, matches func(*T) bool) *T {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i]
	}
	return nil
}

// filter returns a new slice of the items to keep, which is nil if there are none.
func filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// without returns the texts that unwanted lacks.
func without(texts, unwanted []string) []string {
	return filter(texts, func(text string) bool { return !slices.Contains(unwanted, text) })
}

// all reports whether there are items, and the condition holds for each.
func all[T any](items []T, holds func(T) bool) bool {
	return len(items) > 0 && len(filter(items, holds)) == len(items)
}
