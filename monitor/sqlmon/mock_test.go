package sqlmon_test

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"sync"
)

// mock is a driver that logs every call. Its connections, statements and rows have
// every optional method, and are given out in shapes that hide some of them.
type mock struct {
	shapes shapes
	fault  fault

	mu     sync.Mutex
	calls  []string
	onCall map[string]func() // by the call's name
}

// shapes has a struct for each of a driver's types. Their fields are the embedded
// interfaces that show.
type shapes struct {
	conn, stmt, rows reflect.Type
}

// fault makes one call fail. The zero value fails none.
type fault struct {
	call int // from 1
	err  error
}

// inShape returns full with only the methods of shape.
func inShape[T any](shape reflect.Type, full T) T {
	v := reflect.New(shape).Elem()
	for _, field := range v.Fields() {
		field.Set(reflect.ValueOf(full))
	}
	return v.Interface().(T)
}

// call logs a call, and returns the error that it is to give.
func (m *mock) call(name string, args ...any) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.calls = append(m.calls, fmt.Sprintf("%s%#v", name, args))
	if hook := m.onCall[name]; hook != nil {
		hook()
	}
	if len(m.calls) == m.fault.call {
		return m.fault.err
	}
	return nil
}

type contextTag struct{}

// callWith is call for a method that takes a context, whose tag it logs.
func (m *mock) callWith(ctx context.Context, name string, args ...any) error {
	if err := m.call(name, append(args, ctx.Value(contextTag{}))...); err != nil {
		return err
	}
	return ctx.Err()
}

// note is call for a method that cannot fail.
func (m *mock) note(name string, args ...any) { _ = m.call(name, args...) }

func (m *mock) Connect(ctx context.Context) (driver.Conn, error) {
	return inShape[driver.Conn](m.shapes.conn, mockConn{m: m}), m.callWith(ctx, "Connect")
}

func (m *mock) Close() error                     { return m.call("Connector.Close") }
func (m *mock) Driver() driver.Driver            { return m }
func (m *mock) Open(string) (driver.Conn, error) { return m.Connect(context.Background()) }

func (m *mock) newStmt(query string) driver.Stmt {
	return inShape[driver.Stmt](m.shapes.stmt, mockStmt{m: m, query: query})
}

func (m *mock) newRows(query string) driver.Rows {
	return inShape[driver.Rows](m.shapes.rows, &mockRows{m: m, cursors: query == "cursors"})
}

// Arguments that package sql refuses unless a part of the driver converts them.
type (
	forConn   struct{}
	forStmt   struct{}
	forColumn struct{}
	option    struct{} // a checker removes it
)

type mockConn struct{ m *mock }

func (c mockConn) Close() error                   { return c.m.call("Conn.Close") }
func (c mockConn) Ping(ctx context.Context) error { return c.m.callWith(ctx, "Ping") }
func (c mockConn) IsValid() bool                  { return c.m.call("IsValid") == nil }
func (c mockConn) Begin() (driver.Tx, error)      { return mockTx(c), c.m.call("Begin") }

func (c mockConn) ResetSession(ctx context.Context) error { return c.m.callWith(ctx, "ResetSession") }

func (c mockConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	return mockTx(c), c.m.callWith(ctx, "BeginTx", options)
}

func (c mockConn) Prepare(query string) (driver.Stmt, error) {
	return c.m.newStmt(query), c.m.call("Prepare", query)
}

func (c mockConn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	return c.m.newStmt(query), c.m.callWith(ctx, "PrepareContext", query)
}

func (c mockConn) Exec(query string, args []driver.Value) (driver.Result, error) {
	return driver.RowsAffected(1), c.m.call("Conn.Exec", query, args)
}

func (c mockConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	return driver.RowsAffected(2), c.m.callWith(ctx, "Conn.ExecContext", query, args)
}

func (c mockConn) Query(query string, args []driver.Value) (driver.Rows, error) {
	return c.m.newRows(query), c.m.call("Conn.Query", query, args)
}

func (c mockConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	return c.m.newRows(query), c.m.callWith(ctx, "Conn.QueryContext", query, args)
}

