package openapi

import (
	"net/http"
	"strconv"

	"github.com/structrpc/structrpc/framework/internal/schema"
	"github.com/structrpc/structrpc/handler"
)

// responses returns all the responses of an operation, by status.
func (d *describer) responses(m served, verb string) map[string]response {
	status, success := d.success(m.Method)
	byStatus := map[string]response{status: success, "default": d.errorResponse(m.Method, "Error", "Any other error.")}
	switch {
	case m.TakesWriter():
		byStatus["2XX"] = response{Description: "A reply that the method writes itself.", Content: content{"*/*": {}}}
		byStatus["3XX"] = response{Description: "A redirect that the method writes itself."}
	case m.Reply() == handler.FileReply:
		success.Description = "The ranges that were asked for, or the file with a status that the method chose."
		byStatus["2XX"] = success
	case m.canSetStatus() && m.Reply() == handler.ValueReply && success.Content[jsonType].Schema.IsNullable():
		// ogen's code does not compile if two responses of one operation each spell out the same nullable schema.
		byStatus[status] = d.shared(m.Service()+"_"+m.Name()+"_Result", success)
		byStatus["2XX"] = byStatus[status]
	case m.canSetStatus():
		success.Description = "The same, with a status that the method chose."
		byStatus["2XX"] = success
	}
	isRead := verb == http.MethodGet || verb == http.MethodHead
	hasValidator := m.Reply() == handler.FileReply || m.Reply() == handler.ValueReply && m.ReadOnly() // an ETag or a date
	if isRead && hasValidator {
		byStatus["304"] = response{Description: "The request was conditional, and the caller's copy is current."}
	}
	d.addFailures(byStatus, m.Method)
	return byStatus
}

// canSetStatus reports whether the method has a parameter that the server supplies, such as a context or a request.
// Through that it can reach the call, and set a status.
func (m served) canSetStatus() bool {
	fn, ok := m.service.Type().MethodByName(m.GoName())
	if !ok {
		return true
	}
	params := fn.Type.NumIn()
	if fn.Func.IsValid() { // an interface's method has no receiver among them
		params--
	}
	return params > len(m.Args())
}

func (d *describer) success(m *handler.Method) (status string, r response) {
	status = strconv.Itoa(m.Status())
	switch m.Reply() {
	case handler.ValueReply:
		return status, response{Description: "The result.", Content: content{jsonType: {Schema: d.schemas.Result(m)}}}
	case handler.FileReply:
		return status, response{
			Description: "A file.",
			Content:     content{"*/*": {Schema: binary()}},
			Headers:     map[string]header{"Content-Disposition": {"The file's name.", schema.OfType("string")}},
		}
	case handler.StreamReply:
		return status, d.stream(m)
	default:
		return status, response{Description: "Done."}
	}
}

// stream gives the schema of one item, because OpenAPI 3.1 cannot describe a sequence.
func (d *describer) stream(m *handler.Method) response {
	failure := schema.OfType("object")
	failure.Required = []string{"error"}
	failure.Properties = schema.Properties{{Name: "error", Schema: d.errorSchema(m)}}
	return response{
		Description: "A stream. The schema is that of each event's data, or of each line. " +
			"A failure ends it with an event named error, or a line with the member error, that holds " + errorNoun(m) + ".",
		Content: content{
			eventStream:            {Schema: d.schemas.Result(m)},
			"application/x-ndjson": {Schema: &schema.Schema{AnyOf: []*schema.Schema{d.schemas.Result(m), failure}}},
		},
	}
}

// shared puts a response among the components, and returns a reference to it.
func (d *describer) shared(name string, r response) response {
	d.doc.Components.Responses[name] = r
	return response{Ref: "#/components/responses/" + name}
}
