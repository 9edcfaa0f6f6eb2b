// Package transaction runs methods in database/sql transactions.
//
// [Required] is a module that begins a transaction for each call. It commits if the method succeeds and its result can
// be encoded, and otherwise rolls back. The method gets the transaction from its context, with [From] or [Using]:
//
//	srv.MustRegister(Stock{}, framework.With(transaction.Required(db, transaction.Retry(3))))
//
//	func (Stock) Clear(ctx context.Context) error {
//		_, err := transaction.From(ctx).ExecContext(ctx, "DELETE FROM stock")
//		return err
//	}
//
// [Run] does the same for a function, inside a call or outside one.
//
// # Owners and joined work
//
// The Required or Run that begins a transaction is its owner. A Required or Run that finds a transaction on the same
// database in its context joins that one. Only the owner commits and retries. If joined work fails, the whole
// transaction is rolled back: there are no savepoints.
//
// # Source files
//
//   - required.go is the module, run.go is Run, and options.go has the options of both.
//   - context.go keeps the open transactions in a context.
//   - shared.go begins, joins, commits and rolls back one transaction, and states when a commit is allowed.
//   - retry.go repeats an attempt that failed with one of the errors in contention.go. copy.go gives each attempt its
//     own arguments.
//   - sqlite.go recognises SQLite, where a ReadOnly method begins without the write lock.
package transaction
