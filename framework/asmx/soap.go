package asmx

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/framework/asmx/internal/envelope"
	"github.com/structrpc/structrpc/framework/asmx/internal/mapping"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

const (
	soap12Type = "application/soap+xml"
	// innerType labels the envelope for a method's middleware. It is one that the binder refuses: if middleware drops the
	// request's context, and with it the source of the arguments, the call must fail and not run with none.
	innerType = "application/x-soap-envelope; charset=utf-8"
)

// serveSOAP answers a POST to a service's own address. It must read the body to learn the method and the headers, so it
// does that before any guard. The parameters are read only once the caller has passed those.
func (s *service) serveSOAP(w http.ResponseWriter, r *http.Request, door *relay.Relay) {
	out := soapReplier{replier: replier{w: w}, version: envelope.SOAP11}
	mediaType := mediaTypeOf(r)
	if mediaType != "text/xml" && mediaType != soap12Type {
		out.refuseRequest(handler.Errorf(handler.UnsupportedMediaType, "an envelope must be sent as text/xml or %s", soap12Type))
		return
	}
	body, err := binder.ReadBody(r, s.limits.BodyBytes)
	if err != nil {
		out.refuseRequest(err)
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
	m, call, err := s.admit(r, sent)
	if err != nil {
		out.refuse(cmp.Or(unreadable(sent.Finish()), err))
		return
	}
	message := relay.Message{
		Body: bytes.NewReader(body), ContentType: innerType, Metadata: call.received, Format: m.formats[call.scope.Namespace],
		Source: binder.Source{Read: call.reader(sent, body), Parse: mapping.Parse, ZeroIfAbsent: true},
	}
	if m.ReadsBody() && !call.hadParameters {
		message.Body, message.ContentType = strings.NewReader("{}"), ""
	}
	r = r.WithContext(context.WithValue(r.Context(), soapCallKey{}, call))
	out.answer(m, call, door.Enter(r, w.Header(), m.target, message))
}

// admit finds the method of a message, and reads its headers.
func (s *service) admit(r *http.Request, sent *envelope.Envelope) (*message, *soapCall, error) {
	if sent.Err() != nil {
		return nil, nil, sent.Err()
	}
	m, namespace, err := s.find(r, sent)
	if err != nil {
		return nil, nil, err
	}
	sent.Limit(m.Limits().Depth)
	call := &soapCall{op: m.operation, scope: s.scope(namespace)}
	if m.err != nil { // of a service that came after Mount
		return nil, nil, handler.Errorf(handler.Internal, "%v", m.err)
	}
	if err := call.readHeaders(r, sent); err != nil {
		return nil, nil, err
	}
	if m.ReadsBody() { // it binds nothing, so nothing else would check the rest
		call.hadParameters = sent.Wrapper.Name.Local != "" && sent.Skip()
		err = sent.Finish()
	}
	return m, call, err
}

// find goes by the action, or without one by the body's first element. The two must agree, since a proxy may have
// admitted the call by either. It returns the namespace that the caller uses.
func (s *service) find(r *http.Request, sent *envelope.Envelope) (*message, string, error) {
	wrapper := sent.Wrapper.Name
	action, hasAction := actionOf(r, sent.Root.Space)
	byAction, actionNamespace := s.byAction(action)
	var byWrapper *message
	if slices.Contains(s.namespaces, wrapper.Space) {
		byWrapper = s.byName[wrapper.Local]
	}
	switch {
	case byAction == nil && hasAction && sent.Root.Space == envelope.SOAP11:
		return nil, "", handler.Errorf(handler.NotFound, "Server did not recognize the value of HTTP Header SOAPAction: %.200s.", action)
	case byAction == nil && byWrapper == nil:
		return nil, "", handler.Errorf(handler.NotFound, "Unable to handle request without a valid action parameter. "+
			"Please supply a valid soap action. No method has the element %.64q in the namespace %.200q.", wrapper.Local, wrapper.Space)
	case byAction == nil, byWrapper != nil && byWrapper.operation == byAction.operation:
		return byWrapper, wrapper.Space, nil
	case wrapper.Local == "" && len(byAction.request.Members) == 0:
		return byAction, actionNamespace, nil
	}
	return nil, "", &binder.Error{Status: http.StatusBadRequest, Detail: fmt.Sprintf(
		"the body must hold the element %s in the namespace %s, not %.64q in %.200q", byAction.name, actionNamespace, wrapper.Local, wrapper.Space)}
}

func (s *service) byAction(action string) (*message, string) {
	for _, namespace := range s.namespaces {
		if name, ok := strings.CutPrefix(action, actionPrefix(namespace)); ok && s.byName[name] != nil {
			return s.byName[name], namespace
		}
	}
	return nil, ""
}

// actionOf reads the Content-Type itself, since package mime refuses an action that is not in quotes.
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

// reader returns the source of the call's arguments. It reads the document to its end, so that no method runs on half of
// one. Middleware may change the body, or make the call twice, and then the envelope is opened anew.
func (c *soapCall) reader(opened *envelope.Envelope, document []byte) func(*http.Request, *binder.Values) error {
	var isSpent atomic.Bool
	wrapper := opened.Wrapper.Name
	return func(r *http.Request, params *binder.Values) error {
		body, err := binder.ReadBody(r, c.op.Limits().BodyBytes)
		if err != nil {
			return err
		}
		sent := opened
		if isSpent.Swap(true) || !bytes.Equal(body, document) {
			sent = envelope.Open(body, c.op.Limits().Depth)
		}
		if sent.Wrapper.Name != wrapper {
			return cmp.Or(unreadable(sent.Finish()), errors.New("middleware has changed the envelope to a call of another method"))
		}
		if wrapper.Local != "" {
			mapping.Reader{Decoder: sent.Decoder, Namespace: c.scope.Namespace}.Members(params, c.op.request, sent.Wrapper)
		}
		return unreadable(sent.Finish())
	}
}

// malformed is the error of a body that is no XML. ASP.NET answers that with a status, and not with a fault.
type malformed struct{ refusal *binder.Error }

func (e malformed) Error() string { return e.refusal.Detail }
func (e malformed) Unwrap() error { return e.refusal }

// unreadable turns the error of an envelope.Decoder, if any, into the binder's.
func unreadable(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, envelope.ErrTooDeep):
		return badRequest("%s", err)
	}
	return malformed{&binder.Error{Status: http.StatusBadRequest, Detail: "the body is not valid XML: " + err.Error()}}
}
