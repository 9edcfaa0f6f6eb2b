// Package lock reads and writes the lock file, which records the number of every field that a server has ever had.
//
// Protobuf identifies a field by its number, and Go structs have none. Numbering fields by their position would break
// every client as soon as a field moved, so each number is given out once and kept in this file. Package schema decides
// what goes into it; this package only knows the syntax.
//
// The file is a stored format. It lives in users' repositories, so every later release must still read it:
//
//	version 1
//	method "Orders" "Get" OrdersGetRequest Order
//	method "Orders" "Names" OrdersNamesRequest stream wrapped OrdersNamesResponse
//	struct Order
//	  1 "id" single string
//	  2 "lines" repeated Line
//	  3 "stock" map string int64
//	  4 removed "note" optional string
//	  5 "count" optional int64 once single formerly "n" "amount"
//	enum Status
//	  1 "Open" "1"
//
// Blank lines, indentation and lines that begin with # are ignored. The others are:
//
//   - A [Method]: the public names of its service and of itself, and then its two messages. A method has one line for
//     each name that it has had.
//   - A [Type]: its layout.Form and its name. The numbered lines that follow belong to it.
//   - A [Field] of a message: its number, its public name, its layout.Label and its type.
//   - A Field of an enum: its number, its name, and its Go value if that differs from the name.
//
// lock.go has the types and the writer, parse.go the reader, and update.go the switch that lets a test write the file.
package lock
