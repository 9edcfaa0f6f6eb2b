// Package openapi holds the tests of framework/openapi. They live in this module because an independent validator
// checks each document that they make, and a Markdown renderer each description.
package openapi
