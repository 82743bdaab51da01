//go:build !purego

package tty

func filter(block *[blockTicks]tick, audio *[filterOverlap + blockSamples]int16, taps *[2][filterTaps]int16) {
	filterSSE2(block, audio, taps, wideScale)
}

// filterSSE2 is filterPortable in the vector instructions that every amd64 processor has.
//
//go:noescape
func filterSSE2(block *[blockTicks]tick, audio *[filterOverlap + blockSamples]int16, taps *[2][filterTaps]int16, scale float32)
