package cvasmon

// Limits on input. Each is checked before the work that it guards.
const (
	// A YAML parser needs a few hundred bytes for each byte that it reads.
	maxModelBytes = 1 << 20
	// Aliases can name a subtree many times over. A model without any has
	// fewer values than this.
	maxModelValues = 1 << 19
	// A model nests four deep; the rest is room for chains of merge keys.
	maxModelDepth = 32

	// Each of counters, events and control states. An Event has room for more.
	maxNames = 4096
	// Control states times events. Their table is built before any budget applies.
	maxControlCells = 1 << 18
	// Names are repeated in every message, diagram and report.
	maxNameBytes = 512

	// The characters of a number that ParseRat reads. The longest takes it about
	// a millisecond.
	maxNumberLength = 20_000
	// Without this, a few characters could stand for a number of any length.
	maxExponent = 1000
	// The digits of a numerator or denominator in a model. Evidence multiplies a
	// model's numbers together and must still be read back, so these stay far shorter.
	maxModelDigits = 200

	// States times events, rounded up to a power of two: 64 MiB of table.
	maxTableCells = 1 << 24
)
