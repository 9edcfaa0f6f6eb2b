package relay

import "io"

// Lazily returns a body for a [Message] that calls open at its first read. That read comes only once the caller has passed
// the guards.
func Lazily(open func() (io.Reader, error)) io.Reader { return &lazyReader{open: open} }

type lazyReader struct {
	open   func() (io.Reader, error)
	source io.Reader
	err    error
}

func (l *lazyReader) Read(p []byte) (int, error) {
	if l.source == nil && l.err == nil {
		l.source, l.err = l.open()
	}
	if l.err != nil {
		return 0, l.err
	}
	return l.source.Read(p)
}
