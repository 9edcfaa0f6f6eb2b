// Sample serves a small shop with structrpc, and prints URLs to try.
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/structrpc/structrpc/handler/cache"
	"github.com/structrpc/structrpc/handler/redisstore"
	"github.com/structrpc/structrpc/sample/shop"
)

func main() {
	if err := run(parseFlags()); err != nil {
		fmt.Fprintln(os.Stderr, "sample:", err)
		os.Exit(1)
	}
}

func run(c config) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills

	shownToken := "$STAFF_TOKEN"
	if c.staffToken == "" {
		c.staffToken = rand.Text()
		shownToken = c.staffToken
	}
	c.sessionSecret = cmp.Or(c.sessionSecret, rand.Text())
	if c.redis != "" {
		store, err := redisstore.Open(c.redis)
		if err != nil {
			return err
		}
		defer store.Close()
		c.caching = append(c.caching, cache.WithStore(store))
	}
	db, err := shop.Open(ctx, c.database)
	if err != nil {
		return err
	}
	defer db.Close()
	srv, err := newServer(db, c)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", c.addr)
	if err != nil {
		return err
	}
	fmt.Printf(greeting, "http://"+listener.Addr().String(), shownToken, listener.Addr())
	return srv.Serve(ctx, listener)
}

const greeting = `Listening on %[1]s
Open %[1]s/docs, or try:
  curl '%[1]s/service/Calc/Add?a=1&b=2'
  curl '%[1]s/service/OldWebService/TheOldMethod?StringParam=Test'
  curl -i %[1]s/product/tea
  curl '%[1]s/Calc.asmx/Add?a=1&b=2'
  curl '%[1]s/Calc.asmx?WSDL'
  curl %[1]s/rpc --json '{"jsonrpc":"2.0","id":1,"method":"Calc.Add","params":[1,2]}'
  grpcurl -plaintext -d '{"a":1,"b":2}' %[3]s shop.v1.Calc/Add
  curl %[1]s/service/Orders/Place -d '{"customer":"Ann","lines":[{"sku":"tea","qty":1}]}'
  curl %[1]s/service/Orders/Cancel -d id=ID_FROM_PLACE -H "Authorization: Bearer %[2]s"
  curl -N %[1]s/service/Orders/Watch
`
