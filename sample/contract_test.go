package main

import (
	"testing"

	"github.com/structrpc/structrpc/framework/contract"
)

// After a change to the API, record it: STRUCTRPC_CONTRACT=update go test -run '^TestContract$'
func TestContract(t *testing.T) {
	contract.Check(t, startShop(t, freshSQLite(t)).srv, "testdata/contract.json")
}

// These files stand for those in users' repositories, and must never be changed.
func TestOlderSnapshotsStillPass(t *testing.T) {
	t.Setenv("STRUCTRPC_CONTRACT", "")
	srv := startShop(t, freshSQLite(t)).srv
	contract.Check(t, srv, "testdata/version1.json")
	contract.Check(t, srv, "testdata/version2.json")
}
