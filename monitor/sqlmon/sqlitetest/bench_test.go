package sqlitetest

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/sqlmon"
)

// BenchmarkOneRow sets a watched query of one row beside an unwatched one. The
// target for the ratio is 1.10.
func BenchmarkOneRow(b *testing.B) {
	places := []struct {
		name string
		dsn  func(testing.TB) string
	}{
		{name: "memory", dsn: func(testing.TB) string { return ":memory:" }},
		{name: "file", dsn: newFile},
	}
	cases := []struct {
		name         string
		ctx          context.Context
		overdueAfter time.Duration
		maxKeys      int
	}{
		{name: "background", ctx: context.Background()},
		{name: "cancellable", ctx: b.Context()},
		{name: "overdue", ctx: context.Background(), overdueAfter: time.Minute},
		{name: "no reuse", ctx: context.Background(), maxKeys: 1000}, // as for SQL that does not repeat
	}
	for _, place := range places {
		for _, c := range cases {
			b.Run(place.name+"/"+c.name, func(b *testing.B) {
				unwatched := testkit.Must(sql.Open("sqlite", place.dsn(b)))(b)
				defer unwatched.Close()
				watched := testkit.Must(sqlmon.Open("sqlite", place.dsn(b), monitor.Config[sqlmon.Key]{
					Stacks:       100,
					OverdueAfter: c.overdueAfter,
					MaxKeys:      c.maxKeys,
					OnFailure:    func(f monitor.Failure[sqlmon.Key]) { b.Error(f) },
				}))(b)
				defer watched.Close()
				testkit.Alternate(b, 100, oneRow(c.ctx, b, unwatched), oneRow(c.ctx, b, watched))
			})
		}
	}
}

// oneRow fills db, and returns a function that looks up one row of it.
func oneRow(ctx context.Context, b *testing.B, db *sql.DB) func() {
	db.SetMaxOpenConns(1) // each connection to :memory: has a database of its own
	fill(b, db)
	return func() {
		var name string
		if err := db.QueryRowContext(ctx, "SELECT name FROM users WHERE id = ?", 2).Scan(&name); err != nil {
			b.Fatal(err)
		}
	}
}
