package cache

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"golang.org/x/sync/singleflight"
)

// The 1 in a key is the version of the format of keys and values. A release with another version finds an empty cache.
const (
	replyPrefix = "1:reply:"
	tagPrefix   = "1:tag:"
)

const (
	tagTTL = 365 * 24 * time.Hour
	// retryInterval is the wait between attempts at the evictions that have failed.
	retryInterval = time.Second
)

// tagTable evicts replies without finding or deleting them.
//
// Each tag has a random token in the store, and evicting the tag replaces the token. A reply is stored with a stamp:
// the tokens of its tags, joined, as they were read before its method ran.
//
// Invariant: a reply is served only while its stamp equals the current tokens, and a token is never used twice. So an
// evicted reply cannot become valid again:
//
//   - A slow read may store old data after an eviction. But it read its tokens before that, so its stamp is stale.
//   - The store may lose a tag. The tag then gets a new token, which evicts its replies.
//   - The write of a token may arrive late. That token is new too, so it can only cause one more eviction.
//
// If the store fails to take a new token, the eviction is pending. This process reads nothing from the store until all
// its pending evictions have succeeded. Other processes cannot know of them, so a timer retries them too.
type tagTable struct {
	store    Store
	creating singleflight.Group
	// pending holds the keys of the tags whose eviction has failed. Each value is unique to one failure, so that a retry
	// which succeeds does not remove a later failure of the same tag.
	pending sync.Map
	// hasTimer says that a timer will call retryPending.
	hasTimer atomic.Bool
}

// tagKeys returns the store's keys for the tokens of tags.
func tagKeys(tags []string) []string {
	keys := make([]string, len(tags))
	for i, tag := range tags {
		keys[i] = tagPrefix + tag
	}
	return keys
}

// read returns the value under key, and the stamp that a reply must have to be valid.
func (t *tagTable) read(ctx context.Context, key string, tagKeys []string) (value []byte, stamp string, err error) {
	if err := t.retryPending(ctx); err != nil {
		return nil, "", err
	}
	values, err := t.get(ctx, append([]string{key}, tagKeys...)...)
	if err != nil {
		return nil, "", err
	}
	for i, token := range values[1:] {
		if len(token) == 0 {
			token, err = t.create(ctx, tagKeys[i])
			if err != nil {
				return nil, "", err
			}
		}
		stamp += string(token)
	}
	return values[0], stamp, nil
}

func (t *tagTable) get(ctx context.Context, keys ...string) ([][]byte, error) {
	values, err := t.store.Get(ctx, keys...)
	if err == nil && len(values) != len(keys) {
		err = fmt.Errorf("the store returned %d values for %d keys", len(values), len(keys))
	}
	return values, err
}

// create gives a token to a tag that has none. Concurrent readers share the work: with a token each, they would evict
// one another's replies, and each would run the method.
func (t *tagTable) create(ctx context.Context, key string) ([]byte, error) {
	_, err, _ := t.creating.Do(key, func() (any, error) {
		ctx := context.WithoutCancel(ctx) // other calls may be waiting for it
		values, err := t.get(ctx, key)
		if err == nil && len(values[0]) == 0 {
			err = t.renew(ctx, key)
		}
		return nil, err
	})
	if err != nil {
		return nil, err
	}
	// Read the token again. The shared work may have begun before an eviction that this call must see.
	values, err := t.get(ctx, key)
	if err != nil {
		return nil, err
	}
	if len(values[0]) == 0 {
		return []byte(rand.Text()), nil // the store has dropped it already: use a token that no reply has
	}
	return values[0], nil
}

// renew gives a tag a new token.
func (t *tagTable) renew(ctx context.Context, key string) error {
	return t.store.Set(ctx, key, []byte(rand.Text()), tagTTL)
}

// evict renews the tags. If the store fails, the remaining ones become pending.
func (t *tagTable) evict(ctx context.Context, keys []string) error {
	for i, key := range keys {
		if err := t.renew(ctx, key); err != nil {
			for _, remaining := range keys[i:] {
				t.pending.Store(remaining, rand.Text())
			}
			t.scheduleRetry()
			return err
		}
	}
	_ = t.retryPending(ctx) // what fails stays pending, and was reported when it first failed
	return nil
}

// retryPending makes the pending evictions of all tags, not only of those that a call needs: other replicas may be
// serving any of them.
func (t *tagTable) retryPending(ctx context.Context) error {
	for key, failure := range t.pending.Range {
		if err := t.renew(ctx, key.(string)); err != nil {
			return err
		}
		t.pending.CompareAndDelete(key, failure)
	}
	return nil
}

// scheduleRetry calls retryPending after each retryInterval until it succeeds. Otherwise a process that gets no more
// calls would leave the other replicas serving stale replies.
func (t *tagTable) scheduleRetry() {
	if !t.hasTimer.CompareAndSwap(false, true) {
		return
	}
	table := weak.Make(t) // a Cache has no Close, so the retries must end when it is garbage collected
	time.AfterFunc(retryInterval, func() {
		t := table.Value()
		if t == nil {
			return
		}
		t.hasTimer.Store(false)
		if t.retryPending(context.Background()) != nil {
			t.scheduleRetry()
		}
	})
}
