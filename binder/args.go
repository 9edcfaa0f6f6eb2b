package binder

import (
	"errors"
	"reflect"

	"github.com/structrpc/structrpc/binder/shape"
)

// Args is the arguments of one call while a [Source.Fill] sets them. The source sets what it can by reflection, and asks
// the binder for the rest. Rules are checked afterwards. Args must not be used after Fill has returned.
type Args struct {
	state *state
	plan  *Plan
	frame reflect.Value
}

// Value returns the struct that [Plan.Input] describes. It is settable, and zero at first.
func (a *Args) Value() reflect.Value { return a.frame }

// Spend counts n values of a size against [MaxBoundBytes]. If it fails, they must not be made.
func (a *Args) Spend(n int, size uintptr) error {
	if !a.state.spend(n, size) {
		return a.state.fatal
	}
	return nil
}

// SetAbsent does for a field that the message lacks what a request would: it gets its default, its header or its cookie,
// or is reported as missing. It does nothing for a field within a type that reads itself.
func (a *Args) SetAbsent(p *shape.Property, dst reflect.Value) error {
	if f := a.plan.fields[p]; f != nil {
		a.state.bindField(f, dst, nil)
	}
	if a.state.fatal != nil {
		return a.state.fatal
	}
	return nil
}

// SetJSON sets dst as a JSON body would, and reports false if that counts the value as absent. An error that is no
// [*Error] completes a sentence that begins with the value's path.
func (a *Args) SetJSON(dst reflect.Value, value string) (isSet bool, err error) {
	s, mark := a.state, len(a.state.failures)
	given, problem := s.parseJSON(value, fromBody)
	if problem != nil {
		return false, problem
	}
	isSet = s.fill(a.plan.codecOf(dst.Type()), dst, given)
	switch {
	case s.fatal != nil:
		return false, s.fatal
	case len(s.failures) > mark:
		return false, errors.New(s.failures[mark].Message)
	}
	return isSet, nil
}

// codecOf also serves a type that lies within one that reads itself, and so is not in the plan.
func (p *Plan) codecOf(t reflect.Type) *codec {
	known, ok := p.codecs.Load(t)
	if !ok {
		c := newCompiler()
		known = c.codec(p.input.Model().Input(t))
		c.link()
		p.codecs.Store(t, known)
	}
	found, _ := known.(*codec)
	return found
}

func (p *Plan) fillByProtocol(s *state, frame reflect.Value) error {
	if !s.spend(1, p.frame.Size()) {
		return s.fatal
	}
	s.args = Args{s, p, frame}
	return s.from.Fill(s.request, &s.args)
}
