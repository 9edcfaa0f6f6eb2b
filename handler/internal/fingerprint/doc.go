// Package fingerprint reduces a call's arguments and its caller to digests that are the same in every process. Packages
// cache and idempotency use them to tell whether two calls are the same.
//
// There are two forms:
//
//   - A [Digest] is one hash of everything that was added to it. The cache's keys are Digests. If a new release
//     renames a field, the digest changes, and that costs only a miss.
//   - An [Outline] has one digest for each parameter and field. Idempotency keys store an Outline of the arguments,
//     since a retry must still match its first attempt after a release has added, renamed or removed a field.
//
// Both are stored data, which replicas of different releases share. The bytes that go into a digest must not change,
// unless the version of each stored format changes with them.
//
// Both walk Go values instead of the graph of package shape, since an interface may hold any type, and a type that
// unmarshals itself keeps its data in unexported fields. They take only plain data: no function, channel or cycle.
//
// In the source, digest.go has Digest, and value.go adds a Go value to one. caller.go adds who calls, and supplied.go
// what else a method can depend on. outline.go has the stored Outline and its comparison. outliner.go makes one, and
// member.go lists the fields that it covers.
package fingerprint
