// Package shape is the model of types: it says how each Go type looks in a request and in a reply.
//
// Several parts of structrpc must agree on what a type means: the binder, the validator, the reply's encoder, the
// schemas, the contract check, the protocols and the Go client. They all read this model, so they cannot drift apart.
// The rules are those of encoding/json.
//
// # Declaring a type
//
// Most programs use this package only to declare what reflection cannot see. [Union] lists the variants of an
// interface, and [WireType] says what a type with its own marshaling methods looks like:
//
//	srv := framework.New(framework.Types(
//		shape.Union("type", map[string]Payment{"card": Card{}, "invoice": Invoice{}}),
//		shape.WireType[Cents, string]("decimal"),
//	))
//
// The common nullable, option, decimal, date and id types need no declaration: see [Node.Look].
//
// # The graph
//
// A [Model] compiles a type into a graph of [Node] values. A node has a [Kind], which says how its values are read or
// written, and links to the nodes of its parts. A struct's fields are [Property] values, which hold the parsed tags.
// For example, this type
//
//	type Order struct {
//		Lines []*Line `json:"lines" alias:"rows"`
//	}
//
// becomes
//
//	Node{Kind: Struct}
//	  Fields[0]: Property{Name: "lines", Aliases: ["rows"]}
//	    Node: Node{Kind: List}
//	      Elem: Node{Kind: Pointer}
//	        Elem: Node{Kind: Struct, Type: Line}
//
// A type has two graphs, [Model.Input] for requests and [Model.Output] for replies, because the directions can differ:
// a struct with only a MarshalText method is a Struct in a request and Text in a reply. A method's graphs are
// handler.Method's Input and Output.
//
// Three things matter to code that reads a graph:
//
//   - A recursive type gives a graph with a cycle. Use [Node.All], or remember the nodes that you have visited.
//   - Compiling never fails. A type that cannot be used, such as a channel, gets a node whose Flaw says why.
//     The reader decides whether that is an error.
//   - A type that reads or writes itself is called opaque, and has the kind Text or JSON. Its Go fields say nothing
//     about the wire; its [Look] does.
//
// [Input], [Output], [InputFields], [OutputFields] and [Members] answer single questions without a Model. They know
// no declarations, and their results are fresh values that the caller may keep.
//
// # Files
//
//	kind.go                         which Kind a Go type has
//	model.go                        compiles types into nodes
//	node.go, property.go            the graph, and questions about it
//	flaw.go                         why a type cannot be used
//	field.go, rules.go, xmltag.go   struct tags
//	enum.go, declare.go             enums; unions and wire types
//	look.go, probe.go, wrapper.go   what an opaque type looks like, and how that is found out
//	write*.go, dialect.go           the JSON of replies
//
// # Adding a kind
//
// Follow Optional through the code if the new kind holds another value, or Duration if it is one piece of text.
//
//  1. In kind.go, add the constant at the end of the list, and recognise the type in specialKind, which serves both
//     directions. A kind that must be declared, as OneOf is, goes in declare.go and in compiler.kindOf instead.
//  2. If it has parts, link them in compiler.addParts (model.go). Without a case there, the parts follow from the Go
//     kind. If some types of the kind cannot be used, say why in flaw.go.
//  3. In node.go, decide what [Node.IsText], [Node.HasNull], [Node.Base] and [Node.All] say about it.
//  4. In probe.go, give it a sample in sampleOf, so that a nullable wrapper round it is recognised.
//  5. If go-json would not write it as you want, add an override in write.go.
//  6. Teach each reader of the graph. The binder needs a case in parserOf (binder/scalar.go) for a text value, and in
//     compiler.codec (binder/codec.go) for any other. Its JSON fast path skips a kind that it does not know. If the kind
//     holds another value, see also heldBy in binder/internal/check. docs/architecture.md lists the other readers.
package shape
