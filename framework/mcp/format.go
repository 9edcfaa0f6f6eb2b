package mcp

import (
	"math"
	"slices"
)

// withInputFormat keeps a format that JSON Schema defines. A strict validator refuses a schema with any other.
func withInputFormat(k keywords) keywords {
	standard := []string{
		"date-time", "date", "time", "duration", "email", "hostname", "ipv4", "ipv6", "uri", "uri-reference", "uri-template",
		"uuid", "json-pointer", "relative-json-pointer", "regex",
	}
	if slices.Contains(standard, k.text("format")) {
		return k
	}
	return withoutFormat(k)
}

// withOutputFormat keeps only date-time, which every time.Time fits. The TypeScript client throws away a result that
// breaks a format, as the zero value of a date type does with "0000-00-00".
func withOutputFormat(k keywords) keywords {
	if k.text("format") == "date-time" {
		return k
	}
	return withoutFormat(k)
}

// withoutFormat removes the format, and says in another way what a model could have learned from it.
func withoutFormat(k keywords) keywords {
	format := k.text("format")
	k = k.without("format")
	switch format {
	case "", "int64", "uint64", "float", "double":
		return k
	case "int32":
		k = withBound(k, "minimum", math.MinInt32)
		return withBound(k, "maximum", math.MaxInt32)
	}
	return withDescription(k, k.text("description"), "Format: "+format+".")
}

// withBound adds a bound, unless a validation rule has set it already.
func withBound(k keywords, name string, bound int) keywords {
	if k.get(name) != nil {
		return k
	}
	return k.with(name, encodeValue(bound))
}
