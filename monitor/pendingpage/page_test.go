package pendingpage_test

import (
	"context"
	"database/sql"
	"fmt"
	"html"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/testkit"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/httpmon"
	"example.com/cvasmon/monitor/pendingpage"
	"example.com/cvasmon/monitor/sqlmon"
)

const (
	filesModel = `{counters: [files], events: {open: {give: {files: 1}}, close: {take: {files: 1}}}}`

	eventOpen  cvasmon.Event = 0
	eventClose cvasmon.Event = 1
)

func newMeter[K comparable](t *testing.T, c monitor.Config[K]) *monitor.Meter[K] {
	m := testkit.Must(monitor.NewMeter(testkit.Must(cvasmon.ParseModel([]byte(filesModel)))(t), c))(t)
	t.Cleanup(m.Close)
	return m
}

func request(ctx context.Context, page http.Handler) *httptest.ResponseRecorder {
	recorder := httptest.NewRecorder()
	page.ServeHTTP(recorder, httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil))
	return recorder
}

func render(t *testing.T, sections ...pendingpage.Section) string {
	return request(t.Context(), pendingpage.Handler(sections...)).Body.String()
}

var markup = regexp.MustCompile(`<[^>]*>`)

// wantInOrder checks that a reader of the page would meet the parts in that order.
func wantInOrder(t *testing.T, page string, parts ...string) {
	t.Helper()
	shown := html.UnescapeString(markup.ReplaceAllString(page, ""))
	rest := shown
	for _, part := range parts {
		_, after, found := strings.Cut(rest, part)
		if !found {
			t.Fatalf("%q is missing or out of order in\n%.5000s", part, shown)
		}
		rest = after
	}
}

func openOften(m *monitor.Meter[string], key string)  { m.Observe(key, eventOpen) }
func openSeldom(m *monitor.Meter[string], key string) { m.Observe(key, eventOpen) }

func TestGroupsByCallSiteAndLooksAnew(t *testing.T) {
	m := newMeter(t, monitor.Config[string]{Stacks: 1})
	page := pendingpage.Handler(pendingpage.NewSection("Files", m.Pending()))
	wantInOrder(t, request(t.Context(), page).Body.String(), "Files 0 pending")

	openSeldom(m, "rare")
	for i := range 8 {
		openOften(m, fmt.Sprint("file-", i))
	}
	m.Observe("file-0", eventClose)
	wantInOrder(t, request(t.Context(), page).Body.String(),
		"Files 8 pending",
		"7 from", "openOften)", "file-", "files is 1", "and 2 more", "Stack", "openOften)", "TestGroupsByCallSite",
		"1 from", "openSeldom)", "rare")
}

func frames(function string, line int) []runtime.Frame {
	return []runtime.Frame{{Function: "main." + function, File: "/src/main.go", Line: line}}
}

// streams yields n statuses, with their numbers as keys.
func streams(n int, status func(int) monitor.Status) iter.Seq2[int, monitor.Status] {
	return func(yield func(int, monitor.Status) bool) {
		for i := range n {
			if !yield(i, status(i)) {
				return
			}
		}
	}
}

func TestOldestComeFirst(t *testing.T) {
	hoursAgo := func(n int) time.Time { return time.Now().Add(time.Duration(-n) * time.Hour) }
	statuses := []monitor.Status{
		{}, {Since: hoursAgo(2)}, {}, {Since: hoursAgo(1)}, {}, {}, {Since: hoursAgo(3)},
		{Began: frames("young", 1), Since: hoursAgo(4)},
		{Began: frames("old", 2), Since: hoursAgo(5)},
	}
	page := render(t, pendingpage.NewSection("", streams(len(statuses), func(i int) monitor.Status { return statuses[i] })))
	wantInOrder(t, page,
		"1 from /src/main.go:2 (main.old)", "5h0m", "1 from /src/main.go:1 (main.young)", "4h0m",
		"7 with no call site", "3h0m", "2h0m", "1h0m", "unknown", "unknown", "and 2 more")
}

