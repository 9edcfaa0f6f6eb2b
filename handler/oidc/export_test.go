package oidc

import "time"

// Clock replaces the time by which tokens expire, keys age and fetches are allowed.
func Clock(now func() time.Time) Option { return Option{func(s *settings) { s.now = now }} }
