package search

// What the searches count on their tally, beside what the polyhedra count.
const (
	tablePassWork = 4  // a cell of a table, in a pass that also inverts the table
	mapWork       = 16 // a lookup in a map

	wordBytes   = 8
	letterBytes = 16 // a letter of a word that grows by appending
	sliceBytes  = 32 // a slice in a list that grows by appending
	nodeBytes   = 96 // a node, and its place among those held
	arrowBytes  = 24 // an arrow, and the room that its queue grows into

	// A state of the product with control, and a cell of its table with the
	// inverses that the search makes of it.
	productStateBytes = 96
	productCellBytes  = 24
)
