package interop_test

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/contract"
	"github.com/structrpc/structrpc/framework/openapi"
)

// schemaOf compiles the JSON schema at a place in the POST operation of S.Run.
func schemaOf(t *testing.T, srv *framework.Server, place string) *jsonschema.Schema {
	t.Helper()
	text, err := openapi.Document(srv)
	must(t, err)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	must(t, err)
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	must(t, compiler.AddResource("mem:openapi", document))
	schema, err := compiler.Compile("mem:openapi#/paths/~1service~1S~1Run/post/" + place + "/content/application~1json/schema")
	must(t, err)
	return schema
}

func wantFit(t *testing.T, srv *framework.Server, place, text string) {
	t.Helper()
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	must(t, err)
	if err := schemaOf(t, srv, place).Validate(value); err != nil {
		t.Errorf("%s does not fit the schema of %s: %v", text, place, err)
	}
}

// typesIn returns the types that a request's schema allows for v, with null last.
func typesIn(t *testing.T, srv *framework.Server) string {
	t.Helper()
	schema := schemaOf(t, srv, "requestBody").Ref.Properties["v"]
	if schema.Types == nil {
		return ""
	}
	types := schema.Types.ToStrings()
	slices.Reverse(types)
	return strings.Join(types, " ")
}

// failureRecorder notes that a contract check has failed.
type failureRecorder struct {
	testing.TB
	hasFailed bool
}

func (v *failureRecorder) Errorf(format string, args ...any) {
	v.hasFailed = true
	v.Logf(format, args...)
}

func recorded(t *testing.T, srv *framework.Server) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "contract.json")
	t.Setenv("STRUCTRPC_CONTRACT", "update")
	contract.Check(t, srv, file)
	return file
}

func breaks(t *testing.T, srv *framework.Server, file string) bool {
	t.Helper()
	t.Setenv("STRUCTRPC_CONTRACT", "")
	v := &failureRecorder{TB: t}
	contract.Check(v, srv, file)
	return v.hasFailed
}
