package schema

import (
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder/shape"
)

// constrain adds to s the rules that JSON Schema has words for, and mentions the others in its description.
func (u subject) constrain(s *Schema) *Schema {
	bare := *s
	stated, others := u.stateAll(s)
	u.sample(s)
	if s.samples == nil { // a value of the right type still helps
		stated.sample(s)
	}
	u.mention(s, others)
	switch empty := u.empty(); {
	case empty == "" || stated.accepts(empty) || !u.accepts(empty):
		return s
	case u.config.Plain:
		return stated.admitting(empty, &bare, s)
	default:
		return either(s, &Schema{Type: Types{s.Type[0]}, Const: empty}) // what omitempty excuses
	}
}

// admitting writes one schema that takes the value which omitempty excuses. It states on bare the rules that let this
// pass, adds it to any choices, and mentions the rest. full is the schema with all rules.
func (u subject) admitting(empty Value, bare, full *Schema) *Schema {
	var excused []string
	for _, rule := range u.rules {
		switch {
		case u.with(rule).accepts(empty):
			u.state(bare, rule)
		case rule.Name == "oneof":
			bare.Enum = append(slices.Clip(full.Enum), empty)
		default:
			excused = append(excused, rule.Text)
		}
	}
	bare.Description, bare.samples, bare.doubtful = full.Description, full.samples, full.doubtful
	if excused != nil {
		u.prepend(bare, "Unless it is "+string(empty)+", it must satisfy: "+strings.Join(excused, ", "))
		bare.doubtful = bare.doubtful || full.samples == nil
	}
	return bare
}

// stateAll returns the subject with the rules that it has stated, and the other rules.
func (u subject) stateAll(s *Schema) (stated subject, others []shape.Rule) {
	stated = u.with()
	for _, rule := range u.rules {
		switch {
		case rule.IsMarker():
		case u.canJudge(rule) && u.state(s, rule):
			stated.rules = append(stated.rules, rule)
		default:
			others = append(others, rule)
		}
	}
	return stated, others
}

func (u subject) mention(s *Schema, rules []shape.Rule) *Schema {
	var texts []string
	for _, rule := range rules {
		texts = append(texts, rule.Text)
	}
	if texts != nil {
		s.doubtful = true
		u.prepend(s, "Must satisfy: "+strings.Join(texts, ", "))
	}
	return s
}

// empty returns the value that an omit rule may excuse, if a caller can spell it.
func (u subject) empty() Value {
	if u.Type.Kind() == reflect.Array {
		return ""
	}
	return map[shape.Kind]Value{
		shape.List: "[]", shape.Map: "{}", shape.String: `""`, shape.Bool: "false", shape.Int: "0", shape.Uint: "0", shape.Float: "0",
	}[u.Kind]
}

// state writes a rule as keywords, and reports whether it could.
func (u subject) state(s *Schema, rule shape.Rule) bool {
	if _, standsIn := reflect.PointerTo(u.declared.Base().Type).MethodByName("ValidatorValue"); standsIn {
		return rule.Name == "required" // the other rules judge a value that the schema does not describe
	}
	kind := u.Kind
	if rule.Name == "required" {
		if zero := u.empty(); zero != "" && !u.with(rule).accepts(zero) {
			u.refuseZero(s, kind)
		}
		return true
	}
	switch kind {
	case shape.String:
		return stateString(s, rule)
	case shape.Int, shape.Uint, shape.Float:
		return stateNumber(s, rule, kind)
	case shape.Bool:
		value, err := strconv.ParseBool(rule.Param)
		return err == nil && stateEquality(s, rule.Name, Value(strconv.FormatBool(value)))
	case shape.List:
		if rule.Name == "unique" && s.Items.samples != nil || rule.Name == "unique" && u.Elem.Kind == shape.Enum {
			s.UniqueItems = true
			return true
		}
		return stateCount(&s.MinItems, &s.MaxItems, rule)
	case shape.Map:
		return stateCount(&s.MinProperties, &s.MaxProperties, rule)
	default:
		return false
	}
}

