package binder

import (
	"errors"
	"reflect"

	"github.com/structrpc/structrpc/binder/shape"
)

// Args gives a [Source.Fill] the arguments of one call to set. The source sets what it can by reflection, and asks the
// binder for the rest. The binder checks the rules afterwards. Args must not be used after Fill has returned.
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

// SetAbsent treats a field that the message lacks as a request's absent field: it gets its default, its header or its
// cookie, or is reported as missing. SetAbsent does nothing for a field within a type that reads itself.
func (a *Args) SetAbsent(p *shape.Property, dst reflect.Value) error {
	if f := a.plan.fields[p]; f != nil {
		a.state.bindField(f, dst, nil)
	}
	if a.state.fatal != nil {
		return a.state.fatal
	}
	return nil
}

// SetJSON sets dst from JSON, as a body would. It reports false if the value counts as absent, as null does for an int.
// An error that is not an [*Error] completes a sentence that begins with the value's path.
func (a *Args) SetJSON(dst reflect.Value, value string) (isSet bool, err error) {
	s := a.state
	mark := len(s.failures)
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

// codecOf compiles a codec on first use, because t may lie within a type that reads itself, and so not be in the plan.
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

// fillByProtocol lets a protocol's Fill set the frame.
func (p *Plan) fillByProtocol(s *state, frame reflect.Value) error {
	if !s.spend(1, p.frame.Size()) {
		return s.fatal
	}
	s.args = Args{s, p, frame}
	return s.from.Fill(s.request, &s.args)
}
