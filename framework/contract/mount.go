package contract

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/handler"
)

// mount is a protocol at its path, with the facts that it states. Package facts says what they mean.
type mount struct {
	Protocol string `json:"protocol"`
	Path     string `json:"path,omitempty"`
	fact

	// live is the root of the facts in the running program. A mount that was read from a file has none.
	live facts.Fact
}

func (m *mount) String() string {
	if m.Path == "" {
		return m.Protocol
	}
	return m.Protocol + " at " + m.Path
}

// fact is the stored form of a [facts.Fact].
type fact struct {
	Subject string `json:"about,omitempty"`
	// Calls is the method that the subject leads to, as [snapshot.referenceTo] writes it.
	Calls  string   `json:"calls,omitempty"`
	Values []string `json:"is,omitempty"`
	Parts  []*fact  `json:"facts,omitempty"`
}

// mountsOf collects the facts of the protocols on srv. The methods must be described already.
func (s *snapshot) mountsOf(srv *framework.Server) (mounts []*mount) {
	for _, h := range srv.Handlers() {
		protocol, ok := h.(facts.Mount)
		if !ok {
			continue
		}
		root := protocol.Facts()
		mounts = append(mounts, &mount{Protocol: protocol.Protocol, Path: protocol.Path, fact: *s.stored(root), live: root})
	}
	slices.SortStableFunc(mounts, func(a, b *mount) int {
		return cmp.Or(strings.Compare(a.Protocol, b.Protocol), strings.Compare(a.Path, b.Path))
	})
	return mounts
}

// stored converts a fact for the snapshot. It sorts the parts and keeps one for each subject, so that protocols need not.
func (s *snapshot) stored(live facts.Fact) *fact {
	f := &fact{Subject: live.Subject}
	f.Values = append(f.Values, live.Values...) // nil if empty, to equal a fact that was read from a file
	if live.Method != nil {
		f.Calls = s.referenceTo(s.methodOf(live.Method))
	}
	for _, part := range live.Parts {
		if !part.IsImplied {
			f.Parts = append(f.Parts, s.stored(part))
		}
	}
	slices.SortStableFunc(f.Parts, func(a, b *fact) int { return strings.Compare(a.Subject, b.Subject) })
	f.Parts = slices.CompactFunc(f.Parts, func(a, b *fact) bool { return a.Subject == b.Subject })
	return f
}

func (s *snapshot) methodOf(live *handler.Method) *method {
	return find(s.serviceNamed(live.Service()).Methods, func(m *method) bool { return m.live == live })
}

// referenceTo names one method, as in "Notes.Item". If others share the name, its first verb follows.
func (s *snapshot) referenceTo(m *method) string {
	if s.hasSharedName(m) {
		return m.String() + " " + m.Verbs[0]
	}
	return m.String()
}

// hasSharedName reports whether m shares its name with methods that answer other verbs.
func (s *snapshot) hasSharedName(m *method) bool {
	return len(s.serviceNamed(m.service).methodsNamed(m.Name)) > 1
}

// methodsByReference is the reverse of [snapshot.referenceTo].
func (s *snapshot) methodsByReference() map[string]*method {
	methods := map[string]*method{}
	for _, service := range s.Services {
		for _, m := range service.Methods {
			methods[s.referenceTo(m)] = m
		}
	}
	return methods
}

// unrecordedMounts names the mounts that the snapshot lacks, or whose facts have changed.
func unrecordedMounts(was, now *snapshot) (names []string) {
	for _, m := range now.Mounts {
		isRecorded := slices.ContainsFunc(was.Mounts, func(old *mount) bool {
			return old.String() == m.String() && reflect.DeepEqual(old.fact, m.fact)
		})
		if !isRecorded {
			names = append(names, "the mount of "+m.String())
		}
	}
	return names
}
