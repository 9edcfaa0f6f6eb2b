// Package wire writes a call's arguments so that the server's binder reads back the same values, and reads results as
// replies write them.
//
// A JSON library would not do for arguments, because the binder's rules differ from its own. A field may belong in a
// header or a cookie, an enum goes by its name, a blank or null value counts as absent, and a type's marshaler is of use
// only if the type can also read what that writes. So the encoder walks each value beside its shape.Node, the same
// description of the type that the binder uses. Its invariant: a value either arrives as it was given, or is refused
// with an error before anything is sent.
//
// A [Codec] (codec.go) is the way in:
//
//   - [Codec.Check] finds the types that can never be sent, when a client's funcs are filled (check.go).
//   - [Codec.Encode] makes a [Message] of a call's arguments (message.go). A value is written as JSON (value.go), as text
//     for a query or a header (text.go, header.go), or as a file (multipart.go). scalar.go serves JSON and text alike.
//   - [Codec.PathValue] gives the text for a route's placeholder (path.go).
//   - [Codec.Decoder] reads results, and leaves all but a few special types to the JSON library (decode.go).
package wire
