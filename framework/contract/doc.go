// Package contract fails a test when a change to an API would break an existing caller.
//
//	func TestContract(t *testing.T) {
//		contract.Check(t, newServer(), "testdata/contract.json")
//	}
//
// The file is a snapshot of what callers can see, and belongs in version control. The environment variable
// STRUCTRPC_CONTRACT makes [Check] write it:
//
//	STRUCTRPC_CONTRACT=update  records the API, unless that would hide a break
//	STRUCTRPC_CONTRACT=accept  records the API, even if it breaks callers
//
// Check lists each break with a fix, such as the alias to add. Where it cannot tell whether a new rule or route is as
// wide as the old one, it fails.
//
// # How it works
//
// Check describes the running server as a snapshot, loads the stored one, and compares the two. Throughout the package,
// "was" is the old side and "now" the new. A "successor" is the method or field that serves an old one's callers now.
//
// A snapshot writes types as text, since the Go types of the old API are gone. That is why this package has its own
// small model of types and rules beside package shape. Wherever a Go type is at hand, it asks the binder instead.
//
// The stored format:
//
//	snapshot.go  its structs
//	wiretype.go  its notation for types
//	versions.go  what differs between the format's versions
//	file.go      loading and saving; validate.go refuses a damaged file
//
// Describing a server:
//
//	describe.go  services and methods
//	catalog.go   types, from package shape's nodes
//	mount.go     the facts that mounted protocols state
//
// Comparing, from the outside in:
//
//	compare.go        the state of a comparison, and its findings
//	urls.go           follows each old URL to its successor, with router.go and segment.go
//	method.go         a method's guards, limits, status and errors
//	params.go         pairs old and new fields, with match.go; fix.go words the fixes
//	absence.go        fields that are left out, null or blank
//	input.go          the types of requests, which may only widen
//	rules.go          their validation rules, with interval.go, sample.go and ruletag.go
//	result.go         the types of replies, which may only narrow
//	mount_compare.go  the facts of mounted protocols
package contract
