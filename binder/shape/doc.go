// Package shape says how Go types look on the wire.
//
// A [Model] compiles types into a graph of [Node] values, one graph for requests and one for replies. The binder, the
// validator, the encoder, the schemas, the contract check and the Go client all read that graph and parse no tag, so
// they cannot drift apart. A method's graphs are handler.Method's Input and Output.
//
// The rules are those of encoding/json. Two things cannot be seen by reflection, and are declared: the variants of an
// interface, with [Union], and the look of a type that reads and writes itself, with [WireType]. For the common
// nullable, option, decimal, date and id types the look is found without that: see [Node.Look].
//
// [Input], [Output], [InputFields], [OutputFields] and [Members] answer single questions without a Model. They know
// no declarations, and their results are fresh values that the caller may keep.
package shape
