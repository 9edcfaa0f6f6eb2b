package cache

import (
	"sync"

	"github.com/structrpc/structrpc/handler"
)

// flights makes concurrent misses for one key share one run of the method.
//
// Invariant: a key has at most one flight. The call that creates it is the leader, and the others wait for done. The
// leader writes the outcome and then closes done, and waiters read the outcome only after that, so it needs no lock.
//
// Package singleflight does not fit. The method must run on its own call's goroutine, which rules out DoChan, and a
// waiter must be able to leave when its context ends, which rules out Do.
type flights struct {
	mu    sync.Mutex
	byKey map[string]*flight
}

// flight is one run of the method.
type flight struct {
	done chan struct{}
	// entry is the reply for the waiters. It is nil if the method failed, or its reply must not be shared.
	entry *entry
	// isAbandoned says that the leader's caller left, or ran out of time.
	isAbandoned bool
}

// share answers c with the reply of the key's flight. If there is none, c leads a new one by calling fill.
func (fs *flights) share(c *handler.Call, key string, fill func() (*entry, error)) error {
	for {
		f, isLeader := fs.join(key)
		if isLeader {
			return fs.lead(c, key, f, fill)
		}
		select {
		case <-f.done:
		case <-c.Context().Done():
			return c.Context().Err()
		}
		if f.entry != nil {
			f.entry.replay(c)
			return nil
		}
		if f.isAbandoned {
			continue // one of the waiters becomes the next leader
		}
		// Another leader would probably have nothing to share either. So the waiters all run the method at once:
		// if they took turns, the last would wait for all the others.
		_, err := fill()
		return err
	}
}

// join returns the key's flight, which it creates if there is none.
func (fs *flights) join(key string) (f *flight, isLeader bool) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if running, ok := fs.byKey[key]; ok {
		return running, false
	}
	if fs.byKey == nil {
		fs.byKey = map[string]*flight{}
	}
	f = &flight{done: make(chan struct{})}
	fs.byKey[key] = f
	return f, true
}

func (fs *flights) lead(c *handler.Call, key string, f *flight, fill func() (*entry, error)) (err error) {
	defer func() {
		fs.mu.Lock()
		defer fs.mu.Unlock()
		delete(fs.byKey, key)
		close(f.done)
	}()
	f.entry, err = fill()
	f.isAbandoned = c.Context().Err() != nil
	return err
}
