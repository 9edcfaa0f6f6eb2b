package framework

import (
	"github.com/go-playground/validator/v10"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
)

// binding makes one of package binder's options an Option.
func binding(opt binder.Option) Option {
	return anyLevel(func(in *inherited) { in.binding = append(in.binding, opt) })
}

// MaxBodyBytes limits a body after decompression, to 4 MiB by default. It covers multipart bodies too, unless
// [MaxMultipartBytes] is given.
func MaxBodyBytes(n int64) Option { return binding(binder.MaxBodyBytes(n)) }

// MaxMultipartBytes limits a multipart body, to 32 MiB by default.
func MaxMultipartBytes(n int64) Option { return binding(binder.MaxMultipartBytes(n)) }

// MaxBoundBytes limits the memory that one call's arguments may take; a call past it gets 413. Uploaded files do not
// count. The default is 128 MiB, or 32 times the body limit if that is more.
func MaxBoundBytes(n int64) Option { return binding(binder.MaxBoundBytes(n)) }

// MaxDepth limits the nesting of JSON, XML and keys, to 100 levels by default.
func MaxDepth(n int) Option { return binding(binder.MaxDepth(n)) }

// MaxPairs limits the pairs of a query or a form, and the parts of a multipart body, to 10,000 each by default.
func MaxPairs(n int) Option { return binding(binder.MaxPairs(n)) }

// Strict refuses unknown parameters, at any depth. By default they are ignored.
func Strict() Option { return binding(binder.Strict()) }

// Rule adds a validation rule, or redefines one. The message follows the parameter's name, as in "must be even";
// {param} in it stands for the rule's argument.
func Rule(name, message string, valid validator.Func) Option {
	return binding(binder.Rule(name, message, valid))
}

// Types declares what reflection cannot see of some types: see shape.Union and shape.WireType. Several add up, and of
// two declarations for one type the closer wins.
func Types(declarations ...shape.Declaration) Option { return binding(binder.Types(declarations...)) }
