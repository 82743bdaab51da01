package sip

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"spillway/drivers/wav"
	"spillway/internal/call"
	"spillway/sip/internal/audio"
	"spillway/sip/internal/mixer"
)

const (
	// longestTape is 1.4 GB.
	longestTape = 12 * time.Hour
	// tapeBlock is how many frames are written at once. The file is whole after each write.
	tapeBlock = 50
)

// tape records a call: the caller's side on the left, and the centre's on the right. It listens as
// a party does, so a slow disk costs only the recording.
type tape struct {
	sides [2]mixer.Mix
	quit  chan struct{}
}

func (t *tape) side(seeksHelp bool) *mixer.Mix {
	if seeksHelp {
		return &t.sides[0]
	}
	return &t.sides[1]
}

// record starts the recording, if the site keeps them.
func (c *conference) record() {
	s := c.server
	if s.settings.Recordings == "" || c.tape != nil || c.about.isTest || c.isText() {
		return
	}
	t, name := &tape{quit: make(chan struct{})}, time.Now().UTC().Format("20060102T150405Z-")+newTag()+".wav"
	c.tape = t
	c.report(call.Taping{Dialog: c.id, File: name})
	s.start(func() {
		err := t.run(filepath.Join(s.settings.Recordings, name))
		if s.out.Trouble("recordings", err); err != nil {
			c.warn("the recording is missing or cut short")
		}
	})
}

func (t *tape) stop() {
	if t != nil {
		close(t.quit)
	}
}

func (t *tape) run(path string) (err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if err := wav.WriteHeader(file, len(t.sides), 0); err != nil {
		return err
	}

	var block []byte
	began, left := time.Now(), 5 // the frames that may still be on their way at the end
	for frames := 1; left > 0; frames++ {
		select {
		case <-time.After(time.Until(began.Add(time.Duration(frames) * audio.PacketTime))):
		case <-t.quit:
			left--
		}
		if block = t.appendFrame(block); frames%tapeBlock != 0 && left > 0 {
			continue
		}
		if _, err := file.Write(block); err != nil {
			return err
		}
		if err := wav.WriteHeader(io.NewOffsetWriter(file, 0), len(t.sides), int64(frames)*audio.PacketSamples); err != nil {
			return err
		}
		if block = block[:0]; time.Since(began) > longestTape {
			return fmt.Errorf("a recording was cut at %v", longestTape)
		}
	}
	return nil
}

func (t *tape) appendFrame(block []byte) []byte {
	var frames [len(t.sides)]mixer.Frame
	for i := range t.sides {
		for asked := time.Now(); ; time.Sleep(askAgain) {
			key, ready := t.sides[i].Next(&frames[i], time.Since(asked))
			if key != nil {
				key.Sound(frames[i][:])
			}
			if ready {
				break
			}
		}
	}
	for n := range audio.PacketSamples {
		for i := range frames {
			block = binary.LittleEndian.AppendUint16(block, uint16(frames[i][n]))
		}
	}
	return block
}
