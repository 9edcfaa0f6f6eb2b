// Package contract fails a test when a change to an API would break an existing caller.
//
//	func TestContract(t *testing.T) {
//		contract.Check(t, newServer(), "testdata/contract.json")
//	}
//
// The file is a snapshot of what callers can see, and belongs in version control. The environment variable
// STRUCTRPC_CONTRACT writes it:
//
//	STRUCTRPC_CONTRACT=update  records the API, unless that would hide a break
//	STRUCTRPC_CONTRACT=accept  records the API, breaks and all
package contract

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/structrpc/structrpc/framework"
)

const (
	variable = "STRUCTRPC_CONTRACT"
	update   = "update"
	accept   = "accept"
)

// Option changes what [Check] counts as a break.
type Option struct{ apply func(*settings) }

type settings struct{ byPosition bool }

// ByPosition makes the order of parameters part of the contract, for callers that pass them by position, as JSON-RPC
// allows. Without it a new order is only logged.
func ByPosition() Option { return Option{func(s *settings) { s.byPosition = true }} }

// Check compares the API of srv with the snapshot in file, and fails t with every change that would break a caller,
// each with its mend. That includes the callers of the protocols that are mounted on srv. Compatible changes pass, but
// are protected only once they are recorded.
//
// A missing snapshot fails. So does one that is corrupt or of a newer format, which is never overwritten.
// Check calls no method of srv.
func Check(t testing.TB, srv *framework.Server, file string, opts ...Option) {
	t.Helper()
	run := checkRun{file: file, mode: os.Getenv(variable), test: t.Name()}
	for _, opt := range opts {
		if opt.apply != nil {
			opt.apply(&run.settings)
		}
	}
	err := run.check(srv)
	for _, line := range run.log {
		t.Logf("%s", line)
	}
	if err != nil {
		t.Errorf("%v", err)
	}
}

type checkRun struct {
	settings
	file, mode, test string
	log              []string
}

func (r *checkRun) check(srv *framework.Server) error {
	if r.mode != "" && r.mode != update && r.mode != accept {
		return fmt.Errorf("%s=%q means nothing: use %s, or %s to record breaks too", variable, r.mode, update, accept)
	}
	if srv == nil || len(srv.Services()) == 0 {
		return errors.New("the server has no services: register them before contract.Check")
	}
	now := describe(srv)
	was, err := load(r.file)
	switch {
	case errors.Is(err, fs.ErrNotExist) && r.mode == "":
		return fmt.Errorf("there is no snapshot of the API at %s. Record one, and commit it: %s", r.file, r.command(update))
	case errors.Is(err, fs.ErrNotExist):
		return r.record(now)
	case err != nil:
		return err
	}
	return r.judge(was, now)
}

func (r *checkRun) judge(was, now *snapshot) error {
	found := compare(was, now, r.settings)
	r.log = append(r.log, found.notes...)
	switch {
	case len(found.breaks) > 0 && r.mode != accept:
		return fmt.Errorf("the API breaks callers that rely on %s:\n%s\nTo break them on purpose: %s",
			r.file, found, r.command(accept))
	case len(found.breaks) > 0:
		r.log = append(r.log, fmt.Sprintf("accepted these breaks:\n%s", found))
	case r.mode == "":
		if added := unrecorded(was, now, r.settings); len(added) > 0 {
			r.log = append(r.log, fmt.Sprintf("compatible changes to %s are not protected until they are recorded: %s",
				strings.Join(added, ", "), r.command(update)))
		}
		return nil
	}
	return r.record(now)
}

// unrecorded names the places with compatible changes. What is new is what it would be a break to take back.
func unrecorded(was, now *snapshot, s settings) []string {
	return append(compareMethods(now, was, s).places(), unrecordedMounts(was, now)...)
}

func (r *checkRun) record(now *snapshot) error {
	changed, err := save(r.file, now)
	if err != nil {
		return fmt.Errorf("cannot record the API in %s: %w", r.file, err)
	}
	if changed {
		r.log = append(r.log, "recorded the API in "+r.file)
	}
	return nil
}

func (r *checkRun) command(mode string) string {
	test, _, _ := strings.Cut(r.test, "/")
	return fmt.Sprintf("%s=%s go test -run '^%s$'", variable, mode, test)
}
