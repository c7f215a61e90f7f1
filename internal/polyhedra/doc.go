// Package polyhedra computes exactly with convex polyhedra that may lack some of
// their boundary, such as the interval 0 < x <= 1.
//
// A [Space] makes the sets of one dimension. [Space.Box] gives a first [Set],
// [Space.Apply] slides and cuts one, and [Space.Meets] and [Space.Subset]
// compare two.
//
// # How a set is held
//
// A set is its closure, less some faces.
//
// The closure is held as a cone of one more dimension. A point x becomes the ray
// through (1, x), and a direction d in which the set is unbounded becomes the ray
// through (0, d). So points and directions are treated alike, every constraint
// is linear with no constant, and any vector can be scaled to integers.
//
// A cone is held in double description, which means twice over. Its rows bound
// it: equalities, which are zero on all of it, and facets, which are at least
// zero. Its generators span it, with lines for the directions in which it runs
// both ways. Rows make it easy to cut a cone, and generators to map it.
//
// A face is the part of a cone on which some facets are zero. It is held as the
// bitset of the generators that lie on it. A strict inequality removes the face
// on which it is zero. So does the face "at infinity", where coordinate 0 is zero
// and no point lies.
//
// For example, 0 < x <= 1 is the cone with generators (1, 0) and (1, 1) and
// facets x >= 0 and 1-x >= 0, less the face that holds just (1, 0).
//
// Only cones need arithmetic. Every question about strictness is answered on
// bitsets, so sets that share a closure share nearly all the cost.
//
// # Interning
//
// Vectors, cones and sets are interned: each is put in a canonical form and
// kept once, so that equal ones are the same pointer. An operation works in
// scratch memory that belongs to the Space, and interns only its result.
package polyhedra
