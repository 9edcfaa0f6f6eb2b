// Package layout decides how Go types look in protobuf: which message, label and scalar type each one gets.
//
// It is the first of the three steps that framework/grpc takes for a method. Its input is the method's graph of
// shape.Node. Its output is a graph of [Type], without field numbers or final names: package schema adds those from
// the lock file, and package wire then compiles a codec from both.
//
// A [Type] is a message or an enum, and has [Field]s. A field has a [Label] and a [Value]. A value has a [Kind], and
// points to another Type if it is a message or an enum.
//
// Go can say some things that a protobuf field cannot. The layout then adds a message or a field:
//
//	Go                     Protobuf                             Reason
//	[][]int                repeated Int64List                   a repeated field cannot hold another
//	*[]int                 Int64List                            a repeated field has no presence
//	[]*int                 repeated NullableInt64               an item cannot be absent
//	binder.Optional[int]   optional int64 x, bool x_is_null     there is no null
//
// "Presence" is protobuf's word for being able to tell an absent field from a zero one. A "wrapper message" is one
// such as Int64List. A "Go wrapper" is a pointer, a binder.Optional or a library's nullable type: see package held.
//
// The files:
//
//   - layout.go has the types of the graph.
//   - builder.go builds the graph.
//   - kind.go maps each shape.Kind to a protobuf type.
//   - name.go turns Go names into protobuf identifiers.
//   - same.go compares two graphs.
package layout
