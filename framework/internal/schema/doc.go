// Package schema describes parameters and results in JSON Schema 2020-12, for OpenAPI and for MCP.
//
// A [Builder] makes schemas from the nodes of package shape. Named types become definitions, which the schemas refer to.
// The definitions get their names last, when all the types that compete for a name are known:
//
//	b := schema.New(schema.Config{RefPrefix: "#/$defs/"})
//	root := b.Input(method).Body() // or b.Result(method)
//	root.Defs = b.Definitions()
//	text, err := schema.Marshal(root)
//
// An input schema gives one canonical spelling of each value. The binder takes more, such as "42" for 42 or a name in
// another case. But a canonical value that the schema refuses is one that the binder refuses too. To keep it so, this
// package has no logic of its own for what is required, or may be null or empty: it asks the binder, through package trial.
//
// An output schema says what the encoder writes, so validation rules and defaults have no part in it.
//
// The files:
//
//	schema.go     Schema and its encoding, with object.go
//	builder.go    Builder, and the walker that descends through a type
//	params.go     the entry points for a method's parameters
//	input.go      each kind of type in a request
//	output.go     each kind of type in a reply
//	scalar.go     the kinds that both directions share, as do enum.go and union.go
//	subject.go    the questions that are put to the binder
//	constrain.go  which rules become keywords; keywords.go and strings.go write those
//	canonical.go  Go values, such as defaults, as canonical JSON
//	sample.go     valid values of scalars, which example.go assembles into examples
//	names.go      merges equal definitions and names them
//	loops.go      a workaround for tools that refuse recursive references
package schema
