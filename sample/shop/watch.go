package shop

import (
	"context"
	"iter"
	"time"

	"github.com/structrpc/structrpc/handler/transaction"
)

const pollInterval = 200 * time.Millisecond

// Watch streams each order as it is placed or canceled, like a board on the shop's wall.
func (o *Orders) Watch(ctx context.Context) (iter.Seq2[*Order, error], error) {
	var seen int64
	if err := o.DB.QueryRowContext(ctx, `SELECT revision FROM last_revision`).Scan(&seen); err != nil {
		return nil, err
	}
	// It asks the database, and so sees the orders that other replicas take.
	return func(yield func(*Order, error) bool) {
		for ticks := time.Tick(pollInterval); ctx.Err() == nil; {
			changed, err := loadOrders(ctx, o.DB, `revision > $1`, seen)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, order := range changed {
				seen = order.revision
				if !yield(order, nil) {
					return
				}
			}
			select {
			case <-ticks:
			case <-ctx.Done():
			}
		}
	}, nil
}

// announce gives an order the next revision. The counter stays locked until the commit, so a watcher never sees a
// revision before an earlier one; that is why this comes last in a transaction.
func announce(ctx context.Context, id string) error {
	tx := transaction.From(ctx)
	var revision int64
	if err := tx.QueryRowContext(ctx, `UPDATE last_revision SET revision = revision + 1 RETURNING revision`).Scan(&revision); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, `UPDATE orders SET revision = $1 WHERE id = $2`, revision, id)
	return err
}
