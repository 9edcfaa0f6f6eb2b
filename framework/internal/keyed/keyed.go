// Package keyed tells documents and protocols whether a method takes an idempotency key. It finds out without importing
// package idempotency, which would link database/sql into every program.
package keyed

import "github.com/structrpc/structrpc/handler"

// module is what the module of idempotency.Keys has beyond handler.Module.
type module interface {
	IdempotencyKey(m *handler.Method) (isTaken, isRequired bool)
}

// Of reports whether m honours an Idempotency-Key, and whether it refuses a call that has none.
func Of(m *handler.Method) (isTaken, isRequired bool) {
	for _, candidate := range m.Modules() {
		if keys, ok := candidate.(module); ok {
			isTaken, isRequired = keys.IdempotencyKey(m)
			return isTaken, isTaken && isRequired
		}
	}
	return false, false
}
