package shop

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/transaction"
)

// Line is an amount of one product.
type Line struct {
	SKU string `json:"sku" example:"tea" validate:"required,max=64"`
	Qty int    `json:"qty" default:"1" validate:"min=1,max=1000000000"`
}

// NewOrder is what a customer asks for.
type NewOrder struct {
	// Customer is the name to deliver to.
	Customer string `json:"customer" alias:"client" example:"Ada" validate:"required,max=200"`
	Lines    []Line `json:"lines" validate:"min=1,max=1000"`
}

// Status is how far an order has come.
type Status string

// The members of Status.
const (
	Placed   Status = "placed"
	Canceled Status = "canceled"
)

// Values lists the members.
func (Status) Values() []Status { return []Status{Placed, Canceled} }

// Order is an order that the shop has accepted.
type Order struct {
	ID       string `json:"id"`
	Customer string `json:"customer"`
	Lines    []Line `json:"lines"`
	// Cents is the total, at the prices of the day of the order.
	Cents  int64  `json:"cents"`
	Status Status `json:"status"`

	// revision numbers all changes to orders, in the order of their commits.
	revision int64
}

// Orders takes and tracks orders.
type Orders struct{ DB *sql.DB }

// Place accepts an order and lowers the stock. If any line cannot be met, nothing changes.
func (o *Orders) Place(ctx context.Context, in NewOrder) (*Order, error) {
	tx := transaction.From(ctx)
	order := &Order{ID: rand.Text(), Customer: in.Customer, Lines: in.Lines, Status: Placed}
	if _, err := tx.ExecContext(ctx, `INSERT INTO orders VALUES ($1, $2, $3, 0)`, order.ID, order.Customer, Placed); err != nil {
		return nil, err
	}
	for _, i := range lockOrder(in.Lines) {
		line := in.Lines[i]
		cents, err := takeStock(ctx, line, i)
		if err == nil {
			_, err = tx.ExecContext(ctx, `INSERT INTO order_lines VALUES ($1, $2, $3, $4, $5)`, order.ID, i, line.SKU, line.Qty, cents)
		}
		if err != nil {
			return nil, err
		}
		order.Cents += cents * int64(line.Qty)
	}
	return order, announce(ctx, order.ID)
}

// lockOrder returns the lines' positions by SKU. Transactions that lock products in one order cannot deadlock.
func lockOrder(lines []Line) []int {
	positions := make([]int, len(lines))
	for i := range positions {
		positions[i] = i
	}
	slices.SortStableFunc(positions, func(a, b int) int { return cmp.Compare(lines[a].SKU, lines[b].SKU) })
	return positions
}

func takeStock(ctx context.Context, line Line, position int) (cents int64, err error) {
	var left int64
	err = transaction.From(ctx).QueryRowContext(ctx,
		`UPDATE products SET stock = stock - $1 WHERE sku = $2 RETURNING cents, stock`, line.Qty, line.SKU).Scan(&cents, &left)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		err = handler.InvalidParam(fmt.Sprintf("lines[%d].sku", position), "is not in the catalog")
	case left < 0:
		err = handler.Errorf(handler.Conflict, "only %d of %s left", left+int64(line.Qty), line.SKU)
	}
	return cents, err
}

// Get returns an order.
func (o *Orders) Get(ctx context.Context, id string) (*Order, error) { return loadOrder(ctx, o.DB, id) }

// Cancel withdraws an order and puts its goods back in stock. Only staff may.
func (o *Orders) Cancel(ctx context.Context, id string) (*Order, error) {
	tx := transaction.From(ctx)
	changed, err := tx.ExecContext(ctx, `UPDATE orders SET status = $1 WHERE id = $2 AND status = $3`, Canceled, id, Placed)
	if err != nil {
		return nil, err
	}
	order, err := loadOrder(ctx, tx, id)
	if err != nil {
		return nil, err
	}
	if n, err := changed.RowsAffected(); n == 0 { // it was canceled before
		return order, err
	}
	for _, i := range lockOrder(order.Lines) {
		line := order.Lines[i]
		if _, err := tx.ExecContext(ctx, `UPDATE products SET stock = stock + $1 WHERE sku = $2`, line.Qty, line.SKU); err != nil {
			return nil, err
		}
	}
	return order, announce(ctx, id)
}

func loadOrder(ctx context.Context, db transaction.Querier, id string) (*Order, error) {
	orders, err := loadOrders(ctx, db, `id = $1`, id)
	if err != nil {
		return nil, err
	}
	if len(orders) == 0 {
		return nil, handler.Errorf(handler.NotFound, "there is no order %.64q", id)
	}
	return orders[0], nil
}

func loadOrders(ctx context.Context, db transaction.Querier, condition string, args ...any) ([]*Order, error) {
	var (
		orders []*Order
		head   Order
		line   Line
		cents  int64
	)
	err := each(ctx, db, `SELECT id, customer, status, revision, sku, qty, cents
		FROM orders JOIN order_lines ON order_id = id WHERE `+condition+` ORDER BY revision, position`, args,
		[]any{&head.ID, &head.Customer, &head.Status, &head.revision, &line.SKU, &line.Qty, &cents}, func() {
			if len(orders) == 0 || orders[len(orders)-1].ID != head.ID {
				orders = append(orders, new(head))
			}
			last := orders[len(orders)-1]
			last.Lines, last.Cents = append(last.Lines, line), last.Cents+cents*int64(line.Qty)
		})
	return orders, err
}
