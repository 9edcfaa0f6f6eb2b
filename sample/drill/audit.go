//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/sample/shop"
)

// stock is how many of each product are left, by SKU.
type stock map[string]int64

func (c *cluster) storedStock(ctx context.Context) (stock, error) {
	var sku string
	var left int64
	all := stock{}
	return all, c.eachRow(ctx, `SELECT sku, stock FROM products`, []any{&sku, &left}, func() { all[sku] = left })
}

func (c *cluster) eachRow(ctx context.Context, query string, targets []any, visit func()) error {
	rows, err := c.db.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		visit()
	}
	return rows.Err()
}

// audit holds the database against what the customers were told. Each customer meant to order once.
func (c *cluster) audit(ctx context.Context, confirmed []shop.Order, before stock) error {
	var id, customer string
	stored := map[string][]string{}
	err := c.eachRow(ctx, `SELECT id, customer FROM orders`, []any{&id, &customer}, func() {
		stored[customer] = append(stored[customer], id)
	})
	after, stockErr := c.storedStock(ctx)
	if err := errors.Join(err, stockErr); err != nil {
		return err
	}
	var lost, duplicated int
	expected := maps.Clone(before)
	for _, order := range confirmed {
		if !slices.Contains(stored[order.Customer], order.ID) {
			lost++
		}
		duplicated += max(len(stored[order.Customer])-1, 0)
		for _, line := range order.Lines {
			expected[line.SKU] -= int64(line.Qty)
		}
	}
	fmt.Printf("%d confirmed, %d lost, %d duplicated\n", len(confirmed), lost, duplicated)
	if lost+duplicated > 0 {
		err = fmt.Errorf("%d orders were lost and %d duplicated", lost, duplicated)
	}
	if !maps.Equal(after, expected) {
		return errors.Join(err, fmt.Errorf("the stock is %v, and should be %v", after, expected))
	}
	fmt.Println("The stock adds up.")
	return errors.Join(err, c.checkCatalogs(ctx, after))
}

// checkCatalogs shows that the last eviction has reached both replicas.
func (c *cluster) checkCatalogs(ctx context.Context, want stock) error {
	for _, address := range c.replicaAddresses {
		replica, err := client.New("http://" + address)
		if err != nil {
			return err
		}
		for sku, left := range want {
			product, err := client.Call[shop.Product](ctx, replica, "Catalog.Get", client.Args{"sku": sku})
			if err != nil {
				return err
			}
			if product.Stock != left {
				return fmt.Errorf("the replica at %s shows %d of %s, where %d are left", address, product.Stock, sku, left)
			}
		}
	}
	return nil
}
