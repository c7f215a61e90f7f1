package pendingpage

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"example.com/cvasmon/internal/text"
	"example.com/cvasmon/monitor/internal/callsite"
	"example.com/cvasmon/monitor/internal/keytext"
)

// These bound the size of a section. The depth of a stack is bounded where it is
// recorded.
const (
	maxGroupsShown = 50
	maxLetters     = 300 // of any one text
)

// sectionView is a census as page.html shows it. Each text in it is fit to show,
// but not yet escaped for HTML.
type sectionView struct {
	Title  string
	Total  int
	Groups []groupView
	Hidden int // streams that are in none of the Groups
}

type groupView struct {
	Count    int
	Site     string // or "" for the streams with no call site
	Stack    []string
	Examples []exampleView
	Others   int // streams that are not among the Examples
}

type exampleView struct {
	Key    string
	Age    string
	Reason string
}

// viewOf puts the largest group first, and of two that are as large, the older.
// The streams with no call site come last: when stacks are sampled they are nearly
// all the streams, and tell the least.
func viewOf[K comparable](title string, c *census[K], now time.Time) sectionView {
	groups := slices.SortedFunc(maps.Values(c.byStack), func(a, b *group[K]) int {
		return cmp.Or(cmp.Compare(b.count, a.count), compareAges(a.oldest[0].since, b.oldest[0].since))
	})
	groups = groups[:min(len(groups), maxGroupsShown)]
	if c.siteless.count > 0 {
		groups = append(groups, &c.siteless)
	}
	view := sectionView{Title: fit(title), Total: c.total, Hidden: c.total}
	for _, g := range groups {
		view.Groups = append(view.Groups, g.view(now))
		view.Hidden -= g.count
	}
	return view
}

func (g *group[K]) view(now time.Time) groupView {
	view := groupView{Count: g.count, Site: fit(callsite.Site(g.stack)), Others: g.count - len(g.oldest)}
	for _, frame := range g.stack {
		view.Stack = append(view.Stack, fit(callsite.Describe(frame)))
	}
	for _, e := range g.oldest {
		view.Examples = append(view.Examples, exampleView{
			Key:    fit(keytext.Of(e.key)),
			Age:    age(e.since, now),
			Reason: fit(e.reason),
		})
	}
	return view
}

func age(since, now time.Time) string {
	elapsed := now.Sub(since)
	switch {
	case since.IsZero():
		return "unknown"
	case elapsed < time.Minute:
		return elapsed.Round(time.Millisecond).String()
	default:
		return elapsed.Round(time.Second).String()
	}
}

// fit shortens s if it is long, and spells out what a browser would hide or act on,
// such as a mark that reverses the text after it.
func fit(s string) string {
	letters := 0
	for i := range s {
		if letters == maxLetters {
			return text.Safe(s[:i]) + "…"
		}
		letters++
	}
	return text.Safe(s)
}
