// Package sqlitetest tests sqlmon on a real SQLite. It is a module of its own, so
// that the library does not depend on SQLite.
package sqlitetest
