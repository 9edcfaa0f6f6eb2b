package idempotency

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/internal/fingerprint"
	"github.com/structrpc/structrpc/handler/transaction"
)

// guard protects one method from repeated calls. It has two hooks, beforeTransaction and inTransaction.
type guard struct {
	settings
	// names holds every name that leads to the method, aliases included.
	names []publicName
	verbs []string
	// variesBy names the headers on which the method's supplied parameters depend.
	variesBy []string
	// takesSupplied says that the work may depend on all of the principal, by way of a supplied parameter.
	takesSupplied bool
	hasher        fingerprint.Printer
	outliner      *fingerprint.Outliner
	sweeper       sweeper
	waiter        *waiter
}

// publicName is a name of a service and a name of its method, in lower case.
type publicName struct{ service, method string }

func newGuard(m *handler.Method, s settings, db *sql.DB) *guard {
	g := &guard{
		settings:      s,
		verbs:         m.Verbs(),
		takesSupplied: len(m.Supplied()) > 0,
		outliner:      fingerprint.NewOutliner(m),
		sweeper:       sweeper{db: db},
		waiter:        newWaiter(m, db),
	}
	g.variesBy, _ = m.VariesBy() // check has reported any error
	for _, service := range append(m.ServiceAliases(), m.Service()) {
		for _, method := range append(m.Aliases(), m.Name()) {
			g.names = append(g.names, publicName{strings.ToLower(service), strings.ToLower(method)})
		}
	}
	return g
}

// keyedCall is the state of one call that has a key. It passes from the first hook to the second in the context.
type keyedCall struct {
	guard *guard
	// ids has a row's id for each of the method's names. Releases before and after a rename both know the old name, so
	// they meet at its row. The ids are sorted, so that all calls lock rows in one order and cannot deadlock.
	ids []string
	request
	// hasLongKey and hasOnlyAuthorization are set only for an anonymous caller. See callerConflict.
	hasLongKey, hasOnlyAuthorization bool
	// isNested says that the call joins an outer transaction, so it cannot roll back and try again while it waits.
	isNested bool
	// lostRace says that the last attempt failed because of a concurrent duplicate.
	lostRace bool
}

// keyedCallKey includes the call, so that another call which the method makes with its context has a state of its own.
type keyedCallKey struct{ call *handler.Call }

// beforeTransaction does all that needs no connection: it reads the key, makes the digests, and waits for duplicates.
func (g *guard) beforeTransaction(c *handler.Call, next handler.Step) error {
	key, err := keyIn(c.Request().Header)
	switch {
	case err != nil:
		return err
	case key == "" && g.isRequired:
		return badKey("is required")
	case key == "":
		return next(c)
	case c.Context().Value(keyedCallKey{c}) != nil: // an earlier Keys module guards the call
		return next(c)
	}
	k, err := g.newKeyedCall(c, key)
	if err != nil {
		return err
	}
	c.SetContext(context.WithValue(c.Context(), keyedCallKey{c}, k))
	err = g.waiter.run(c, k, next)
	if err != nil && k.lostRace && c.Context().Err() == nil {
		c.Header().Set("Retry-After", "1")
		return handler.Errorf(handler.Conflict, "another call with this Idempotency-Key was under way: try again")
	}
	return err
}

// newKeyedCall makes the call's digests. Each is salted with the key, which is not stored, so that someone who reads the
// table cannot test a guess at an argument.
func (g *guard) newKeyedCall(c *handler.Call, key string) (*keyedCall, error) {
	outline, err := g.outliner.Outline(key, c.Args())
	if err != nil {
		return nil, fmt.Errorf("fingerprint the arguments: %w", err)
	}
	k := &keyedCall{guard: g, isNested: transaction.From(c.Context()) != nil}
	k.request = request{verb: c.Request().Method, arguments: outline, protocol: c.Protocol(), format: c.MediaType()}
	var caller string
	if fingerprint.IsAnonymous(c) {
		k.addCredentials(c, key)
	} else {
		caller = c.Principal().Name
	}
	if g.takesSupplied {
		if err := k.addPrincipal(c, key); err != nil {
			return nil, err
		}
	}
	for _, name := range g.names {
		id := g.hasher.New(name.service, name.method, caller, key)
		id.Varying(c.Request(), g.variesBy)
		if err := id.Metadata(c); err != nil {
			return nil, err
		}
		k.ids = append(k.ids, id.Sum())
	}
	slices.Sort(k.ids)
	k.ids = slices.Compact(k.ids)
	return k, nil
}

// inTransaction claims the key's rows. Then it either replays the stored reply, or runs the method and stores its reply.
// It runs once for each attempt at the transaction.
func (g *guard) inTransaction(c *handler.Call, next handler.Step) error {
	ctx := c.Context()
	k, _ := ctx.Value(keyedCallKey{c}).(*keyedCall)
	if k == nil || k.guard != g {
		return next(c)
	}
	tx := transaction.From(ctx)
	var first *record
	err := g.waiter.lock(ctx, tx, k)
	if err == nil {
		first, err = claim(ctx, tx, k.ids)
	}
	k.lostRace = isLostRace(err)
	if err != nil {
		return fmt.Errorf("claim the idempotency key: %w", err)
	}
	if first != nil {
		if conflict := k.conflict(first); conflict != "" {
			return handler.Errorf(handler.Unprocessable, "this Idempotency-Key was used %s", conflict)
		}
		first.replay(c)
		return nil
	}

	before := c.Header().Clone()
	if err := next(c); err != nil {
		return err
	}
	answer, err := replyOf(c, before, k.isAnonymous())
	if err != nil {
		return err
	}
	row := &record{request: k.request, reply: answer, expiresAt: time.Now().Add(g.ttl).UnixMilli()}
	if err := save(ctx, tx, k.ids, row); err != nil {
		return fmt.Errorf("store the reply for the idempotency key: %w", err)
	}
	g.sweeper.count(c, len(k.ids))
	return nil
}

// conflict says why the call may not have the first call's reply, or returns "" if it may. The text completes
// "this Idempotency-Key was used".
func (k *keyedCall) conflict(first *record) string {
	if conflict := k.callerConflict(first); conflict != "" {
		return conflict
	}
	switch {
	case !slices.Contains(k.guard.verbs, first.verb): // the first call went to another method with the same name
		return "with another verb: use a new key for a new call"
	case !first.arguments.Matches(k.arguments):
		return "with other arguments: use a new key for a new call"
	case !first.canAnswer(k.request):
		return "by another protocol, and the call succeeded: repeat it in the same way to get its reply"
	}
	return ""
}
