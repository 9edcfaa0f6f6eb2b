// Package schema gives a server's messages their names and field numbers, and describes the result to protobuf.
//
// [New] has package layout turn each method's types into messages, and then looks those up in the lock file. The result
// is a [Schema]. Package wire compiles its codecs from that, [Schema.Describe] makes the descriptor for reflection and
// the .proto text, and package grpctest writes Schema.Lock back to the file.
//
// # The invariant
//
// A client that was generated from any earlier version of the lock file is understood correctly, or gets an error. So a
// number is never given to another field, and New refuses a change that such a client would misread.
//
// # How a type finds its numbers
//
// The names of messages are not sent on the wire, so they cannot identify a type here either. A type is identified by
// where it is used. The lock file names the request and the response of each method, and the type of each field. The
// search starts at a method and follows the fields, matching each by its name or an alias. So a Go type may be renamed,
// split in two or merged with another, and each use of it keeps its numbers.
//
// Three things stand for a message along the way:
//
//   - A layout.Type is what the Go code has today. It has no numbers.
//   - A lock.Type, called an entry, is what the file has. It includes removed fields.
//   - A [Definition] joins the two, and is one message or enum of the schema.
//
// # Files
//
//   - schema.go has the types, and methods.go finds the methods and the names that lead to them.
//   - number.go finds the entry of each type, and match.go the number of each field.
//   - check.go refuses changes, and record.go updates the lock.
//   - descriptor.go builds the descriptor, with identifiers from names.go and comments from comments.go.
//   - text.go prints the descriptor as a .proto file.
package schema
