package pnml

import (
	"cmp"
	"slices"
	"strings"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// marking is the tokens in each place, by the name of its counter.
type marking = map[string]cvasmon.Range

func (im *importer) initialMarking() (marking, error) {
	start := marking{}
	for _, place := range im.net.places {
		if err := checkCapacity(place); err != nil {
			return nil, err
		}
		if err := place.checkForm("marking", "initialmarking", "marking", "finalmarking"); err != nil {
			return nil, err
		}
		label := place.label(knownTools, "initialmarking", "marking")
		tokens, err := im.tokens(place, "marking", cmp.Or(label, "0"))
		if err != nil {
			return nil, err
		}
		start[im.names[place]] = cvasmon.Exactly(tokens)
	}
	return start, nil
}

// noCapacity has the ways in which tools say that a place holds any number of tokens.
var noCapacity = []string{"0", "-1", "unlimited", "inf", "infinite", "infinity"}

func checkCapacity(place *element) error {
	for _, capacity := range place.labels(anyTool, "capacity") {
		if !slices.Contains(noCapacity, strings.ToLower(capacity)) {
			return place.errorf("%s has the finite capacity %s, which is not supported; model it with a complementary place", place.describe(), text.Quote(capacity))
		}
	}
	return place.checkForm("capacity", "capacity")
}

// finalMarking returns an empty marking if the net has none. The standard has no
// final marking, so tools either list one for the net or label its places.
func (im *importer) finalMarking() (marking, error) {
	switch listed := im.net.finalMarkings; len(listed) {
	case 0:
		return im.labelledFinalMarking()
	case 1:
		return im.listedFinalMarking(listed[0])
	default:
		return nil, listed[1].errorf("the net has %d final markings, and a model has one target; keep one", len(listed))
	}
}

func (im *importer) listedFinalMarking(list *element) (marking, error) {
	target := marking{}
	for _, entry := range list.children {
		place, err := im.net.resolve(entry, "idref")
		if err != nil {
			return nil, err
		}
		if place.name != "place" {
			return nil, entry.errorf("the final marking names %s", place.describe())
		}
		tokens, err := im.tokens(entry, "final marking", entry.content())
		if err != nil {
			return nil, err
		}
		target[im.names[place]] = cvasmon.Exactly(tokens)
	}
	return target, nil
}

func (im *importer) labelledFinalMarking() (marking, error) {
	target := marking{}
	for _, place := range im.net.places {
		label := place.label(knownTools, "finalmarking")
		if label == "" {
			continue
		}
		tokens, err := im.tokens(place, "final marking", label)
		if err != nil {
			return nil, err
		}
		target[im.names[place]] = cvasmon.Exactly(tokens)
	}
	return target, nil
}

// tokens reads a number of tokens from a label of e. What names it for a message.
//
// PIPE puts a colour before each count, as in "Default,3,Red,0". A net that uses
// just one of its colours is a plain net.
func (im *importer) tokens(e *element, what, label string) (cvasmon.Rat, error) {
	parts := strings.Split(label, ",")
	if len(parts)%2 != 0 || isNumber(parts[0]) { // "1,5" is a bad number, and not a colour
		parts = []string{"", label}
	}
	var sum cvasmon.Rat
	for pair := range slices.Chunk(parts, 2) {
		colour := strings.TrimSpace(pair[0])
		count, err := cvasmon.ParseRat(strings.TrimSpace(pair[1]))
		if err != nil {
			return cvasmon.Rat{}, e.errorf("the %s of %s: %v", what, e.describe(), err)
		}
		if count.Sign() < 0 {
			return cvasmon.Rat{}, e.errorf("the %s of %s is negative", what, e.describe())
		}
		if count.Sign() > 0 && colour != "" {
			if im.colour != "" && im.colour != colour {
				return cvasmon.Rat{}, e.errorf("%s has tokens of a second colour, %s: %s", e.describe(), text.Quote(colour), colourAdvice)
			}
			im.colour = colour
		}
		sum = sum.Add(count)
	}
	return sum, nil
}

func isNumber(s string) bool {
	_, err := cvasmon.ParseRat(strings.TrimSpace(s))
	return err == nil
}
