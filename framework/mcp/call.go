package mcp

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/handler"
)

// entryKey is the context key of the entry that a tool call names.
type entryKey struct{}

// resolveName is SDK middleware that looks up the name of a tool call, so that aliases and any letter case work.
//
// The SDK would refuse a name that it has not listed. So resolveName puts the entry in the context, and replaces the name
// with that of the first listed tool. Which one does not matter, since toolset.call handles them all.
func (s *toolset) resolveName(next sdk.MethodHandler) sdk.MethodHandler {
	return func(ctx context.Context, method string, request sdk.Request) (sdk.Result, error) {
		call, ok := request.(*sdk.CallToolRequest)
		if !ok {
			return next(ctx, method, request)
		}
		tool, isKnown := s.byName[strings.ToLower(call.Params.Name)]
		if !isKnown {
			problem := handler.ProblemOf(handler.Errorf(handler.NotFound, "there is no tool %.64q", call.Params.Name))
			return nil, protocolError(jsonrpc.CodeInvalidParams, problem)
		}
		call.Params.Name = s.listed[0].Name
		return next(context.WithValue(ctx, entryKey{}, tool), method, call)
	}
}

// call is the SDK's handler for every tool. It passes the arguments on as they came, so only the binder validates them.
func (s *toolset) call(ctx context.Context, request *sdk.CallToolRequest) (*sdk.CallToolResult, error) {
	tool, _ := ctx.Value(entryKey{}).(entry)
	pending, _ := ctx.Value(replyKey{}).(*pendingReply)
	if tool.err != nil {
		return toolError(handler.ProblemOf(tool.err)), nil
	}
	arguments := request.Params.Arguments
	if len(arguments) == 0 || string(arguments) == "null" {
		arguments = json.RawMessage("{}")
	}

	pending.mu.Lock()
	defer pending.mu.Unlock()
	tool.target.MaxFileBytes = maxFileBytes - pending.fileBytes
	reply := s.relay.Call(pending.request, pending.preset, tool.target, bytes.NewReader(arguments), nil)
	reply.AmendHeader(pending.callHeader)
	if pending.resource != nil {
		pending.resource.pointToMetadata(pending.callHeader)
	}
	switch {
	case reply.File != nil:
		pending.fileBytes += len(reply.File.Content)
		return &sdk.CallToolResult{Content: []sdk.Content{fileContent(reply.File)}}, nil
	case reply.Problem == nil:
		return toolResult(tool.target.Method, reply.Body), nil
	case pending.isOAuthChallenge(reply.Problem.Status):
		pending.challengeStatus = reply.Problem.Status
		return nil, protocolError(reply.Problem.Status, *reply.Problem)
	}
	return toolError(*reply.Problem), nil
}

// toolResult gives the result's JSON both as structured content, which must be an object, and as text.
func toolResult(m *handler.Method, body []byte) *sdk.CallToolResult {
	body = bytes.TrimSpace(body)
	switch {
	case len(body) == 0 && wrapsResult(m):
		body = wrap([]byte("null"))
	case len(body) == 0:
		body = []byte("{}")
	case wrapsResult(m) || body[0] != '{': // a module may have put anything in the result's place
		body = wrap(body)
	}
	return &sdk.CallToolResult{StructuredContent: json.RawMessage(body), Content: textContent(body)}
}

func wrap(result []byte) []byte {
	return slices.Concat([]byte(`{"`+resultKey+`":`), result, []byte("}"))
}

func textContent(text []byte) []sdk.Content {
	return []sdk.Content{&sdk.TextContent{Text: string(text)}}
}
