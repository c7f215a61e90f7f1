package pendingpage_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"regexp"

	"example.com/cvasmon"
	"example.com/cvasmon/monitor"
	"example.com/cvasmon/monitor/pendingpage"
)

func ExampleHandler() {
	model, err := cvasmon.ParseModel([]byte(`
counters: [files]
events:
  open: {give: {files: 1}}
  close: {take: {files: 1}}
`))
	if err != nil {
		log.Fatal(err)
	}
	meter, err := monitor.NewMeter(model, monitor.Config[string]{Stacks: 1})
	if err != nil {
		log.Fatal(err)
	}
	open, err := model.Event("open")
	if err != nil {
		log.Fatal(err)
	}

	mux := http.NewServeMux()
	mux.Handle("GET /debug/pending", pendingpage.Handler(pendingpage.NewSection("Files", meter.Pending())))

	for _, name := range []string{"a.txt", "b.txt"} {
		meter.Observe(name, open)
	}

	page := httptest.NewRecorder()
	mux.ServeHTTP(page, httptest.NewRequestWithContext(context.Background(), http.MethodGet, "/debug/pending", nil))
	group := regexp.MustCompile(`(\d+) from .*\((.*)\)`).FindStringSubmatch(page.Body.String())
	fmt.Println(group[1], "opened in", group[2])
	// Output: 2 opened in pendingpage_test.ExampleHandler
}
