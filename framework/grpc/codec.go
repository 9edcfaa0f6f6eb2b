package grpc

import (
	"bytes"
	"context"
	"io"

	"connectrpc.com/connect/v2"
)

// payload is a message that is encoded already, or is yet to be decoded. connect-go passes it on unchanged.
type payload struct{ data []byte }

// payloadCodec is a connect-go codec that copies payloads. It leaves other messages, such as the status of an error, to the
// codec that it wraps, whose name it also has.
type payloadCodec struct{ connect.Codec }

func (c payloadCodec) MarshalWrite(ctx context.Context, dst io.Writer, message any) error {
	p, ok := message.(*payload)
	if !ok {
		return c.Codec.MarshalWrite(ctx, dst, message)
	}
	_, err := dst.Write(p.data)
	return err
}

func (c payloadCodec) UnmarshalRead(ctx context.Context, src io.Reader, message any) (err error) {
	p, ok := message.(*payload)
	if !ok {
		return c.Codec.UnmarshalRead(ctx, src, message)
	}
	if buffer, ok := src.(*bytes.Buffer); ok { // one allocation of the right size, where ReadAll would grow its own
		p.data = bytes.Clone(buffer.Next(buffer.Len()))
		return nil
	}
	p.data, err = io.ReadAll(src)
	return err
}
