package mcp

import (
	"bytes"
	"encoding/json"
)

// decoderAfter returns a decoder that has read the message's opening bracket or brace. It returns nil if the message
// does not begin with delim.
func decoderAfter(message []byte, delim json.Delim) *json.Decoder {
	decoder := json.NewDecoder(bytes.NewReader(message))
	if token, err := decoder.Token(); err != nil || token != delim {
		return nil
	}
	return decoder
}

// batchSize counts the messages of a batch, up to one more than is allowed. It returns 0 for anything but a batch.
func batchSize(message []byte) (size int) {
	decoder := decoderAfter(message, '[')
	if decoder == nil {
		return 0
	}
	for size <= maxBatch && decoder.More() {
		if err := decoder.Decode(new(json.RawMessage)); err != nil {
			break // the SDK reports it
		}
		size++
	}
	return size
}

// idOf returns the id of a message that may be cut off, or nil if it has none before the cut.
func idOf(message []byte) json.RawMessage {
	decoder := decoderAfter(message, '{')
	for decoder != nil && decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil
		}
		if decoder.InputOffset() == int64(len(message)) {
			return nil // a number that ends at the cut may have lost digits
		}
		isStringOrNumber := bytes.ContainsAny(value[:1], `"-0123456789`)
		if key == "id" && isStringOrNumber {
			return value
		}
	}
	return nil
}
