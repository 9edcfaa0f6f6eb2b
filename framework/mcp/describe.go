package mcp

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

const (
	refPrefix = "#/$defs/"
	// resultKey holds a result that need not be an object, since structured content must be one.
	resultKey = "result"
)

func describe(m *handler.Method) (*sdk.Tool, error) {
	input, inputErr := inputSchema(m)
	output, outputErr := outputSchema(m)
	return &sdk.Tool{
		Name: toolName(m.Service(), m.Name()), Description: strings.TrimSpace(m.Doc()),
		InputSchema: input, OutputSchema: output,
		Annotations: &sdk.ToolAnnotations{ReadOnlyHint: m.ReadOnly()},
	}, errors.Join(inputErr, outputErr)
}

// newBuilder is called for each schema, because each must stand alone.
func newBuilder(m *handler.Method) *schema.Builder {
	return schema.New(schema.Config{RefPrefix: refPrefix, Doc: m.DocOf})
}

func inputSchema(m *handler.Method) (json.RawMessage, error) {
	b := newBuilder(m)
	root := b.Input(m).Body()
	if root.Properties == nil {
		root.Properties = schema.Properties{} // some hosts refuse an object that has none
	}
	return standalone(root, b.Definitions())
}

// isWrapped reports whether m's result goes under resultKey. That depends on the type alone, as the schema does.
func isWrapped(m *handler.Method) bool {
	if m.Result() == nil {
		return false
	}
	kind := m.Output().Kind
	return kind != shape.Struct && kind != shape.Map
}

func outputSchema(m *handler.Method) (json.RawMessage, error) {
	b := newBuilder(m)
	root := &schema.Schema{Type: schema.Types{"object"}}
	switch {
	case isWrapped(m):
		root.Required, root.Properties = []string{resultKey}, schema.Properties{{Name: resultKey, Schema: b.Result(m)}}
	case m.Result() != nil:
		root = b.Result(m)
	}
	defs := b.Definitions()
	if root.Ref != nil {
		return inlined(root, defs)
	}
	return standalone(root, defs)
}

// inlined puts a definition in the place of the reference to it, since clients look for "type": "object" at the top.
// It stays among the definitions only if it is recursive.
func inlined(reference *schema.Schema, defs map[string]*schema.Schema) (json.RawMessage, error) {
	ref, err := reference.Ref.MarshalText()
	if err != nil {
		return nil, err
	}
	name := strings.TrimPrefix(string(ref), refPrefix)
	root := defs[name]
	text, err := standalone(root, defs)
	if err != nil || bytes.Contains(text, []byte(`"`+string(ref)+`"`)) {
		return text, err
	}
	delete(defs, name)
	return standalone(root, defs)
}

func standalone(s *schema.Schema, defs map[string]*schema.Schema) (json.RawMessage, error) {
	root := new(*s)
	if len(defs) > 0 {
		root.Defs = defs
	}
	return schema.Marshal(root)
}
