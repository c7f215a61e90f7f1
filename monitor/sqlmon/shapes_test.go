package sqlmon_test

import (
	"database/sql/driver"
	"reflect"
)

// These names are exported so that inShape can set the fields that embed them.
// A field named ColumnConverter would hide the method of that name, and those for
// rows leave out the methods of driver.Rows, which would clash.
type (
	Execer     = driver.Execer          //nolint:staticcheck // deprecated, and under test
	Queryer    = driver.Queryer         //nolint:staticcheck // likewise
	Converters = driver.ColumnConverter //nolint:staticcheck // likewise

	ResultSets interface {
		HasNextResultSet() bool
		NextResultSet() error
	}
	ScanTypes  interface{ ColumnTypeScanType(int) reflect.Type }
	TypeNames  interface{ ColumnTypeDatabaseTypeName(int) string }
	Lengths    interface{ ColumnTypeLength(int) (int64, bool) }
	Nullables  interface{ ColumnTypeNullable(int) (bool, bool) }
	Precisions interface {
		ColumnTypePrecisionScale(int) (int64, int64, bool)
	}
)

// connShapes has each set of the four abilities that need a type of their own, and
// among those each set of the other four interfaces. In this list and the next two,
// the first shape has no optional interface and the last has all.
var connShapes = []reflect.Type{
	reflect.TypeFor[struct{ driver.Conn }](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.ExecerContext
		driver.Pinger
		driver.ConnPrepareContext
		driver.ConnBeginTx
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		Queryer
		driver.ConnPrepareContext
		driver.ConnBeginTx
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		Execer
		driver.QueryerContext
		Queryer
		driver.Pinger
		driver.ConnBeginTx
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.SessionResetter
		driver.ConnBeginTx
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.ExecerContext
		Execer
		driver.SessionResetter
		driver.Pinger
		driver.ConnPrepareContext
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.QueryerContext
		driver.SessionResetter
		driver.ConnPrepareContext
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.ExecerContext
		Queryer
		driver.SessionResetter
		driver.Pinger
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.Validator
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		Execer
		driver.Validator
		driver.Pinger
		driver.ConnPrepareContext
		driver.ConnBeginTx
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		Queryer
		driver.Validator
		driver.ConnPrepareContext
		driver.ConnBeginTx
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.ExecerContext
		Execer
		driver.QueryerContext
		Queryer
		driver.Validator
		driver.Pinger
		driver.ConnBeginTx
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.SessionResetter
		driver.Validator
		driver.ConnBeginTx
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.ExecerContext
		driver.SessionResetter
		driver.Validator
		driver.Pinger
		driver.ConnPrepareContext
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.QueryerContext
		driver.SessionResetter
		driver.Validator
		driver.ConnPrepareContext
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		Execer
		Queryer
		driver.SessionResetter
		driver.Validator
		driver.Pinger
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Conn
		driver.ExecerContext
		Execer
		driver.QueryerContext
		Queryer
		driver.SessionResetter
		driver.Validator
		driver.Pinger
		driver.ConnPrepareContext
		driver.ConnBeginTx
		driver.NamedValueChecker
	}](),
}

var stmtShapes = []reflect.Type{
	reflect.TypeFor[struct{ driver.Stmt }](),
	reflect.TypeFor[struct {
		driver.Stmt
		driver.StmtExecContext
	}](),
	reflect.TypeFor[struct {
		driver.Stmt
		driver.StmtQueryContext
		driver.NamedValueChecker
	}](),
	reflect.TypeFor[struct {
		driver.Stmt
		Converters
	}](),
	reflect.TypeFor[struct {
		driver.Stmt
		driver.StmtQueryContext
		Converters
	}](),
	reflect.TypeFor[struct {
		driver.Stmt
		driver.StmtExecContext
		driver.NamedValueChecker
		Converters
	}](),
	reflect.TypeFor[struct {
		driver.Stmt
		driver.StmtExecContext
		driver.StmtQueryContext
		driver.NamedValueChecker
		Converters
	}](),
}

var rowsShapes = []reflect.Type{
	reflect.TypeFor[struct{ driver.Rows }](),
	reflect.TypeFor[struct {
		driver.Rows
		ResultSets
		ScanTypes
		TypeNames
	}](),
	reflect.TypeFor[struct {
		driver.Rows
		ResultSets
		Lengths
		Nullables
	}](),
	reflect.TypeFor[struct {
		driver.Rows
		ScanTypes
		Lengths
		Precisions
	}](),
	reflect.TypeFor[struct {
		driver.Rows
		TypeNames
		Nullables
		Precisions
	}](),
	reflect.TypeFor[struct {
		driver.Rows
		ResultSets
		ScanTypes
		TypeNames
		Lengths
		Nullables
		Precisions
	}](),
}
