package contract

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// method compares an old method with one of its successors.
func (c *comparison) method(was, now *method) {
	if !firstVisit(c.seenMethods, was, now) {
		return
	}
	c.successorsOf[was] = append(c.successorsOf[was], now.live)
	c.guards(was, now)
	c.idempotency(was, now)
	c.limits(now.String(), c.was.limitsOf(was), c.now.limitsOf(now))

	known := len(c.breaks)
	c.params(was, now)
	c.reply(was, now)
	if len(c.breaks) > known {
		c.broken[was] = true
	}

	c.status(was, now)
	c.failures(was, now)
	c.errorBody(was, now)
}

// guards looks for new reasons to refuse a request.
func (c *comparison) guards(was, now *method) {
	where := now.String()
	if now.Strict && !was.Strict {
		c.fail(where, "it now refuses unknown parameters", "remove framework.Strict()")
	}
	if was.ReadOnly && !now.ReadOnly {
		c.fail(where, "pages on other sites can no longer call it", "add framework.ReadOnly(), if it still changes nothing")
	}
	if now.Guarded && !was.Guarded {
		c.fail(where, "it now needs credentials", "remove the rule, or add framework.With(auth.Anonymous()) after it")
	}
	for _, scope := range without(now.Scopes, was.Scopes) {
		c.fail(where, fmt.Sprintf("it now needs the scope %q", scope), "remove it from auth.Scopes")
	}
}

func (c *comparison) idempotency(was, now *method) {
	switch where := now.String(); {
	case now.Key == requiredKey && was.Key != requiredKey:
		c.fail(where, "it now needs an Idempotency-Key", "remove idempotency.RequireKey()")
	case now.Key == "" && was.Key != "" && !now.ReadOnly:
		c.fail(where, "it now ignores the Idempotency-Key, so a retry repeats the work", "add framework.With(idempotency.Keys())")
	}
}

func (c *comparison) limits(where string, was, now limits) {
	check := func(name string, was, now int64) {
		if now < was {
			c.fail(where, fmt.Sprintf("%s fell from %d to %d", name, was, now), fmt.Sprintf("add framework.%s(%d)", name, was))
		}
	}
	check("MaxBodyBytes", was.BodyBytes, now.BodyBytes)
	check("MaxMultipartBytes", was.MultipartBytes, now.MultipartBytes)
	if was.BoundBytes != 0 || now.BoundBytes != 0 { // else it follows MaxBodyBytes
		check("MaxBoundBytes", was.boundBytes(), now.boundBytes())
	}
	check("MaxDepth", int64(was.Depth), int64(now.Depth))
	check("MaxPairs", int64(was.Pairs), int64(now.Pairs))
}

// status compares the statuses of success. If neither side chose one, a method may gain a result and go from 204 to 200.
func (c *comparison) status(was, now *method) {
	isChosen := was.Status != 0 || now.Status != 0
	if !isChosen || was.Reply == ownReply {
		return
	}
	before := cmp.Or(was.Status, usualStatus(was.Reply == noReply))
	after := cmp.Or(now.Status, usualStatus(now.Reply == noReply))
	if before != after {
		c.fail(now.String(), fmt.Sprintf("its status was %d and is now %d", before, after),
			fmt.Sprintf("use framework.Status(%d)", before))
	}
}

// failures compares the data of typed errors, by the rules for results. An error that had no data may be dropped.
func (c *comparison) failures(was, now *method) {
	where := now.String()
	for _, code := range slices.Sorted(maps.Keys(was.Fails)) {
		switch before, after := was.Fails[code], now.Fails[code]; {
		case before == "":
		case after == "":
			c.fail(where, "its error "+code+" no longer has data", fmt.Sprintf("add framework.FailsWith[%s](%q)", before, code))
		default:
			c.result(place{method: where + " error " + code}, before, after)
		}
	}
	for _, code := range slices.Sorted(maps.Keys(now.Fails)) {
		if _, isKnown := was.Fails[code]; !isKnown && was.Fails != nil {
			c.note(where, "it may now fail with "+code+"; see that callers can cope")
		}
	}
}

// errorBody names no method in its reports, so that a change for the whole server is listed once.
func (c *comparison) errorBody(was, now *method) {
	const where = "the errors"
	switch {
	case was.ErrorBody == "" && now.ErrorBody == "":
	case was.ErrorBody == "":
		c.fail(where, "they were problem documents and are now "+now.ErrorBody,
			"remove framework.ErrorBody, or give it to new services only")
	case now.ErrorBody == "":
		c.fail(where, "they were "+was.ErrorBody+" and are now problem documents", "restore framework.ErrorBody")
	case !maps.Equal(was.ErrorStatuses, now.ErrorStatuses):
		c.fail(where, fmt.Sprintf("their own statuses were %v and are now %v", was.ErrorStatuses, now.ErrorStatuses),
			"return the old statuses from the function of framework.ErrorBody")
	default:
		c.result(place{method: where}, was.ErrorBody, now.ErrorBody)
	}
}
