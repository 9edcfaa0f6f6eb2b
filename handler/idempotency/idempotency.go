package idempotency

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
	"github.com/structrpc/structrpc/handler/transaction"
)

const defaultTTL = 24 * time.Hour

// Option changes how [Keys] works. Of two that set the same thing, the later one wins. The zero Option changes nothing.
type Option struct{ apply func(*settings) error }

type settings struct {
	ttl        time.Duration
	isRequired bool
}

// TTL sets how long a key is remembered after its call. The default is 24 hours. A retry that comes later is a new call.
func TTL(d time.Duration) Option {
	return Option{func(s *settings) error {
		if d <= 0 {
			return fmt.Errorf("idempotency.TTL(%s) remembers nothing: give a positive duration, or leave it out", d)
		}
		s.ttl = d
		return nil
	}}
}

// RequireKey refuses a call that has no key, with 400. By default such a call runs unprotected.
func RequireKey() Option {
	return Option{func(s *settings) error {
		s.isRequired = true
		return nil
	}}
}

func newSettings(opts []Option) (settings, error) {
	s := settings{ttl: defaultTTL}
	var errs []error
	for _, opt := range opts {
		if opt.apply != nil {
			errs = append(errs, opt.apply(&s))
		}
	}
	return s, errors.Join(errs...)
}

type keys struct{ opts []Option }

// Keys returns a module that honours the Idempotency-Key header. A repeated key gets the first reply, marked with
// "Idempotent-Replayed: true", or 422 if the arguments differ. A call that failed leaves its key unused.
//
// The method needs [transaction.Required], before or after this module. Registration creates the tables of [Schema] in
// that database if they are missing. It fails if the method returns a file, streams, or reads the request's body or
// writes its reply itself. ReadOnly methods are left alone, so the module can be given to a whole service.
//
// If a method is given Keys more than once, it acts once. Where options conflict, the method's beat the service's, and
// those the server's.
func Keys(opts ...Option) handler.Module { return &keys{slices.Clone(opts)} }

func (k *keys) Attach(m *handler.Method, chain *handler.Chain) error {
	_, optionErr := newSettings(k.opts)
	if m.ReadOnly() {
		return optionErr
	}
	if err := errors.Join(optionErr, check(m)); err != nil {
		return err
	}
	db := transaction.DB(m)
	if err := prepare(db); err != nil {
		return err
	}
	g := newGuard(m, k.settingsFor(m), db)
	chain.At(handler.Cache, g.beforeTransaction)
	// This Required begins the method's transaction, or joins it if the user's own came first. Either way the next hook
	// runs inside the transaction. If it fails, the transaction is rolled back even if an earlier module hides the error.
	err := transaction.Required(db).Attach(m, chain)
	chain.At(handler.Acquire, g.inTransaction)
	return err
}

// IdempotencyKey tells package openapi whether m takes a key and needs one. That package looks for this method instead of
// importing this package, which would link database code into every program that serves a document.
func (k *keys) IdempotencyKey(m *handler.Method) (isTaken, isRequired bool) {
	return !m.ReadOnly(), k.settingsFor(m).isRequired
}

// settingsFor merges the options of all the method's Keys modules. k's own come first, because k is missing from
// m.Modules if another module wraps it.
func (k *keys) settingsFor(m *handler.Method) settings {
	opts := slices.Clone(k.opts)
	for _, module := range m.Modules() {
		if other, ok := module.(*keys); ok {
			opts = append(opts, other.opts...)
		}
	}
	s, _ := newSettings(opts) // each module reports the errors in its own options
	return s
}

// check returns every reason why m cannot have keys.
func check(m *handler.Method) error {
	_, suppliedErr := fingerprint.VariesBy("idempotency.Keys", m)
	errs := []error{suppliedErr}
	if transaction.DB(m) == nil {
		errs = append(errs, errors.New("idempotency.Keys stores keys in the method's transaction, and there is none: "+
			"add transaction.Required(db)"))
	}
	if m.Reply() == handler.FileReply || m.Reply() == handler.StreamReply || m.TakesWriter() {
		errs = append(errs, errors.New("idempotency.Keys cannot store a file, a stream or what is written to an "+
			"http.ResponseWriter: return a value, or give Keys to the other methods only"))
	}
	if m.ReadsBody() {
		errs = append(errs, errors.New("idempotency.Keys cannot compare requests that the method reads itself: "+
			"take parameters, or a context.Context in place of the *http.Request"))
	}
	return errors.Join(errs...)
}
