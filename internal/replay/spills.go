package replay

import (
	"errors"
	"fmt"
	"io"

	"spillway/internal/capture"
	"spillway/internal/feed"
)

// playSpills plays the raw bytes of a serial line.
func (r *Replay) playSpills(f *capture.File) error {
	line := feed.New("capture", r.Layouts)
	buf, size, events := make([]byte, 32<<10), 0, 0
	var err error
	for err == nil && r.err == nil {
		var n int
		n, err = f.Read(buf)
		found, _ := line.Receive(buf[:n], 0)
		r.applyUntimed(found...)
		size, events = size+n, events+len(found)
	}
	found := line.Flush()
	r.applyUntimed(found...)

	counts := line.Counts()
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return fmt.Errorf("after byte %d: %w", size, err)
	case events+len(found)+counts.Frames == 0:
		return errors.New("it holds no spills, and is not pcap, pcapng or WAV: capture the line's raw bytes, at the line's own speed")
	case counts.Damaged+counts.NoiseBytes > 0:
		r.note(f, "%d frames intact, %d damaged, %d bytes of noise", counts.Frames, counts.Damaged, counts.NoiseBytes)
	}
	return nil
}
