package openapi

import (
	"net/http"
	"reflect"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/auth"
)

func (d *describer) responses(m served, verb string) map[string]response {
	status, success := d.success(m.Method)
	byStatus := map[string]response{status: success, "default": d.problem("Error", "Any other error.")}
	switch {
	case m.TakesWriter():
		byStatus["2XX"] = response{Description: "A reply that the method writes itself.", Content: content{"*/*": {}}}
		byStatus["3XX"] = response{Description: "A redirect that the method writes itself."}
	case m.Reply() == handler.FileReply:
		success.Description = "The ranges that were asked for, or the file with a status that the method chose."
		byStatus["2XX"] = success
	case m.reachesCall():
		success.Description = "The same, with a status that the method chose."
		byStatus["2XX"] = success
	}
	if (verb == http.MethodGet || verb == http.MethodHead) &&
		(m.Reply() == handler.FileReply || m.Reply() == handler.ValueReply && m.ReadOnly()) {
		byStatus["304"] = response{Description: "The request was conditional, and the caller's copy is current."}
	}
	if len(m.Params()) > 0 {
		byStatus["400"] = d.problem("BadRequest", "The request is unreadable, or has the bad parameters that are listed.")
	}
	if auth.IsGuarded(m.Method) {
		byStatus["401"] = d.problem("Unauthenticated", "Credentials are missing or not valid.")
		byStatus["403"] = d.problem("PermissionDenied", "The caller may not call this method.")
	}
	return byStatus
}

// reachesCall reports whether the method takes a context or a request, through which it can set a status.
func (m served) reachesCall() bool {
	fn, ok := m.service.Type().MethodByName(m.GoName())
	return !ok || fn.Type.NumIn()-1 > len(m.Args())
}

func (d *describer) success(m *handler.Method) (status string, r response) {
	switch m.Reply() {
	case handler.ValueReply:
		return "200", response{Description: "The result.", Content: content{jsonType: {Schema: d.schemas.Result(m)}}}
	case handler.FileReply:
		return "200", response{
			Description: "A file.", Content: content{"*/*": {Schema: binary()}},
			Headers: map[string]header{"Content-Disposition": {"The file's name.", schema.OfType("string")}},
		}
	case handler.StreamReply:
		return "200", d.stream(m)
	default:
		return "204", response{Description: "Done."}
	}
}

// stream gives the schema of one item, because OpenAPI 3.1 has no word for a sequence.
func (d *describer) stream(m *handler.Method) response {
	failure := schema.OfType("object")
	failure.Required, failure.Properties = []string{"error"}, schema.Properties{{Name: "error", Schema: d.problemSchema()}}
	return response{
		Description: "A stream. The schema is that of each event's data, or of each line. " +
			"A failure ends it with an event named error, or a line with the member error, that holds a problem document.",
		Content: content{
			"text/event-stream":    {Schema: d.schemas.Result(m)},
			"application/x-ndjson": {Schema: &schema.Schema{AnyOf: []*schema.Schema{d.schemas.Result(m), failure}}},
		},
	}
}

// problem returns a reference to a shared error response.
func (d *describer) problem(name, description string) response {
	d.doc.Components.Responses[name] = response{
		Description: description, Content: content{"application/problem+json": {Schema: d.problemSchema()}},
	}
	return response{Ref: "#/components/responses/" + name}
}

func (d *describer) problemSchema() *schema.Schema {
	return d.schemas.Output(reflect.TypeFor[handler.Problem]())
}

// problemDoc documents the types of an error reply, whose source no user embeds.
func problemDoc(t reflect.Type, field string) string {
	switch t {
	case reflect.TypeFor[handler.Problem]():
		return map[string]string{
			"":       "An error, as in RFC 9457.",
			"Code":   "The class of the error, such as invalid_argument or not_found.",
			"Detail": "What went wrong, for people to read.",
			"Errors": "The bad parameters.",
			"ID":     "Finds the cause of an internal error in the server's log.",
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
