// Package cvasmon describes streams of resource events, such as acquire and
// release or read and write, and says when one cannot be right.
//
// A [Model] has counters over the non-negative rationals. Each event moves them
// by some amount above zero and up to its max. A stream is in the model's
// language if some amounts take the counters from the start to the target. That
// language is always regular, so a [DFA] decides it with one table step for each
// event, exactly and without knowing any amount.
//
// This package holds the model, the DFA and their file formats. Three others build
// on it, and none imports another:
//
//   - [example.com/cvasmon/monitor] judges live streams inside a service, and says
//     which line caused a failure. Start there;
//   - [example.com/cvasmon/compile] turns a model into its DFA;
//   - [example.com/cvasmon/exact] explains a verdict, with evidence.
//
// A DFA never raises a false alarm, but it lets through whatever some amounts
// could explain: two releases may each be half of one acquire. To catch that,
// use a meter from package monitor. Where the quantities are too large for a DFA,
// use a tracker.
//
// [example.com/cvasmon/monitor/sqlmon] and [example.com/cvasmon/monitor/httpmon]
// find leaked rows, transactions and response bodies, with no model to write.
//
// Models and DFAs are immutable and safe for concurrent use. No input makes a
// parser panic, and no number passes through a float.
package cvasmon
