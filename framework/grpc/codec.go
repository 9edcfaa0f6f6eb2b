package grpc

import (
	"bytes"
	"context"
	"io"

	"connectrpc.com/connect/v2"
	"connectrpc.com/connect/v2/connectproto"
)

// payload is a message that connect-go passes on as it is.
type payload struct{ data []byte }

// bytesCodec is connect-go's codec for payloads. It leaves other messages, such as the status of an error, to the usual one.
type bytesCodec struct{ connect.Codec }

func newBytesCodec(name string) connect.Codec {
	if name == connect.CodecNameJSON {
		return bytesCodec{connectproto.NewJSONCodec()}
	}
	return bytesCodec{connectproto.NewBinaryCodec()}
}

func (c bytesCodec) MarshalWrite(ctx context.Context, dst io.Writer, message any) error {
	p, ok := message.(*payload)
	if !ok {
		return c.Codec.MarshalWrite(ctx, dst, message)
	}
	_, err := dst.Write(p.data)
	return err
}

func (c bytesCodec) UnmarshalRead(ctx context.Context, src io.Reader, message any) (err error) {
	p, ok := message.(*payload)
	if !ok {
		return c.Codec.UnmarshalRead(ctx, src, message)
	}
	if buffer, ok := src.(*bytes.Buffer); ok { // its size is known
		p.data = bytes.Clone(buffer.Next(buffer.Len()))
		return nil
	}
	p.data, err = io.ReadAll(src)
	return err
}
