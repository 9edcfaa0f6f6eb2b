package contract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/facts"
)

// mountComparison walks the stored facts of each protocol, as package facts describes. A change with a Mend is a break.
type mountComparison struct {
	*comparison
	// recorded has the old methods by the references that facts hold.
	recorded map[string]*method
	// changes lists the distinct changes in the order found, and places where each shows. One cause may show in many
	// facts and several protocols, and is reported once.
	changes []facts.Change
	places  map[facts.Change][]string
}

// mounts compares the mounted protocols. It must run after the methods are compared, since it needs their successors.
func (c *comparison) mounts() {
	mc := &mountComparison{comparison: c, recorded: c.was.methodsByReference(), places: map[facts.Change][]string{}}
	for _, was := range c.was.Mounts {
		now := c.now.mountServing(was)
		if now == nil {
			mc.add(was.String(), c.lostMount(was))
			continue
		}
		mc.fact(was.String(), &was.fact, &now.live)
	}
	for _, change := range mc.changes {
		mc.report(change)
	}
}

// mountServing returns the mount that gets the requests of an old one, directly or through a rewrite, or nil.
func (s *snapshot) mountServing(was *mount) *mount {
	if direct := s.mountAt(was.Protocol, was.Path); direct != nil {
		return direct
	}
	target, _, _ := strings.Cut(newRouter(s).follow(was.Path).rewritten, "?")
	if target == "" {
		return nil
	}
	return s.mountAt(was.Protocol, target)
}

// mountAt returns the protocol's mount at a path, or else one whose pattern covers the path, or nil.
func (s *snapshot) mountAt(protocol, path string) *mount {
	mounts := filter(s.Mounts, func(m *mount) bool { return m.Protocol == protocol })
	if exact := find(mounts, func(m *mount) bool { return m.Path == path }); exact != nil {
		return exact
	}
	return find(mounts, func(m *mount) bool {
		_, covers := cover(split(m.Path), split(path), false)
		return covers
	})
}

// lostMount returns the break for a mount that is gone. If its protocol has one new path, it has probably moved there.
func (c *comparison) lostMount(was *mount) facts.Change {
	const problem = "it is no longer mounted"
	added := filter(c.now.Mounts, func(now *mount) bool {
		isNewPath := !slices.ContainsFunc(c.was.Mounts, func(old *mount) bool { return old.Path == now.Path })
		return now.Protocol == was.Protocol && isNewPath
	})
	if len(added) == 1 {
		path := added[0].Path
		return facts.Break(problem, fmt.Sprintf("if it is now at %s, add %s", path, option("Rewrite", was.Path, path)))
	}
	return facts.Break(problem, "mount "+was.String()+" again, before contract.Check")
}

func (c *mountComparison) add(where string, change facts.Change) {
	if change == (facts.Change{}) {
		return
	}
	if c.places[change] == nil {
		c.changes = append(c.changes, change)
	}
	c.places[change] = append(c.places[change], where)
}

func (c *mountComparison) report(change facts.Change) {
	places := c.places[change]
	where := places[0]
	if len(places) > 1 {
		where += fmt.Sprintf(" (and %d more)", len(places)-1)
	}
	if change.Mend == "" {
		c.note(where, change.Problem)
		return
	}
	c.fail(where, change.Problem, change.Mend)
}

// fact compares a recorded fact with the current one, and then their parts.
func (c *mountComparison) fact(where string, was *fact, now *facts.Fact) {
	if now.Struct != nil && c.shrunk[now.Struct] {
		return
	}
	change := c.otherMethod(was, now)
	if change.Mend == "" && now.Compare != nil {
		change = now.Compare(was.Values)
	}
	c.add(where, change)
	if change.Mend != "" {
		return
	}
	for _, part := range was.Parts {
		c.part(where+", "+part.Subject, part, now)
	}
}

// part compares a recorded fact with its counterpart among the parts of parent, or reports its loss.
func (c *mountComparison) part(where string, was *fact, parent *facts.Fact) {
	called := c.recorded[was.Calls]
	if called != nil && (c.broken[called] || len(c.successors(called)) == 0) {
		return // the method is reported already, and each protocol would only say it again
	}
	now, loss := partAbout(parent, was.Subject)
	if now != nil {
		c.fact(where, was, now)
		return
	}
	if called != nil && loss.Mend != "" {
		loss = c.withCause(loss, called)
	}
	c.add(where, loss)
}

// partAbout returns the part with the subject, or else what its loss means to callers.
func partAbout(parent *facts.Fact, subject string) (*facts.Fact, facts.Change) {
	i := slices.IndexFunc(parent.Parts, func(part facts.Fact) bool { return part.Subject == subject })
	switch {
	case i >= 0:
		return &parent.Parts[i], facts.Change{}
	case parent.Resolve == nil:
		return nil, facts.Change{}
	}
	return parent.Resolve(subject)
}

// successors returns the methods that serve the plain HTTP callers of was, and so have been compared with it.
func (c *comparison) successors(was *method) (found []*method) {
	for _, service := range c.now.Services {
		for _, m := range service.Methods {
			if slices.Contains(c.successorsOf[was], m.live) {
				found = append(found, m)
			}
		}
	}
	return found
}

// otherMethod returns a break if a name now leads to a method that is no successor of the one that it led to.
func (c *mountComparison) otherMethod(was *fact, now *facts.Fact) facts.Change {
	called := c.recorded[was.Calls]
	if called == nil || now.Method == nil || slices.Contains(c.successorsOf[called], now.Method) {
		return facts.Change{}
	}
	return facts.Break(
		fmt.Sprintf("the name now leads to the Go method %s, not to %s", now.Method.GoName(), c.successors(called)[0].goName),
		fmt.Sprintf("give %s a framework.Name of its own", now.Method.GoName()))
}

// withCause rewords a protocol's report that a name of was is lost, if the snapshots show why. All protocols then use the
// same words, and the break is listed once.
func (c *comparison) withCause(loss facts.Change, was *method) facts.Change {
	now := c.successors(was)[0]
	service := c.now.serviceNamed(now.service)
	lost := filter(c.was.serviceNamed(was.service).names(), func(name string) bool { return !service.answersTo(name) })
	if len(lost) > 0 {
		return facts.Break("the service's name is gone", fmt.Sprintf("add %s to %s", option("Alias", lost...), service.Name))
	}
	lost = filter(was.names(), func(name string) bool { return !now.answersTo(name) })
	if len(lost) > 0 {
		return facts.Break("the method's name is gone", fmt.Sprintf("add %s to %s", option("Alias", lost...), now))
	}
	if c.now.hasSharedName(now) && !c.was.hasSharedName(was) {
		loss.Mend = fmt.Sprintf("keep the name %s for one method, and give the others a framework.Name of their own", now.Name)
	}
	return loss
}
