package proof

import (
	"maps"
	"slices"

	"example.com/cvasmon"
	"example.com/cvasmon/internal/text"
)

// Model is a model as the checker reads it. It is not changed once built.
type Model struct {
	counters      []string
	start, target []cvasmon.Range // by counter
	events        []*event
	control       control

	counterIndex map[string]int
	eventByName  map[string]*event
}

type event struct {
	name      string
	max       cvasmon.Rat
	unbounded bool
	take      []rate // by rising counter, each above zero
	give      []rate // likewise
}

// rate is what one unit of an event takes from a counter, or gives to it.
type rate struct {
	counter int
	value   cvasmon.Rat
}

// NewModel reads m.
func NewModel(m *cvasmon.Model) *Model {
	spec := m.Spec()
	model := &Model{
		counters:     spec.Counters,
		control:      newControl(spec.Control),
		counterIndex: map[string]int{},
		eventByName:  map[string]*event{},
	}
	for c, name := range spec.Counters {
		model.counterIndex[name] = c
		model.start = append(model.start, spec.Start[name])
		model.target = append(model.target, spec.Target[name])
	}
	for _, e := range spec.Events {
		read := &event{name: e.Name, max: e.Max, unbounded: e.Unbounded, take: model.rates(e.Take), give: model.rates(e.Give)}
		model.events = append(model.events, read)
		model.eventByName[e.Name] = read
	}
	return model
}

func (m *Model) rates(byName map[string]cvasmon.Rat) []rate {
	var rates []rate
	for name, value := range byName {
		rates = append(rates, rate{counter: m.counterIndex[name], value: value})
	}
	slices.SortFunc(rates, func(a, b rate) int { return a.counter - b.counter })
	return rates
}

// counter returns the index of a counter that a report names.
func (m *Model) counter(name string) (int, error) {
	c, ok := m.counterIndex[name]
	if !ok {
		return 0, refuted("unknown counter %s", text.Quote(name))
	}
	return c, nil
}

// byCounter lays values out in the model's order. One left out is 0.
func (m *Model) byCounter(values map[string]cvasmon.Rat) ([]cvasmon.Rat, error) {
	list := make([]cvasmon.Rat, len(m.counters))
	for _, name := range slices.Sorted(maps.Keys(values)) {
		c, err := m.counter(name)
		if err != nil {
			return nil, err
		}
		list[c] = values[name]
	}
	return list, nil
}

// event returns an event that a report names.
func (m *Model) event(name string) (*event, error) {
	e, ok := m.eventByName[name]
	if !ok {
		known := slices.Sorted(maps.Keys(m.eventByName))
		return nil, refuted("unknown event %s%s", text.Quote(name), text.Hint(name, known))
	}
	return e, nil
}

// allows reports whether an amount is above zero and within the event's max.
func (e *event) allows(amount cvasmon.Rat) bool {
	return amount.Sign() > 0 && (e.unbounded || amount.Cmp(e.max) <= 0)
}
