package shape

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// Field is a struct field, or a method's plain parameter, as callers see it.
type Field struct {
	// Name is the json tag's name, else the Go name. It is empty for a header or cookie field tagged json:"-".
	Name string
	// Aliases are the other names that fill the field, the most preferred first.
	Aliases []string
	Type    reflect.Type

	// Owner is the struct that declares the field under GoName. It is nil for a plain parameter.
	Owner  reflect.Type
	GoName string
	// Index leads to the field through any embedded structs, as for reflect.Value.FieldByIndex.
	Index []int

	// Header or Cookie, if set, names the only source of the field.
	Header, Cookie string
	// Default is the text that fills an absent field, if HasDefault.
	Default    string
	HasDefault bool
	// Required is set for a plain parameter that a call must give. Fields say so through Rules.
	Required bool
	// Rules is the validate tag; see ParseRules.
	Rules string
	// Options are the json tag's options, such as omitempty.
	Options []string

	// hasTagName says that Name comes from the json tag.
	hasTagName bool
}

// Label is the name under which errors report the field: that of its header or cookie, else Name.
func (f Field) Label() string {
	switch {
	case f.Header != "":
		return f.Header
	case f.Cookie != "":
		return f.Cookie
	}
	return f.Name
}

// HasOwnSource reports whether the field comes from a header or a cookie, and not by its name.
func (f Field) HasOwnSource() bool { return f.Header != "" || f.Cookie != "" }

// hasEmbedOption reports whether the json tag has go-json's option embed, and no name. The field's content then appears
// in the object round it, as that of an embedded struct does.
func (f Field) hasEmbedOption() bool { return !f.hasTagName && slices.Contains(f.Options, "embed") }

// InputFields returns the fields of struct t that a request can fill, those of embedded structs included.
// The error lists the fields that could never be filled; the rest are returned with it.
func InputFields(t reflect.Type) ([]Field, error) {
	var collector fieldCollector
	collector.collect(t, nil)
	fields, ambiguous := resolveNames(collector.fields)
	errs := collector.errs
	for _, f := range ambiguous {
		errs = append(errs, fmt.Errorf("field %s.%s shares the name %q with another field: rename one in its json tag",
			f.Owner, f.GoName, f.Name))
	}
	return fields, errors.Join(errs...)
}

// OutputFields returns the fields of struct t that a reply holds.
func OutputFields(t reflect.Type) []Field {
	var collector fieldCollector
	collector.collect(t, nil)
	fields, _ := resolveNames(collector.fields)
	return slices.DeleteFunc(fields, func(f Field) bool { return f.Name == "" })
}

// fieldCollector lists a struct's fields, with those of embedded structs in their place. Names may still clash.
type fieldCollector struct {
	fields []Field
	// enclosing holds the structs that are being collected, so that one which embeds a pointer to itself ends.
	enclosing []reflect.Type
	errs      []error
}

func (c *fieldCollector) collect(t reflect.Type, index []int) {
	if slices.Contains(c.enclosing, t) {
		return
	}
	c.enclosing = append(c.enclosing, t)
	for i := range t.NumField() {
		c.visit(t, t.Field(i), append(slices.Clone(index), i))
	}
	c.enclosing = c.enclosing[:len(c.enclosing)-1]
}

func (c *fieldCollector) visit(owner reflect.Type, sf reflect.StructField, index []int) {
	f := describe(owner, sf, index)
	target := withoutPointer(sf.Type)
	isEmbeddedByGo := sf.Anonymous && target.Kind() == reflect.Struct
	if f.Label() == "" || !sf.IsExported() && !isEmbeddedByGo {
		return
	}
	if !sf.IsExported() && target != sf.Type {
		c.errs = append(c.errs, fmt.Errorf("%s embeds a pointer to the unexported %s, which cannot be set: "+
			"embed it by value or export it", owner, target))
	}
	isEmbeddedByOption := f.hasEmbedOption() && Input(target) == Struct
	hasOwnName := f.hasTagName || f.HasOwnSource()
	if (isEmbeddedByGo || isEmbeddedByOption) && !hasOwnName {
		c.collect(target, index)
		return
	}
	c.fields = append(c.fields, f)
}

// describe reads a field's tags.
func describe(owner reflect.Type, sf reflect.StructField, index []int) Field {
	f := Field{
		Name:   sf.Name,
		Type:   sf.Type,
		Owner:  owner,
		GoName: sf.Name,
		Index:  index,
		Header: tagName(sf, "header"),
		Cookie: tagName(sf, "cookie"),
		Rules:  sf.Tag.Get("validate"),
	}
	f.Default, f.HasDefault = sf.Tag.Lookup("default")
	tag := sf.Tag.Get("json")
	parts := strings.Split(tag, ",")
	f.Options = parts[1:]
	switch {
	case tag == "-":
		f.Name = ""
	case parts[0] != "":
		f.Name, f.hasTagName = parts[0], true
	}
	f.Aliases = aliasesOf(sf, f.Name)
	return f
}

// tagName returns the name in a tag such as form:"name,omitempty". It is empty if the tag is missing or "-".
func tagName(sf reflect.StructField, key string) string {
	name, _, _ := strings.Cut(sf.Tag.Get(key), ",")
	if name == "-" {
		return ""
	}
	return strings.TrimSpace(name)
}

// aliasesOf returns the names in the tags alias, form, query and xml that differ from name in more than case.
func aliasesOf(sf reflect.StructField, name string) []string {
	candidates := append(strings.Split(sf.Tag.Get("alias"), ","), tagName(sf, "form"), tagName(sf, "query"), xmlAlias(sf))
	var aliases []string
	for _, alias := range candidates {
		alias = strings.TrimSuffix(strings.TrimSpace(alias), "[]")
		same := func(other string) bool { return strings.EqualFold(alias, other) }
		if alias != "" && !same(name) && !slices.ContainsFunc(aliases, same) {
			aliases = append(aliases, alias)
		}
	}
	return aliases
}

// resolveNames applies encoding/json's rule for fields that share a name: the shallowest wins, then the one whose tag
// gives the name. Fields that tie for the first place are ambiguous.
func resolveNames(all []Field) (winners, ambiguous []Field) {
	byName := make(map[string][]int, len(all))
	for i, f := range all {
		byName[f.Name] = append(byName[f.Name], i)
	}
	for i, f := range all {
		beaten, tied := false, false
		for _, j := range byName[f.Name] {
			if f.Name != "" && i != j {
				beaten = beaten || all[j].precedence() < f.precedence()
				tied = tied || all[j].precedence() == f.precedence()
			}
		}
		switch {
		case beaten:
		case tied:
			ambiguous = append(ambiguous, f)
		default:
			winners = append(winners, f)
		}
	}
	return winners, ambiguous
}

// precedence orders the fields that share a name. The lowest wins.
func (f Field) precedence() int {
	if f.hasTagName {
		return 2 * len(f.Index)
	}
	return 2*len(f.Index) + 1
}
