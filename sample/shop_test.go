package main

import (
	"bufio"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/structrpc/structrpc/sample/shop"
)

func TestAnOrdersLife(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		before, tag := s.stock(t, "tea"), s.send(t, "GET Catalog/List", "").header.Get("ETag")
		s.send(t, "GET Catalog/List", "", "If-None-Match", tag).want(t, 304, "")

		placed := s.send(t, "POST Orders/Place", `{"client":"Ann","lines":[{"sku":"tea","qty":2},{"sku":"coffee"}]}`)
		placed.want(t, 200, `"customer":"Ann","lines":[{"sku":"tea","qty":2},{"sku":"coffee","qty":1}],"cents":2100,"status":"placed"`)
		id := decoded[shop.Order](t, placed).ID
		s.send(t, "GET Orders/Get?id="+id, "").want(t, 200, placed.body)
		s.send(t, "GET Catalog/List", "", "If-None-Match", tag).want(t, 200, `"sku":"tea"`)
		if got := s.stock(t, "tea"); got != before-2 {
			t.Errorf("stock went from %d to %d", before, got)
		}

		s.send(t, "POST Orders/Cancel", "id="+id).want(t, 401, "")
		s.send(t, "POST Orders/Cancel", "id="+id, "Authorization", "Bearer guess").want(t, 401, "not valid")
		for range 2 {
			s.send(t, "POST Orders/Cancel", "id="+id, "Authorization", "Bearer "+staffToken).want(t, 200, `"canceled"`)
		}
		if got := s.stock(t, "tea"); got != before {
			t.Errorf("stock is %d after the cancellation, want %d", got, before)
		}
		startShop(t, location).send(t, "GET Orders/Get?id="+id, "").want(t, 200, `"canceled"`)
	})
}

func TestARefusedOrderChangesNothing(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		before := s.send(t, "GET Catalog/List", "").body
		s.send(t, "POST Orders/Place", "customer=Ann&lines[0].sku=tea&lines[1].sku=teapot&lines[1].qty=11").want(t, 409, "only 10 of teapot")
		s.send(t, "POST Orders/Place", "customer=Ann&lines[0].sku=tea&lines[1].sku=yak").want(t, 400, `"lines[1].sku"`)
		s.send(t, "POST Orders/Place", "customer=Ann").want(t, 400, "lines must have at least 1 item")
		s.send(t, "GET Orders/Get?id=none", "").want(t, 404, "no order")
		s.send(t, "GET /product/yak", "").want(t, 404, "no product")
		if status := s.send(t, "GET /product/%00", "").status; status != 400 && status != 404 {
			t.Errorf("a NUL gets %d", status)
		}
		startShop(t, location).send(t, "GET Catalog/List", "").want(t, 200, before)
	})
}

func TestFiftyBuyersOfTheLastTenGetTen(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		var sold atomic.Int64
		var buyers sync.WaitGroup
		for range 50 {
			buyers.Go(func() {
				if a := s.send(t, "POST Orders/Place", "customer=Ann&lines[0].sku=teapot"); a.status == 200 {
					sold.Add(1)
				} else {
					a.want(t, 409, "only 0")
				}
			})
		}
		buyers.Wait()
		if sold.Load() != 10 || s.stock(t, "teapot") != 0 {
			t.Errorf("sold %d, and %d are left", sold.Load(), s.stock(t, "teapot"))
		}
	})
}

func TestWatchSeesAnotherReplicasOrders(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		watched, other := startShop(t, location), startShop(t, location)
		other.send(t, "POST Orders/Place", oneTea).want(t, 200, "")
		stream, err := watched.Client().Get(watched.URL + "/service/Orders/Watch")
		must(t, err)
		defer stream.Body.Close()
		placed := other.send(t, "POST Orders/Place", oneTea)
		if event, err := bufio.NewReader(stream.Body).ReadString('\n'); event != "data: "+placed.body+"\n" {
			t.Errorf("got %q, %v; want %s", event, err, placed.body)
		}
	})
}

func TestUploadAndDownload(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, location string) {
		s := startShop(t, location)
		id := decoded[shop.Order](t, s.send(t, "POST Orders/Place", oneTea)).ID
		s.send(t, "GET Orders/Attachment?id="+id, "").want(t, 404, "no file")
		s.send(t, "POST Orders/Attach?id="+id, "").want(t, 400, "file is required")
		for _, content := range []string{"", "007\xff"} {
			body := "--b\r\nContent-Disposition: form-data; name=file; filename=card.png\r\n\r\n" + content + "\r\n--b--\r\n"
			s.send(t, "POST Orders/Attach?id="+id, body, "Content-Type", "multipart/form-data; boundary=b").want(t, 200, "card.png")
			if got := s.send(t, "GET Orders/Attachment?id="+id, ""); got.body != content || got.header.Get("Content-Type") != "image/png" {
				t.Errorf("got %+v", got)
			}
		}
	})
}

func TestTheSessionCookie(t *testing.T) {
	s := startShop(t, freshSQLite(t))
	s.send(t, "GET Visitor/Greet", "", "Cookie", "visitor=forged").want(t, 200, "stranger")
	s.send(t, "POST Visitor/Remember", "name=Ann").want(t, 204, "")
	s.send(t, "GET Visitor/Greet", "").want(t, 200, "Hello, Ann")
}

func TestANewerDatabaseIsRefused(t *testing.T) {
	location := freshSQLite(t)
	_, err := startShop(t, location).db.Exec(`INSERT INTO shop_schema VALUES (99)`)
	must(t, err)
	if _, err := shop.Open(t.Context(), location); err == nil || !strings.Contains(err.Error(), "version 99") {
		t.Errorf("got %v", err)
	}
}
