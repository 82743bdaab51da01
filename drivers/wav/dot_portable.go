//go:build !amd64 || purego

package wav

func dot(taps, x []int16) int32 { return dotPortable(taps, x) }
