// Package compile turns a model into the minimal DFA of its language.
//
// The result is proved, not sampled: all arithmetic is exact, and a compile
// ends only when a complete search finds no word on which the DFA is wrong. It
// returns that DFA or an error, never a partial one. The bytes of the DFA do not
// depend on the route, the run or the machine.
//
// Most models take milliseconds, but no elementary function of a model's size
// bounds its DFA. So every call has a [cvasmon.Budget], whose defaults are safe
// inside a service, and stops within 100 ms of its context ending. A call uses
// only the caller's goroutine, and calls may run concurrently.
package compile
