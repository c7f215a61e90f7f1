package httpmon_test

import (
	"compress/gzip"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"

	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/httpmon"
)

type (
	config  = monitor.Config[httpmon.Key]
	failure = monitor.Failure[httpmon.Key]
)

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

type protocol struct {
	name  string
	major int
}

var (
	http1     = protocol{name: "HTTP1", major: 1}
	http2     = protocol{name: "HTTP2", major: 2}
	protocols = []protocol{http1, http2}
)

// serve starts a server on loopback, which stops when the test ends.
func (p protocol) serve(t testing.TB, handler http.Handler) *httptest.Server {
	server := httptest.NewUnstartedServer(handler)
	if p == http2 {
		server.EnableHTTP2 = true
		server.StartTLS()
	} else {
		server.Start()
	}
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return server
}

// site is a server of every sort of response, and a watched client of it.
type site struct {
	server    *httptest.Server
	transport *httpmon.Transport
	client    *http.Client
}

func newSite(t *testing.T, p protocol, c monitor.Config[httpmon.Key]) *site {
	server := p.serve(t, pages())
	transport := httpmon.NewTransport(server.Client().Transport, c)
	t.Cleanup(transport.Close)
	return &site{server: server, transport: transport, client: &http.Client{Transport: transport}}
}

func (s *site) do(ctx context.Context, method, path string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, s.server.URL+path, nil)
	if err != nil {
		return nil, err
	}
	return s.client.Do(request)
}

func (s *site) get(t *testing.T, path string) *http.Response {
	t.Helper()
	return testkit.Must(s.do(t.Context(), http.MethodGet, path))(t)
}

func eachProtocol(t *testing.T, test func(*testing.T, protocol)) {
	for _, p := range protocols {
		t.Run(p.name, func(t *testing.T) { test(t, p) })
	}
}

func pages() http.Handler {
	hello := func(w io.Writer) { _, _ = io.WriteString(w, "hello") }
	flush := func(w http.ResponseWriter) { _ = http.NewResponseController(w).Flush() }

	mux := http.NewServeMux()
	mux.HandleFunc("/hello", func(w http.ResponseWriter, _ *http.Request) { hello(w) })
	mux.HandleFunc("/status/{code}", func(w http.ResponseWriter, r *http.Request) {
		code, _ := strconv.Atoi(r.PathValue("code"))
		w.WriteHeader(code)
	})
	mux.HandleFunc("/flushed-empty", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "0")
		flush(w)
	})
	mux.HandleFunc("/endless", func(w http.ResponseWriter, r *http.Request) {
		hello(w)
		flush(w)
		<-r.Context().Done()
	})
	mux.HandleFunc("/broken", func(w http.ResponseWriter, _ *http.Request) {
		hello(w)
		flush(w)
		panic(http.ErrAbortHandler)
	})
	mux.HandleFunc("/redirect", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/hello", http.StatusFound)
	})
	mux.HandleFunc("/loop", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/loop", http.StatusFound)
	})
	mux.HandleFunc("/gzip", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		packer := gzip.NewWriter(w)
		hello(packer)
		_ = packer.Close()
		flush(w)
		w.Header().Set(http.TrailerPrefix+"Sum", "packed")
	})
	mux.HandleFunc("/declared-trailer", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Trailer", "Sum")
		hello(w)
		w.Header().Set("Sum", "declared")
	})
	mux.HandleFunc("/undeclared-trailer", func(w http.ResponseWriter, _ *http.Request) {
		hello(w)
		flush(w)
		w.Header().Set(http.TrailerPrefix+"Sum", "undeclared")
	})
	mux.HandleFunc("/upgrade", echoAfterUpgrade)
	return mux
}

// echoAfterUpgrade switches protocols, reads until the client stops writing, and
// sends all that back.
func echoAfterUpgrade(w http.ResponseWriter, _ *http.Request) {
	conn, buffered, err := http.NewResponseController(w).Hijack()
	if err != nil {
		panic(err)
	}
	defer conn.Close()
	_, _ = io.WriteString(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\n")
	received, _ := io.ReadAll(buffered)
	_, _ = conn.Write(received)
}
