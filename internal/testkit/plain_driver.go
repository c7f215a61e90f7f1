package testkit

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"strings"
)

// PlainDriver is a database/sql driver with no optional interface and no storage.
// Every query gives one column, name, with the rows "ada" and "grace". SQL that
// holds the word missing fails. It is its own connector.
type PlainDriver struct{}

// Open returns a connection, whatever the name.
func (PlainDriver) Open(string) (driver.Conn, error) { return plainConn{}, nil }

// Connect returns a connection.
func (PlainDriver) Connect(context.Context) (driver.Conn, error) { return plainConn{}, nil }

// Driver returns d.
func (d PlainDriver) Driver() driver.Driver { return d }

type plainConn struct{}

func (plainConn) Prepare(query string) (driver.Stmt, error) {
	if strings.Contains(query, "missing") {
		return nil, errors.New("no such table")
	}
	return plainStmt{}, nil
}

func (plainConn) Close() error              { return nil }
func (plainConn) Begin() (driver.Tx, error) { return plainTx{}, nil }

type plainTx struct{}

func (plainTx) Commit() error   { return nil }
func (plainTx) Rollback() error { return nil }

type plainStmt struct{}

func (plainStmt) Close() error                               { return nil }
func (plainStmt) NumInput() int                              { return -1 }
func (plainStmt) Exec([]driver.Value) (driver.Result, error) { return driver.RowsAffected(1), nil }

func (plainStmt) Query([]driver.Value) (driver.Rows, error) {
	return &plainRows{left: []string{"ada", "grace"}}, nil
}

type plainRows struct{ left []string }

func (*plainRows) Columns() []string { return []string{"name"} }
func (*plainRows) Close() error      { return nil }

func (r *plainRows) Next(dest []driver.Value) error {
	if len(r.left) == 0 {
		return io.EOF
	}
	dest[0] = r.left[0]
	r.left = r.left[1:]
	return nil
}
