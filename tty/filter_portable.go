//go:build !amd64 || purego

package tty

func filter(block *[blockTicks]tick, audio *[filterOverlap + blockSamples]int16, taps *[2][filterTaps]int16) {
	filterPortable(block, audio, taps)
}
