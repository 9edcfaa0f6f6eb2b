package check

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/text"
	"github.com/structrpc/structrpc/binder/shape"
)

// Each function here extends a step to a type that holds the step's values. Given no step, it returns none.

// throughWrapper checks the value within an Optional or a wrapper, if there is one.
func throughWrapper(n *shape.Node, inner step) step {
	if inner == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		if value, ok := n.Value(v); ok {
			return inner(failures, value, parent)
		}
		return failures
	}
}

func throughPointer(inner step) step {
	if inner == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		if v.IsNil() {
			return failures
		}
		return inner(failures, v.Elem(), parent)
	}
}

func eachElement(check step) step {
	if check == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		for i, n := 0, v.Len(); i < n && len(failures) < maxFailures; i++ {
			before := len(failures)
			failures = check(failures, v.Index(i), parent)
			if len(failures) > before {
				prefix(failures[before:], fmt.Sprintf("[%d]", i))
			}
		}
		return failures
	}
}

// eachEntry sorts a map's failures by path, since the order of its entries is random.
func eachEntry(checkKey, checkValue step) step {
	if checkKey == nil && checkValue == nil {
		return nil
	}
	return func(failures []Failure, v, parent reflect.Value) []Failure {
		first := len(failures)
		for entry := v.MapRange(); entry.Next() && len(failures) < maxFailures; {
			before := len(failures)
			if checkKey != nil {
				failures = checkKey(failures, entry.Key(), parent)
				for i := before; i < len(failures); i++ {
					failures[i].Message = "has a key that " + failures[i].Message
				}
			}
			if checkValue != nil {
				failures = checkValue(failures, entry.Value(), parent)
			}
			if len(failures) > before {
				prefix(failures[before:], "["+text.Clip(fmt.Sprint(entry.Key()), text.MaxQuoted)+"]")
			}
		}
		slices.SortStableFunc(failures[first:], func(a, b Failure) int { return strings.Compare(a.Path, b.Path) })
		return failures
	}
}

// prefix builds paths on the way back up, so that valid values pay nothing for them.
func prefix(failures []Failure, segment string) {
	for i := range failures {
		failures[i].Path = segment + failures[i].Path
	}
}
