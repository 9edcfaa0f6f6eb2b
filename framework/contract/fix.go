package contract

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// This file words the fixes that a failure suggests. A plain parameter is fixed with an option, and a field with a tag.

// option writes a call of package framework with text arguments.
func option(name string, args ...string) string {
	quoted := make([]string, len(args))
	for i, arg := range args {
		quoted[i] = strconv.Quote(arg)
	}
	return "framework." + name + "(" + strings.Join(quoted, ", ") + ")"
}

// verbsOption writes a call of framework.Verbs, without the HEAD that GET implies.
func verbsOption(verbs []string) string {
	if slices.Contains(verbs, http.MethodGet) {
		verbs = without(verbs, []string{http.MethodHead})
	}
	return option("Verbs", verbs...)
}

func tag(key, value string) string { return key + ":" + strconv.Quote(value) }

// revertTo is the fix for a change of type.
func revertTo(oldType string) string { return "go back to " + oldType }

func (f *field) isPlain() bool { return f.owner == "" }

func (f *field) noun() string {
	if f.In != "" {
		return f.In
	}
	return "parameter"
}

func (f *field) tagFix(key, value string) string {
	return "tag " + f.owner + "." + f.goName + " with " + tag(key, value)
}

// aliasFix makes f answer to the lost names again.
func (f *field) aliasFix(lost []string) string {
	if f.isPlain() {
		return "add " + option("ParamAlias", slices.Concat([]string{f.Name}, lost)...)
	}
	return f.tagFix("alias", strings.Join(slices.Concat(lost, f.Aliases), ","))
}

// ifRenamed completes the fix for a field that is gone, and may have been renamed to any of the added ones.
func ifRenamed(was *field, added []*field) string {
	switch {
	case was.In != "":
		return ", with " + tag(was.In, was.Name)
	case len(added) == 0:
		return ""
	case slices.ContainsFunc(added, (*field).isPlain):
		return ", or if it was renamed, add " + option("ParamAlias", slices.Concat([]string{"…"}, was.names())...)
	}
	return ", or if it was renamed, tag its field with " + tag("alias", strings.Join(was.names(), ","))
}

func (f *field) defaultFix(text string) string {
	if f.isPlain() {
		return "use " + option("Default", f.Name, text)
	}
	return f.tagFix("default", text)
}

// optionalFix lets a request leave f out.
func (f *field) optionalFix() string {
	if f.Rules == "" {
		return f.defaultFix("…") + ", or make it a pointer"
	}
	return f.defaultFix("…") + ", or make it a pointer whose rules begin with omitempty"
}

// rulesFix gives f its old rules back.
func (f *field) rulesFix(rules string) string {
	switch {
	case f.isPlain() && rules == "":
		return "remove " + option("Validate", f.Name, f.goRules)
	case f.isPlain():
		return "go back to " + option("Validate", f.Name, rules)
	case rules == "":
		return "remove " + tag("validate", f.goRules) + " from " + f.owner + "." + f.goName
	}
	return f.tagFix("validate", rules)
}
