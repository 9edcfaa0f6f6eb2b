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

// guard protects one method.
type guard struct {
	settings
	// names holds every pair of a service's and a method's name that leads to the method, in lower case.
	names    [][2]string
	verbs    []string
	variesBy []string
	printer  fingerprint.Printer
	outliner *fingerprint.Outliner
	sweeper  sweeper
	waiter   *waiter
	// takesSupplied says that the work may depend on all of the principal, by way of a supplied parameter.
	takesSupplied bool
}

func newGuard(m *handler.Method, s settings, db *sql.DB) *guard {
	g := &guard{settings: s, verbs: m.Verbs(), outliner: fingerprint.NewOutliner(m), sweeper: sweeper{db: db}, waiter: newWaiter(m, db)}
	g.variesBy, _ = m.VariesBy() // registration has checked them
	g.takesSupplied = len(m.Supplied()) > 0
	for _, service := range append(m.ServiceAliases(), m.Service()) {
		for _, method := range append(m.Aliases(), m.Name()) {
			g.names = append(g.names, [2]string{strings.ToLower(service), strings.ToLower(method)})
		}
	}
	return g
}

// ticket is what a call with a key brings to its transaction.
type ticket struct {
	guard *guard
	// ids has a row's id for each of the method's names, so that releases which know different names meet in the ones
	// they share. It is sorted, so that they lock them in one order.
	ids []string
	request
	// These describe an anonymous caller.
	isKeySecret, hasOnlyAuthorization bool
	// isNested says that the call joins a transaction which is not its own to give up.
	isNested bool
	// lostRace says that the last attempt was ended by a duplicate.
	lostRace bool
}

// ticketKey holds the call, since a method may make another call with its own context.
type ticketKey struct{ call *handler.Call }

// admit does what needs no transaction, before one is open.
func (g *guard) admit(c *handler.Call, next handler.Step) error {
	key, err := keyIn(c.Request().Header)
	switch {
	case err != nil:
		return err
	case key == "" && g.isRequired:
		return badKey("is required")
	case key == "", c.Context().Value(ticketKey{c}) != nil:
		return next(c)
	}
	t, err := g.newTicket(c, key)
	if err != nil {
		return err
	}
	c.SetContext(context.WithValue(c.Context(), ticketKey{c}, t))
	err = g.waiter.runInTurn(c, t, next)
	if err != nil && t.lostRace && c.Context().Err() == nil {
		c.Header().Set("Retry-After", "1")
		return handler.Errorf(handler.Conflict, "another call with this Idempotency-Key was under way: try again")
	}
	return err
}

// newTicket puts the key into every digest. The key is not stored, so the table alone confirms no guess at an argument.
func (g *guard) newTicket(c *handler.Call, key string) (*ticket, error) {
	outline, err := g.outliner.Outline(key, c.Args())
	if err != nil {
		return nil, fmt.Errorf("fingerprint the arguments: %w", err)
	}
	t := &ticket{guard: g, isNested: transaction.From(c.Context()) != nil}
	t.request = request{verb: c.Request().Method, arguments: outline, protocol: c.Protocol(), format: c.MediaType()}
	var caller string
	if fingerprint.IsAnonymous(c) {
		t.addCredentials(c, key)
	} else {
		caller = c.Principal().Name
	}
	if g.takesSupplied {
		if err := t.addPrincipal(c, key); err != nil {
			return nil, err
		}
	}
	for _, name := range g.names {
		id := g.printer.New(name[0], name[1], caller, key)
		id.Varying(c.Request(), g.variesBy)
		if err := id.Metadata(c); err != nil {
			return nil, err
		}
		t.ids = append(t.ids, id.Sum())
	}
	slices.Sort(t.ids)
	t.ids = slices.Compact(t.ids)
	return t, nil
}

// runOnce runs inside the transaction, once for each attempt at it.
func (g *guard) runOnce(c *handler.Call, next handler.Step) error {
	t, _ := c.Context().Value(ticketKey{c}).(*ticket)
	if t == nil || t.guard != g {
		return next(c)
	}
	ctx, tx := c.Context(), transaction.From(c.Context())
	var first *record
	err := g.waiter.lock(ctx, tx, t)
	if err == nil {
		first, err = claim(ctx, tx, t.ids)
	}
	t.lostRace = isLostRace(err)
	if err != nil {
		return fmt.Errorf("claim the idempotency key: %w", err)
	}
	if first != nil {
		return t.replay(c, first)
	}
	before := c.Header().Clone()
	if err := next(c); err != nil {
		return err
	}
	answer, err := replyOf(c, before, t.isAnonymous())
	if err != nil {
		return err
	}
	if err := save(ctx, tx, t.ids, &record{t.request, answer, time.Now().Add(g.ttl).UnixMilli()}); err != nil {
		return fmt.Errorf("store the reply for the idempotency key: %w", err)
	}
	g.sweeper.count(c, len(t.ids))
	return nil
}

func (t *ticket) replay(c *handler.Call, first *record) error {
	conflict := t.callerConflict(first)
	switch {
	case conflict != "":
	case !slices.Contains(t.guard.verbs, first.verb): // by a method that shares this one's name
		conflict = "with another verb: use a new key for a new call"
	case !first.arguments.Matches(t.arguments):
		conflict = "with other arguments: use a new key for a new call"
	case !first.suits(t.request):
		conflict = "by another protocol, and the call succeeded: repeat it in the same way to get its reply"
	default:
		first.writeTo(c)
		return nil
	}
	return handler.Errorf(handler.Unprocessable, "this Idempotency-Key was used %s", conflict)
}
