package bugs

import (
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/monitortest"
)

// Flow-control credit is taken and not returned when a request is reset, as in
// golang/go#54185. Each time the connection's window stays a little smaller, until
// no request can send.

const creditModel = `
counters: [owed]
events:
  take: {give: {owed: 1}, max: any}
  return: {take: {owed: 1}, max: any}
`

const (
	eventTakeCredit cvasmon.Event = iota
	eventReturnCredit
)

// connection carries many requests, as in HTTP/2. They share its window, and each
// has a stream of the credit that it owes.
type connection struct {
	window   int64
	expected map[int]int64 // the bytes that each request has yet to send
	meter    *monitor.Meter[int]
}

func (c *connection) takeCredit(request int, size int64) {
	c.window -= size
	c.meter.ObserveAmount(request, eventTakeCredit, size)
}

func (c *connection) returnCredit(request int, size int64) {
	c.meter.ObserveAmount(request, eventReturnCredit, size)
	c.window += size
}

func (c *connection) reset(request int) {
	delete(c.expected, request)
	c.meter.End(request)
}

func receiveData(c *connection, request int, size int64) {
	c.takeCredit(request, size)
	if size > c.expected[request] {
		c.reset(request)
		return // the bug
	}
	c.expected[request] -= size
	c.returnCredit(request, size)
}

func receiveDataFixed(c *connection, request int, size int64) {
	c.takeCredit(request, size)
	c.returnCredit(request, size)
	if size > c.expected[request] {
		c.reset(request)
		return
	}
	c.expected[request] -= size
}

const fullWindow = 65535

func sendTooMuch(t *testing.T, config monitor.Config[int], receive func(*connection, int, int64)) (window int64) {
	c := &connection{window: fullWindow, expected: map[int]int64{1: 1000}, meter: newMeter(t, creditModel, config)}
	receive(c, 1, 600)
	receive(c, 1, 700)
	return c.window
}

func TestCreditNotReturned(t *testing.T) {
	var r reports[int]
	sendTooMuch(t, r.config(), receiveData)
	r.want(t, monitor.Unfinished, "owed is 700", "receiveData")
}

func TestCreditNotReturnedFixed(t *testing.T) {
	if window := sendTooMuch(t, monitortest.Config[int](t), receiveDataFixed); window != fullWindow {
		t.Errorf("the window is %d", window)
	}
}
