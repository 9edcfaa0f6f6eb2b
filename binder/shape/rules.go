package shape

import (
	"cmp"
	"slices"
	"strings"
)

// Rule is one rule of a validate tag, such as min=1.
type Rule struct {
	// Text is the rule as written.
	Text string
	// Name and Param are its two sides, unescaped. For alternatives ("rgb|rgba"), Name is all of Text.
	Name, Param string
}

// Rules is a validate tag, split by the value that each rule applies to.
type Rules struct {
	// Own holds the rules for the value itself, in order.
	Own []Rule
	// Keys and Elem hold what follows dive: the rules for a map's keys, and those for elements. Either may be nil.
	Keys, Elem *Rules
}

// ParseRules splits a validate tag. It does not check that the rules exist.
func ParseRules(tag string) Rules {
	if tag == "" {
		return Rules{}
	}
	return parseRules(strings.Split(tag, ","))
}

// Choices returns the values that a oneof rule lists: words, or phrases in single quotes.
func (r Rule) Choices() []string {
	var choices []string
	rest := strings.TrimLeft(r.Param, spaces)
	for rest != "" {
		end := endOfChoice(rest)
		choices = append(choices, strings.ReplaceAll(rest[:end], "'", ""))
		rest = strings.TrimLeft(rest[end:], spaces)
	}
	return choices
}

// endOfChoice returns the length of the quoted phrase, or else the word, with which text begins.
func endOfChoice(text string) int {
	if inside, isQuoted := strings.CutPrefix(text, "'"); isQuoted {
		if phrase, _, isClosed := strings.Cut(inside, "'"); isClosed {
			return len(phrase) + len("''")
		}
	}
	if end := strings.IndexAny(text, spaces); end >= 0 {
		return end
	}
	return len(text)
}

const spaces = " \t\n\f\r"

func parseRules(texts []string) Rules {
	var rules Rules
	for i, text := range texts {
		if text == "dive" {
			rules.Keys, rules.Elem = parseDive(texts[i+1:])
			break
		}
		rules.Own = append(rules.Own, parseRule(text))
	}
	return rules
}

// parseDive parses what follows dive: keys,…,endkeys if that is there, and then the rules for elements.
func parseDive(texts []string) (keys, elem *Rules) {
	if end := slices.Index(texts, "endkeys"); end > 0 && texts[0] == "keys" {
		keys = new(parseRules(texts[1:end]))
		texts = texts[end+1:]
	}
	return keys, new(parseRules(texts))
}

// parseRule undoes the validator's escapes for a comma and a bar.
func parseRule(text string) Rule {
	if strings.Contains(text, "|") {
		return Rule{Text: text, Name: text}
	}
	name, param, _ := strings.Cut(text, "=")
	param = strings.ReplaceAll(strings.ReplaceAll(param, "0x2C", ","), "0x7C", "|")
	return Rule{Text: text, Name: name, Param: param}
}

// Has reports whether one of the value's own rules has one of the names.
func (r Rules) Has(names ...string) bool {
	return slices.ContainsFunc(r.Own, func(rule Rule) bool { return slices.Contains(names, rule.Name) })
}

// SkipsInside reports whether the rules turn off the validation of the value's fields and items.
func (r Rules) SkipsInside() bool { return r.Has("-", "structonly", "nostructlevel") }

// ForKeys returns the rules for a map's keys, which may be none.
func (r Rules) ForKeys() Rules { return *cmp.Or(r.Keys, &Rules{}) }

// ForElem is [Rules.ForKeys] for a list's items or a map's values.
func (r Rules) ForElem() Rules { return *cmp.Or(r.Elem, &Rules{}) }

// String returns the rules as a validate tag.
func (r Rules) String() string {
	var texts []string
	for _, rule := range r.Own {
		texts = append(texts, rule.Text)
	}
	if r.Elem != nil {
		texts = append(texts, "dive")
	}
	if r.Keys != nil {
		texts = append(texts, strings.ReplaceAll("keys,"+r.Keys.String()+",endkeys", ",,", ","))
	}
	if inner := r.Elem; inner != nil && (inner.Own != nil || inner.Elem != nil) {
		texts = append(texts, inner.String())
	}
	return strings.Join(texts, ",")
}

// Alternatives returns the rules that "|" joins, or else the rule itself.
func (r Rule) Alternatives() []Rule {
	var singles []Rule
	for text := range strings.SplitSeq(r.Text, "|") {
		singles = append(singles, parseRule(text))
	}
	return singles
}

// Omits reports whether the rule makes the validator skip the rules after it for an empty value.
func (r Rule) Omits() bool {
	return r.Name == "omitempty" || r.Name == "omitzero" || r.Name == "omitnil"
}

// IsMarker reports whether the rule checks nothing itself, and only controls which other rules run.
func (r Rule) IsMarker() bool { return r.Omits() || Rules{Own: []Rule{r}}.SkipsInside() }

// IsConditional reports whether the rule asks for a value, or for none, depending on other fields.
func (r Rule) IsConditional() bool {
	return strings.HasPrefix(r.Name, "required_") || strings.HasPrefix(r.Name, "excluded_") || r.Name == "skip_unless"
}

// IsReference reports whether the rule names other fields.
func (r Rule) IsReference() bool {
	return strings.HasSuffix(r.Name, "field") || strings.HasPrefix(r.Name, "field") || r.IsConditional()
}
