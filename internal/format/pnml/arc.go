package pnml

import (
	"slices"
	"strings"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// The names under which tools write an arc's weight and its kind.
var (
	weightLabels = []string{"inscription", "weight", "multiplicity"}
	kindLabels   = []string{"type", "arctype", "kind"}
)

// otherArcLabels are the rest that are read, or are known to have no effect.
var otherArcLabels = []string{"name", "toolspecific", "inhibitor", "reset", "arcpath", "tagged"}

// link is all the arcs between one place and one transition.
type link struct {
	input, output cvasmon.Rat // the sums of the weights of the ordinary arcs
	read          cvasmon.Rat // the greatest weight of a read arc
}

// rates returns what the transition's event takes from the place and gives to it.
// To fire, a transition needs enough tokens for its input arcs, and enough for
// each read arc, but the same tokens serve for both. So the event takes the
// larger of those needs, and gives back what it only read.
func (l link) rates() (take, give cvasmon.Rat) {
	take = larger(l.input, l.read)
	return take, l.output.Add(take.Sub(l.input))
}

func larger(x, y cvasmon.Rat) cvasmon.Rat {
	if x.Cmp(y) >= 0 {
		return x
	}
	return y
}

// events returns an event for each transition, with the rates that its arcs give it.
func (im *importer) events() ([]cvasmon.EventSpec, error) {
	links := map[*element]map[*element]link{} // by transition, and then by place
	for _, transition := range im.net.transitions {
		links[transition] = map[*element]link{}
	}
	for _, e := range im.net.arcs {
		a, err := im.readArc(e)
		if err != nil {
			return nil, err
		}
		l := links[a.transition][a.place]
		switch {
		case a.reads:
			l.read = larger(l.read, a.weight)
		case a.fromPlace:
			l.input = l.input.Add(a.weight)
		default:
			l.output = l.output.Add(a.weight)
		}
		links[a.transition][a.place] = l
	}
	var events []cvasmon.EventSpec
	for _, transition := range im.net.transitions {
		event := cvasmon.EventSpec{Name: im.names[transition], Take: map[string]cvasmon.Rat{}, Give: map[string]cvasmon.Rat{}}
		for place, l := range links[transition] {
			counter := im.names[place]
			event.Take[counter], event.Give[counter] = l.rates()
		}
		events = append(events, event)
	}
	return events, nil
}

// arc is an arc that a model can express.
type arc struct {
	place, transition *element
	fromPlace         bool // it points from the place to the transition
	reads             bool // it needs its tokens, and leaves them where they are
	weight            cvasmon.Rat
}

func (im *importer) readArc(e *element) (arc, error) {
	if err := checkArcKind(e); err != nil {
		return arc{}, err
	}
	source, err := im.net.resolve(e, "source")
	if err != nil {
		return arc{}, err
	}
	target, err := im.net.resolve(e, "target")
	if err != nil {
		return arc{}, err
	}
	if source.name == target.name {
		return arc{}, e.errorf("%s joins two %ss", e.describe(), source.name)
	}
	a := arc{place: target, transition: source}
	if source.name == "place" {
		a = arc{place: source, transition: target, fromPlace: true}
	}
	a.reads = slices.ContainsFunc(arcKinds(e, knownTools), isReadKind)
	a.weight, err = im.weight(e)
	if err != nil {
		return arc{}, err
	}
	im.warnOfIgnoredLabels(e, a)
	return a, nil
}

// arcKinds returns, in lower case, every word by which an arc says what kind it is.
func arcKinds(e *element, s scope) []string {
	kinds := e.labels(s, kindLabels...)
	kinds = append(kinds, strings.TrimSuffix(e.name, "arc"))
	for _, flag := range []string{"inhibitor", "reset"} {
		if e.flag(s, flag) {
			kinds = append(kinds, flag)
		}
	}
	for i, kind := range kinds {
		kinds[i] = strings.ToLower(kind)
	}
	return kinds
}

func isReadKind(kind string) bool { return kind == "read" || kind == "test" }

func isOrdinaryKind(kind string) bool {
	return slices.Contains([]string{"", "normal", "regular", "default", "standard", "input", "output", "timed"}, kind)
}

// checkArcKind refuses all but an ordinary arc and one that reads.
func checkArcKind(e *element) error {
	// These words can mean just one thing, whichever tool wrote them and wherever.
	// SNAKES nests them in the inscription, and calls a reset a flush.
	words := arcKinds(e, anyTool)
	for _, inscription := range e.childrenNamed("inscription") {
		for _, nested := range inscription.children {
			words = append(words, nested.name)
		}
	}
	for _, word := range words {
		switch {
		case strings.Contains(word, "inhib"):
			return e.errorf("%s is an inhibitor arc: a model cannot test a counter for zero", e.describe())
		case strings.Contains(word, "reset"), word == "flush":
			return e.errorf("%s is a reset arc: a model cannot empty a counter at once", e.describe())
		}
	}
	for _, kind := range arcKinds(e, knownTools) {
		if !isOrdinaryKind(kind) && !isReadKind(kind) {
			return e.errorf("%s is of the kind %s, which is not supported", e.describe(), text.Quote(kind))
		}
	}
	return e.checkForm("kind", kindLabels...)
}

// weight returns the weight of an arc, which is 1 unless the arc states one.
func (im *importer) weight(e *element) (cvasmon.Rat, error) {
	if err := e.checkForm("weight", weightLabels...); err != nil {
		return cvasmon.Rat{}, err
	}
	weight := cvasmon.Int(1)
	for i, label := range statedWeights(e) {
		stated, err := im.tokens(e, "weight", label)
		if err != nil {
			return cvasmon.Rat{}, err
		}
		if i > 0 && stated.Cmp(weight) != 0 {
			return cvasmon.Rat{}, e.errorf("%s has two weights, %v and %v", e.describe(), weight, stated)
		}
		weight = stated
	}
	return weight, nil
}

// statedWeights returns the labels in which an arc gives its weight.
func statedWeights(e *element) []string {
	labels := e.labels(knownTools, weightLabels...)
	// ProM, which gives each arc an arctype, may keep the weight only as its name.
	nameIsNumber := strings.Trim(e.label(knownTools, "name"), "0123456789") == ""
	if len(labels) == 0 && e.label(knownTools, "arctype") != "" && nameIsNumber {
		return e.labels(knownTools, "name")
	}
	// TAPAAL's inscription is an interval of time, and this one allows everything.
	return slices.DeleteFunc(labels, func(label string) bool { return label == "[0,inf)" })
}

// warnOfIgnoredLabels points out what an arc says that had no effect on a, and
// that its author may have meant to have one.
func (im *importer) warnOfIgnoredLabels(e *element, a arc) {
	for _, label := range e.children {
		if !slices.Contains(weightLabels, label.name) && !slices.Contains(kindLabels, label.name) && !slices.Contains(otherArcLabels, label.name) {
			im.warnOnce("label "+label.name, "line %d: the label %s of an arc is not known, and is ignored", label.line, text.Quote(label.name))
		}
	}
	for _, foreign := range e.childrenNamed("toolspecific") {
		if knownTools.includes(foreign) {
			continue
		}
		weight := foreign.label(anyTool, weightLabels...)
		otherWeight := weight != "" && weight != a.weight.String()
		otherKind := !a.reads && isReadKind(strings.ToLower(foreign.label(anyTool, kindLabels...)))
		if otherWeight || otherKind {
			tool := foreign.attr("tool")
			im.warnOnce("tool "+tool, "line %d: an arc's weight or type inside the toolspecific of %s is that tool's own, and is ignored", foreign.line, text.Quote(tool))
		}
	}
}
