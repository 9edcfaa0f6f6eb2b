package asmx

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/asmx/internal/envelope"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

const (
	soap12Type = "application/soap+xml"
	// innerType is the Content-Type that a method's middleware sees on the envelope. The binder refuses that type on purpose.
	// The source of the arguments travels in the request's context, so if middleware drops the context, the binder reads
	// the body itself. The call must then fail, and not run with no arguments.
	innerType = "application/x-soap-envelope; charset=utf-8"
)

// soapCall is one call by SOAP. The request's context holds it, for [HeaderFrom] and [SetHeader].
type soapCall struct {
	op *namedOperation
	// scope has the namespace that the caller used.
	scope mapping.Scope
	// received has a pointer to each declared header that the caller sent.
	received []any

	mu sync.Mutex // middleware may still be running when the reply is made
	// setByMiddleware has the values of replyHeaderField that were set before there was a handler.Call to hold them.
	setByMiddleware []string
}

// serveSOAP answers a POST to a service's own address. It must read the body to learn the method and the headers, so it
// does that before any guard. The parameters are parsed only once the caller has passed the guards.
func (s *service) serveSOAP(w http.ResponseWriter, r *http.Request, via *relay.Relay) {
	out := soapReplier{replier: replier{w: w}, version: envelope.SOAP11}
	mediaType := mediaTypeOf(r)
	if mediaType != "text/xml" && mediaType != soap12Type {
		out.refuseBody(handler.Errorf(handler.UnsupportedMediaType, "an envelope must be sent as text/xml or %s", soap12Type))
		return
	}
	body, err := binder.ReadBody(r, s.limits.BodyBytes)
	if err != nil {
		out.refuseBody(err)
		return
	}
	sent := envelope.Open(body, s.limits.Depth)
	if !sent.IsKnown() && sent.Finish() == nil {
		out.refuseVersion(sent.Root)
		return
	}
	if sent.Root.Space == envelope.SOAP12 {
		out.version = envelope.SOAP12
	}
	call, err := s.newCall(r, sent)
	if err != nil {
		out.refuse(xmlErrorOr(sent, err))
		return
	}
	message, err := call.message(sent, body)
	if err != nil {
		out.refuse(err)
		return
	}
	r = r.WithContext(context.WithValue(r.Context(), soapCallKey{}, call))
	out.answer(call, via.Enter(r, w.Header(), call.op.target, message))
}

// newCall finds the method that an envelope calls, and reads the envelope's headers.
func (s *service) newCall(r *http.Request, sent *envelope.Envelope) (*soapCall, error) {
	if sent.Err() != nil {
		return nil, sent.Err()
	}
	op, namespace, err := s.findOperation(r, sent)
	if err != nil {
		return nil, err
	}
	sent.Limit(op.Limits().Depth)
	if op.err != nil { // the service was registered after Mount, which would have reported this
		return nil, handler.Errorf(handler.Internal, "%v", op.err)
	}
	call := &soapCall{op: op, scope: s.scope(namespace)}
	return call, call.readHeaders(r, sent)
}

// findOperation returns the method that an envelope calls, and the namespace that the caller uses. It goes by the action,
// or without one by the wrapper, which is the body's first element. If there are both they must agree, because a proxy in
// front of the server may have allowed the call by either.
func (s *service) findOperation(r *http.Request, sent *envelope.Envelope) (*namedOperation, string, error) {
	wrapper := sent.Wrapper.Name
	var byWrapper *namedOperation
	if slices.Contains(s.namespaces, wrapper.Space) {
		byWrapper = s.byName[wrapper.Local]
	}
	action, hasAction := actionOf(r, sent.Root.Space)
	byAction, actionNamespace := s.byAction(action)
	switch {
	case byAction == nil && hasAction && sent.Root.Space == envelope.SOAP11:
		return nil, "", handler.Errorf(handler.NotFound, "Server did not recognize the value of HTTP Header SOAPAction: %.200s.", action)
	case byAction == nil && byWrapper == nil:
		return nil, "", handler.Errorf(handler.NotFound, "Unable to handle request without a valid action parameter. "+
			"Please supply a valid soap action. No method has the element %.64q in the namespace %.200q.", wrapper.Local, wrapper.Space)
	case byAction == nil:
		return byWrapper, wrapper.Space, nil
	case byWrapper != nil && byWrapper.operation == byAction.operation: // perhaps by two names of one method
		return byWrapper, wrapper.Space, nil
	case wrapper.Local == "" && len(byAction.request.Members) == 0: // a method with no parameters needs no wrapper
		return byAction, actionNamespace, nil
	}
	return nil, "", badRequest("the body must hold the element %s in the namespace %s, not %.64q in %.200q",
		byAction.xmlName, actionNamespace, wrapper.Local, wrapper.Space)
}