func (u subject) with(rules ...shape.Rule) subject {
	u.rules = rules
	return u
}

// refuseZero states what required means beyond presence. An empty list passes it.
func (u subject) refuseZero(s *Schema, kind shape.Kind) {
	switch kind {
	case shape.String:
		s.MinLength = max(s.MinLength, 1)
	case shape.Bool:
		s.Const = "true"
	case shape.Uint:
		tighten(&s.Minimum, "1", +1)
	case shape.Int, shape.Float:
		bounds := u.with(slices.DeleteFunc(slices.Clone(u.rules), func(r shape.Rule) bool {
			return !u.canJudge(r) || !stateNumber(&Schema{}, r, kind)
		})...)
		if bounds.accepts("0") { // else other keywords say it already
			exclude(s, "0")
		}
	}
}

func stateEquality(s *Schema, name string, value Value) bool {
	switch {
	case name == "eq" && s.Const == "":
		s.Const = value
	case name == "ne":
		exclude(s, value)
	default:
		return false
	}
	return true
}

func exclude(s *Schema, value Value) {
	if s.Not == nil {
		s.Not = &Schema{}
	}
	if !slices.Contains(s.Not.Enum, value) {
		s.Not.Enum = append(s.Not.Enum, value)
	}
}

func stateChoices(s *Schema, choices []Value) bool {
	if s.Enum != nil || len(choices) == 0 {
		return false
	}
	for _, choice := range choices {
		if !slices.Contains(s.Enum, choice) {
			s.Enum = append(s.Enum, choice)
		}
	}
	return true
}

// stateCount bounds a number of characters, items or entries.
func stateCount(least *int, most **int, rule shape.Rule) bool {
	parsed, err := strconv.ParseInt(rule.Param, 0, strconv.IntSize)
	n := int(parsed)
	switch {
	case err != nil || n < 0 || n == 0 && rule.Name == "lt":
		return false
	case rule.Name == "gt":
		n++
	case rule.Name == "lt":
		n--
	}
	raises := slices.Contains([]string{"min", "gte", "gt", "len", "eq"}, rule.Name)
	lowers := slices.Contains([]string{"max", "lte", "lt", "len", "eq"}, rule.Name)
	if raises {
		*least = max(*least, n)
	}
	if lowers && (*most == nil || n < **most) {
		*most = &n
	}
	return raises || lowers
}

func stateNumber(s *Schema, rule shape.Rule, kind shape.Kind) bool {
	if rule.Name == "oneof" {
		var choices []Value
		for _, choice := range rule.Choices() {
			if n := number(choice, kind); string(n) == choice { // the validator compares text, so 01 matches nothing
				choices = append(choices, n)
			}
		}
		return stateChoices(s, choices)
	}
	n := number(rule.Param, kind)
	if n == "" {
		return false
	}
	switch rule.Name {
	case "min", "gte":
		tighten(&s.Minimum, n, +1)
	case "max", "lte":
		tighten(&s.Maximum, n, -1)
	case "gt":
		tighten(&s.ExclusiveMinimum, n, +1)
	case "lt":
		tighten(&s.ExclusiveMaximum, n, -1)
	case "len":
		return stateEquality(s, "eq", n)
	default:
		return stateEquality(s, rule.Name, n)
	}
	return true
}

// number reads a rule's argument as the validator does, so 0x10 is 16. It returns nothing for what JSON cannot hold.
func number(text string, kind shape.Kind) Value {
	if kind == shape.Float {
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return ""
		}
		return float(f)
	}
	if n, ok := new(big.Int).SetString(text, 0); ok {
		return Value(n.String())
	}
	return ""
}

// tighten moves a bound to n if that lies in the given direction.
func tighten(bound *Value, n Value, direction int) {
	if *bound == "" || exact(n).Cmp(exact(*bound)) == direction {
		*bound = n
	}
}

func exact(n Value) *big.Rat {
	r, _ := new(big.Rat).SetString(string(n)) // every number here was written by this package
	return r
}
