// Package redisstore keeps the replies of a [cache.Cache] in Redis, so that replicas share replies and evictions.
//
//	store, err := redisstore.Open("redis://localhost:6379/0", redisstore.Prefix("menu:"))
//	if err != nil {
//		return err
//	}
//	defer store.Close()
//	replies := cache.New(cache.WithStore(store))
//
// No call fails because Redis is down or hangs. Calls run uncached until it is back.
//
// Two rules shape the source. A call must never wait long for Redis: store.go gives each command a deadline, and
// breaker.go stops sending commands while they keep failing. And a write must never be sent twice, since a repeat could
// undo a later eviction: open.go turns go-redis's retries off, and dial.go makes up for them on TLS connections.
package redisstore