// byAction returns the method that an action names, or nil, and the namespace that the action begins with.
func (s *service) byAction(action string) (*namedOperation, string) {
	for _, namespace := range s.namespaces {
		if name, ok := strings.CutPrefix(action, actionPrefix(namespace)); ok && s.byName[name] != nil {
			return s.byName[name], namespace
		}
	}
	return nil, ""
}

// actionOf returns the header SOAPAction in SOAP 1.1, and the Content-Type's parameter action in SOAP 1.2. It parses the
// Content-Type itself, because package mime refuses an action that is not in quotes.
func actionOf(r *http.Request, version string) (action string, isGiven bool) {
	if version == envelope.SOAP11 {
		return strings.Trim(r.Header.Get("Soapaction"), `" `), r.Header["Soapaction"] != nil
	}
	for parameter := range strings.SplitSeq(r.Header.Get("Content-Type"), ";") {
		if name, value, _ := strings.Cut(parameter, "="); strings.EqualFold(strings.TrimSpace(name), "action") {
			return strings.Trim(value, `" `), true
		}
	}
	return "", false
}

// message returns the call as the relay takes it. sent is the open envelope, and body its text.
func (c *soapCall) message(sent *envelope.Envelope, body []byte) (relay.Message, error) {
	message := relay.Message{
		Body:        bytes.NewReader(body),
		ContentType: innerType,
		Source:      binder.Source{Read: c.paramsReader(sent, body), Parse: mapping.Parse, ZeroIfAbsent: true},
		Metadata:    c.received,
		Format:      c.op.formats[c.scope.Namespace],
	}
	if !c.op.ReadsBody() {
		return message, nil
	}
	// The method reads the body itself, so the binder will not run, and the rest of the XML must be checked here.
	hasParams := sent.Wrapper.Name.Local != "" && sent.Skip()
	if !hasParams {
		// To the relay an empty JSON object means a call with no body, which a cache may answer.
		message.Body = strings.NewReader("{}")
		message.ContentType = ""
	}
	return message, xmlError(sent.Finish())
}

// paramsReader returns the call's [binder.Source.Read]. That reads the document to its end, so that no method runs on half
// of one.
//
// It usually goes on from where the open envelope stands. But middleware may change the body, or make the call twice, and
// the envelope must then be opened again.
func (c *soapCall) paramsReader(opened *envelope.Envelope, document []byte) func(*http.Request, *binder.Values) error {
	var isUsed atomic.Bool
	wrapper := opened.Wrapper.Name
	return func(r *http.Request, params *binder.Values) error {
		body, err := binder.ReadBody(r, c.op.Limits().BodyBytes)
		if err != nil {
			return err
		}
		sent := opened
		wasUsed := isUsed.Swap(true)
		if wasUsed || !bytes.Equal(body, document) {
			sent = envelope.Open(body, c.op.Limits().Depth)
		}
		if sent.Wrapper.Name != wrapper {
			return xmlErrorOr(sent, errors.New("middleware has changed the envelope to a call of another method"))
		}
		if wrapper.Local != "" {
			reader := mapping.Reader{Decoder: sent.Decoder, Namespace: c.scope.Namespace}
			reader.Members(params, c.op.request, sent.Wrapper)
		}
		return xmlError(sent.Finish())
	}
}

// malformedError is the error of a body that is not XML. ASP.NET answers that with a status, and not with a fault.
type malformedError struct{ cause *binder.Error }

func (e malformedError) Error() string { return e.cause.Detail }
func (e malformedError) Unwrap() error { return e.cause }

// xmlError turns the error of an [envelope.Decoder], which may be nil, into one of the binder's.
func xmlError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, envelope.ErrTooDeep):
		return badRequest("%s", err)
	}
	return malformedError{&binder.Error{Status: http.StatusBadRequest, Detail: "the body is not valid XML: " + err.Error()}}
}

// xmlErrorOr reads the rest of an envelope, and returns err only if all of it is sound. Broken XML may be what caused err,
// so that is reported first.
func xmlErrorOr(sent *envelope.Envelope, err error) error {
	if broken := xmlError(sent.Finish()); broken != nil {
		return broken
	}
	return err
}
