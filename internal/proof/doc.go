// Package proof checks the evidence in an audit's report. It is all that one
// must trust to believe a report, so it is meant to be read from end to end.
//
// It solves nothing: it adds, multiplies and compares. It reads the public
// model for itself, and shares no code with the solver that wrote the report
// but the model's reader, the rationals, the budget and the quoting of names.
// Where it repeats what the solver has, that is on purpose.
//
// Evidence is of two kinds.
//
//   - A run shows that something is possible. It is checked by following it,
//     in run.go.
//   - A list of proofs, each a set of Farkas multipliers, shows that something
//     is impossible. It is checked by adding up, in multipliers.go.
//
// Begin at check.go, which says what each verdict needs.
// docs/audit.md works through a proof in real numbers.
package proof
