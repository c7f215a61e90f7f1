package sqlmon_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/sqlmon"
)

// The tests here run scripts on a mock driver with the wrapper and without. The
// driver must get the same calls, and the script the same results.

// run is one run of a script.
type run struct {
	ctx     context.Context
	cancel  context.CancelFunc
	db      *sql.DB
	mock    *mock
	results []string
}

func (r *run) note(values ...any) { r.results = append(r.results, fmt.Sprintln(values...)) }

// ok notes an error, with what it wraps, and reports whether there was none.
func (r *run) ok(err error) bool {
	r.note(err, errors.Is(err, errDriver), errors.Is(err, driver.ErrBadConn), errors.Is(err, context.Canceled))
	return err == nil
}

func (r *run) noteResult(result sql.Result, err error) {
	if r.ok(err) {
		r.note(result.RowsAffected())
	}
}

func (r *run) noteRows(rows *sql.Rows, err error) {
	if !r.ok(err) {
		return
	}
	for more := true; more; more = rows.NextResultSet() {
		columns, err := rows.ColumnTypes()
		if r.ok(err) {
			r.note(*columns[0], columns[0].ScanType())
		}
		for rows.Next() {
			var n int
			r.ok(rows.Scan(&n))
			r.note(n)
		}
	}
	r.ok(rows.Err())
	r.ok(rows.Close())
}

// cancelDuring cancels the context inside the driver's calls of those names.
func (r *run) cancelDuring(calls ...string) {
	r.mock.onCall = map[string]func(){}
	for _, name := range calls {
		r.mock.onCall[name] = r.cancel
	}
}

// settle waits for package sql to finish what it does on other goroutines. That is
// over when the connection has been given back or closed.
func (r *run) settle() {
	for r.db.Stats().InUse > 0 {
		runtime.Gosched()
	}
}

// loggedValuer shows how often an argument is converted.
type loggedValuer struct{ m *mock }

func (v loggedValuer) Value() (driver.Value, error) { return "valued", v.m.call("Value") }

func (r *run) argumentLists() [][]any {
	return [][]any{
		{1}, {sql.Named("name", 1)}, {loggedValuer{m: r.mock}}, {forConn{}}, {forStmt{}}, {forColumn{}},
		{option{}, "kept"}, {}, {1, 2},
	}
}

var scripts = map[string]func(*run){
	"ping": func(r *run) {
		r.ok(r.db.PingContext(r.ctx))
		r.ok(r.db.PingContext(r.ctx))
	},
	"exec":  func(r *run) { r.noteResult(r.db.ExecContext(r.ctx, "exec ?", 1)) },
	"query": func(r *run) { r.noteRows(r.db.QueryContext(r.ctx, "query ?", 1)) },
	"arguments": func(r *run) {
		for _, args := range r.argumentLists() {
			r.noteResult(r.db.ExecContext(r.ctx, "exec ?", args...))
			r.ok(r.db.QueryRowContext(r.ctx, "query ?", args...).Scan(new(int)))
		}
	},
	"skip the first result set": func(r *run) {
		rows, err := r.db.QueryContext(r.ctx, "query")
		if r.ok(err) {
			r.note(rows.NextResultSet(), rows.Err(), rows.Next(), rows.Scan(new(int)), rows.Close(), rows.Err())
		}
	},
	"cursors": func(r *run) {
		rows, err := r.db.QueryContext(context.WithoutCancel(r.ctx), "cursors")
		if !r.ok(err) {
			return
		}
		var cursor sql.Rows
		if rows.Next() && r.ok(rows.Scan(&cursor)) {
			r.noteRows(&cursor, nil)
		}
		r.ok(rows.Close())
	},
	"statement": func(r *run) {
		stmt, err := r.db.PrepareContext(r.ctx, "statement ?")
		if r.ok(err) {
			r.noteResult(stmt.ExecContext(r.ctx, forColumn{}))
			r.noteResult(stmt.ExecContext(r.ctx, 1))
			r.noteRows(stmt.QueryContext(r.ctx, 2))
			r.ok(stmt.Close())
		}
	},
	"commit": func(r *run) {
		tx, err := r.db.BeginTx(r.ctx, nil)
		if r.ok(err) {
			r.noteResult(tx.ExecContext(r.ctx, "exec"))
			r.ok(tx.QueryRowContext(r.ctx, "query").Scan(new(int)))
			r.ok(tx.Commit())
			r.ok(tx.Rollback())
		}
	},
	"transaction options": func(r *run) {
		for _, options := range []sql.TxOptions{{}, {ReadOnly: true}, {Isolation: sql.LevelSerializable, ReadOnly: true}} {
			tx, err := r.db.BeginTx(r.ctx, &options)
			if r.ok(err) {
				r.ok(tx.Rollback())
			}
		}
	},
	"cancel a transaction": func(r *run) {
		_, err := r.db.BeginTx(r.ctx, nil)
		r.ok(err)
		r.cancel()
		r.settle()
		r.note(r.db.Stats().Idle) // whether the connection was kept
	},
	"cancel rows": func(r *run) {
		_, err := r.db.QueryContext(r.ctx, "query")
		r.ok(err)
		r.cancel()
		r.settle()
	},
	"cancel while beginning": func(r *run) {
		r.cancelDuring("Begin", "BeginTx")
		_, err := r.db.BeginTx(r.ctx, nil)
		r.ok(err)
	},
	"cancel while preparing": func(r *run) {
		r.cancelDuring("Prepare", "PrepareContext")
		_, err := r.db.PrepareContext(r.ctx, "statement")
		r.ok(err)
	},
	"cancel before executing": func(r *run) {
		r.cancelDuring("Value")
		r.noteResult(r.db.ExecContext(r.ctx, "exec ?", loggedValuer{m: r.mock}))
	},
	"cancel before querying": func(r *run) {
		r.cancelDuring("Value")
		r.noteRows(r.db.QueryContext(r.ctx, "query ?", loggedValuer{m: r.mock}))
	},
}

