// Package grpc serves a server's methods over gRPC, gRPC-Web and Connect, with no .proto file and no generator:
//
//	//go:embed grpc.lock
//	var numbers string
//
//	func serve(srv *framework.Server) error {
//		srv.MustRegister(Shop{})
//		return grpc.Mount(srv, "shop.v1", grpc.Numbers(numbers))
//	}
//
// A method's parameters are the fields of its request. A struct result is the response, any other result is the
// response's field "result", and a stream is a server stream. A call passes the same guards, limits and modules as a
// plain HTTP call, with "grpc" as its protocol. [Mount] also serves reflection and the standard health check, and [Proto]
// returns a .proto file for generating clients.
//
// Protobuf identifies fields by number. The numbers are kept in a lock file, so that they never change. A test that calls
// grpctest.Lock writes that file, and fails while it is out of date.
//
// gRPC itself needs HTTP/2: serve with TLS, or give the server framework.H2C.
//
// # How it works
//
// At start-up, four internal packages turn each method into a codec:
//
//   - layout decides which messages the method's Go types become.
//   - lock reads the lock file.
//   - schema gives the messages their numbers from that file, and refuses changes that would break old clients.
//   - wire compiles the codec, which converts between protobuf and Go values.
//
// In a call, connect-go handles the framing, compression and deadlines of all three protocols, and passes each message on
// as bytes. The call then enters the method's usual path through package relay. There the codec fills the arguments, after
// the guards have run, and encodes the result, before a transaction commits.
//
// grpc.go has Mount and Proto, and endpoint.go the routes. procedure.go sets connect-go up for one method, with codec.go,
// and call.go runs one call. stored.go has the format of a reply in a cache, and status.go converts errors. discovery.go
// and health.go serve reflection and the health check.
package grpc
