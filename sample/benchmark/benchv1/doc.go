// Package benchv1 is the generated code that structrpc's gRPC is measured against. shop.proto is what grpc.Proto writes
// for Shop. To generate the code again, install protoc, and run go generate here.
package benchv1

//go:generate sh -c "protoc --plugin=$(go tool -n protoc-gen-go) --go_out=paths=source_relative:. shop.proto"
//go:generate sh -c "protoc --plugin=$(go tool -n protoc-gen-connect-go) --connect-go_out=paths=source_relative,package_suffix:. shop.proto"
