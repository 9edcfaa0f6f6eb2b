package schema

import (
	"regexp"
	"time"

	"github.com/structrpc/structrpc/binder/shape"
)

func stateString(s *Schema, rule shape.Rule) bool {
	switch rule.Name {
	case "eq", "ne":
		return stateEquality(s, rule.Name, quote(rule.Param))
	case "oneof":
		var choices []Value
		for _, choice := range rule.Choices() {
			choices = append(choices, quote(choice))
		}
		return stateChoices(s, choices)
	}
	if format := formatOf(rule); format != "" && s.Format == "" {
		s.Format = format
		return true
	}
	if pattern := patternOf(rule); pattern != "" && s.Pattern == "" {
		s.Pattern = pattern
		return true
	}
	return stateCount(&s.MinLength, &s.MaxLength, rule)
}

// formatOf returns the format of JSON Schema that stands for the rule, or "".
func formatOf(rule shape.Rule) string {
	switch rule.Name {
	case "email", "ipv4", "ipv6", "uuid":
		return rule.Name
	case "uuid3", "uuid4", "uuid5", "uuid7", "uuid_rfc4122", "uuid4_rfc4122":
		return "uuid"
	case "url", "http_url", "https_url":
		return "uri"
	case "uri":
		return "uri-reference"
	case "hostname", "hostname_rfc1123", "fqdn":
		return "hostname"
	case "datetime":
		return map[string]string{time.DateOnly: "date", time.RFC3339: "date-time"}[rule.Param]
	}
	return ""
}

// patternOf returns a regular expression for the rule, or "". Each means the same in Go and in ECMAScript.
func patternOf(rule shape.Rule) string {
	switch rule.Name {
	case "alpha":
		return `^[A-Za-z]+$`
	case "alphanum":
		return `^[A-Za-z0-9]+$`
	case "number":
		return `^[0-9]+$`
	case "numeric":
		return `^[+-]?[0-9]+(\.[0-9]+)?$`
	case "hexadecimal":
		return `^(0[Xx])?[0-9A-Fa-f]+$`
	case "hexcolor":
		return `^#([0-9A-Fa-f]{3,4}|[0-9A-Fa-f]{6}|[0-9A-Fa-f]{8})$`
	case "e164":
		return `^\+?[1-9][0-9]{7,14}$`
	case "ascii":
		return `^[\x00-\x7F]*$`
	case "printascii":
		return `^[ -~]*$`
	case "startswith":
		return "^" + regexp.QuoteMeta(rule.Param)
	case "endswith":
		return regexp.QuoteMeta(rule.Param) + "$"
	case "contains":
		return regexp.QuoteMeta(rule.Param)
	}
	return ""
}
