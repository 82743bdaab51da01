package tty

// A Turn is what was typed between two pauses, or up to GA or SK.
type Turn struct {
	// Index counts turns from 0. A revised turn keeps its Index.
	Index int
	// StartSample is the number of samples, written or lost, before the turn's first character.
	StartSample int64
	// Text has no outer white space, and may become empty after backspaces.
	// U+FFFD stands where something was sent, or may have been, but could not be read.
	Text string
	// Alternate is the whole turn in the other shift reading while doubt remains, and otherwise empty.
	Alternate string
	// LevelDBm0 is the strength of its first tones, to the nearest decibel. It tells a party from its echo.
	LevelDBm0 int
}

// A Decoder reads the TTY on one direction of one call. Get one from [NewDecoder]: the zero value
// is not usable, and nor is a copy. It is not safe for concurrent use.
type Decoder struct {
	receiver   receiver
	transcript transcript
}

// NewDecoder returns a Decoder. It finds the sender's speed, tones, level and shift habit by itself.
func NewDecoder() *Decoder {
	d := new(Decoder)
	d.receiver.judge.init(&d.receiver.band, &d.transcript)
	d.transcript.init()
	return d
}

// Write takes the next audio, at SampleRate. The text does not depend on how the audio is split.
func (d *Decoder) Write(samples []int16) {
	for len(samples) > 0 {
		samples = samples[d.receiver.band.fill(samples):]
		d.receiver.step()
	}
}

// Lose notes that audio is missing, as when RTP packets are lost. Bits in it are recovered from those
// around them where that is possible. A loss that could hide a whole character leaves U+FFFD in the text.
func (d *Decoder) Lose(samples int) {
	if samples > 0 {
		from := d.receiver.band.samples()
		d.receiver.judge.lose(from, from+int64(samples))
		d.receiver.erase(samples)
	}
}

// Flush reads the characters that are still waiting for more audio. Call it when the audio has ended.
func (d *Decoder) Flush() {
	const padding = settleTicks * tickSamples
	d.receiver.erase(padding)
	d.transcript.padding += padding
}

// Changes returns, in order, the turns that are new or revised since it was last called, or nil.
// Settled turns are kept until it has returned them.
func (d *Decoder) Changes() []Turn { return d.transcript.changes() }

// Detected reports whether a TTY has been heard, even one that sent only spaces.
func (d *Decoder) Detected() bool { return d.receiver.judge.sender.characters > 0 }
