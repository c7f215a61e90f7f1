//go:build !amd64 || !gc || purego

package cvasmon

func stepLanes(table []uint32, width uint32, block []Event, start uint32, ends *[lanes]uint32) bool {
	return stepLanesGo(table, width, block, start, ends)
}
