// Package publicname compares and splits the names by which callers know services, methods, parameters and types, so that
// all protocols do it alike.
package publicname

import (
	"slices"
	"strings"
)

// Matches reports whether name is the current name or one of the aliases, in any case.
func Matches(name, current string, aliases []string) bool {
	is := func(known string) bool { return strings.EqualFold(known, name) }
	return is(current) || slices.ContainsFunc(aliases, is)
}

// Split divides "Calc.Add" at its last dot, or "Calc/v2.Add" at its slash.
func Split(name string) (service, method string, ok bool) {
	cut := strings.Index(name, "/")
	if cut < 0 {
		cut = strings.LastIndex(name, ".")
	}
	if cut < 0 {
		return "", "", false
	}
	return name[:cut], name[cut+1:], true
}
