package testkit

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
)

// Validator compiles a JSON Schema with the validator of the MCP SDK. The schema and the values are anything that
// encoding/json can write, such as a json.RawMessage.
func Validator(t testing.TB, schema any) func(value any) error {
	t.Helper()
	var parsed jsonschema.Schema
	text := withFormatsAsPatterns(string(encode(t, schema)))
	convert(t, json.RawMessage(text), &parsed)
	resolved, err := parsed.Resolve(nil)
	if err != nil {
		t.Fatal(err)
	}
	return func(value any) error {
		var decoded any
		convert(t, value, &decoded)
		return resolved.Validate(decoded)
	}
}

// withFormatsAsPatterns makes the common formats binding, which that validator takes as mere notes.
func withFormatsAsPatterns(schema string) string {
	patterns := map[string]string{
		"date":      `^[0-9]{4}-[0-9]{2}-[0-9]{2}$`,
		"date-time": `^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}([.][0-9]+)?(Z|[+-][0-9]{2}:[0-9]{2})$`,
		"email":     `^[^@ ]+@[^@ ]+$`,
		"ipv4":      `^[0-9]{1,3}([.][0-9]{1,3}){3}$`,
		"uri":       `^[a-z][a-z0-9+.-]*:[^ ]*$`,
		"uuid":      `^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$`,
	}
	for format, pattern := range patterns {
		// A schema may have its own "pattern" or "allOf", but ours never use "if".
		schema = strings.ReplaceAll(schema, `"format":"`+format+`"`, `"if":true,"then":{"pattern":"`+pattern+`"}`)
	}
	return schema
}

func encode(t testing.TB, value any) []byte {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func convert(t testing.TB, from, to any) {
	t.Helper()
	if err := json.Unmarshal(encode(t, from), to); err != nil {
		t.Fatal(err)
	}
}
