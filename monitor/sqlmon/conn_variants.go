package sqlmon

import "database/sql/driver"

// abilities is a set of the optional interfaces whose mere presence on a
// connection changes what package sql does, so that no method could imitate their
// absence:
//
//   - If a connection executes or queries without a statement, the arguments are
//     first converted without one. That refuses those which only a statement
//     knows, before the method could answer ErrSkip.
//   - A connection is kept after a cancelled transaction only if it both resets
//     and validates.
type abilities uint8

const (
	executes abilities = 1 << iota
	queries
	resets
	validates
)

func abilitiesOf(c driver.Conn) abilities {
	var has abilities
	switch c.(type) {
	case driver.ExecerContext, plainExecer:
		has |= executes
	}
	switch c.(type) {
	case driver.QueryerContext, plainQueryer:
		has |= queries
	}
	if _, ok := c.(driver.SessionResetter); ok {
		has |= resets
	}
	if _, ok := c.(driver.Validator); ok {
		has |= validates
	}
	return has
}

// wrapConn returns a watched connection with just the abilities of next. A type's
// methods are fixed when it is compiled, so each set needs a type of its own,
// which gets its methods by embedding.
func wrapConn(next driver.Conn, w *watcher) driver.Conn {
	c := &conn{next: next, watcher: w}
	e := execer{conn: c}
	q := queryer{conn: c}
	r, _ := next.(driver.SessionResetter)
	v, _ := next.(driver.Validator)

	switch abilitiesOf(next) {
	case executes:
		return struct {
			*conn
			execer
		}{conn: c, execer: e}
	case queries:
		return struct {
			*conn
			queryer
		}{conn: c, queryer: q}
	case executes | queries:
		return struct {
			*conn
			execer
			queryer
		}{conn: c, execer: e, queryer: q}
	case resets:
		return struct {
			*conn
			driver.SessionResetter
		}{conn: c, SessionResetter: r}
	case executes | resets:
		return struct {
			*conn
			execer
			driver.SessionResetter
		}{conn: c, execer: e, SessionResetter: r}
	case queries | resets:
		return struct {
			*conn
			queryer
			driver.SessionResetter
		}{conn: c, queryer: q, SessionResetter: r}
	case executes | queries | resets:
		return struct {
			*conn
			execer
			queryer
			driver.SessionResetter
		}{conn: c, execer: e, queryer: q, SessionResetter: r}
	case validates:
		return struct {
			*conn
			driver.Validator
		}{conn: c, Validator: v}
	case executes | validates:
		return struct {
			*conn
			execer
			driver.Validator
		}{conn: c, execer: e, Validator: v}
	case queries | validates:
		return struct {
			*conn
			queryer
			driver.Validator
		}{conn: c, queryer: q, Validator: v}
	case executes | queries | validates:
		return struct {
			*conn
			execer
			queryer
			driver.Validator
		}{conn: c, execer: e, queryer: q, Validator: v}
	case resets | validates:
		return struct {
			*conn
			driver.SessionResetter
			driver.Validator
		}{conn: c, SessionResetter: r, Validator: v}
	case executes | resets | validates:
		return struct {
			*conn
			execer
			driver.SessionResetter
			driver.Validator
		}{conn: c, execer: e, SessionResetter: r, Validator: v}
	case queries | resets | validates:
		return struct {
			*conn
			queryer
			driver.SessionResetter
			driver.Validator
		}{conn: c, queryer: q, SessionResetter: r, Validator: v}
	case executes | queries | resets | validates:
		return struct {
			*conn
			execer
			queryer
			driver.SessionResetter
			driver.Validator
		}{conn: c, execer: e, queryer: q, SessionResetter: r, Validator: v}
	default:
		return c
	}
}
