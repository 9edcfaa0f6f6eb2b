package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// compareJSON reports the first place where two documents differ. It ignores spacing and the order of members.
func compareJSON(got, want string) error {
	var gotValue, wantValue any
	err := errors.Join(json.Unmarshal([]byte(got), &gotValue), json.Unmarshal([]byte(want), &wantValue))
	if err != nil {
		return err
	}
	return compareValues("reply", gotValue, wantValue)
}

func compareValues(path string, got, want any) error {
	switch want := want.(type) {
	case nil:
		// structrpc writes a nil slice or map as an empty one, where encoding/json writes null.
		if isEmptyCollection(got) {
			return nil
		}
	case map[string]any:
		if got, ok := got.(map[string]any); ok {
			return compareObjects(path, got, want)
		}
	case []any:
		if got, ok := got.([]any); ok && len(got) == len(want) {
			return compareLists(path, got, want)
		}
	}
	if !reflect.DeepEqual(got, want) {
		return fmt.Errorf("%s is %.100s, want %.100s", path, fmt.Sprint(got), fmt.Sprint(want))
	}
	return nil
}

func isEmptyCollection(value any) bool {
	return reflect.DeepEqual(value, []any{}) || reflect.DeepEqual(value, map[string]any{})
}

func compareObjects(path string, got, want map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(got)) {
		if _, ok := want[name]; !ok {
			return fmt.Errorf("%s.%s is not wanted", path, name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(want)) {
		if _, ok := got[name]; !ok {
			return fmt.Errorf("%s.%s is missing", path, name)
		}
		if err := compareValues(path+"."+name, got[name], want[name]); err != nil {
			return err
		}
	}
	return nil
}

func compareLists(path string, got, want []any) error {
	for i := range want {
		if err := compareValues(fmt.Sprintf("%s[%d]", path, i), got[i], want[i]); err != nil {
			return err
		}
	}
	return nil
}
