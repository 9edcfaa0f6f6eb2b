package openapi

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/goccy/go-json/jsontext"
	jsonv2 "github.com/goccy/go-json/v2"

	"github.com/structrpc/structrpc/framework/internal/schema"
)

// edited runs the edits on a document. Members keep their order, which tools show and some depend on.
func edited(text []byte, edits []func(map[string]any)) ([]byte, error) {
	var document map[string]any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&document); err != nil {
		return nil, err
	}
	for _, edit := range edits {
		edit(document)
	}
	return schema.Marshal(inOrder{document, text})
}

// inOrder is a value whose objects are written in the order that they had in the original. New members come last.
type inOrder struct {
	value    any
	original jsontext.Value
}

// MarshalJSONTo writes the value.
func (o inOrder) MarshalJSONTo(to *jsontext.Encoder) error {
	switch value := o.value.(type) {
	case map[string]any:
		return jsonv2.MarshalEncode(to, o.members(value))
	case []any:
		var originals []jsontext.Value
		_ = jsonv2.Unmarshal(o.original, &originals) // a value that was no list has no order to keep
		items := make([]inOrder, len(value))
		for i, item := range value {
			items[i].value = item
			if i < len(originals) {
				items[i].original = originals[i]
			}
		}
		return jsonv2.MarshalEncode(to, items)
	}
	text, err := json.Marshal(o.value)
	if err != nil {
		return err
	}
	return to.WriteValue(text)
}

func (o inOrder) members(values map[string]any) (members schema.Object) {
	added := maps.Clone(values)
	for name, original := range schema.Members(o.original) {
		if value, isKept := values[name]; isKept {
			members = append(members, schema.Member{Name: name, Value: inOrder{value, original}})
			delete(added, name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(added)) {
		members = append(members, schema.Member{Name: name, Value: inOrder{value: added[name]}})
	}
	return members
}
