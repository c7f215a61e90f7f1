package trace

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.com/cvasmon/internal/text"
)

// errUnmatched is a line of plain text that is no event.
var errUnmatched = errors.New("no pattern matches the line")

// patternLines is plain text, whose fields are the named groups of regular
// expressions. With matches, a line is an event if one of them matches it, and
// any patterns only add fields. Without, it is an event if a pattern matches.
type patternLines struct {
	lines      *lines
	patterns   []*regexp.Regexp
	matches    []Match
	names      []name // of all the groups
	uncoloured []byte
}

var eventName = name{text: []byte(eventRole)}

func newPatternLines(l *lines, opts Options, events *vocabulary) (*patternLines, error) {
	p := &patternLines{lines: l, patterns: opts.Patterns, matches: opts.Matches, names: []name{}}
	for _, pattern := range opts.Patterns {
		p.declare(pattern)
	}
	for _, match := range opts.Matches {
		// Skipping every line of a misspelt event would pass in silence.
		if !events.knows([]byte(match.Event)) && opts.Unknown != YieldUnknown {
			return nil, fmt.Errorf("--match: %w", events.refuse([]byte(match.Event)))
		}
		p.declare(match.Pattern)
	}
	if len(opts.Matches) > 0 {
		if p.declares(eventName.text) && opts.Event == nil {
			return nil, errors.New(`--match names the event, so no group may be called "event"`)
		}
		p.names = append(p.names, eventName)
	}
	if len(p.names) == 0 {
		return nil, errors.New(`--pattern needs named groups, as in (?P<event>\w+) and (?P<key>\S+)`)
	}
	return p, nil
}

// keyMayBeUnnamed reports whether no group is named as the key, while some group
// has no name, and so may have been meant for it.
func keyMayBeUnnamed(opts Options) bool {
	var groups []string
	for _, pattern := range opts.Patterns {
		groups = append(groups, pattern.SubexpNames()[1:]...) // the first is the whole match
	}
	for _, match := range opts.Matches {
		groups = append(groups, match.Pattern.SubexpNames()[1:]...)
	}
	isKey := func(group string) bool { return strings.EqualFold(group, string(keyRole)) }
	return slices.Contains(groups, "") && !slices.ContainsFunc(groups, isKey)
}

func (p *patternLines) declare(pattern *regexp.Regexp) {
	for _, group := range pattern.SubexpNames() {
		if group != "" && !p.declares([]byte(group)) {
			p.names = append(p.names, name{text: []byte(group)})
		}
	}
}

func (p *patternLines) declares(group []byte) bool {
	return slices.ContainsFunc(p.names, func(n name) bool { return bytes.Equal(n.text, group) })
}

func (p *patternLines) header() []name { return p.names }

func (p *patternLines) next(out *row) error {
	line, err := p.lines.next()
	if err != nil {
		return err
	}
	line = withoutColour(line, &p.uncoloured)
	if decoded, err := text.Decode(line); err == nil { // if not, the fault may be in no column
		line = decoded
	}
	out.reset()
	out.naming = ownNames
	if len(p.matches) > 0 && !p.addEvent(line, out) {
		return errUnmatched
	}
	matched := slices.ContainsFunc(p.patterns, func(pattern *regexp.Regexp) bool { return addGroups(pattern, line, out) })
	if !matched && len(p.matches) == 0 {
		return errUnmatched
	}
	return nil
}

// addEvent adds to a row the event and the groups of the line's first match.
func (p *patternLines) addEvent(line []byte, out *row) bool {
	for _, match := range p.matches {
		if addGroups(match.Pattern, line, out) {
			out.add(eventName, literalOrBlank([]byte(match.Event)))
			return true
		}
	}
	return false
}

// addGroups reports whether a pattern matches, and adds to a row the named groups
// that took part.
func addGroups(pattern *regexp.Regexp, line []byte, out *row) bool {
	bounds := pattern.FindSubmatchIndex(line)
	if bounds == nil {
		return false
	}
	for i, group := range pattern.SubexpNames() {
		start, end := bounds[2*i], bounds[2*i+1]
		if group != "" && start >= 0 {
			out.add(name{text: []byte(group)}, literalOrBlank(trim(line[start:end])))
		}
	}
	return true
}
