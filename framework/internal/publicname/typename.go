package publicname

import "regexp"

// qualifier matches a package's path before a type argument, and the number of a type that a function declares.
var qualifier = regexp.MustCompile(`[^\[\],*\s]*\.|·\d+`)

// Unqualified spells the name of a Go type, such as Page[example.com/shop.Order], as Page[Order].
func Unqualified(typeName string) string { return qualifier.ReplaceAllString(typeName, "") }
