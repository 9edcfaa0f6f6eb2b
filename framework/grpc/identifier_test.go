package grpc_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"
)

// Serial is made as xid.ID is: it reads only texts of its own form, and its zero value is null in JSON.
type Serial [2]byte

func (s Serial) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "s-%x", s[:]), nil }

func (s *Serial) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "s-%02x%02x", &s[0], &s[1])
	return err
}

func (s Serial) MarshalJSON() ([]byte, error) {
	return Maybe[string]{fmt.Sprintf("s-%x", s[:]), s != Serial{}}.MarshalJSON()
}

func (s *Serial) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	return s.UnmarshalText(bytes.Trim(data, `"`))
}

type (
	// Token is a Serial whose zero value is a string too.
	Token struct{ Serial }
	// Spot is a Serial that is an object in replies.
	Spot struct{ Serial }
)

func (t Token) MarshalJSON() ([]byte, error) { return json.Marshal(fmt.Sprintf("s-%x", t.Serial[:])) }
func (s Spot) MarshalJSON() ([]byte, error)  { return json.Marshal(map[string]byte{"x": s.Serial[0]}) }

func TestAnIDHasOneTypeInRequestsAndReplies(t *testing.T) {
	has(t, publishEcho[[]Serial](t).lock, `"v" repeated NullableString`, `"result" repeated NullableString`)
	has(t, publishEcho[Serial](t).lock, `"v" optional string`, `"result" optional string`)
	has(t, publishEcho[[]Token](t).lock, `"v" repeated string`, `"result" repeated string`)
	echoes[[]Serial](t, `[{"value":"s-0102"},{}]`, same)
	echoes[Serial](t, `"s-0102"`, same, `"s-0000"`, "", `"x"`, "v is not valid")
	echoes[[]Token](t, `["s-0102","s-0000"]`, same)
	echoes[Spot](t, `"s-0102"`, `{"x":1}`)
}
