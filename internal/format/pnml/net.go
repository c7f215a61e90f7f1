package pnml

import (
	"slices"
	"strings"

	"example.com/cvasmon/internal/text"
)

// net is the elements of one net, from all its pages, in document order.
type net struct {
	*element
	places, transitions, arcs, finals []*element
	byID                              map[string]*element
}

const colourAdvice = "coloured nets are not supported, so unfold the net first"

func collect(doc *element) (*net, error) {
	root := doc.child("pnml")
	if root == nil {
		return nil, doc.errorf("this is not PNML: it has no <pnml> element")
	}
	if module := root.child("module"); module != nil && root.child("net") == nil {
		root = module
	}
	nets := slices.DeleteFunc(slices.Clone(root.children), func(e *element) bool { return e.name != "net" })
	if len(nets) != 1 {
		return nil, root.errorf("the file has %s, and a model needs just one", text.Count(len(nets), "net"))
	}
	n := &net{element: nets[0], byID: map[string]*element{}}
	for _, kind := range []string{"symmetric", "highlevel", "hlpn", "colo"} {
		if strings.Contains(strings.ToLower(n.attr("type")), kind) {
			return nil, n.errorf("the net's type is %s: %s", text.Quote(n.attr("type")), colourAdvice)
		}
	}
	return n, n.add(n.element)
}

func (n *net) add(page *element) (err error) {
	for _, e := range page.children {
		switch e.name {
		case "page":
			err = n.add(e)
		case "net":
			err = e.errorf("%s holds a subnet; subnets are not supported, so flatten the net first", page.describe())
		case "place":
			n.places, err = append(n.places, e), n.declare(e)
		case "transition":
			n.transitions, err = append(n.transitions, e), n.declare(e)
		case "referenceplace", "referencetransition":
			err = n.declare(e)
		case "finalmarkings":
			n.finals = append(n.finals, e.children...)
		default:
			if strings.HasSuffix(e.name, "arc") {
				n.arcs, err = append(n.arcs, e), uncoloured(e)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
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
	return uncoloured(e)
}

func uncoloured(e *element) error {
	for _, c := range e.children {
		if c.name == "hlinitialmarking" || c.name == "hlinscription" || c.child("structure") != nil && c.name != "toolspecific" {
			return c.errorf("%s has colours: %s", e.describe(), colourAdvice)
		}
	}
	return nil
}

// resolve returns the place or transition that an attribute of e names.
func (n *net) resolve(e *element, attr string) (*element, error) {
	var path []*element
	for from := e; ; attr = "ref" {
		to := n.byID[from.attr(attr)]
		switch {
		case to == nil:
			return nil, from.errorf("the %s of %s is %s, which is no place or transition", attr, from.describe(), text.Quote(from.attr(attr)))
		case len(path) > len(n.byID):
			return nil, e.errorf("the references from %s go round in a circle", e.describe())
		case strings.HasPrefix(to.name, "reference"):
			from, path = to, append(path, to)
			continue
		}
		for _, reference := range path { // so that no chain is followed twice
			n.byID[reference.attr("id")] = to
		}
		return to, nil
	}
}
