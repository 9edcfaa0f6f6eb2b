package mcp

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-json/jsontext"
	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/handler"
)

type routeKey struct{}

// resolving finds the route of a tool call. The SDK knows only the listed names, and they all share one handler, so
// the route travels in the context and the SDK is shown a name that it knows.
func (b *toolbox) resolving(next sdk.MethodHandler) sdk.MethodHandler {
	return func(ctx context.Context, method string, request sdk.Request) (sdk.Result, error) {
		call, ok := request.(*sdk.CallToolRequest)
		if !ok {
			return next(ctx, method, request)
		}
		to, known := b.routes[strings.ToLower(call.Params.Name)]
		if !known {
			problem := handler.ProblemOf(handler.Errorf(handler.NotFound, "there is no tool %.64q", call.Params.Name))
			return nil, protocolError(jsonrpc.CodeInvalidParams, problem)
		}
		call.Params.Name = b.listed[0].Name
		return next(context.WithValue(ctx, routeKey{}, to), method, call)
	}
}

// call hands the arguments on as they came, so that the method's binder alone judges them.
func (b *toolbox) call(ctx context.Context, request *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
	to, _ := ctx.Value(routeKey{}).(route)
	x, _ := ctx.Value(exchangeKey{}).(*exchange)
	if to.refusal != nil {
		return toolError(handler.ProblemOf(to.refusal)), nil
	}
	arguments := request.Params.Arguments
	if len(arguments) == 0 || string(arguments) == "null" {
		arguments = json.RawMessage("{}")
	}

	x.turn.Lock()
	defer x.turn.Unlock()
	to.target.MaxFileBytes = maxFileBytes - x.fileBytes
	reply := b.relay.Call(x.request, x.preset, to.target, bytes.NewReader(arguments), nil)
	reply.AmendHeader(x.callHeader)
	if x.resource != nil {
		x.resource.nameMetadata(x.callHeader)
	}
	switch {
	case reply.File != nil:
		x.fileBytes += len(reply.File.Content)
		return &sdk.CallToolResult{Content: []sdk.Content{fileContent(reply.File)}}, nil
	case reply.Problem == nil:
		return toolResult(to.target.Method, reply.Body), nil
	case x.passesChallenge(reply.Problem.Status):
		x.challengeStatus = reply.Problem.Status
		return nil, protocolError(reply.Problem.Status, *reply.Problem)
	}
	return toolError(*reply.Problem), nil
}

func toolResult(m *handler.Method, body []byte) *sdk.CallToolResult {
	body = bytes.TrimSpace(body)
	switch {
	case len(body) == 0 && isWrapped(m):
		body = wrap([]byte("null"))
	case len(body) == 0:
		body = []byte("{}")
	case isWrapped(m) || body[0] != '{': // a module may have put anything in the result's place
		body = wrap(body)
	}
	return &sdk.CallToolResult{StructuredContent: json.RawMessage(body), Content: asText(body)}
}

func wrap(result []byte) []byte {
	return slices.Concat([]byte(`{"`+resultKey+`":`), result, []byte("}"))
}

// toolError has no structured content, which clients would hold to the output schema.
func toolError(problem handler.Problem) *sdk.CallToolResult {
	return &sdk.CallToolResult{IsError: true, Content: asText(readable(problem))}
}

func asText(content []byte) []sdk.Content {
	return []sdk.Content{&sdk.TextContent{Text: string(content)}}
}

func protocolError(code int, problem handler.Problem) *jsonrpc.Error {
	return &jsonrpc.Error{Code: int64(code), Message: fmt.Sprintf("%s: %s", problem.Code, problem.Detail), Data: readable(problem)}
}

// readable writes < and > as they are, since a model reads the text.
func readable(problem handler.Problem) []byte {
	text := jsontext.Value(problem.JSON())
	_ = text.Format() // it is valid
	return text
}

// encode cannot fail on a message of this package's own.
func encode(value errorMessage) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
	return bytes.TrimSpace(text.Bytes())
}
