package sqlmon

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
)

// Package sql calls the wrappers' methods that take a context. If the driver has
// only the plain ones from before Go 1.8, the functions here stand in for package
// sql: they make the checks that it would make, in its order and with its errors.

var (
	errIsolation = errors.New("sql: driver does not support non-default isolation level")
	errReadOnly  = errors.New("sql: driver does not support read-only transactions")
	errNamed     = errors.New("sql: driver does not support the use of Named Parameters")
)

type (
	plainExecer  = driver.Execer  //nolint:staticcheck // deprecated, but drivers still have it
	plainQueryer = driver.Queryer //nolint:staticcheck // likewise
)

func prepare(ctx context.Context, c driver.Conn, query string) (driver.Stmt, error) {
	if withContext, ok := c.(driver.ConnPrepareContext); ok {
		return withContext.PrepareContext(ctx, query)
	}
	s, err := c.Prepare(query)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		_ = s.Close() // the context's error is the one to return
		return nil, err
	}
	return s, nil
}

func begin(ctx context.Context, c driver.Conn, options driver.TxOptions) (driver.Tx, error) {
	if withContext, ok := c.(driver.ConnBeginTx); ok {
		return withContext.BeginTx(ctx, options)
	}
	if sql.IsolationLevel(options.Isolation) != sql.LevelDefault {
		return nil, errIsolation
	}
	if options.ReadOnly {
		return nil, errReadOnly
	}
	t, err := beginPlain(c)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		_ = t.Rollback() // the context's error is the one to return
		return nil, err
	}
	return t, nil
}

func beginPlain(c driver.Conn) (driver.Tx, error) {
	return c.Begin() //nolint:staticcheck // deprecated, but all that some drivers have
}

func queryConn(ctx context.Context, c driver.Conn, query string, args []driver.NamedValue) (driver.Rows, error) {
	if withContext, ok := c.(driver.QueryerContext); ok {
		return withContext.QueryContext(ctx, query, args)
	}
	values, err := plainArguments(ctx, args)
	if err != nil {
		return nil, err
	}
	return queryConnPlain(c, query, values)
}

func queryConnPlain(c driver.Conn, query string, args []driver.Value) (driver.Rows, error) {
	if plain, ok := c.(plainQueryer); ok {
		return plain.Query(query, args)
	}
	return nil, driver.ErrSkip
}

func queryStmt(ctx context.Context, s driver.Stmt, args []driver.NamedValue) (driver.Rows, error) {
	if withContext, ok := s.(driver.StmtQueryContext); ok {
		return withContext.QueryContext(ctx, args)
	}
	values, err := plainArguments(ctx, args)
	if err != nil {
		return nil, err
	}
	return s.Query(values) //nolint:staticcheck // deprecated, but all that some drivers have
}

// plainArguments returns args for a method that knows neither names nor contexts,
// or an error if that method must not be called.
func plainArguments(ctx context.Context, args []driver.NamedValue) ([]driver.Value, error) {
	values := make([]driver.Value, len(args))
	for i, arg := range args {
		if arg.Name != "" {
			return nil, errNamed
		}
		values[i] = arg.Value
	}
	return values, ctx.Err()
}