func (c mockConn) CheckNamedValue(value *driver.NamedValue) error {
	return check[forConn](c.m, "Conn.CheckNamedValue", value)
}

// check converts the arguments of type Known.
func check[Known any](m *mock, name string, value *driver.NamedValue) error {
	if err := m.call(name, value.Name, value.Ordinal, fmt.Sprintf("%T", value.Value)); err != nil {
		return err
	}
	switch value.Value.(type) {
	case option:
		return driver.ErrRemoveArgument
	case Known:
		value.Value = name
		return nil
	default:
		return driver.ErrSkip
	}
}

type mockTx struct{ m *mock }

func (t mockTx) Commit() error   { return t.m.call("Commit") }
func (t mockTx) Rollback() error { return t.m.call("Rollback") }

type mockStmt struct {
	m     *mock
	query string
}

func (s mockStmt) Close() error { return s.m.call("Stmt.Close") }

func (s mockStmt) NumInput() int {
	s.m.note("NumInput")
	return strings.Count(s.query, "?")
}

func (s mockStmt) Exec(args []driver.Value) (driver.Result, error) {
	return driver.RowsAffected(3), s.m.call("Stmt.Exec", args)
}

func (s mockStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return driver.RowsAffected(4), s.m.callWith(ctx, "Stmt.ExecContext", args)
}

func (s mockStmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.m.newRows(s.query), s.m.call("Stmt.Query", args)
}

func (s mockStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return s.m.newRows(s.query), s.m.callWith(ctx, "Stmt.QueryContext", args)
}

func (s mockStmt) CheckNamedValue(value *driver.NamedValue) error {
	return check[forStmt](s.m, "Stmt.CheckNamedValue", value)
}

func (s mockStmt) ColumnConverter(index int) driver.ValueConverter {
	s.m.note("ColumnConverter", index)
	return s
}

func (s mockStmt) ConvertValue(value any) (driver.Value, error) {
	if err := s.m.call("ConvertValue", fmt.Sprintf("%T", value)); err != nil {
		return nil, err
	}
	if value == (forColumn{}) {
		return "converted", nil
	}
	return driver.DefaultParameterConverter.ConvertValue(value)
}

// mockRows has two result sets of two rows. Its one column may hold cursors.
type mockRows struct {
	m        *mock
	cursors  bool
	set, row int
}

func (r *mockRows) Close() error { return r.m.call("Rows.Close") }

func (r *mockRows) Columns() []string {
	r.m.note("Columns")
	return []string{"value"}
}

func (r *mockRows) Next(dest []driver.Value) error {
	if err := r.m.call("Next"); err != nil {
		return err
	}
	if r.row == 2 {
		return io.EOF
	}
	r.row++
	dest[0] = int64(10*r.set + r.row)
	if r.cursors {
		dest[0] = r.m.newRows("inner")
	}
	return nil
}

func (r *mockRows) HasNextResultSet() bool { return r.m.call("HasNextResultSet") == nil && r.set == 0 }

func (r *mockRows) NextResultSet() error {
	if err := r.m.call("NextResultSet"); err != nil {
		return err
	}
	if r.set == 1 {
		return io.EOF
	}
	r.set++
	r.row = 0
	return nil
}

func (r *mockRows) ColumnTypeScanType(index int) reflect.Type {
	r.m.note("ColumnTypeScanType", index)
	return reflect.TypeFor[int64]()
}

func (r *mockRows) ColumnTypeDatabaseTypeName(index int) string {
	r.m.note("ColumnTypeDatabaseTypeName", index)
	return "BIGINT"
}

func (r *mockRows) ColumnTypeLength(index int) (int64, bool) {
	r.m.note("ColumnTypeLength", index)
	return 8, true
}

func (r *mockRows) ColumnTypeNullable(index int) (nullable, known bool) {
	r.m.note("ColumnTypeNullable", index)
	return false, true
}

func (r *mockRows) ColumnTypePrecisionScale(index int) (precision, scale int64, known bool) {
	r.m.note("ColumnTypePrecisionScale", index)
	return 19, 2, true
}

var errDriver = errors.New("the driver failed")
