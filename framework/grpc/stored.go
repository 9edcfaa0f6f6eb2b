package grpc

import (
	"bytes"
	"io"

	"github.com/structrpc/structrpc/framework/grpc/internal/schema"
	"github.com/structrpc/structrpc/framework/grpc/internal/wire"
	"github.com/structrpc/structrpc/handler"
)

// The handler encodes a result as one marker byte, followed by the binary message. The marker says whether the result is
// a nil struct, which the message cannot show. The same bytes serve gRPC, gRPC-Web and Connect, in binary and in JSON.
//
// Caches and idempotency keys keep these bytes under their media type, so this is a stored format. Any change to it needs
// a new version in storedMediaType.
const (
	storedMediaType = "application/x-structrpc-protobuf; version=1"
	valueMarker     = 'v'
	nullMarker      = 'n'
)

// storedFormat returns the format of m's results. Replies with different field numbers must have different media types, so
// that one is never replayed for the other. Each package may have its own numbers, and a hidden method has.
func storedFormat(pkg string, m *schema.Method, codec *wire.Codec) *handler.Format {
	mediaType := storedMediaType + "; package=" + pkg
	if m.IsHidden {
		mediaType += "; message=" + m.Out.Name
	}
	encode := func(w io.Writer, result any) error {
		var stored []byte
		if buffer, ok := w.(*bytes.Buffer); ok {
			stored = buffer.AvailableBuffer()
		}
		stored, isNull, err := codec.AppendResponse(append(stored, valueMarker), result)
		if err != nil {
			return err
		}
		if isNull {
			stored[0] = nullMarker
		}
		_, err = w.Write(stored)
		return err
	}
	return &handler.Format{MediaType: mediaType, Encode: encode}
}

// parseStored splits what storedFormat has written. A method without a result writes nothing at all.
func parseStored(stored []byte) (message []byte, isNull bool) {
	if len(stored) == 0 {
		return nil, false
	}
	return stored[1:], stored[0] == nullMarker
}
