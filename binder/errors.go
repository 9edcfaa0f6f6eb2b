package binder

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/binder/internal/check"
	"github.com/structrpc/structrpc/binder/internal/text"
)

// Error is a request that cannot be bound. All of it is fit to show to the caller.
type Error struct {
	// Status is 400, 408, 413 or 415.
	Status int
	Detail string
	// Params lists up to 20 bad parameters. It is empty when the request is unreadable as a whole.
	Params []ParamError
}

func (e *Error) Error() string { return e.Detail }

// RuleOf returns the rule that a listed parameter breaks, or "" if it is not listed. That is a name from its validate
// tag, such as "min"; "required" if it is missing; "type" if it cannot be read; or "unknown" under [Strict].
// The rules go with Params as it was made: a copy of that slice, or an append to it, loses them.
func (e *Error) RuleOf(param string) string {
	if i := slices.IndexFunc(e.Params, func(p ParamError) bool { return p.Param == param }); i >= 0 {
		return RulesOf(e.Params)[i]
	}
	return ""
}

// ParamError is one bad parameter.
type ParamError struct {
	// Param is the path by current public names, such as lines[1].qty.
	Param string `json:"param"`
	// Message completes a sentence that begins with Param.
	Message string `json:"message"`
}

const (
	maxListed     = 20
	maxInDetail   = 3
	maxPathLength = 160
	maxReason     = 120 // of the JSON parser's own words
)

func badRequest(format string, args ...any) *Error {
	return &Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf(format, args...)}
}

func unsupported(format string, args ...any) *Error {
	return &Error{Status: http.StatusUnsupportedMediaType, Detail: fmt.Sprintf(format, args...)}
}

func tooLarge(limit int64) *Error {
	return &Error{Status: http.StatusRequestEntityTooLarge, Detail: fmt.Sprintf("the body is larger than %d bytes", limit)}
}

func tooDeep(limit int) *Error {
	return badRequest("the request is nested deeper than %d levels", limit)
}

func tooManyPairs(limit int) *Error {
	return badRequest("the request has more than %d parameters", limit)
}

// reason returns a foreign error's text, cut so that it cannot repeat much of the caller's input.
func reason(err error, limit int) string {
	return strings.ToValidUTF8(text.Clip(err.Error(), limit), "?")
}

// invalid reports the values that could not be read, then the broken rules of the others.
func invalid(unreadable, broken []check.Failure) *Error {
	broken = slices.DeleteFunc(broken, func(rule check.Failure) bool {
		return slices.ContainsFunc(unreadable, func(f check.Failure) bool { return within(rule.Path, f.Path) })
	})
	failures := slices.Concat(unreadable, broken)
	err := &Error{Status: http.StatusBadRequest}
	var rules []string
	for _, f := range failures[:min(len(failures), maxListed)] {
		bad := ParamError{Param: text.Clip(strings.TrimPrefix(f.Path, "."), maxPathLength), Message: f.Message}
		err.Params, rules = append(err.Params, bad), append(rules, f.Rule)
	}
	err.Params = WithRules(err.Params, rules)
	var sentences []string
	for _, p := range err.Params[:min(len(err.Params), maxInDetail)] {
		sentences = append(sentences, p.Param+" "+p.Message)
	}
	if err.Detail = strings.Join(sentences, "; "); len(failures) > maxInDetail {
		err.Detail += "; and more"
	}
	return err
}

func within(path, ancestor string) bool {
	rest, ok := strings.CutPrefix(path, ancestor)
	return ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
}
