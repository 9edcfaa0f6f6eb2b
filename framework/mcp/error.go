package mcp

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/goccy/go-json/jsontext"
	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/structrpc/structrpc/handler"
)

// toolError reports a problem to the model, which may then try again. It has no structured content, because clients
// would check that against the output schema.
func toolError(problem handler.Problem) *sdk.CallToolResult {
	return &sdk.CallToolResult{IsError: true, Content: textContent(problemJSON(problem))}
}

// protocolError reports a problem to the client program, as a JSON-RPC error.
func protocolError(code int, problem handler.Problem) *jsonrpc.Error {
	return &jsonrpc.Error{
		Code:    int64(code),
		Message: fmt.Sprintf("%s: %s", problem.Code, problem.Detail),
		Data:    problemJSON(problem),
	}
}

// problemJSON returns the problem document without escapes for < and >, since a model reads the text.
func problemJSON(problem handler.Problem) []byte {
	text := jsontext.Value(problem.JSON())
	_ = text.Format() // it is valid
	return text
}

func refuse(w http.ResponseWriter, message []byte, err error) {
	sendProblem(w, message, handler.ProblemOf(err))
}

// sendProblem answers in the SDK's place, with an HTTP error status and a JSON-RPC error. It takes the id from message,
// which may be nil or cut off. Given the id, the SDK's client fails only that call and not its whole session.
func sendProblem(w http.ResponseWriter, message []byte, problem handler.Problem) {
	response := struct {
		Version string          `json:"jsonrpc"`
		ID      json.RawMessage `json:"id,omitempty"`
		Error   *jsonrpc.Error  `json:"error"`
	}{"2.0", idOf(message), protocolError(problem.Status, problem)}

	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(response) // all of its parts are valid
	w.Header().Set("Content-Type", "application/json")
	writeReply(w, problem.Status, bytes.TrimSpace(body.Bytes()))
}
