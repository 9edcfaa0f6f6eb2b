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

// The environment variable that makes Check write the snapshot, and its values.
const (
	modeVariable = "STRUCTRPC_CONTRACT"
	update       = "update"
	accept       = "accept"
)

// Option changes what [Check] counts as a break.
type Option struct{ apply func(*settings) }

type settings struct{ byPosition bool }

// ByPosition makes the order of parameters part of the contract, for callers that pass them by position, as JSON-RPC
// allows. Without it a new order is only logged.
func ByPosition() Option { return Option{func(s *settings) { s.byPosition = true }} }

// Check compares the API of srv with the snapshot in file, and fails t with every change that would break a caller,
// each with its fix. That includes the callers of the protocols that are mounted on srv. Compatible changes pass, but
// are protected only once they are recorded.
//
// A missing snapshot fails. So does one that is corrupt or of a newer format, which is never overwritten.
// Check calls no method of srv.
func Check(t testing.TB, srv *framework.Server, file string, opts ...Option) {
	t.Helper()
	run := checkRun{file: file, mode: os.Getenv(modeVariable), test: t.Name()}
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

// checkRun is one call of Check.
type checkRun struct {
	settings
	file string
	mode string // update, accept or empty
	test string // the test's name, for the commands that a failure suggests
	log  []string
}

func (r *checkRun) check(srv *framework.Server) error {
	if r.mode != "" && r.mode != update && r.mode != accept {
		return fmt.Errorf("%s=%q means nothing: use %s, or %s to record breaks too", modeVariable, r.mode, update, accept)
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
	return r.compareAndRecord(was, now)
}

// compareAndRecord fails on breaks unless they are accepted, and then records the API if the mode asks for that.
func (r *checkRun) compareAndRecord(was, now *snapshot) error {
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

// unrecorded names the places with compatible changes. It finds them by comparing in reverse: an addition is whatever
// would break callers if the API went back from now to was.
func unrecorded(was, now *snapshot, s settings) []string {
	reversed := compareMethods(now, was, s)
	return append(reversed.places(), unrecordedMounts(was, now)...)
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

// command returns the shell command that runs the test again in the given mode.
func (r *checkRun) command(mode string) string {
	test, _, _ := strings.Cut(r.test, "/")
	return fmt.Sprintf("%s=%s go test -run '^%s$'", modeVariable, mode, test)
}
