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
// It needs Params as the binder made it: the rules are lost if that is replaced by a copy, or appended to.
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

// These bound the size of an Error.
const (
	maxListed     = 20  // parameters in Params
	maxInDetail   = 3   // parameters in Detail
	maxPathLength = 160 // characters of a parameter's path
	maxReason     = 120 // characters of the JSON parser's own error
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

// reason returns the text of a parser's or a type's error, cut so that it cannot repeat much of the caller's input.
func reason(err error, limit int) string {
	return strings.ToValidUTF8(text.Clip(err.Error(), limit), "?")
}

// invalid returns the error for bad parameters: first the values that could not be read, then the broken rules.
// A value that could not be read is left zero, so the rules that it breaks are not reported.
func invalid(unreadable, broken []check.Failure) *Error {
	broken = slices.DeleteFunc(broken, func(rule check.Failure) bool {
		return slices.ContainsFunc(unreadable, func(f check.Failure) bool { return within(rule.Path, f.Path) })
	})
	failures := slices.Concat(unreadable, broken)
	var params []ParamError
	var rules, sentences []string
	for i, f := range failures[:min(len(failures), maxListed)] {
		path := text.Clip(strings.TrimPrefix(f.Path, "."), maxPathLength)
		params = append(params, ParamError{Param: path, Message: f.Message})
		rules = append(rules, f.Rule)
		if i < maxInDetail {
			sentences = append(sentences, path+" "+f.Message)
		}
	}
	detail := strings.Join(sentences, "; ")
	if len(failures) > maxInDetail {
		detail += "; and more"
	}
	return &Error{Status: http.StatusBadRequest, Detail: detail, Params: WithRules(params, rules)}
}

// within reports whether path is ancestor or lies below it, as .lines[1].qty lies below .lines.
func within(path, ancestor string) bool {
	rest, ok := strings.CutPrefix(path, ancestor)
	if !ok {
		return false
	}
	return rest == "" || rest[0] == '.' || rest[0] == '['
}