func TestSizeIsBounded(t *testing.T) {
	long := strings.Repeat("<", 10_000)
	sites := make([][]runtime.Frame, 5000)
	for i := range sites {
		sites[i] = frames("open", i)
	}
	page := render(t, pendingpage.NewSection(long, streams(1_000_000, func(i int) monitor.Status {
		if i%10 != 0 {
			return monitor.Status{Reason: long}
		}
		return monitor.Status{Reason: long, Began: sites[i/10%len(sites)]}
	})))
	if len(page) > 500_000 {
		t.Errorf("the page has %d bytes", len(page))
	}
	wantInOrder(t, page, "1000000 pending", "20 from", "900000 with no call site", "99000 from other call sites")
}

type connection struct{ password string }

func (c *connection) String() string { return c.password }

func TestKeysStayText(t *testing.T) {
	shownAs := map[any]string{
		`</code><script>alert(1)</script>`: `</code><script>alert(1)</script>`,
		`"><img src=x onerror=alert(1)>`:   `"><img src=x onerror=alert(1)>`,
		"&lt;{{.}}":                        "&lt;{{.}}",
		"a\u202eb\x00\xff\n":               `a\u202eb\x00\xff\n`,
		strings.Repeat("é", 1000):          strings.Repeat("é", 300) + "…",
		&connection{password: "hunter2"}:   "(*pendingpage_test.connection)(0x",
	}
	for key, want := range shownAs {
		m := newMeter(t, monitor.Config[any]{})
		m.Observe(key, eventOpen)
		page := render(t, pendingpage.NewSection("<script>", m.Pending()))
		wantInOrder(t, page, "<script> 1 pending", want)
		if regexp.MustCompile("<script|<img|hunter2|\u202e").MatchString(page) || !utf8.ValidString(page) {
			t.Errorf("got %s", page)
		}
	}
}

func TestDatabaseAndTransport(t *testing.T) {
	connector := sqlmon.NewConnector(testkit.PlainDriver{}, monitor.Config[sqlmon.Key]{Stacks: 1})
	db := sql.OpenDB(connector)
	defer db.Close()
	defer testkit.Must(db.QueryContext(t.Context(), "SELECT name FROM users"))(t).Close()

	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	transport := httpmon.NewTransport(server.Client().Transport, monitor.Config[httpmon.Key]{})
	response, err := transport.RoundTrip(testkit.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+"/a", nil))(t))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()

	var switchedOff *monitor.Meter[string]
	page := render(t,
		pendingpage.NewSection("Database", connector.Pending()),
		pendingpage.NewSection("Requests", transport.Pending()),
		pendingpage.NewSection("Off", switchedOff.Pending()),
		pendingpage.NewSection[int]("Nil", nil),
		pendingpage.Section{},
	)
	wantInOrder(t, page,
		"Database 1 pending", "TestDatabaseAndTransport)", "rows 1 of SELECT name FROM users",
		"Requests 1 pending", "no call site", "/a (404)", "Off 0 pending", "Nil 0 pending")
}

func TestStopsWhenTheRequestEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	visited := 0
	response := request(ctx, pendingpage.Handler(pendingpage.NewSection("", streams(1000, func(int) monitor.Status {
		visited++
		cancel()
		return monitor.Status{}
	}))))
	if visited != 1 || response.Code != http.StatusServiceUnavailable {
		t.Errorf("visited %d streams, and answered %d", visited, response.Code)
	}
}

// BenchmarkMillionStreams sets the page beside a bare loop over the same streams.
func BenchmarkMillionStreams(b *testing.B) {
	model := testkit.Must(cvasmon.ParseModel([]byte(filesModel)))(b)
	m := testkit.Must(monitor.NewMeter(model, monitor.Config[int]{Stacks: 100}))(b)
	for key := range 1_000_000 {
		m.Observe(key, eventOpen)
	}
	b.Run("loop", func(b *testing.B) {
		for b.Loop() {
			m.Pending()(func(int, monitor.Status) bool { return true })
		}
	})
	b.Run("page", func(b *testing.B) {
		page := pendingpage.Handler(pendingpage.NewSection("Files", m.Pending()))
		for b.Loop() {
			size, _ := io.Copy(io.Discard, request(b.Context(), page).Body)
			b.ReportMetric(float64(size), "page-bytes")
		}
	})
}
