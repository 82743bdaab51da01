package tty

// A Turn is what was typed between two pauses, or up to GA or SK.
type Turn struct {
	// Index counts turns from 0. A revised turn keeps its Index.
	Index int
	// Start is the number of samples, written or lost, before the turn's first character.
	Start int64
	// Text has no outer white space, and may become empty after backspaces.
	// U+FFFD stands where a character was sent but could not be read.
	Text string
	// Alternate is the whole turn in the other shift reading while doubt remains, and otherwise empty.
	Alternate string
}

// A Decoder reads the TTY on one direction of one call. It is not safe for concurrent use.
type Decoder struct {
	receiver   receiver
	transcript transcript
}

// NewDecoder returns a Decoder. It finds the sender's speed, tones, level and shift habit by itself.
func NewDecoder() *Decoder {
	d := new(Decoder)
	d.receiver.judge.unproven = make([]symbol, 0, maxUnproven)
	d.transcript.init()
	return d
}

// Write takes the next audio, at SampleRate. The text does not depend on how the audio is split.
func (d *Decoder) Write(samples []int16) {
	for len(samples) > 0 {
		var full bool
		if samples, full = d.receiver.band.fill(samples); full {
			d.receiver.step(&d.transcript)
		}
	}
}

// Lose notes that audio is missing, as when RTP packets are lost.
func (d *Decoder) Lose(samples int) {
	d.pad(samples)
}

// Flush reads the characters that are still waiting for more audio. Call it when the audio has ended.
func (d *Decoder) Flush() {
	d.pad((leadTicks + verdictTicks + 2*gateTicks) * tickSamples)
}

func (d *Decoder) pad(samples int) {
	var silence [blockLength]int16
	for ; samples > 0; samples -= blockLength {
		d.Write(silence[:min(samples, blockLength)])
	}
}

// Changes returns, in order, the turns that are new or revised since it was last called, or nil.
// Settled turns are kept until it has returned them.
func (d *Decoder) Changes() []Turn { return d.transcript.changes() }

// Detected reports whether a TTY has been heard, even one that sent only spaces.
func (d *Decoder) Detected() bool { return d.receiver.judge.sender.characters > 0 }
