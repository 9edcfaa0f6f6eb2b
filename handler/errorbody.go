package handler

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"

	"github.com/structrpc/structrpc/binder/shape"
)

// ErrorBody is an API's own form of errors, which takes the place of the problem document on plain HTTP. A nil
// ErrorBody is the problem document. See framework.ErrorBody.
type ErrorBody struct {
	output  *shape.Node
	convert func(Problem) (status int, body any)
}

// NewErrorBody reports a function that is nil, or a B that no reply can hold.
func NewErrorBody[B any](convert func(Problem) (status int, body B)) (*ErrorBody, error) {
	if convert == nil {
		return nil, errors.New("it has no function: give it one")
	}
	b := &ErrorBody{
		output:  new(shape.Model).Output(reflect.TypeFor[B]()),
		convert: func(p Problem) (int, any) { return convert(p) },
	}
	return b, checkResult(b.output)
}

// Output returns the graph of the body.
func (b *ErrorBody) Output() *shape.Node { return b.output }

// StatusOf returns the status with which p is sent.
func (b *ErrorBody) StatusOf(p Problem) int {
	sent, _ := b.render(p)
	return sent.status
}

// errorReply is an error as it is sent.
type errorReply struct {
	status    int
	mediaType string
	body      []byte
}

// render always returns a reply. That is the problem document if b is nil, and also, with an error, if the user's function
// panics or its body cannot be encoded.
func (b *ErrorBody) render(p Problem) (sent errorReply, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v", value)
		}
		if sent.body == nil {
			sent = errorReply{status: p.Status, mediaType: "application/problem+json", body: p.JSON()}
		}
	}()
	if b == nil {
		return sent, nil
	}
	status, value := b.convert(p)
	if !allowsBody(status) {
		status = p.Status
	}
	var body bytes.Buffer
	if err := b.output.WriteJSON(&body, value); err != nil {
		return sent, err
	}
	return errorReply{status: status, mediaType: "application/json", body: body.Bytes()}, nil
}

func allowsBody(status int) bool {
	isEmpty := status == http.StatusNoContent || status == http.StatusResetContent || status == http.StatusNotModified
	return status >= http.StatusOK && status <= maxStatus && !isEmpty
}

// renderOrLog takes the logger as a function, because making a call's logger is wasted on the usual path.
func (b *ErrorBody) renderOrLog(p Problem, logger func() *slog.Logger) errorReply {
	sent, err := b.render(p)
	if err != nil {
		logger().Error("ErrorBody failed, so the problem document was sent", "error", err)
	}
	return sent
}

// Write sends p as the reply. A body of the API's own comes with p's code in the header Problem-Code.
func (b *ErrorBody) Write(w http.ResponseWriter, p Problem) {
	b.renderOrLog(p, slog.Default).write(w, p)
}

// isCustom reports whether the body is an ErrorBody's, and not the problem document.
func (r errorReply) isCustom() bool { return r.mediaType == "application/json" }

func (r errorReply) write(w http.ResponseWriter, p Problem) {
	if r.isCustom() {
		w.Header().Set("Problem-Code", string(cmp.Or(p.Code, CodeFor(p.Status))))
	}
	writeFailure(w, r.status, r.mediaType, r.body)
}

// Around makes [WriteError] and [Recover] use b within next, on plain HTTP. They find it through the ResponseWriter, so
// middleware that wraps that must give its wrapper an Unwrap method.
func (b *ErrorBody) Around(next http.Handler) http.Handler {
	if b == nil {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if ArrivalFrom(r.Context()).Protocol == "" && errorBodyOf(w) != b {
			w = errorBodyWriter{trackingWriter{&output{writer: w}}, b}
		}
		next.ServeHTTP(w, r)
	})
}

// errorBodyWriter carries an ErrorBody to WriteError, which gets a ResponseWriter and no request.
type errorBodyWriter struct {
	trackingWriter
	body *ErrorBody
}

func errorBodyOf(w http.ResponseWriter) *ErrorBody {
	for {
		switch wrapper := w.(type) {
		case errorBodyWriter:
			return wrapper.body
		case interface{ Unwrap() http.ResponseWriter }:
			w = wrapper.Unwrap()
		default:
			return nil
		}
	}
}

// ErrorBody returns the form of the method's errors on plain HTTP, or nil for the problem document.
func (m *Method) ErrorBody() *ErrorBody { return m.spec.ErrorBody }

// render returns the reply for the call's error. Other protocols always get the problem document, which they translate.
func (c *Call) render(p Problem) errorReply {
	var body *ErrorBody
	if c.Protocol() == "" {
		body = c.Method().ErrorBody()
	}
	return body.renderOrLog(p, c.Logger)
}
