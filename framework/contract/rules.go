package contract

import (
	"cmp"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// narrowing says how the rules of now refuse a value that those of was let through, if they may.
// A rule counts as narrower unless the old ones can be shown to imply it.
func (j ruleJudge) narrowing(was, now input) string {
	if now.has("-") {
		return ""
	}
	if was.rules.SkipsInside() && !now.rules.SkipsInside() && !now.isText() {
		return "the rules inside it now apply"
	}
	var narrower []string
	for _, rule := range now.rules.Own {
		if !rule.IsMarker() && !j.implies(was, now, rule) {
			narrower = append(narrower, rule.Text)
		}
	}
	switch {
	case len(narrower) > 0:
		return "the rule " + strings.Join(narrower, ",") + " refuses values that used to pass"
	case j.passes(was.zero(), was.rules.Own, false) && !j.passes(now.zero(), now.rules.Own, false),
		was.isNilable() && now.isNilable() && !was.given &&
			j.passes(was.absent(), was.rules.Own, false) && !j.passes(now.absent(), now.rules.Own, false):
		return "its rules now refuse an empty value"
	}
	return ""
}

func (in input) has(names ...string) bool { return in.rules.Has(names...) }

// choices returns the values that a oneof or eq rule confines an input to.
func (in input) choices() []string {
	if in.base() != kindString && !isInteger(in.base()) {
		return nil
	}
	for _, rule := range in.rules.Own {
		switch rule.Name {
		case "oneof":
			return rule.Choices()
		case "eq":
			return []string{rule.Param}
		}
	}
	return nil
}

// implies reports whether every value that passed the rules of was passes one rule of now.
func (j ruleJudge) implies(was, now input, rule shape.Rule) bool {
	if rule.Name == "required" || strings.HasPrefix(rule.Name, "required_") {
		refused := !j.passes(was.zero(), was.rules.Own, true)
		if now.isNilable() { // then it asks only for a value to be given
			refused = was.given || !j.passes(was.absent(), was.rules.Own, true)
		}
		if refused {
			return true
		}
	}
	if changesMeaning(was, now, rule) {
		return false
	}
	wanted := rule.Alternatives()
	follows := func(old shape.Rule) bool {
		return slices.ContainsFunc(wanted, func(single shape.Rule) bool { return isAtLeast(old, single) })
	}
	return slices.ContainsFunc(was.rules.Own, func(old shape.Rule) bool { return all(old.Alternatives(), follows) }) ||
		slices.ContainsFunc(wanted, func(single shape.Rule) bool { return j.withinBound(was, now, single) }) ||
		len(was.choices()) > 0 && all(was.choices(), func(choice string) bool {
			value, ok := sampleOf(now.base(), choice)
			return ok && j.passes(value, []shape.Rule{rule}, false)
		})
}

// changesMeaning reports whether a rule may refuse for the new type what it let through for the old.
func changesMeaning(was, now input, rule shape.Rule) bool {
	switch {
	case strings.HasPrefix(rule.Name, "required_"): // only behind a pointer does zero count as given
		return was.pointer && !now.isNilable()
	case rule.IsReference():
		return false
	case was.kind == kindEnum && now.kind == kindString: // it saw the member, and now sees any of its spellings
		return true
	}
	return measureOf(was.base()) != measureOf(now.base())
}

func all[T any](items []T, holds func(T) bool) bool {
	return len(items) > 0 && len(filter(items, holds)) == len(items)
}

func (j ruleJudge) withinBound(was, now input, rule shape.Rule) bool {
	bound, ok := boundOf(rule, now.base())
	if !ok {
		return false
	}
	allowed := was.interval()
	if !j.passes(was.zero(), was.rules.Own, true) || j.passes(now.zero(), now.rules.Own, false) {
		allowed = allowed.withoutZero(was.base()) // it never passed, or it still does
	}
	return bound.contains(allowed)
}

// isAtLeast reports whether one rule is as strict as another by its name alone.
func isAtLeast(strict, lax shape.Rule) bool {
	if strict.Name == "oneofci" && lax.Name == "oneofci" {
		return all(strict.Choices(), func(choice string) bool { return slices.Contains(lax.Choices(), choice) })
	}
	return strict.Param == lax.Param && (strict.Name == lax.Name || slices.Contains(laxer(strict.Name), lax.Name))
}

func laxer(name string) []string {
	return map[string][]string{
		"gtfield": {"gtefield", "nefield"}, "ltfield": {"ltefield", "nefield"}, "eqfield": {"gtefield", "ltefield"},
		"alpha": {"alphanum", "alphaunicode", "alphanumunicode", "ascii"}, "alphanum": {"alphanumunicode", "ascii"},
		"alphaunicode": {"alphanumunicode"}, "number": {"numeric"}, "printascii": {"ascii"},
		"uuid3": {"uuid"}, "uuid4": {"uuid"}, "uuid5": {"uuid"}, "ipv4": {"ip"}, "ipv6": {"ip"},
		"http_url": {"url"}, "https_url": {"http_url", "url"}, "oneof": {"oneofci"},
	}[name]
}

// rewriteRules returns a validate tag with each rule, and each alternative of one, rewritten.
func rewriteRules(rules string, rewrite func(single string) string) string {
	texts := strings.Split(rules, ",")
	for i, text := range texts {
		singles := strings.Split(text, "|")
		for j, single := range singles {
			singles[j] = rewrite(single)
		}
		texts[i] = strings.Join(singles, "|")
	}
	return strings.Join(texts, ",")
}

// renameReferences returns a validate tag with the fields that it names renamed.
func renameReferences(rules string, rename func(path string) string) string {
	return rewriteRules(rules, func(single string) string {
		if name, param, ok := strings.Cut(single, "="); ok && (shape.Rule{Name: name}).IsReference() {
			return name + "=" + renameWords(name, param, rename)
		}
		return single
	})
}

func renameWords(rule, param string, rename func(string) string) string {
	hasValues := strings.HasSuffix(rule, "_if") || strings.HasSuffix(rule, "_unless") // each field is followed by one
	words := shape.Rule{Param: param}.Choices()
	for i, word := range words {
		if !hasValues || i%2 == 0 {
			word = rename(word)
		}
		if words[i] = word; word == "" || strings.Contains(word, " ") {
			words[i] = "'" + word + "'"
		}
	}
	return strings.Join(words, " ")
}

// inGoNames returns a field's rules as they would be written today, which makes old and new ones comparable.
func (c *comparison) inGoNames(f *field, heirs map[*field]*field) string {
	byName := map[string]*field{}
	for old, heir := range heirs {
		if old.In == "" || byName[old.Name] == nil {
			byName[old.Name] = heir
		}
	}
	return renameReferences(f.Rules, func(path string) string {
		if heir := byName[path]; heir != nil {
			return cmp.Or(heir.goName, heir.Name)
		}
		first, rest, _ := strings.Cut(path, ".")
		return cmp.Or(c.goPath(byName[first], rest), path)
	})
}

// goPath spells a dotted path from f on in Go names. It is empty if the path leads nowhere.
func (c *comparison) goPath(f *field, rest string) string {
	if f == nil {
		return ""
	}
	name := cmp.Or(f.goName, f.Name)
	if rest == "" {
		return name
	}
	if t := c.now.Inputs.resolve(f.Type); t.kind == kindStruct {
		next, after, _ := strings.Cut(rest, ".")
		rest = cmp.Or(c.goPath(fieldNamed(t.Fields, "", next), after), rest)
	}
	return name + "." + rest
}
