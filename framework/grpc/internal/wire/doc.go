// Package wire reads protobuf straight into a method's arguments, and writes its result as protobuf. There are no
// generated structs in between.
//
// [Compile] joins a method's layout (package layout) with its field numbers (package schema). The result is a [Codec]:
// a graph of message, field and value that mirrors layout.Type, layout.Field and layout.Value, and adds what would be
// slow to work out in each call. The decoder and the encoder walk that graph beside a reflect.Value.
//
// # The encoding
//
// A protobuf message is a series of fields in any order. Each begins with a tag, which holds the field's number and a
// wire type. The wire type says what follows: a varint, 4 or 8 bytes, or a length and that many bytes. A list repeats
// its field, or packs numbers into one. A map is a list of messages with the fields key = 1 and value = 2.
// The reference is https://protobuf.dev/programming-guides/encoding/.
//
// # Requests
//
// The decoder accepts a message with the meaning that the protobuf library gives it, or refuses it. It is stricter than
// the library wherever that would change or lose a value silently: it refuses a number that does not fit, and a known
// field with another wire type. FuzzDecode in package grpc compares the two.
//
// The decoder leaves three things to the binder, through binder.Args, so that they work as in a JSON request: absent
// fields (defaults, headers, "is required"), types with their own unmarshalers, and the limit on memory. It calls
// Args.Spend before each allocation whose size the client controls. The binder validates the arguments afterwards.
//
// # Unset values
//
// Some values on the wire mean "nothing": the number 0 of an enum, and a union without a variant. The comments call
// those unset. A field with an unset value counts as absent.
//
// # Files
//
//   - codec.go has the graph, and compile.go builds it.
//   - raw.go splits bytes into fields, and scan.go collects the fields of one message.
//   - decode.go sets structs and unions, decode_collection.go lists and maps, and decode_value.go single values.
//     errors.go adds the path of a bad value to its error.
//   - encode.go, encode_collection.go and encode_value.go are their counterparts for replies.
//   - flat.go is a fast path in both directions, for structs of nothing but bools, numbers and strings.
//   - time.go and any.go convert the well-known types Timestamp, Duration and Value.
//   - json.go translates between protobuf's JSON and the binary form.
package wire
