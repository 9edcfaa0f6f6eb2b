package openapi

import (
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/framework/internal/keyed"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

const problemType = "application/problem+json"

// failure is an error that an operation lists. One with a name becomes a component, which operations share.
type failure struct {
	handler.Failure
	name, description string
}

// failuresOf returns the errors that come with m's parameters and modules, and those that it declares.
func failuresOf(m *handler.Method) (all []failure) {
	add := func(code handler.Code, name, description string) {
		all = append(all, failure{handler.Failure{Code: code}, name, description})
	}
	if len(m.Params()) > 0 {
		add(handler.InvalidArgument, "BadRequest", "The request is unreadable, or has the bad parameters that are listed.")
	}
	if auth.IsGuarded(m) {
		add(handler.Unauthenticated, "Unauthenticated", "Credentials are missing or not valid.")
		add(handler.PermissionDenied, "PermissionDenied", "The caller may not call this method.")
	}
	if takesKey, _ := keyed.Of(m); takesKey {
		add(handler.Conflict, "Conflict", "A call with this Idempotency-Key was under way, or the method met a conflict.")
		add(handler.Unprocessable, "Unprocessable", "The Idempotency-Key was used for another request, or the method refused.")
	}
	for _, f := range m.Failures() {
		isListed := slices.ContainsFunc(all, func(other failure) bool { return other.Code == f.Code })
		if f.Type != nil || !isListed {
			all = append(all, failure{Failure: f, description: "The method failed with the code " + escape(string(f.Code)) + "."})
		}
	}
	return all
}

// addFailures adds a response for each status that the method's errors may have.
func (d *describer) addFailures(byStatus map[string]response, m *handler.Method) {
	failures := map[int][]failure{}
	for _, f := range failuresOf(m) {
		for _, status := range f.statuses(m) {
			failures[status] = append(failures[status], f)
		}
	}
	for _, status := range slices.Sorted(maps.Keys(failures)) {
		key := strconv.Itoa(status)
		failed := d.failureResponse(m, failures[status])
		if success, isTaken := byStatus[key]; isTaken { // an ErrorBody may answer 200
			failed = either(success, failed)
		}
		byStatus[key] = failed
	}
}

// statuses returns those that f may be sent with. Without an ErrorBody that is the code's own. An ErrorBody may choose
// by the rule that was broken, so it is tried with an example of each rule that the method has.
func (f failure) statuses(m *handler.Method) []int {
	example := handler.ProblemOf(handler.Errorf(f.Code, "an example"))
	if f.Type != nil {
		example.Data = []byte("{}")
	}
	statuses := []int{m.ErrorBody().StatusOf(example)}
	if f.Code == handler.InvalidArgument && m.ErrorBody() != nil {
		statuses = append(statuses, m.ErrorBody().StatusOf(brokenRule("example", "")))
		for p := range m.Input().Properties() {
			for _, rule := range append(ruleNames(&p.Checks), "required", "type") {
				statuses = append(statuses, m.ErrorBody().StatusOf(brokenRule(p.Name, rule)))
			}
		}
		if m.Strict() {
			statuses = append(statuses, m.ErrorBody().StatusOf(brokenRule("example", "unknown")))
		}
	}
	slices.Sort(statuses)
	return slices.Compact(statuses)
}

// brokenRule returns the problem of a parameter that breaks the rule.
func brokenRule(param, rule string) handler.Problem {
	problem := handler.ProblemOf(handler.InvalidParam(param, "is required"))
	problem.Errors = binder.WithRules(problem.Errors, []string{rule})
	return problem
}

// ruleNames lists the rules of a value, its keys and its items.
func ruleNames(rules *shape.Rules) (names []string) {
	if rules == nil {
		return nil
	}
	for _, rule := range rules.Own {
		names = append(names, rule.Name)
	}
	return slices.Concat(names, ruleNames(rules.Keys), ruleNames(rules.Elem))
}

// failureResponse describes the failures that share a status.
func (d *describer) failureResponse(m *handler.Method, failures []failure) response {
	if len(failures) == 1 && failures[0].name != "" {
		return d.errorResponse(m, failures[0].name, failures[0].description)
	}
	var descriptions []string
	var data []*schema.Schema
	for _, f := range failures {
		descriptions = append(descriptions, f.description)
		if f.Type != nil && m.ErrorBody() == nil {
			data = append(data, d.schemas.OutputOf(m.DataOf(f.Failure)))
		}
	}
	r := d.errorResponse(m, "", strings.Join(descriptions, " "))
	if data != nil {
		withData := schema.OfType("object")
		withData.Properties = schema.Properties{{Name: "data", Schema: anyOf(data)}}
		r.Content = content{problemType: {Schema: &schema.Schema{AllOf: []*schema.Schema{d.problemSchema(), withData}}}}
	}
	return r
}

func anyOf(schemas []*schema.Schema) *schema.Schema {
	if len(schemas) == 1 {
		return schemas[0]
	}
	return &schema.Schema{AnyOf: schemas}
}

// either merges a successful and a failed response that have the same status.
func either(success, failed response) response {
	merged := response{
		Description: success.Description + " Or else: " + failed.Description,
		Headers:     success.Headers,
		Content:     content{},
	}
	maps.Copy(merged.Content, success.Content)
	schemas := []*schema.Schema{success.Content[jsonType].Schema, failed.Content[jsonType].Schema}
	schemas = slices.DeleteFunc(schemas, func(s *schema.Schema) bool { return s == nil })
	merged.Content[jsonType] = mediaType{Schema: anyOf(schemas)}
	return merged
}

// errorResponse describes an error reply. For a problem document with a name, it returns a reference to a component.
func (d *describer) errorResponse(m *handler.Method, name, description string) response {
	if m.ErrorBody() != nil {
		return response{Description: description, Content: content{jsonType: {Schema: d.errorSchema(m)}}}
	}
	r := response{Description: description, Content: content{problemType: {Schema: d.problemSchema()}}}
	if name == "" {
		return r
	}
	return d.shared(name, r)
}

func (d *describer) errorSchema(m *handler.Method) *schema.Schema {
	if body := m.ErrorBody(); body != nil {
		return d.schemas.OutputOf(body.Output())
	}
	return d.problemSchema()
}

func errorNoun(m *handler.Method) string {
	if m.ErrorBody() != nil {
		return "the error's body"
	}
	return "a problem document"
}

// problemSchema refers to the problem document. It adds the member rule, which the reply has although ParamError has no
// field for it.
func (d *describer) problemSchema() *schema.Schema {
	rule := schema.OfType("string")
	rule.Description = "The rule that it breaks, such as required, min or type."
	d.schemas.Output(reflect.TypeFor[binder.ParamError]()).Extend(schema.Property{Name: "rule", Schema: rule})
	return d.schemas.Output(reflect.TypeFor[handler.Problem]())
}

// problemDoc documents the types of an error reply, whose doc comments no user's describer has.
func problemDoc(t reflect.Type, field string) string {
	switch t {
	case reflect.TypeFor[handler.Problem]():
		return map[string]string{
			"":       "An error, as in RFC 9457.",
			"Code":   "The class of the error, such as invalid_argument or not_found.",
			"Detail": "What went wrong, for people to read.",
			"Errors": "The bad parameters.",
			"ID":     "Finds the cause of an internal error in the server's log.",
			"Data":   "The fields of an error that has a type of its own.",
		}[field]
	case reflect.TypeFor[binder.ParamError]():
		return map[string]string{
			"":        "One bad parameter.",
			"Param":   "Its path, such as lines[1].qty.",
			"Message": "Completes a sentence that begins with the path.",
		}[field]
	}
	return ""
}
