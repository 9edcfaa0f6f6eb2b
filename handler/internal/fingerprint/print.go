package fingerprint

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"reflect"
	"sync"

	"github.com/structrpc/structrpc/binder"
)

// Print collects the parts of one digest. Each part is preceded by its length, so that different sequences of parts never
// give the same bytes: "ab", "c" differs from "a", "bc".
type Print struct {
	parts []byte
	// layouts is the Printer's.
	layouts *sync.Map
}

// Printer makes Prints. The zero Printer is ready, and safe for concurrent use.
type Printer struct {
	// layouts maps a struct type to its *layout.
	layouts sync.Map
}

// New returns a Print that begins with the given strings.
func (p *Printer) New(list ...string) *Print {
	const usualSize = 256
	fresh := &Print{parts: make([]byte, 0, usualSize), layouts: &p.layouts}
	fresh.Strings(list...)
	return fresh
}

// Strings adds a list of strings.
func (p *Print) Strings(list ...string) {
	p.count(len(list))
	for _, text := range list {
		p.text(text)
	}
}

// Args adds the arguments, including unexported fields and the content of uploads. It adds the name of each argument and
// the kind of each value, so that after a release has moved or retyped a parameter, a request cannot get the digest
// that another had before. An argument or field that is zero adds nothing. Args fails on a value that is not plain data.
func (p *Print) Args(params []binder.Param, args []any) error {
	for i := range args {
		if v := argument(params, args, i); !isZero(v) {
			p.Strings(params[i].Name)
			if err := p.value(v, 0); err != nil {
				return err
			}
		}
	}
	p.count(0) // ends the list
	return nil
}

// argument returns the i-th argument as a value of its declared type. That matters for a parameter of type any: there
// only nil is zero, and false is not.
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
