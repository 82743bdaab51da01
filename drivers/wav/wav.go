// Package wav reads the WAV files that call recorders and phones make, as telephone audio, and writes it back.
//
// The reader streams: it never seeks, so a pipe will do, and its memory does not grow with the file.
// It believes a header as little as it can, because a recorder that is cut off, or writes to a pipe,
// leaves its length fields wrong.
package wav

// sampleRate is the rate, in hertz, of the audio that a Reader gives and that Write takes.
const sampleRate = 8000

// Sniff reports whether a file that begins with head, 12 bytes or more of it, is a WAV file.
func Sniff(head []byte) bool {
	if len(head) < 12 || string(head[8:12]) != "WAVE" {
		return false
	}
	id := string(head[:4])
	return id == "RIFF" || id == "RF64" || id == "BW64"
}
