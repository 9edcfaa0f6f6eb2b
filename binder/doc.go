// Package binder turns an HTTP request into validated Go values. The framework uses it for every call, and it also works
// alone, in any net/http handler:
//
//	type Search struct {
//		Text  string `json:"text" validate:"required"`
//		Limit int    `json:"limit" alias:"top" default:"20"`
//	}
//
//	searches, err := binder.For[Search]() // once, at start-up
//	…
//	in, err := searches.Bind(r) // for each request
//
// [For] binds one struct. [Compile] binds a list of parameters, as a framework needs. Both report mistakes in the types
// and tags at once. A bad request comes back as an [*Error] that lists the bad parameters.
//
// Each parameter takes its value from the first source that has it: the URL's path, its query, the body (a form,
// multipart, JSON or XML), and last its default. A value means the same from every source. These tags steer a field:
//
//	json:"name"         the public name, in any case; "-" hides the field
//	alias:"old,older"   former names; form, query and xml tags add names too
//	default:"text"      fills the field when it is absent
//	header:"X-Tenant"   the field's only source; likewise cookie:"sid"
//	validate:"min=1"    rules of go-playground/validator
//
// # How it works
//
// Compile asks package shape for the graph of the parameters' types, and builds one codec, a converter, for each node.
// The result is a [Plan]. The plan's parameters are the fields of one struct, the frame, which is made for each request.
//
// A request then takes the general path, in four steps:
//
//  1. Read. Each source is parsed into entries, which are the same for all formats. The query home.city=Oslo becomes an
//     entry with the key "home.city" and the text "Oslo".
//  2. Distribute. A struct takes the first name off each entry's key, and puts the entry in that field's bucket. Our
//     entry goes to the field home, and its key is then ".city".
//  3. Convert. For each field, choose picks the entries of the best name and source, and the field's codec turns them
//     into a value. For a struct, a list or a map, that repeats steps 2 and 3 one level down.
//  4. Validate. Package internal/check applies the rules to the finished frame.
//
// Two fast paths skip the entries, one for simple queries and one for JSON. Each either gives exactly what the general
// path would, or falls back to it. Property tests compare them.
//
// # Files
//
//	typed.go, plan.go, options.go    For, Compile and their options
//	bind.go, state.go                the steps of one binding, and its scratch space
//	source.go, args.go               how other protocols give their arguments
//	body.go, mediatype.go,
//	document.go, charset.go          step 1: reading a body, and telling its format
//	entry.go, pairs.go, json.go,
//	xml.go, multipart.go             step 1: from each format to entries
//	structure.go, struct.go          step 2: a struct's fields
//	choose.go, codec.go              step 3: which entries count, and which codec takes them
//	scalar.go, enum.go, list.go,
//	map.go, any.go, union.go,
//	opaque.go                        step 3: one kind of type each
//	query.go, direct*.go             the fast paths
//	memory*.go                       the limit on the memory of a request's values
//	errors.go, paramrule.go          what the caller is told
package binder
