// Package grpc tests framework/grpc with real clients: grpcurl, grpc-go with code from protoc, a page in Chromium with
// connect-web, and curl. Package services has what they call.
//
// The tests in testdata/client need generated code. TestGeneratedClient generates it from the server's own .proto, and
// then runs them.
//
// The tests need Debian's protobuf-compiler, libprotobuf-dev and curl, npm ci in this folder, and a Chromium's path in
// STRUCTRPC_TEST_CHROMIUM. A test that lacks a tool is skipped, or fails if STRUCTRPC_TEST_REQUIRED is set. The go command
// builds grpcurl and protoc's plugins.
package grpc
