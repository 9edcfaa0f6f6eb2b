package lock

import "os"

// Variable names the environment variable that lets a test write the lock file.
const Variable = "STRUCTRPC_GRPC"

// UpdateCommand runs the tests so that they write the lock file. Error messages suggest it.
const UpdateCommand = Variable + "=update go test"

// IsUpdating reports whether the lock file is to be written.
func IsUpdating() bool { return os.Getenv(Variable) == "update" }
