package fingerprint

import "slices"

// Outline is a fingerprint of a call's arguments that another release of the method can compare with its own.
// A single digest would not do: it changes with every field that is added, renamed or given a default.
//
// It is a tree with a [Column] for each parameter and each field below it. For the arguments
//
//	{"note": "x", "lines": [{"sku": "a", "qty": 1}, {"sku": "b", "qty": 2}]}
//
// it has the columns note and lines. Under lines are sku, a digest of "a" and "b", and qty, a digest of 1 and 2. So its
// size depends on the types, and not on the size of the request.
//
// Its JSON form and its digests are stored data. Change neither.
type Outline []Column

// Column covers all the values that one parameter or field had in a call. A field within a list or a map has many.
type Column struct {
	// Names holds the public name and then the aliases, in lower case.
	Names []string `json:"names"`
	// Sum is a digest of the values. For a struct it records only its presence, and Fields has the content.
	Sum string `json:"sum"`
	// IsDefault says that each value was the one that an absent field gets.
	IsDefault bool    `json:"default,omitempty"`
	Fields    Outline `json:"fields,omitempty"`
}

// Matches reports whether two outlines, made with the same salt, can come from the same request. It ignores a column
// that only one of them has, since that is a field which only one release knows.
func (o Outline) Matches(other Outline) bool {
	for _, a := range o {
		if b, ok := other.find(a.Names); ok && !a.matches(b) {
			return false
		}
	}
	return true
}

func (c Column) matches(other Column) bool {
	if c.IsDefault && other.IsDefault { // the default itself may differ between releases
		return true
	}
	return c.Sum == other.Sum && c.Fields.Matches(other.Fields)
}

// find returns the column that has one of the names. It tries them in order.
func (o Outline) find(names []string) (Column, bool) {
	for _, name := range names {
		if i := slices.IndexFunc(o, func(c Column) bool { return slices.Contains(c.Names, name) }); i >= 0 {
			return o[i], true
		}
	}
	return Column{}, false
}
