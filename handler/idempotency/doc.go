// Package idempotency makes it safe to repeat a call that changes something.
//
// The caller sends an Idempotency-Key header, as the IETF draft of that name describes, and the same key with each
// retry. The method needs a transaction, on SQLite or PostgreSQL, and the module [Keys]:
//
//	framework.Method("Place", framework.With(transaction.Required(db), idempotency.Keys()))
//
// # Why the work is done once
//
// Each key has a row in the method's own database. A call inserts that row before the method runs, and writes its reply
// to the row afterwards, all in the method's transaction. Two things follow:
//
//   - The work and the row are committed together or not at all. After any crash, a retry either finds the row and gets
//     the stored reply, or finds none and does the work.
//   - A concurrent duplicate blocks on the row's primary key until the first transaction ends, and then is such a retry.
//
// No transaction ever sees another's unfinished row, so there is no "in progress" state and no lease to expire.
//
// # Source files
//
//   - idempotency.go has the module, its options and its checks. schema.go creates the tables.
//   - guard.go has the two hooks, and is the place to start reading. Before the transaction it reads the key (key.go),
//     notes who calls (caller.go) and waits for any duplicate (wait.go). Inside the transaction it claims the row
//     (table.go), and then replays or stores the reply (record.go).
//   - sweep.go deletes expired rows.
package idempotency
