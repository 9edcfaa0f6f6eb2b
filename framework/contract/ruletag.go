package contract

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// A snapshot stores validate tags with two changes, which this file makes and undoes.
//
// Rules such as gtfield=From refer to fields by their Go names. The snapshot has the public names instead, so that
// renaming a field in Go alone changes nothing.
//
// A built-in rule that the user has redefined gets the prefix ownMark, as in own:email. The check then treats it like
// any other rule of the user's own, whose meaning it does not know.

const ownMark = "own:"

// rewriteRules returns a validate tag with each rule, and each alternative of one, rewritten.
func rewriteRules(tag string, rewrite func(rule string) string) string {
	rules := strings.Split(tag, ",")
	for i, rule := range rules {
		alternatives := strings.Split(rule, "|")
		for j, alternative := range alternatives {
			alternatives[j] = rewrite(alternative)
		}
		rules[i] = strings.Join(alternatives, "|")
	}
	return strings.Join(rules, ",")
}

func markRedefined(tag string, redefined []string) string {
	return rewriteRules(tag, func(rule string) string {
		if name, _, _ := strings.Cut(rule, "="); slices.Contains(redefined, name) {
			return ownMark + rule
		}
		return rule
	})
}

func unmarked(tag string) string {
	return rewriteRules(tag, func(rule string) string { return strings.TrimPrefix(rule, ownMark) })
}

// redefinitionFix returns the fix for a rule that was built in and is now redefined, or the reverse. Otherwise it is empty.
func redefinitionFix(was, now input) string {
	before := was.ruleNames()
	for _, name := range now.ruleNames() {
		switch bare, isOwn := strings.CutPrefix(name, ownMark); {
		case isOwn && slices.Contains(before, bare):
			return fmt.Sprintf("give your framework.Rule(%q, …) a name that no built-in rule has", bare)
		case slices.Contains(before, ownMark+name):
			return fmt.Sprintf("restore your framework.Rule(%q, …)", name)
		}
	}
	return ""
}

func (in input) ruleNames() (names []string) {
	for _, rule := range in.rules.Own {
		for _, alternative := range rule.Alternatives() {
			names = append(names, alternative.Name)
		}
	}
	return names
}

// renameReferences returns a validate tag with the fields that it refers to renamed.
func renameReferences(tag string, rename func(path string) string) string {
	return rewriteRules(tag, func(text string) string {
		name, param, hasParam := strings.Cut(text, "=")
		rule := shape.Rule{Name: name, Param: param}
		if !hasParam || !rule.IsReference() {
			return text
		}
		// In required_if=Kind card Size 2, each field is followed by a value.
		hasValues := strings.HasSuffix(name, "_if") || strings.HasSuffix(name, "_unless")
		words := rule.Choices()
		for i, word := range words {
			if !hasValues || i%2 == 0 {
				word = rename(word)
			}
			if word == "" || strings.Contains(word, " ") {
				word = "'" + word + "'"
			}
			words[i] = word
		}
		return name + "=" + strings.Join(words, " ")
	})
}

// indexByName maps the public name of each field to what current returns for it. Where a header or a cookie shares its
// name with another field, that field wins.
func indexByName(fields []*field, current func(*field) *field) map[string]*field {
	byName := map[string]*field{}
	for _, f := range fields {
		if f.In == "" || byName[f.Name] == nil {
			byName[f.Name] = current(f)
		}
	}
	return byName
}

// inGoNames returns stored rules as they would be written in the current source, which makes old and new ones
// comparable. byName leads from the public names in the rules to the current fields.
func (c *comparison) inGoNames(rules string, byName map[string]*field) string {
	return renameReferences(rules, func(path string) string {
		if f := byName[path]; f != nil { // a public name may itself have a dot
			return c.goPath(f, "")
		}
		first, rest, _ := strings.Cut(path, ".")
		if f := byName[first]; f != nil {
			return c.goPath(f, rest)
		}
		return path
	})
}

// goPath spells f, and the dotted path that goes on from it, in Go names as far as they are known.
func (c *comparison) goPath(f *field, rest string) string {
	name := cmp.Or(f.goName, f.Name)
	if rest == "" {
		return name
	}
	if t := c.now.Inputs.resolve(f.Type); t.kind == kindStruct {
		next, after, _ := strings.Cut(rest, ".")
		if inner := fieldNamed(t.Fields, "", next); inner != nil {
			rest = c.goPath(inner, after)
		}
	}
	return name + "." + rest
}
