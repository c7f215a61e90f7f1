// Package pnml imports place/transition nets, in the dialects that tools write.
// What would change a net's behaviour and cannot be modelled is refused by name.
//
// A file is read into a tree (xml.go), its net is found (net.go), and then the
// net's arcs (arc.go), transitions (transition.go) and markings (marking.go) are
// put into a model. How tools write a single fact is dealt with in label.go.
package pnml

import (
	"cmp"
	"fmt"
	"io"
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

// Import reads a net. Places become counters, and transitions become events in
// document order, each with a max of 1.
func Import(r io.Reader) (*Result, error) {
	document, err := readXML(r)
	if err != nil {
		return nil, err
	}
	n, err := findNet(document)
	if err != nil {
		return nil, err
	}
	im := &importer{net: n, names: map[*element]string{}, warned: map[string]bool{}}
	return im.run()
}

// importer turns a net into a model.
type importer struct {
	net    *net
	names  map[*element]string // of the counter for each place, and the event for each transition
	colour string              // the one class of token met so far, in PIPE's dialect

	warnings []string
	warned   map[string]bool // the topics of warnOnce
}

func (im *importer) run() (*Result, error) {
	spec := cvasmon.Spec{Name: nameOf(im.net.root)}
	spec.Counters = im.assignNames(im.net.places)
	im.assignNames(im.net.transitions)
	var err error
	spec.Events, err = im.events()
	if err != nil {
		return nil, err
	}
	if err := im.checkTransitions(); err != nil {
		return nil, err
	}
	spec.Start, err = im.initialMarking()
	if err != nil {
		return nil, err
	}
	spec.Target, err = im.finalMarking()
	if err != nil {
		return nil, err
	}
	target := "The target is the net's final marking."
	if len(spec.Target) == 0 {
		spec.Target = spec.Start
		target = "The net has no final marking, so the target is its initial marking."
	}
	m, err := cvasmon.NewModel(spec)
	if err != nil {
		return nil, im.net.root.errorf("%v", err)
	}
	return &Result{Model: m, Target: target, Warnings: im.warnings}, nil
}

func (im *importer) warn(format string, args ...any) {
	im.warnings = append(im.warnings, fmt.Sprintf(format, args...))
}

// warnOnce warns unless it has done so on the same topic, since a tool that
// writes something on one arc tends to write it on all.
func (im *importer) warnOnce(topic, format string, args ...any) {
	if !im.warned[topic] {
		im.warned[topic] = true
		im.warn(format, args...)
	}
}

// nameOf returns e's name on one line, or else its id.
func nameOf(e *element) string {
	words := strings.Fields(e.label(knownTools, "name"))
	return cmp.Or(strings.Join(words, " "), e.attr("id"))
}

// assignNames gives the nodes distinct names, and returns them. Nodes that have
// the same name in the net each get their id added to it.
func (im *importer) assignNames(nodes []*element) []string {
	uses := map[string]int{}
	for _, node := range nodes {
		uses[nameOf(node)]++
	}
	names := make([]string, len(nodes))
	for i, node := range nodes {
		label := nameOf(node)
		name := label
		if uses[label] > 1 {
			for uses[name] > 0 {
				name += "_" + node.attr("id")
			}
			uses[name] = 1
			if node.name == "transition" { // traces name events, so this one matters
				im.warn("the label %s is repeated, so %s is the separate event %s", text.Quote(label), node.describe(), text.Quote(name))
			}
		}
		names[i] = name
		im.names[node] = name
	}
	return names
}
