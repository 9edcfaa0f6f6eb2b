package mcp

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/goccy/go-json/jsontext"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

const (
	dialect   = "https://json-schema.org/draft/2020-12/schema"
	defsKey   = "$defs"
	refPrefix = "#/" + defsKey + "/"
	// resultKey holds a result that need not be an object, since structured content must be one.
	resultKey = "result"
)

func describe(m *handler.Method) (*sdk.Tool, error) {
	input, inputErr := inputSchema(m)
	output, outputErr := outputSchema(m)
	if err := errors.Join(inputErr, outputErr); err != nil {
		return nil, err
	}
	tool := &sdk.Tool{
		Name:        toolName(m.Service(), m.Name()),
		Description: description(m),
		InputSchema: json.RawMessage(portableInput(input)),
		Annotations: &sdk.ToolAnnotations{ReadOnlyHint: m.ReadOnly()},
	}
	if m.Reply() != handler.FileReply { // a client refuses a result without structured content if there is a schema
		tool.OutputSchema = json.RawMessage(rewrite(output, withOutputFormat))
	}
	return tool, nil
}

// description is never empty, since some hosts refuse a tool that has none.
func description(m *handler.Method) string {
	return cmp.Or(strings.TrimSpace(m.Doc()), fmt.Sprintf("Calls the method %s of the service %s.", m.Name(), m.Service()))
}

// portableInput returns an input schema in the form that most hosts take. A host is the application that runs a model.
func portableInput(input jsontext.Value) jsontext.Value {
	plain := withoutReferences(rewrite(input, withInputFormat))
	return append(keywords{{"$schema", encodeValue(dialect)}}, parseKeywords(plain)...).encode()
}

// newBuilder returns a builder for one schema. Schemas cannot share definitions, because a client reads each by itself.
func newBuilder(m *handler.Method) *schema.Builder {
	return schema.New(schema.Config{RefPrefix: refPrefix, Doc: m.DocOf})
}

func inputSchema(m *handler.Method) (jsontext.Value, error) {
	b := newBuilder(m)
	root := b.Input(m).Body()
	if root.Properties == nil {
		root.Properties = schema.Properties{} // some hosts refuse an object that has none
	}
	return marshalWithDefs(root, b.Definitions())
}

// wrapsResult reports whether m's result goes under resultKey. That depends on the type alone, as the schema does.
func wrapsResult(m *handler.Method) bool {
	if m.Result() == nil {
		return false
	}
	kind := m.Output().Kind
	return kind != shape.Struct && kind != shape.Map
}

func outputSchema(m *handler.Method) (jsontext.Value, error) {
	b := newBuilder(m)
	root := &schema.Schema{Type: schema.Types{"object"}}
	switch {
	case wrapsResult(m):
		root.Required = []string{resultKey}
		root.Properties = schema.Properties{{Name: resultKey, Schema: b.Result(m)}}
	case m.Result() != nil:
		root = b.Result(m)
	}
	defs := b.Definitions()
	if root.Ref != nil {
		return withRootInlined(root, defs)
	}
	return marshalWithDefs(root, defs)
}

// withRootInlined encodes a schema that is only a reference. Clients look for "type": "object" at the top, so the
// definition takes the reference's place. It also stays among the definitions if it is recursive.
func withRootInlined(reference *schema.Schema, defs map[string]*schema.Schema) (jsontext.Value, error) {
	ref, err := reference.Ref.MarshalText()
	if err != nil {
		return nil, err
	}
	name := strings.TrimPrefix(string(ref), refPrefix)
	root := defs[name]
	text, err := marshalWithDefs(root, defs)
	isRecursive := bytes.Contains(text, []byte(`"`+string(ref)+`"`))
	if err != nil || isRecursive {
		return text, err
	}
	delete(defs, name)
	return marshalWithDefs(root, defs)
}

func marshalWithDefs(s *schema.Schema, defs map[string]*schema.Schema) (jsontext.Value, error) {
	root := new(*s)
	if len(defs) > 0 {
		root.Defs = defs
	}
	return schema.Marshal(root)
}
