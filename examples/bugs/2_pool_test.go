package bugs

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/monitortest"
)

// A pooled connection is never given back, as in jackc/pgx#712: the transaction
// that would have done so could not begin. A pool points to all its connections,
// so none is ever collected, and it takes OverdueAfter to find this one.

const loanModel = `
counters: [borrowed]
events:
  borrow: {give: {borrowed: 1}}
  return: {take: {borrowed: 1}}
`

const (
	eventBorrow cvasmon.Event = iota
	eventReturn
)

// pool lends connections, which are numbers here. Each has a stream of its own.
type pool struct {
	idle  chan int
	meter *monitor.Meter[int]
}

func (p *pool) borrow() int {
	conn := <-p.idle
	p.meter.Observe(conn, eventBorrow)
	return conn
}

func (p *pool) giveBack(conn int) {
	p.meter.Observe(conn, eventReturn)
	p.idle <- conn
}

// beginTx returns a function that ends the transaction.
func beginTx(p *pool, sendBegin func(conn int) error) (end func(), err error) {
	conn := p.borrow()
	if err := sendBegin(conn); err != nil {
		return nil, err // the bug
	}
	return func() { p.giveBack(conn) }, nil
}

func beginTxFixed(p *pool, sendBegin func(conn int) error) (end func(), err error) {
	conn := p.borrow()
	if err := sendBegin(conn); err != nil {
		p.giveBack(conn)
		return nil, err
	}
	return func() { p.giveBack(conn) }, nil
}

// runTransactions runs on the false clock of synctest, so its minutes take no time.
func runTransactions(t *testing.T, c monitor.Config[int], begin func(*pool, func(int) error) (func(), error)) {
	c.OverdueAfter = time.Minute
	p := &pool{idle: make(chan int, 2), meter: newMeter(t, loanModel, c)}
	p.idle <- 1
	p.idle <- 2

	for _, answer := range []error{nil, errors.New("the server is shutting down"), nil} {
		end, err := begin(p, func(int) error { return answer })
		time.Sleep(time.Second)
		if err == nil {
			end()
		}
	}
	time.Sleep(2 * time.Minute)
}

func TestConnectionNeverGivenBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r reports[int]
		runTransactions(t, r.config(), beginTx)
		r.want(t, monitor.Overdue, "stream 2", "beginTx")
	})
}

func TestConnectionNeverGivenBackFixed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		runTransactions(t, monitortest.Config[int](t), beginTxFixed)
	})
}
