// Package pendingpage shows what is open now in a running service: the pending
// streams of its monitors, grouped by the call that made them pending. A leak is
// a group that only grows.
//
//	http.Handle("/debug/pending", pendingpage.Handler(
//		pendingpage.NewSection("Uploads", meter.Pending()),
//		pendingpage.NewSection("Database", connector.Pending()),
//	))
//
// The page shows keys and the paths of source files, and has no login. Mount it
// where /debug/pprof is, out of the public's reach.
//
// A request visits every pending stream, which takes seconds if there are a
// million. It stops no monitor, and neither its memory nor the size of the page
// grows with the number of streams. The page has no script.
package pendingpage

import (
	"context"
	_ "embed" // for the template
	"html/template"
	"iter"
	"net/http"
	"slices"
	"time"

	"example.com/cvasmon/monitor"
)

//go:embed page.html
var pageFile string

var pageTemplate = template.Must(template.New("page").Parse(pageFile))

// Section is the part of the page for one monitor. Make one with [NewSection].
type Section struct {
	view func(context.Context) sectionView
}

// NewSection returns a section that lists some pending streams under a title. The
// page loops over pending anew for each request, and the result of any monitor's
// Pending method allows that.
//
// Call sites need Config.Stacks. Ages need that or Config.OverdueAfter.
func NewSection[K comparable](title string, pending iter.Seq2[K, monitor.Status]) Section {
	return Section{view: func(ctx context.Context) sectionView {
		return viewOf(title, takeCensus(ctx, pending), time.Now())
	}}
}

// Handler returns the page, with the sections in the order given.
func Handler(sections ...Section) http.Handler {
	sections = slices.DeleteFunc(slices.Clone(sections), func(s Section) bool { return s.view == nil })
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var views []sectionView
		for _, s := range sections {
			views = append(views, s.view(r.Context()))
		}
		if r.Context().Err() != nil {
			http.Error(w, "the request ended before every stream was counted", http.StatusServiceUnavailable)
			return
		}
		header := w.Header()
		header.Set("Content-Type", "text/html; charset=utf-8")
		header.Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")
		_ = pageTemplate.Execute(w, views) // it fails only if the client has gone
	})
}
