//go:build linux

package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/structrpc/structrpc/framework/client"
	"github.com/structrpc/structrpc/sample/internal/rig"
	"github.com/structrpc/structrpc/sample/shop"
)

const (
	downloadBytes = 1 << 20
	// downloads is enough to fill the kernel's buffers on both sides.
	downloads = 32
	bombMiB   = 512
)

func allCallers(ctx context.Context, address string, c *client.Client) ([]*crowd, error) {
	order, err := place(ctx, c)
	if err == nil {
		card := client.Upload("card", make([]byte, downloadBytes))
		_, err = client.Call[shop.Receipt](ctx, c, "Orders.Attach", shop.Upload{ID: order.ID, File: card})
	}
	const post = "POST /service/Orders/Place HTTP/1.1\r\nHost: shop\r\n"
	download := "GET /service/Orders/Attachment?id=" + order.ID + " HTTP/1.1\r\nHost: shop\r\n\r\n"
	return []*crowd{
		{name: "ordinary visits", outcome: "served", size: 8, pause: 50 * time.Millisecond, act: visiting(c)},
		{name: "slow headers", outcome: "cut off", size: 200, act: slowCaller(address, post+"X-Slow: ")},
		{name: "slow bodies", outcome: "cut off", size: 200, act: slowCaller(address, post+"Content-Length: 4000000\r\n\r\n{\"customer\":\"")},
		{name: "never reading", outcome: "cut off", size: 16, act: slowCaller(address, strings.Repeat(download, downloads))},
		{name: "gzip bombs", outcome: "refused", size: 4, pause: 100 * time.Millisecond, act: bombing("http://"+address, newBomb())},
	}, err
}

func place(ctx context.Context, c *client.Client) (shop.Order, error) {
	return client.Call[shop.Order](ctx, c, "Orders.Place", shop.NewOrder{Customer: "Ann", Lines: []shop.Line{{SKU: "tea", Qty: 1}}},
		client.Header("Idempotency-Key", rand.Text()))
}

// visiting looks at a product, orders it, and reads the order back.
func visiting(c *client.Client) func(context.Context) error {
	return func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
		defer cancel()
		_, unseen := client.Call[shop.Product](ctx, c, "Catalog.Get", client.Args{"sku": "tea"})
		order, unplaced := place(ctx, c)
		_, unread := client.Call[shop.Order](ctx, c, "Orders.Get", client.Args{"id": order.ID})
		return errors.Join(unseen, unplaced, unread)
	}
}

// slowCaller sends an opening and then two bytes a second, and reads nothing. A failed write shows that it was cut off.
func slowCaller(address, opening string) func(context.Context) error {
	return func(ctx context.Context) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err != nil {
			return err
		}
		defer conn.Close()
		if _, err := io.WriteString(conn, opening); err != nil {
			return err
		}
		for isOpen := true; isOpen && rig.Sleep(ctx, time.Second/2); {
			_, err := io.WriteString(conn, "a")
			isOpen = err == nil
		}
		return nil
	}
}

func newBomb() []byte {
	var bomb bytes.Buffer
	zip, spaces := gzip.NewWriter(&bomb), bytes.Repeat([]byte(" "), 1<<20)
	for range bombMiB {
		_, _ = zip.Write(spaces) // writing to memory cannot fail
	}
	_ = zip.Close()
	return bomb.Bytes()
}

func bombing(url string, bomb []byte) func(context.Context) error {
	drop := func(ctx context.Context, path string) error {
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, url+path, bytes.NewReader(bomb))
		if err != nil {
			return err
		}
		request.Header = http.Header{"Content-Type": {"application/json"}, "Content-Encoding": {"gzip"}}
		reply, err := http.DefaultClient.Do(request)
		if err != nil {
			return err
		}
		defer reply.Body.Close()
		if reply.StatusCode != http.StatusRequestEntityTooLarge {
			return fmt.Errorf("%s answers %s", path, reply.Status)
		}
		return nil
	}
	return func(ctx context.Context) error {
		return errors.Join(drop(ctx, "/service/Orders/Place"), drop(ctx, "/rpc"))
	}
}
