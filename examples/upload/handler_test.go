package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"example.com/cvasmon/internal/testkit"
)

// memoryDraft is kept in an inbox. If it has a fault, each write goes through that.
type memoryDraft struct {
	content bytes.Buffer
	kept    *testkit.Inbox[[]byte]
	fault   func(p []byte) (int, error)
}

func (d *memoryDraft) Write(p []byte) (int, error) {
	if d.fault != nil {
		return d.fault(p)
	}
	return d.content.Write(p)
}

func (d *memoryDraft) Keep() error {
	d.kept.Put(d.content.Bytes())
	return nil
}

func (d *memoryDraft) Close() error { return nil }

// faults says what is wrong with a service. The zero value is nothing.
type faults struct {
	middleware func(http.Handler) http.Handler
	write      func(p []byte) (int, error)
}

// service is the handler on loopback.
type service struct {
	server  *httptest.Server
	handler *uploads
	logs    *observer.ObservedLogs
	kept    testkit.Inbox[[]byte]
}

func newService(t *testing.T, f faults) *service {
	core, logs := observer.New(zap.WarnLevel)
	s := &service{logs: logs}
	s.handler = testkit.Must(newUploads(func(*http.Request) (draft, error) {
		return &memoryDraft{kept: &s.kept, fault: f.write}, nil
	}, zap.New(core)))(t)

	var handler http.Handler = s.handler
	if f.middleware != nil {
		handler = f.middleware(handler)
	}
	s.server = httptest.NewServer(handler)
	t.Cleanup(s.server.Close)
	return s
}

func TestWholeBodiesOfAnySizeAreKept(t *testing.T) {
	for _, size := range []int{0, 1, bufferSize - 1, bufferSize, bufferSize + 1, 1_015_809, 12 << 20} {
		content := make([]byte, size)
		testkit.Must(rand.NewChaCha8([32]byte{}).Read(content))(t)
		bodies := map[string]io.Reader{
			"known":   bytes.NewReader(content),
			"unknown": io.MultiReader(bytes.NewReader(content)), // the client cannot tell its length
		}
		for length, body := range bodies {
			t.Run(fmt.Sprint(size, " ", length), func(t *testing.T) {
				s := newService(t, faults{})
				request := testkit.Must(http.NewRequestWithContext(t.Context(), http.MethodPut, s.server.URL, body))(t)
				response, err := s.server.Client().Do(request)
				if err != nil {
					t.Fatal(err)
				}
				defer response.Body.Close()

				if response.StatusCode != http.StatusCreated || s.logs.Len() > 0 {
					t.Fatalf("got %s and %v", response.Status, s.logs.All())
				}
				if n := s.handler.meter.Counts(); n.Accepted != 1 || !bytes.Equal(s.kept.All()[0], content) {
					t.Errorf("the content differs, or the counts are wrong: %+v", n)
				}
			})
		}
	}
}

// replaceBody returns a middleware that changes a body and not its Content-Length.
func replaceBody(change func(io.Reader) io.Reader) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			changed := r.Clone(r.Context())
			changed.Body = io.NopCloser(change(r.Body))
			next.ServeHTTP(w, changed)
		})
	}
}

func TestBodiesThatAreNotWholeAreCaught(t *testing.T) {
	tests := map[string]struct {
		faults       faults
		header, body string
		status       int
		reason       string
	}{
		"the client is one byte short": {
			header: "Content-Length: 1048576", body: strings.Repeat("x", 1048575),
			status: http.StatusBadRequest, reason: "unread is 1,",
		},
		"the client announces a terabyte": {
			header: "Content-Length: 1000000000005", body: "hello",
			status: http.StatusBadRequest, reason: "unread is 1000000000000,",
		},
		"a body of unknown length breaks off": {
			header: "Transfer-Encoding: chunked", body: "5\r\nhello\r\n",
			status: http.StatusBadRequest, reason: "reading",
		},
		"a middleware drops the last byte": {
			faults: faults{middleware: replaceBody(func(r io.Reader) io.Reader { return io.LimitReader(r, 4) })},
			header: "Content-Length: 5", body: "hello",
			status: http.StatusInternalServerError, reason: "unread is 1,",
		},
		"a middleware adds a byte": {
			faults: faults{middleware: replaceBody(func(r io.Reader) io.Reader { return io.MultiReader(r, strings.NewReader("!")) })},
			header: "Content-Length: 5", body: "hello",
			status: http.StatusInternalServerError, reason: "read at",
		},
		"the body is over a limit": {
			faults: faults{middleware: func(next http.Handler) http.Handler { return http.MaxBytesHandler(next, 4) }},
			header: "Content-Length: 5", body: "hello",
			status: http.StatusRequestEntityTooLarge, reason: "unread is 1,",
		},
		"the store drops a byte in silence": {
			faults: faults{write: func(p []byte) (int, error) { return len(bytes.TrimSuffix(p, []byte("o"))), nil }},
			header: "Transfer-Encoding: chunked", body: "5\r\nhello\r\n0\r\n\r\n",
			status: http.StatusInternalServerError, reason: "buffered is 1,",
		},
		"the store fails": {
			faults: faults{write: func([]byte) (int, error) { return 0, errors.New("the disk is full") }},
			header: "Content-Length: 1", body: "h",
			status: http.StatusInternalServerError, reason: "buffered is 1,",
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			s := newService(t, test.faults)
			status := testkit.Must(put(t.Context(), s.server.Listener.Addr().String(), test.header, test.body))(t)

			failures := s.logs.FilterMessage("stream failed").All()
			if len(failures) != 1 || !strings.Contains(fmt.Sprint(failures[0].ContextMap()["reason"]), test.reason) {
				t.Errorf("got %v, want one failure with %q", failures, test.reason)
			}
			if live := s.handler.meter.Counts().Live; status != test.status || len(s.kept.All()) > 0 || live != 0 {
				t.Errorf("got status %d, with %d kept and %d live", status, len(s.kept.All()), live)
			}
		})
	}
}
