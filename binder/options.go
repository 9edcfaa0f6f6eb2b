package binder

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder/internal/check"
	"github.com/structrpc/structrpc/binder/shape"
)

// Limits bounds what one request may ask of the server. Sizes are counted after decompression.
type Limits struct {
	BodyBytes      int64 // see [MaxBodyBytes]
	MultipartBytes int64 // see [MaxMultipartBytes]
	Depth          int   // see [MaxDepth]
	Pairs          int   // see [MaxPairs]
}

const (
	defaultBodyBytes      = 4 << 20
	defaultMultipartBytes = 32 << 20
	defaultBoundBytes     = 128 << 20
	// boundPerBodyByte lets the default grow with the body limit.
	boundPerBodyByte = 32
	defaultDepth     = 100
	defaultPairs     = 10_000
)

// Option changes how a plan binds. Of two options that set the same thing, the later one wins.
// The zero Option changes nothing.
type Option struct{ apply func(*settings) }

// settings is the sum of a plan's options. While they are applied, a limit of zero means that none was given.
type settings struct {
	limits       Limits
	boundBytes   int64
	strict       bool
	rules        map[string]check.Custom
	declarations []shape.Declaration
	errs         []error
}

// MaxBodyBytes limits a body, to 4 MiB by default. It covers multipart bodies too, unless they have their own limit.
func MaxBodyBytes(n int64) Option {
	return Option{func(s *settings) { s.limits.BodyBytes = positive(s, "MaxBodyBytes", n) }}
}

// MaxMultipartBytes limits a multipart body, to 32 MiB by default.
func MaxMultipartBytes(n int64) Option {
	return Option{func(s *settings) { s.limits.MultipartBytes = positive(s, "MaxMultipartBytes", n) }}
}

// MaxBoundBytes limits the memory that one request's values may take. Uploaded files do not count. The default is
// 128 MiB, or 32 times the body limit if that is more.
func MaxBoundBytes(n int64) Option {
	return Option{func(s *settings) { s.boundBytes = positive(s, "MaxBoundBytes", n) }}
}

// MaxDepth limits the nesting of JSON, XML and keys, to 100 levels by default.
func MaxDepth(n int) Option {
	return Option{func(s *settings) { s.limits.Depth = positive(s, "MaxDepth", n) }}
}

// MaxPairs limits the pairs of a query or a form, and the parts of a multipart body, to 10,000 each by default.
func MaxPairs(n int) Option {
	return Option{func(s *settings) { s.limits.Pairs = positive(s, "MaxPairs", n) }}
}

// Strict refuses parameters that the plan does not know, at any depth. By default they are ignored.
func Strict() Option {
	return Option{func(s *settings) { s.strict = true }}
}

// Rule adds a validation rule, or redefines one. The message follows the parameter's name, as in "must be even";
// {param} in it stands for the rule's argument.
func Rule(name, message string, valid validator.Func) Option {
	return Option{func(s *settings) {
		if s.rules == nil {
			s.rules = map[string]check.Custom{}
		}
		s.rules[name] = check.Custom{Check: valid, Message: message}
	}}
}

// Types declares unions and wire types. Several add up, and of two declarations for one type the later wins.
func Types(declarations ...shape.Declaration) Option {
	declarations = slices.Clone(declarations)
	return Option{func(s *settings) { s.declarations = append(s.declarations, declarations...) }}
}

// positive returns n, or notes the option's mistake and returns zero.
func positive[N int | int64](s *settings, option string, n N) N {
	if n <= 0 {
		s.errs = append(s.errs, fmt.Errorf("%s(%d): give a limit above zero", option, n))
		return 0
	}
	return n
}

func newSettings(opts []Option) (settings, error) {
	var s settings
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	// A body limit that was given covers multipart too. The default one does not.
	s.limits = Limits{
		BodyBytes:      cmp.Or(s.limits.BodyBytes, defaultBodyBytes),
		MultipartBytes: cmp.Or(s.limits.MultipartBytes, s.limits.BodyBytes, defaultMultipartBytes),
		Depth:          cmp.Or(s.limits.Depth, defaultDepth),
		Pairs:          cmp.Or(s.limits.Pairs, defaultPairs),
	}
	s.boundBytes = cmp.Or(s.boundBytes, s.limits.DefaultBoundBytes())
	return s, errors.Join(s.errs...)
}

// DefaultBoundBytes returns the limit on memory that goes with l where [MaxBoundBytes] sets none.
func (l Limits) DefaultBoundBytes() int64 {
	return max(defaultBoundBytes, min(l.BodyBytes, math.MaxInt64/boundPerBodyByte)*boundPerBodyByte)
}
