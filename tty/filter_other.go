package tty

func filter(block *[blockTicks]tick, audio *[bandOverlap + blockLength]int16, taps *[2][bandTaps]int16) {
	filterPortable(block, audio, taps)
}
