package schema

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Definitions gives each definition its name, and returns them by name. Call it after making the last schema.
//
// A type has one definition where its schemas agree. Where they differ, that of replies keeps the type's name and
// that of requests ends in Input. Types of one name are told apart by their packages.
func (b *Builder) Definitions() map[string]*Schema {
	var types []reflect.Type
	byType := map[reflect.Type][][]*definition{}
	for _, group := range b.equalDefinitions() {
		t := group[0].goType
		if byType[t] == nil {
			types = append(types, t)
		}
		byType[t] = append(byType[t], group)
	}
	named := map[string]*Schema{}
	bases := typeNames(types)
	claim := func(wanted string, group []*definition) {
		name := wanted
		for n := 2; named[name] != nil; n++ {
			name = wanted + strconv.Itoa(n)
		}
		named[name] = group[0].schema
		for _, d := range group {
			d.ref = b.config.RefPrefix + name
		}
	}
	// Every type gets its bare name before any gets a suffix, so that a type named LineInput keeps that name.
	for i, t := range types {
		slices.SortStableFunc(byType[t], func(a, b []*definition) int { return len(suffixOf(a)) - len(suffixOf(b)) })
		claim(bases[i], byType[t][0])
	}
	for i, t := range types {
		for _, group := range byType[t][1:] {
			claim(bases[i]+suffixOf(group), group)
		}
	}
	return named
}

// suffixOf returns the shortest suffix that fits one of the definitions.
func suffixOf(group []*definition) string {
	suffixes := make([]string, len(group))
	for i, d := range group {
		switch {
		case d.unchecked:
			suffixes[i] = "UncheckedInput"
		case d.strict:
			suffixes[i] = "StrictInput"
		case d.input:
			suffixes[i] = "Input"
		}
	}
	return slices.MinFunc(suffixes, func(a, b string) int { return len(a) - len(b) })
}

// equalDefinitions groups the definitions of each type that say the same.
//
// Two definitions are equal if their text is, and they refer to equal definitions. For recursive types that is circular.
// So it starts by assuming that all references are equal, and splits groups until none changes. Meanwhile the ref of a
// definition is the number of its group, so that the text shows which groups it refers to.
func (b *Builder) equalDefinitions() (groups [][]*definition) {
	for _, d := range b.definitions {
		d.ref = ""
	}
	for {
		refined := b.splitGroups()
		if len(refined) == len(groups) {
			return refined
		}
		groups = refined
		for i, group := range groups {
			for _, d := range group {
				d.ref = strconv.Itoa(i)
			}
		}
	}
}

// splitGroups groups the definitions by their type, their present group and their text.
func (b *Builder) splitGroups() (groups [][]*definition) {
	type identity struct {
		goType      reflect.Type
		group, text string
	}
	position := map[identity]int{}
	for _, d := range b.definitions {
		text, _ := Marshal(d.schema) // an error comes again when the caller encodes
		id := identity{d.goType, d.ref, string(text)}
		if _, ok := position[id]; !ok {
			position[id] = len(groups)
			groups = append(groups, nil)
		}
		groups[position[id]] = append(groups[position[id]], d)
	}
	return groups
}

// maxPackageDepth is the most elements of an import path that a name is given.
const maxPackageDepth = 8

// typeNames names each type with as little of its import path as sets it apart. Types that no path sets apart, such as
// those local to functions, share a name here and are numbered later.
func typeNames(types []reflect.Type) []string {
	type spelling struct {
		name  string
		depth int
	}
	uses := map[spelling]int{}
	for _, t := range types {
		for depth := range maxPackageDepth + 1 {
			uses[spelling{typeName(t, depth), depth}]++
		}
	}
	names := make([]string, len(types))
	for i, t := range types {
		usesAt := func(depth int) int { return uses[spelling{typeName(t, depth), depth}] }
		fewest := usesAt(maxPackageDepth)
		depth := 0
		for usesAt(depth) > fewest {
			depth++
		}
		names[i] = typeName(t, depth)
	}
	return names
}

// typeWord matches the words of a type's name: a slice's brackets, a star, or an identifier with any import path.
var typeWord = regexp.MustCompile(`\[\]|\*|[\pL\pN_./%~-]+`)

// typeName spells Page[[]example.com/shop.Order] as Page_List_Order, or with a depth of 1 as api.Page_List_shop.Order.
func typeName(t reflect.Type, depth int) string {
	if t.Name() == "" {
		return "Anonymous"
	}
	var words []string
	for _, word := range typeWord.FindAllString(t.PkgPath()+"."+t.Name(), -1) {
		switch dot := strings.LastIndexByte(word, '.'); {
		case word == "[]":
			word = "List"
		case word == "*":
			word = "Nullable"
		case dot >= 0:
			path := strings.Split(word[:dot], "/")
			path = path[max(0, len(path)-depth):]
			word = strings.Join(append(path, word[dot+1:]), ".")
		}
		words = append(words, word)
	}
	return Identifier(strings.Join(words, "_"))
}

// Identifier spells name with the characters that a component's name may have, which need no escaping in a $ref.
func Identifier(name string) string {
	var spelt strings.Builder
	for _, r := range name {
		isAlphanumeric := r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
		if isAlphanumeric || strings.ContainsRune("._-", r) {
			spelt.WriteRune(r)
		} else {
			fmt.Fprintf(&spelt, "u%04X", r)
		}
	}
	return spelt.String()
}
