package shop

import (
	"cmp"
	"context"

	"github.com/structrpc/structrpc/binder"
	"github.com/structrpc/structrpc/binder/shape"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/transaction"
)

// StockChange is a reason for a product's stock to change.
type StockChange interface{ applyTo(stock int64) int64 }

// Delivery adds to the stock.
type Delivery struct {
	Qty int64 `json:"qty" validate:"min=1,max=1000000000"`
}

// Count replaces the stock with what was found on the shelf.
type Count struct {
	Found int64 `json:"found" validate:"min=0,max=1000000000"`
}

func (d Delivery) applyTo(stock int64) int64 { return stock + d.Qty }
func (c Count) applyTo(int64) int64          { return c.Found }

// StockChanges declares the variants of a StockChange.
func StockChanges() shape.Declaration {
	return shape.Union("type", map[string]StockChange{"delivery": Delivery{}, "count": Count{}})
}

// ProductChange is a partial update: what it leaves out stays as it is.
type ProductChange struct {
	// Name is what customers see. With null they see the SKU.
	Name  binder.Optional[string] `json:"name" validate:"min=1,max=200"`
	Cents binder.Optional[int64]  `json:"cents" validate:"min=1,max=100000000"`
	Stock StockChange             `json:"stock"`
}

// Inventory lets staff keep the catalog up to date.
type Inventory struct{}

// Update changes some of a product's fields.
func (Inventory) Update(ctx context.Context, sku string, change ProductChange) (Product, error) {
	tx := transaction.From(ctx)
	if _, err := tx.ExecContext(ctx, `UPDATE products SET sku = sku WHERE sku = $1`, sku); err != nil { // locks the row
		return Product{}, err
	}
	p, err := loadProduct(ctx, tx, sku)
	if err != nil {
		return p, err
	}
	if name, _ := change.Name.Get(); change.Name.IsSet() {
		p.Name = cmp.Or(name, sku)
	}
	if cents, ok := change.Cents.Get(); ok {
		p.Cents = cents
	} else if change.Cents.IsNull() {
		return p, handler.InvalidParam("cents", "cannot be null: every product has a price")
	}
	if change.Stock != nil {
		p.Stock = change.Stock.applyTo(p.Stock)
	}
	_, err = tx.ExecContext(ctx, `UPDATE products SET name = $1, cents = $2, stock = $3 WHERE sku = $4`, p.Name, p.Cents, p.Stock, sku)
	return p, err
}
