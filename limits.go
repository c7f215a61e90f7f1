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

	maxNames = 4096 // each of counters, events and control states
	// Control states times events. Their table is built before any budget applies.
	maxControlCells = 1 << 18
	maxNameBytes    = 512

	// Evidence multiplies a model's numbers together, so those stay far
	// shorter than what ParseRat reads, in about a millisecond at worst.
	maxModelDigits  = 200
	maxNumberLength = 20_000
	maxExponent     = 1000

	// States times events, rounded up to a power of two: 64 MiB of table.
	maxTableCells = 1 << 24
)
