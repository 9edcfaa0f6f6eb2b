package transaction

import (
	"reflect"
	"slices"
	"strings"
)

// Contention is a failure caused by a concurrent transaction, so that another attempt may succeed. These are its codes.
const (
	// These two are SQLSTATE values.
	serializationFailure = "40001"
	postgresDeadlock     = "40P01"

	sqliteBusy   = 5
	sqliteLocked = 6
	// sqlitePrimaryCode masks off the detail in an extended result code.
	sqlitePrimaryCode = 0xff

	mysqlDeadlock = 1213
	// mariaDBRowChanged is how MariaDB's snapshot isolation reports a serialization failure.
	mariaDBRowChanged = 1020

	sqlServerDeadlock       = 1205
	sqlServerUpdateConflict = 3960
)

// isContention reports whether err, or any error that it wraps, is contention to a known driver or to a RetryIf.
func (s *settings) isContention(err error) bool {
	return anyInTree(err, func(err error) bool {
		if isDriverContention(err) {
			return true
		}
		return slices.ContainsFunc(s.retryIf, func(matches func(error) bool) bool { return matches(err) })
	})
}

// anyInTree reports whether err or any error that it wraps matches. errors.As cannot do this: it stops at the first
// error of the right type, and cannot see the cause of an abortedError.
func anyInTree(err error, matches func(error) bool) bool {
	if err == nil {
		return false
	}
	if matches(err) {
		return true
	}
	switch err := err.(type) { //nolint:errorlint // this is the walk
	case *abortedError:
		return anyInTree(err.cause, matches)
	case interface{ Unwrap() error }:
		return anyInTree(err.Unwrap(), matches)
	case interface{ Unwrap() []error }:
		return slices.ContainsFunc(err.Unwrap(), func(inner error) bool { return anyInTree(inner, matches) })
	}
	return false
}

// isDriverContention recognises a driver's error by its methods or fields, so that no driver has to be imported.
func isDriverContention(err error) bool {
	value := reflect.Indirect(reflect.ValueOf(err))
	if !value.IsValid() {
		return false
	}
	switch coded := err.(type) { //nolint:errorlint // anyInTree walks the tree
	case interface{ SQLState() string }:
		return coded.SQLState() == serializationFailure || coded.SQLState() == postgresDeadlock
	case interface{ SQLErrorNumber() int32 }:
		return coded.SQLErrorNumber() == sqlServerDeadlock || coded.SQLErrorNumber() == sqlServerUpdateConflict
	case interface{ Code() int }:
		// Many errors have a Code method, so the type must also come from a package named sqlite.
		primary := coded.Code() & sqlitePrimaryCode
		isLocked := primary == sqliteBusy || primary == sqliteLocked
		return isLocked && strings.HasSuffix(value.Type().PkgPath(), "/sqlite")
	}
	return isMySQLContention(value)
}

// isMySQLContention reads a field, because the errors of go-sql-driver/mysql have no method for their number.
func isMySQLContention(err reflect.Value) bool {
	if err.Kind() != reflect.Struct || err.Type().Name() != "MySQLError" {
		return false
	}
	number := err.FieldByName("Number")
	return number.CanUint() && (number.Uint() == mysqlDeadlock || number.Uint() == mariaDBRowChanged)
}
