package framework

import (
	"sync"
	"sync/atomic"
)

// registry holds a server's routing table, and lets it change while requests are being served.
//
// There are two copies. Registration changes the draft, under the lock. Requests read a snapshot of the draft, which
// never changes, and so need no lock. A change only discards the snapshot, and the next reader makes a new one. Making
// one takes time in proportion to the whole table, and this way a thousand calls of Server.Handle pay for it once.
type registry struct {
	mu    sync.Mutex
	draft *table
	// snapshot is nil if the draft has changed since it was last read.
	snapshot atomic.Pointer[table]
}

// load returns the table for routing. It has every change that was complete when load was called.
func (r *registry) load() *table {
	if t := r.snapshot.Load(); t != nil {
		return t
	}
	return r.takeSnapshot()
}

func (r *registry) takeSnapshot() *table {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := r.snapshot.Load() // another request may have made it while this one waited
	if t == nil {
		t = r.draft.clone()
		t.compile()
		r.snapshot.Store(t)
	}
	return t
}

// update runs change on the draft. If change returns an error, it must have left the draft as it was.
func (r *registry) update(change func(draft *table) error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := change(r.draft); err != nil {
		return err
	}
	r.snapshot.Store(nil)
	return nil
}
