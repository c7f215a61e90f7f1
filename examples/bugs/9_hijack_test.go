package bugs

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/monitortest"
)

// A hijacked connection is never closed, as in containers/podman#6914. The server
// no longer closes it when the handler returns, so the client waits for the end of
// an output that is over.

const hijackModel = `
counters: [connections]
events:
  hijack: {give: {connections: 1}}
  close: {take: {connections: 1}}
`

const (
	eventHijack cvasmon.Event = iota
	eventHangUp
)

// hijacked is a connection that a handler has taken. Its stream is tied to it, so
// the key is the client's address and not a pointer to it.
type hijacked struct {
	conn   net.Conn
	client string
	meter  *monitor.Meter[string]
}

func hijack(w http.ResponseWriter, meter *monitor.Meter[string]) (*hijacked, error) {
	conn, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return nil, err
	}
	h := &hijacked{conn: conn, client: conn.RemoteAddr().String(), meter: meter}
	meter.Observe(h.client, eventHijack)
	monitor.Tie(meter, h.client, h)
	return h, nil
}

func (h *hijacked) Write(p []byte) (int, error) { return h.conn.Write(p) }

func (h *hijacked) Close() error {
	h.meter.Observe(h.client, eventHangUp)
	h.meter.End(h.client)
	return h.conn.Close()
}

// output has no length, so it ends only when the connection does.
const output = "HTTP/1.1 200 OK\r\n\r\ndone\n"

func attach(w http.ResponseWriter, meter *monitor.Meter[string]) error {
	conn, err := hijack(w, meter)
	if err != nil {
		return err
	}
	_, err = io.WriteString(conn, output)
	return err // the bug
}

func attachFixed(w http.ResponseWriter, meter *monitor.Meter[string]) error {
	conn, err := hijack(w, meter)
	if err != nil {
		return err
	}
	defer conn.Close()
	_, err = io.WriteString(conn, output)
	return err
}

// requestOutput returns the body that handle sends.
func requestOutput(t *testing.T, c monitor.Config[string], handle func(http.ResponseWriter, *monitor.Meter[string]) error) io.Reader {
	meter := newMeter(t, hijackModel, c)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if err := handle(w, meter); err != nil {
			t.Error(err)
		}
	}))
	t.Cleanup(server.Close)

	response, err := server.Client().Do(testkit.Must(http.NewRequestWithContext(t.Context(), http.MethodPost, server.URL, nil))(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { response.Body.Close() })
	return response.Body
}

func TestHijackedConnectionNeverClosed(t *testing.T) {
	var r reports[string]
	requestOutput(t, r.config(), attach)
	r.want(t, monitor.Abandoned, "connections is 1", "attach")
}

func TestHijackedConnectionNeverClosedFixed(t *testing.T) {
	body := requestOutput(t, monitortest.Config[string](t), attachFixed)
	if got := testkit.Must(io.ReadAll(body))(t); string(got) != "done\n" {
		t.Errorf("got %q", got)
	}
}
