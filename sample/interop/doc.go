// Package interop tests structrpc against other people's libraries, types and tools. It is a module of its own, so
// that none of them reaches a user's go.mod.
package interop
