package contract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-playground/validator/v10"
)

// ownMark begins the name of a built-in rule that the user has redefined, as in own:email. To the check it is then
// one more rule of the user's own, whose meaning is not known.
const ownMark = "own:"

// redefinedAmong returns those of the user's rules that take the place of a built-in one.
func redefinedAmong(names []string, builtIn *validator.Validate) []string {
	return filter(names, func(name string) (isKnown bool) {
		defer func() { isKnown = !strings.Contains(fmt.Sprint(recover()), "Undefined validation function") }()
		_ = builtIn.Var("", name) // only a panic tells, and a known rule may have other reasons for one
		return true
	})
}

func markRedefined(rules string, redefined []string) string {
	return rewriteRules(rules, func(single string) string {
		if name, _, _ := strings.Cut(single, "="); slices.Contains(redefined, name) {
			return ownMark + single
		}
		return single
	})
}

func unmarked(rules string) string {
	return rewriteRules(rules, func(single string) string { return strings.TrimPrefix(single, ownMark) })
}

// redefinitionMend is empty unless a rule has kept its name and changed hands.
func redefinitionMend(was, now input) string {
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
		for _, single := range rule.Alternatives() {
			names = append(names, single.Name)
		}
	}
	return names
}