// play runs a script on m through connector, and returns its results.
func play(script func(*run), m *mock, connector driver.Connector) []string {
	ctx, cancel := context.WithCancel(context.WithValue(context.Background(), contextTag{}, "tagged"))
	defer cancel()
	r := &run{ctx: ctx, cancel: cancel, db: sql.OpenDB(connector), mock: m}
	script(r)
	r.ok(r.db.Close())
	return r.results
}

// compare runs a script both ways, and returns how many calls the driver got.
func compare(t *testing.T, script func(*run), s shapes, f fault) int {
	t.Helper()
	bare := &mock{shapes: s, fault: f}
	want := slices.Concat(play(script, bare, bare), bare.calls)

	wrapped := &mock{shapes: s, fault: f}
	connector := sqlmon.NewConnector(wrapped, monitor.Config[sqlmon.Key]{OnFailure: func(f failure) { t.Error(f) }})
	got := slices.Concat(play(script, wrapped, connector), wrapped.calls)

	if !slices.Equal(got, want) {
		t.Fatalf("%v\n%v\ngot\n%s\n\nwant\n%s", s, f, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	return len(bare.calls)
}

func TestSameAsUnwrapped(t *testing.T) {
	for name, script := range scripts {
		t.Run(name, func(t *testing.T) {
			for i, conn := range connShapes {
				for j, stmt := range stmtShapes {
					rows := rowsShapes[(i+j)%len(rowsShapes)]
					compare(t, script, shapes{conn: conn, stmt: stmt, rows: rows}, fault{})
				}
			}
		})
	}
}

// TestSameAsUnwrappedWhenACallFails fails each call of each script in turn, with
// each of the errors that mean something to package sql and with one that does not.
func TestSameAsUnwrappedWhenACallFails(t *testing.T) {
	for name, script := range scripts {
		if name == "arguments" {
			continue // it is long, and makes no call that the others lack
		}
		t.Run(name, func(t *testing.T) {
			for i, conn := range connShapes {
				s := shapes{conn: conn, stmt: stmtShapes[i%len(stmtShapes)], rows: rowsShapes[i%len(rowsShapes)]}
				for call := range compare(t, script, s, fault{}) {
					for _, err := range []error{driver.ErrSkip, driver.ErrBadConn, errDriver} {
						compare(t, script, s, fault{call: call + 1, err: err})
					}
				}
			}
		})
	}
}
