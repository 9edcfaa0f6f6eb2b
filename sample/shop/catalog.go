package shop

import (
	"context"
	"database/sql"
	"errors"

	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/transaction"
)

// Product is something that the shop sells.
type Product struct {
	SKU  string `json:"sku"`
	Name string `json:"name"`
	// Cents is the price of one.
	Cents int64 `json:"cents"`
	// Stock is how many are left.
	Stock int64 `json:"stock"`
}

// Catalog lists what the shop sells.
type Catalog struct{ DB *sql.DB }

// List returns all products, by SKU.
func (c Catalog) List(ctx context.Context) ([]Product, error) {
	var products []Product
	var p Product
	err := each(ctx, c.DB, `SELECT sku, name, cents, stock FROM products ORDER BY sku`, nil,
		[]any{&p.SKU, &p.Name, &p.Cents, &p.Stock}, func() { products = append(products, p) })
	return products, err
}

// Get returns one product.
func (c Catalog) Get(ctx context.Context, sku string) (Product, error) {
	return loadProduct(ctx, c.DB, sku)
}

func loadProduct(ctx context.Context, db transaction.Querier, sku string) (Product, error) {
	p := Product{SKU: sku}
	err := db.QueryRowContext(ctx, `SELECT name, cents, stock FROM products WHERE sku = $1`, sku).Scan(&p.Name, &p.Cents, &p.Stock)
	if errors.Is(err, sql.ErrNoRows) {
		err = handler.Errorf(handler.NotFound, "there is no product %.64q", sku)
	}
	return p, err
}
