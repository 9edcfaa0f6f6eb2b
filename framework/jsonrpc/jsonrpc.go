package jsonrpc

import (
	"errors"
	"fmt"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// Option changes how [Mount] serves. The zero Option changes nothing.
type Option struct{ apply func(*settings) }

type settings struct {
	maxBatch           int
	maxBatchReplyBytes int64
	separator          string
	// numbers holds what [ErrorNumber] has chosen.
	numbers map[handler.Code]int
	// badOptions holds the mistakes found while options were applied, which the final settings would not show.
	badOptions []error
}

// Separator sets what stands between the service and the method in a name, in place of the dot. With "_", the
// method GetBalance of the service Eth is called eth_getBalance.
func Separator(separator string) Option {
	return Option{func(s *settings) { s.separator = separator }}
}

// ErrorNumber sends the calls that fail with code, which may be one of your own, as the error number n. Errors of the
// protocol itself, such as an unknown method, keep their numbers. Several codes may share a number.
func ErrorNumber(code handler.Code, n int) Option {
	return Option{func(s *settings) {
		earlier, isRepeated := s.numbers[code]
		switch {
		case code == "":
			s.badOptions = append(s.badOptions, fmt.Errorf(`ErrorNumber("", %d): give a code, such as handler.NotFound`, n))
		case isRepeated && earlier != n:
			s.badOptions = append(s.badOptions, fmt.Errorf("ErrorNumber gives %q both %d and %d: keep one", code, earlier, n))
		}
		s.numbers[code] = n
	}}
}

// MaxBatch limits a batch to n requests, 100 by default. A longer one is refused before any of it runs.
func MaxBatch(n int) Option { return Option{func(s *settings) { s.maxBatch = n }} }

// MaxBatchReplyBytes limits the responses that a batch holds in memory, to 16 MiB by default. Once they reach n bytes,
// its remaining calls get an error and are not run. The result of a call that has run is never dropped.
func MaxBatchReplyBytes(n int64) Option {
	return Option{func(s *settings) { s.maxBatchReplyBytes = n }}
}

// Mount serves every service of srv at path, those registered later included. The path is a pattern as for
// [framework.Server.Handle], and lies behind the server's middleware. The error lists every mistake in opts.
func Mount(srv *framework.Server, path string, opts ...Option) error {
	s := settings{
		maxBatch:           100,
		maxBatchReplyBytes: 16 << 20,
		separator:          ".",
		numbers:            map[handler.Code]int{},
	}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&s)
		}
	}
	err := s.check(srv)
	if err == nil {
		e := &endpoint{settings: s, srv: srv, relay: relay.New(srv, "jsonrpc")}
		err = srv.Handle(path, e.mounted(path))
	}
	if err != nil {
		return fmt.Errorf("jsonrpc.Mount: %w", err)
	}
	return nil
}

func (s settings) check(srv *framework.Server) error {
	var found []error
	if srv == nil {
		found = append(found, errors.New("the server is nil: make one with framework.New"))
	}
	if s.maxBatch < 1 {
		found = append(found, fmt.Errorf("MaxBatch(%d): give at least 1", s.maxBatch))
	}
	if s.maxBatchReplyBytes < 1 {
		found = append(found, fmt.Errorf("MaxBatchReplyBytes(%d): give at least 1", s.maxBatchReplyBytes))
	}
	if s.separator == "" {
		found = append(found, errors.New(`Separator(""): give what stands between the service and the method, such as "_"`))
	}
	return errors.Join(append(found, s.badOptions...)...)
}
