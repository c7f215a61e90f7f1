package testkit

import (
	"context"
	"database/sql"
	"errors"
)

// UseDatabase makes the nth of a cycle of right uses of a database that has a
// table users with a column name. They include errors and cancellations, and it
// returns only an error that those do not explain. The statement is a query with
// no arguments.
func UseDatabase(db *sql.DB, stmt *sql.Stmt, n int) error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	u := databaseUse{db: db, stmt: stmt, cancel: cancel}
	uses := []func(context.Context) error{
		u.oneRow, u.allRows, u.prepared, u.badQuery, u.cancelledRows, u.cancelledAtAnyTime,
		u.committed, u.rolledBack, u.cancelledTransaction,
	}
	err := uses[n%len(uses)](ctx)
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

const allNames = "SELECT name FROM users"

type databaseUse struct {
	db     *sql.DB
	stmt   *sql.Stmt
	cancel context.CancelFunc
}

// oneRow has a context that cannot be cancelled, so no goroutine holds its rows.
func (u databaseUse) oneRow(ctx context.Context) error {
	return u.db.QueryRowContext(context.WithoutCancel(ctx), allNames).Scan(new(string))
}

// allRows needs no Close, since it reads past the last row.
func (u databaseUse) allRows(ctx context.Context) error {
	rows, err := u.db.QueryContext(context.WithoutCancel(ctx), allNames)
	if err != nil {
		return err
	}
	for rows.Next() {
		if err := rows.Scan(new(string)); err != nil {
			return errors.Join(err, rows.Close())
		}
	}
	return rows.Err()
}

func (u databaseUse) prepared(ctx context.Context) error {
	return u.stmt.QueryRowContext(ctx).Scan(new(string))
}

func (u databaseUse) badQuery(ctx context.Context) error {
	if u.db.QueryRowContext(ctx, "SELECT name FROM missing").Scan(new(string)) == nil {
		return errors.New("a query of a missing table succeeded")
	}
	return nil
}

// cancelledRows leaves it to the context to close the rows.
func (u databaseUse) cancelledRows(ctx context.Context) error {
	rows, err := u.db.QueryContext(ctx, allNames)
	if err != nil {
		return err
	}
	rows.Next()
	u.cancel()
	return rows.Err()
}

func (u databaseUse) cancelledAtAnyTime(ctx context.Context) error {
	go u.cancel()
	return u.db.QueryRowContext(ctx, allNames).Scan(new(string))
}

// committed leaves it to the commit to close the rows.
func (u databaseUse) committed(ctx context.Context) error {
	tx, err := u.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	_, err = tx.QueryContext(ctx, allNames)
	return errors.Join(err, tx.Commit())
}

func (u databaseUse) rolledBack(ctx context.Context) error {
	tx, err := u.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	err = tx.StmtContext(ctx, u.stmt).QueryRowContext(ctx).Scan(new(string))
	return errors.Join(err, tx.Rollback())
}

// cancelledTransaction leaves it to the context to close the rows and roll back.
func (u databaseUse) cancelledTransaction(ctx context.Context) error {
	tx, err := u.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	_, err = tx.QueryContext(context.WithoutCancel(ctx), allNames)
	u.cancel()
	return err
}
