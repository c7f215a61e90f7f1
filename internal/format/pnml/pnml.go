// Package pnml imports place/transition nets, in the dialects that tools write.
// What would change a net's behaviour and cannot be modelled is refused by name.
package pnml

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// Result is an imported net.
type Result struct {
	Model    *cvasmon.Model
	Target   string // says which marking became the target
	Warnings []string
}

type importer struct {
	*net
	Result
	spec    cvasmon.Spec
	names   map[*element]string
	events  map[*element]*cvasmon.EventSpec
	classes map[string]bool // of token, in PIPE's dialect
}

// Import reads a net. Places become counters, and transitions become events in
// document order, each with a max of 1.
func Import(r io.Reader) (*Result, error) {
	doc, err := parse(r)
	if err != nil {
		return nil, err
	}
	n, err := collect(doc)
	if err != nil {
		return nil, err
	}
	im := &importer{net: n, names: map[*element]string{}, events: map[*element]*cvasmon.EventSpec{}, classes: map[string]bool{}}
	im.spec = cvasmon.Spec{Name: cmp.Or(words(n.label("name")), n.attr("id")), Start: map[string]cvasmon.Range{}}
	im.spec.Counters = im.name(n.places)
	im.spec.Events = make([]cvasmon.EventSpec, len(n.transitions))
	for i, name := range im.name(n.transitions) {
		im.spec.Events[i] = cvasmon.EventSpec{Name: name, Take: map[string]cvasmon.Rat{}, Give: map[string]cvasmon.Rat{}}
		im.events[n.transitions[i]] = &im.spec.Events[i]
	}
	for _, step := range []func() error{im.readArcs, im.readTransitions, im.readPlaces, im.readTarget} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if im.Model, err = cvasmon.NewModel(im.spec); err != nil {
		return nil, n.errorf("%v", err)
	}
	return &im.Result, nil
}

func words(s string) string { return strings.Join(strings.Fields(s), " ") }

func (im *importer) warn(format string, args ...any) {
	im.Warnings = append(im.Warnings, fmt.Sprintf(format, args...))
}

// name gives each node its label if that is unique, and otherwise adds its id.
func (im *importer) name(nodes []*element) []string {
	names, uses := make([]string, len(nodes)), map[string]int{}
	for i, e := range nodes {
		names[i] = cmp.Or(words(e.label("name")), e.attr("id"))
		uses[names[i]]++
	}
	for i, e := range nodes {
		if label := names[i]; uses[label] > 1 {
			for uses[names[i]] > 0 {
				names[i] += "_" + e.attr("id")
			}
			if uses[names[i]] = 1; e.name == "transition" {
				im.warn("the label %s is repeated, so %s is the separate event %s", text.Quote(label), e.describe(), text.Quote(names[i]))
			}
		}
		im.names[e] = names[i]
	}
	return names
}

// number reads a marking or a weight. PIPE puts a class of token before each count.
func (im *importer) number(e *element, what, s string) (sum cvasmon.Rat, err error) {
	parts := strings.Split(s, ",")
	if _, notNumber := cvasmon.ParseRat(parts[0]); len(parts)%2 != 0 || notNumber == nil {
		parts = []string{"", s}
	}
	for pair := range slices.Chunk(parts, 2) {
		class := strings.TrimSpace(pair[0])
		x, err := cvasmon.ParseRat(strings.TrimSpace(pair[1]))
		if err != nil {
			return sum, e.errorf("the %s of %s: %v", what, e.describe(), err)
		} else if x.Sign() < 0 {
			return sum, e.errorf("the %s of %s is negative", what, e.describe())
		}
		if sum = sum.Add(x); x.Sign() > 0 && class != "" {
			im.classes[class] = true
		}
		if len(im.classes) > 1 {
			return sum, e.errorf("%s has tokens of a second colour, %s: %s", e.describe(), text.Quote(class), colourAdvice)
		}
	}
	return sum, nil
}

// arcKind refuses all but an ordinary arc or one that reads.
func arcKind(arc *element) (reads bool, err error) {
	kinds := append(arc.labels("type", "arctype", "kind"), strings.TrimSuffix(arc.name, "arc"))
	for _, flag := range []string{"inhibitor", "reset"} {
		if arc.flag(flag) {
			kinds = append(kinds, flag)
		}
	}
	for _, kind := range kinds {
		switch kind = strings.ToLower(kind); {
		case strings.Contains(kind, "inhib"):
			return false, arc.errorf("%s is an inhibitor arc: a model cannot test a counter for zero", arc.describe())
		case strings.Contains(kind, "reset"):
			return false, arc.errorf("%s is a reset arc: a model cannot empty a counter at once", arc.describe())
		case kind == "read" || kind == "test":
			reads = true
		case !slices.Contains([]string{"", "normal", "regular", "default", "standard", "input", "output", "timed"}, kind):
			return false, arc.errorf("%s is of the kind %s, which is not supported", arc.describe(), text.Quote(kind))
		}
	}
	return reads, nil
}

