// Package bugs rebuilds nine bugs that were reported in public projects, each as a
// small test beside its fixed twin. A monitor reports each bug while its program
// still runs, with the function at fault, and reports nothing of the twin.
//
// The code is written anew, and keeps only the shape of each fault. To see the
// reports, run:
//
//	go test -v ./examples/bugs
package bugs
