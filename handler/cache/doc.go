// Package cache lets the server, or the caller, reuse a reply.
//
// A [Cache] keeps replies on the server. Give [Cache.For] to the methods that read, and [Cache.Evict] to those that
// write. Tags connect the two: evicting a tag drops every reply that was cached with it.
//
//	replies := cache.New()
//	srv.MustRegister(&Menu{},
//		framework.Method("List", framework.ReadOnly(), framework.With(replies.For(time.Minute, "menu"))),
//		framework.Method("Add", framework.Params("dish"), framework.With(replies.Evict("menu"))))
//
// The replies are in memory, unless [WithStore] gives the cache another [Store], such as package redisstore's.
//
// [ETag] and [MaxAge] need no Cache: they set the HTTP headers with which a caller keeps a reply. With [IfMatch], a
// method that writes can refuse a caller whose copy is out of date. For, ETag and MaxAge need framework.ReadOnly.
//
// # Source files
//
// On the server, a call goes through these in order:
//
//   - serve.go is the For module. It makes the call's key, and answers from the store or runs the method.
//   - tags.go decides whether a stored reply is still valid, and states why an evicted one cannot come back.
//   - flight.go makes concurrent misses share one run of the method.
//   - entry.go is the stored form of a reply, and memory.go the default store.
//
// evict.go is the Evict module. For the caller's side, http.go has ETag and MaxAge, conditions.go evaluates
// conditional requests, and ifmatch.go has IfMatch.
package cache