func (im *importer) readArcs() error {
	for _, arc := range im.arcs {
		reads, err := arcKind(arc)
		if err != nil {
			return err
		}
		from, err := im.resolve(arc, "source")
		if err != nil {
			return err
		}
		to, err := im.resolve(arc, "target")
		if err != nil {
			return err
		}
		if from.name == to.name {
			return arc.errorf("%s joins two %ss", arc.describe(), from.name)
		}
		weight, err := im.weight(arc)
		if err != nil {
			return err
		}
		place, event := im.names[from], im.events[to]
		if from.name == "transition" {
			place, event = im.names[to], im.events[from]
		}
		if from.name == "place" || reads {
			event.Take[place] = event.Take[place].Add(weight)
		}
		if to.name == "place" || reads {
			event.Give[place] = event.Give[place].Add(weight)
		}
	}
	return nil
}

func (im *importer) weight(arc *element) (cvasmon.Rat, error) {
	weight, stated := cvasmon.Int(1), false
	labels := arc.labels("inscription", "weight")
	if len(labels) == 0 && arc.label("arctype") != "" && strings.Trim(arc.label("name"), "0123456789") == "" {
		labels = arc.labels("name") // where ProM keeps it
	}
	for _, s := range labels {
		if s == "[0,inf)" { // an interval of time that allows everything
			continue
		}
		x, err := im.number(arc, "weight", s)
		if err != nil {
			return x, err
		}
		if stated && x.Cmp(weight) != 0 {
			return x, arc.errorf("%s has two weights, %v and %v", arc.describe(), weight, x)
		}
		weight, stated = x, true
	}
	return weight, nil
}

func (im *importer) readTransitions() error {
	var silent []string
	timed, priorities := false, map[string]bool{}
	for _, t := range im.transitions {
		for _, kind := range t.labels("splittype", "jointype") {
			if !strings.EqualFold(kind, "and") {
				return t.errorf("%s has a split or join of the kind %s, which is not supported", t.describe(), text.Quote(kind))
			}
		}
		if guard := t.label("condition", "guard"); guard != "" && !strings.EqualFold(guard, "true") {
			return t.errorf("%s has the guard %s, which is not supported", t.describe(), text.Quote(guard))
		}
		if strings.Contains(t.label("activity"), "$invisible$") || t.flag("invisible") {
			silent = append(silent, im.names[t])
		}
		timed = timed || t.flag("timed") || t.child("delay") != nil
		priorities[t.label("priority")] = true
	}
	if silent != nil {
		im.warn("silent transitions are ordinary events here, and a trace must hold them: %s", text.Names(silent, ", "))
	}
	if timed || len(priorities) > 1 {
		im.warn("timing and priorities are ignored, so the model may allow more than the net")
	}
	return nil
}

func (im *importer) readPlaces() error {
	for _, p := range im.places {
		if c := strings.ToLower(p.label("capacity")); !slices.Contains([]string{"", "0", "-1", "unlimited", "inf", "infinite", "infinity"}, c) {
			return p.errorf("%s has the finite capacity %s, which is not supported; model it with a complementary place", p.describe(), text.Quote(c))
		}
		if marking := p.child("initialmarking"); marking != nil && marking.content() == "" && marking.child("text") == nil && marking.child("value") == nil && len(marking.children) > 0 {
			return marking.errorf("the marking of %s is in a form that is not supported", p.describe())
		}
		tokens, err := im.number(p, "marking", cmp.Or(p.label("initialmarking", "marking"), "0"))
		if err != nil {
			return err
		}
		im.spec.Start[im.names[p]] = cvasmon.Exactly(tokens)
	}
	return nil
}

func (im *importer) readTarget() error {
	im.spec.Target, im.Target = map[string]cvasmon.Range{}, "The target is the net's final marking."
	set := func(e, place *element, s string) error {
		tokens, err := im.number(e, "final marking", s)
		im.spec.Target[im.names[place]] = cvasmon.Exactly(tokens)
		return err
	}
	if len(im.finals) > 1 {
		return im.finals[1].errorf("the net has %d final markings, and a model has one target; keep one", len(im.finals))
	}
	for _, marking := range im.finals {
		for _, e := range marking.children {
			place, err := im.resolve(e, "idref")
			if err == nil && place.name != "place" {
				err = e.errorf("the final marking names %s", place.describe())
			}
			if err != nil {
				return err
			}
			if err := set(e, place, e.content()); err != nil {
				return err
			}
		}
	}
	for _, p := range im.places {
		if s := p.label("finalmarking"); s != "" && len(im.finals) == 0 {
			if err := set(p, p, s); err != nil {
				return err
			}
		}
	}
	if len(im.spec.Target) == 0 {
		im.spec.Target, im.Target = im.spec.Start, "The net has no final marking, so the target is its initial marking."
	}
	return nil
}
