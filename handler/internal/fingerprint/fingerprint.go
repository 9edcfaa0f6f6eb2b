// Package fingerprint reduces what a call asks for, and who asks, to digests that are the same in every process.
//
// Package idempotency stores digests made with New, Caller, Headers and Outliner, so what those write must never change.
package fingerprint

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"reflect"
	"sync"

	"github.com/structrpc/structrpc/binder"
)

// Print collects parts. Each is framed, so that different sequences of parts never give the same bytes.
type Print struct {
	parts []byte
	// layouts remembers struct types.
	layouts *sync.Map
}

// Printer makes Prints. The zero Printer is ready, and safe for concurrent use.
type Printer struct{ layouts sync.Map }

// New returns a Print that begins with the given texts.
func (p *Printer) New(texts ...string) *Print {
	const usualSize = 256
	fresh := &Print{parts: make([]byte, 0, usualSize), layouts: &p.layouts}
	fresh.Texts(texts...)
	return fresh
}

// Texts adds a list of texts.
func (p *Print) Texts(texts ...string) {
	p.count(len(texts))
	for _, text := range texts {
		p.text(text)
	}
}

// Args adds the arguments, with unexported fields and the content of uploads. Each has its name, and each value its
// kind, so that a release which moves or retypes one never takes another request's digest for its own. A zero argument
// or field adds nothing. It fails on a value that is not plain data.
func (p *Print) Args(params []binder.Param, args []any) error {
	for i := range args {
		if v := argument(params, args, i); !isZero(v) {
			p.Texts(params[i].Name)
			if err := p.value(v, 0); err != nil {
				return err
			}
		}
	}
	p.count(0)
	return nil
}

// argument returns the i-th argument as its declared type has it: in an interface, false is not the zero value.
func argument(params []binder.Param, args []any, i int) reflect.Value {
	if params[i].Type.Kind() == reflect.Interface {
		return reflect.ValueOf(&args[i]).Elem()
	}
	return reflect.ValueOf(args[i])
}

// Sum returns the SHA-256 of the parts, as 43 characters that are safe in any key.
func (p *Print) Sum() string {
	sum := sha256.Sum256(p.parts)
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

func (p *Print) count(n int) { p.signed(int64(n)) }

func (p *Print) signed(n int64) { p.parts = binary.AppendVarint(p.parts, n) }

func (p *Print) unsigned(n uint64) { p.parts = binary.AppendUvarint(p.parts, n) }

func (p *Print) text(s string) {
	p.count(len(s))
	p.parts = append(p.parts, s...)
}
