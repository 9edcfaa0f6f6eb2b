package transaction

import (
	"reflect"
	"slices"
	"strings"
)

// The failures that another attempt may not meet.
const (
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

// isContention reports whether anything in err's tree says that the transaction lost to another.
func (s *settings) isContention(err error) bool {
	return anyInTree(err, func(err error) bool {
		return isDriverContention(err) || slices.ContainsFunc(s.retryIf, func(isOne func(error) bool) bool { return isOne(err) })
	})
}

// anyInTree is like errors.As, but goes on past an error of the right type, and into the failure of joined work.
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

// isDriverContention knows drivers by the shape of their errors, so that none has to be imported.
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
		// Many errors have such a method, so the type's package has to vouch for its meaning.
		primary := coded.Code() & sqlitePrimaryCode
		return (primary == sqliteBusy || primary == sqliteLocked) && strings.HasSuffix(value.Type().PkgPath(), "/sqlite")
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
