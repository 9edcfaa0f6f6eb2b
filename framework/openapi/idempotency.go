package openapi

import (
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/keyed"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

const keyHeader = "Idempotency-Key"

// addIdempotencyKey lists the Idempotency-Key header, if the method takes one.
func addIdempotencyKey(op *operation, m *handler.Method) {
	isTaken, isRequired := keyed.Of(m)
	if !isTaken {
		return
	}
	i := slices.IndexFunc(op.Parameters, func(p parameter) bool {
		return p.In == "header" && strings.EqualFold(p.Name, keyHeader)
	})
	if i >= 0 { // a field binds it
		op.Parameters[i].Required = op.Parameters[i].Required || isRequired
		return
	}
	op.Parameters = append(op.Parameters, parameter{
		Name:     keyHeader,
		In:       "header",
		Required: isRequired,
		Schema:   schema.OfType("string"),
		Description: "A random text of up to 255 ASCII characters, such as a UUID. " +
			"A retry with the same key gets the first reply, and does not repeat the work.",
	})
}
