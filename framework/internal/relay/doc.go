// Package relay calls a registered method on behalf of another protocol, such as JSON-RPC, MCP, ASMX or gRPC.
//
// A protocol only translates. It reads the caller's message, and the relay turns that into an HTTP request for the method
// and sends it through the same routing as a plain call. So the cross-site check, the service's and the method's
// middleware, modules, binding and limits all apply, and no protocol implements any of them. The result comes back as a
// [Reply], which the protocol wraps in its own message.
//
//	caller -> server's middleware -> protocol -> Relay.Enter -> framework.Server.Dispatch -> method
//
// # Adding a protocol
//
// Make a package under framework with a function Mount(srv, ...). The example in example_test.go is a whole protocol in
// under a hundred lines, and package jsonrpc is the simplest real one.
//
//  1. In Mount, call [New] once with the protocol's name, which modules get from handler.Call.Protocol. Serve your
//     http.Handler with framework.Server.Handle, or with HandleMatch if it has no fixed path. Wrap it in [Compressing]
//     if its replies should be gzipped.
//
//  2. For each request, learn the names of the service and the method. If they are in the body, read it with
//     binder.ReadBody, up to [Relay.MaxBodyBytes]. If they are in the URL, leave the body unread, so that a caller whom
//     the guards refuse costs little: [Lazily] puts off any work on it.
//
//  3. Get the method's [Target] from [Relay.Find]. Use [Relay.FindByVerb] if callers choose the HTTP verb,
//     [Relay.FindWithStreams] if the protocol can carry streams, or [Relay.FindWithFiles] if it can carry downloads.
//     handler.ProblemOf turns their error into something that the caller may see.
//
//  4. Put the arguments in a [Message]. A JSON object goes in Body as it is. For another syntax, also set Source, a
//     binder.Source: its Read hands the binder values to convert, or its Fill sets typed arguments itself. Walk the
//     parameters' types with the method's Input, a graph of shape.Node, and parse no struct tags.
//
//  5. Say how the result is written. The default is the method's usual JSON. Otherwise set Message.Format, whose Encode
//     gets the Go value; the method's Output describes its type, and package held unwraps pointers and nullable types.
//     For a method that streams, set Message.Stream.
//
//  6. Call [Relay.Enter] with the caller's request, the reply's header so far, the target and the message. [Relay.Call]
//     is the short form for a JSON object, and [Relay.EnterAlone] saves allocations.
//
//  7. Answer. Call [Reply.AmendHeader], so that cookies and challenges reach the caller. If Reply.Problem is set, map
//     its Code to the protocol's error. Otherwise wrap Reply.Body or Reply.File. Set the Content-Type, and write the
//     reply with [Send].
//
//  8. Tell the contract check what callers rely on: in step 1, serve the handler inside a facts.Mount. [Names] yields
//     every name of a method, and facts.OutOfReach reports a name that no longer leads to one.
//
//  9. Add the protocol to the function spellings in protocols_test.go, which checks that a call has the same outcome by
//     every protocol, and to the table in docs/protocols.md.
//
// # Files
//
//	index.go     the Relay, and its index of the server's methods by name
//	find.go      from a name to a Target, or to the reason why there is none
//	enter.go     from a Message to the request that the method sees
//	query.go     which of the caller's query pairs that request keeps
//	reply.go     from what the call returned or wrote to a Reply
//	file.go      the same for a download
//	header.go    which reply headers reach the caller
//	send.go      writing and compressing the protocol's own reply
//	lazy.go      a body that is opened at its first read
package relay
