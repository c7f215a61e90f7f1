package pnml

import (
	"strings"

	"example.com/cvasmon/internal/text"
)

// net is the elements of one net, from all its pages, in document order.
type net struct {
	root                      *element // <net>
	places, transitions, arcs []*element
	finalMarkings             []*element

	// byID has the places, the transitions, and the references that stand for
	// one of them on another page.
	byID map[string]*element
}

const colourAdvice = "coloured nets are not supported, so unfold the net first"

// findNet returns the one net of a document.
func findNet(document *element) (*net, error) {
	parent := document.child("pnml")
	if parent == nil {
		return nil, document.errorf("this is not PNML: it has no <pnml> element")
	}
	if module := parent.child("module"); module != nil && parent.child("net") == nil {
		parent = module
	}
	nets := parent.childrenNamed("net")
	if len(nets) != 1 {
		return nil, parent.errorf("the file has %s, and a model needs just one", text.Count(len(nets), "net"))
	}
	root := nets[0]
	for _, coloured := range []string{"symmetric", "highlevel", "hlpn", "colo"} {
		if strings.Contains(strings.ToLower(root.attr("type")), coloured) {
			return nil, root.errorf("the net's type is %s: %s", text.Quote(root.attr("type")), colourAdvice)
		}
	}
	n := &net{root: root, byID: map[string]*element{}}
	return n, n.addPage(root)
}

func (n *net) addPage(page *element) error {
	for _, e := range page.children {
		if err := n.add(page, e); err != nil {
			return err
		}
	}
	return nil
}

// add takes in one child of a page.
func (n *net) add(page, e *element) error {
	switch {
	case e.name == "page":
		return n.addPage(e)
	case e.name == "net":
		return e.errorf("%s holds a subnet; subnets are not supported, so flatten the net first", page.describe())
	case e.name == "place":
		n.places = append(n.places, e)
		return n.declare(e)
	case e.name == "transition":
		n.transitions = append(n.transitions, e)
		return n.declare(e)
	case isReference(e):
		return n.declare(e)
	case strings.HasSuffix(e.name, "arc"): // TAPAAL has <inputArc>, <inhibitorArc> and more
		n.arcs = append(n.arcs, e)
		return checkUncoloured(e)
	case e.name == "finalmarkings":
		n.finalMarkings = append(n.finalMarkings, e.children...)
	}
	return nil
}

func isReference(e *element) bool {
	return e.name == "referenceplace" || e.name == "referencetransition"
}

func (n *net) declare(e *element) error {
	id := e.attr("id")
	if id == "" {
		return e.errorf("%s has no id", e.describe())
	}
	if first := n.byID[id]; first != nil {
		return e.errorf("the id %s was already used on line %d", text.Quote(id), first.line)
	}
	n.byID[id] = e
	return checkUncoloured(e)
}

// checkUncoloured looks at the labels, since some tools give a coloured net the
// type of a plain one.
func checkUncoloured(e *element) error {
	for _, label := range e.children {
		isHighLevel := label.name == "hlinitialmarking" || label.name == "hlinscription"
		hasTerm := label.name != "toolspecific" && label.child("structure") != nil
		if isHighLevel || hasTerm {
			return label.errorf("%s has colours: %s", e.describe(), colourAdvice)
		}
	}
	return nil
}

// resolve returns the place or transition that an attribute of e names, through
// any chain of references.
func (n *net) resolve(e *element, attr string) (*element, error) {
	var references []*element
	from := e
	for {
		to := n.byID[from.attr(attr)]
		if to == nil {
			return nil, from.errorf("the %s of %s is %s, which is no place or transition", attr, from.describe(), text.Quote(from.attr(attr)))
		}
		if !isReference(to) {
			for _, reference := range references { // so that no chain is followed twice
				n.byID[reference.attr("id")] = to
			}
			return to, nil
		}
		if len(references) > len(n.byID) {
			return nil, e.errorf("the references from %s go round in a circle", e.describe())
		}
		references = append(references, to)
		from = to
		attr = "ref"
	}
}
