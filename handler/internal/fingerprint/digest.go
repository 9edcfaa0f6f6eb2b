package fingerprint

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"reflect"
	"sync"

	"github.com/structrpc/structrpc/binder"
)

// Digest collects the parts that [Digest.Sum] hashes. Each part is preceded by its length, so that different sequences
// of parts never give the same bytes: "ab", "c" differs from "a", "bc".
type Digest struct {
	parts []byte
	// layouts is the Printer's.
	layouts *sync.Map
}

// Printer takes fingerprints: it makes Digests. The zero Printer is ready, and safe for concurrent use.
type Printer struct {
	// layouts maps a struct type to its *layout.
	layouts sync.Map
}

// New returns a Digest that begins with the given strings.
func (h *Printer) New(list ...string) *Digest {
	const usualSize = 256
	fresh := &Digest{parts: make([]byte, 0, usualSize), layouts: &h.layouts}
	fresh.Strings(list...)
	return fresh
}

// Strings adds a list of strings.
func (d *Digest) Strings(list ...string) {
	d.count(len(list))
	for _, text := range list {
		d.text(text)
	}
}

// Args adds the arguments, including unexported fields and the content of uploads. It adds the name of each argument and
// the kind of each value, so that after a release has moved or retyped a parameter, a request cannot get the digest
// that another had before. An argument or field that is zero adds nothing. Args fails on a value that is not plain data.
func (d *Digest) Args(params []binder.Param, args []any) error {
	for i := range args {
		if v := argument(params, args, i); !isZero(v) {
			d.Strings(params[i].Name)
			if err := d.value(v, 0); err != nil {
				return err
			}
		}
	}
	d.count(0) // ends the list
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
func (d *Digest) Sum() string {
	sum := sha256.Sum256(d.parts)
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

func (d *Digest) count(n int) { d.signed(int64(n)) }

func (d *Digest) signed(n int64) { d.parts = binary.AppendVarint(d.parts, n) }

func (d *Digest) unsigned(n uint64) { d.parts = binary.AppendUvarint(d.parts, n) }

func (d *Digest) text(s string) {
	d.count(len(s))
	d.parts = append(d.parts, s...)
}
