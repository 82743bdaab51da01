//go:build !purego

package wav

// dot is dotPortable in the vector instructions that every amd64 processor has.
// The taps must be a multiple of dotLanes, and x at least as long.
//
//go:noescape
func dot(taps, x []int16) int32
