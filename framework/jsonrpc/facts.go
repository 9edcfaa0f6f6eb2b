package jsonrpc

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/structrpc/structrpc/framework/internal/facts"
	"github.com/structrpc/structrpc/framework/internal/relay"
	"github.com/structrpc/structrpc/handler"
)

// These prefixes of a fact's subject are stored in contract snapshots, and must not change.
const (
	aboutMethod = "method "
	aboutError  = "error "
)

// mounted returns the handler to serve at path, which also tells the contract check what callers rely on.
func (e *endpoint) mounted(path string) facts.Mount {
	return facts.Mount{Handler: relay.Compressing(e), Protocol: "JSON-RPC", Path: path, Facts: e.facts}
}

// facts returns what callers rely on: the limits, each method's names, and each error's number. The separator is the
// root, because a change to it breaks every name, and should be reported once.
func (e *endpoint) facts() facts.Fact {
	root := facts.Fixed("", "the form of names", "Service"+e.separator+"Method", func(was string) string {
		separator := strings.TrimSuffix(strings.TrimPrefix(was, "Service"), "Method")
		return fmt.Sprintf("use jsonrpc.Separator(%q), and mount the new names at another path", separator)
	})
	root.Resolve = e.resolveFact
	root.Parts = []facts.Fact{limitFact("MaxBatch", int64(e.maxBatch)), limitFact("MaxBatchReplyBytes", e.maxBatchReplyBytes)}
	for _, service := range e.srv.Services() {
		for _, m := range service.Methods() {
			root.Parts = append(root.Parts, e.nameFacts(m)...)
		}
	}
	for _, code := range slices.AppendSeq(standardCodes(), maps.Keys(e.numbers)) {
		root.Parts = append(root.Parts, e.numberFact(code))
	}
	return root
}

// nameFacts returns a fact for each name that leads to m.
func (e *endpoint) nameFacts(m *handler.Method) (found []facts.Fact) {
	for service, method := range relay.Names(m) {
		name := service + e.separator + method
		target, err := e.find(name)
		if err == nil && target.Method == m {
			found = append(found, facts.Fact{Subject: aboutMethod + name, Method: m})
		}
	}
	return found
}

// resolveFact looks up a name or a code from a snapshot as a call would, so a name in another letter case still counts.
func (e *endpoint) resolveFact(subject string) (*facts.Fact, facts.Change) {
	if code, ok := strings.CutPrefix(subject, aboutError); ok {
		return new(e.numberFact(handler.Code(code))), facts.Change{}
	}
	target, err := e.find(strings.TrimPrefix(subject, aboutMethod))
	if err != nil {
		return nil, facts.OutOfReach(err)
	}
	return &facts.Fact{Subject: subject, Method: target.Method}, facts.Change{}
}

// standardCodes returns the codes that package handler defines.
func standardCodes() (codes []handler.Code) {
	for status := http.StatusBadRequest; status <= http.StatusGatewayTimeout; status++ {
		if code := handler.CodeFor(status); code.Status() == status {
			codes = append(codes, code)
		}
	}
	return codes
}

func (s settings) numberFact(code handler.Code) facts.Fact {
	number := s.callError(handler.Problem{Code: code}).Code
	return facts.Fixed(aboutError+string(code), "the number", strconv.Itoa(number), func(was string) string {
		return fmt.Sprintf("use jsonrpc.ErrorNumber(%q, %s)", code, was)
	})
}

// limitFact returns a fact about an option whose value may rise, but not fall.
func limitFact(option string, limit int64) facts.Fact {
	compare := func(was []string) facts.Change {
		before := strings.Join(was, " ")
		recorded, err := strconv.ParseInt(before, 10, 64)
		if err == nil && recorded <= limit {
			return facts.Change{}
		}
		return facts.Break(fmt.Sprintf("it fell from %s to %d", before, limit), fmt.Sprintf("use jsonrpc.%s(%s)", option, before))
	}
	return facts.Fact{Subject: option, Values: []string{strconv.FormatInt(limit, 10)}, Compare: compare}
}
