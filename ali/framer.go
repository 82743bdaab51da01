package ali

// MaxFrameBytes is the most bytes that a frame may hold: ten times the largest real spill.
const MaxFrameBytes = 8192

// Framer cuts a byte stream into frames, with the same result however the stream is split. No byte
// is dropped: what lies outside a frame comes out as one with [NoStart]. The zero value is ready.
//
// It learns from the stream whether frames have a type and a check byte.
type Framer struct {
	Habits Habits // set what is known before the first byte

	body     []byte
	started  bool // body follows an STX
	reported int  // how much of body Pause has already given out

	lastHeader string // of the last spill, while the habit of types is unknown

	ended    bool // the last byte was ETX, so the next may be a check byte
	released bool // the frame that ETX ended has been given out without waiting for one
}

// Habits are the parts of a frame that a link sends.
type Habits struct {
	Type  Habit // the byte before the position
	Check Habit // the BCC after ETX
}

// Habit is whether a link sends some part of a frame.
type Habit uint8

// A habit that is unknown is learnt.
const (
	Unknown Habit = iota
	Absent
	Present
)

// Append takes the next bytes of the stream and appends the frames that they complete.
func (f *Framer) Append(frames []Frame, p []byte) []Frame {
	for len(p) > 0 {
		if f.ended {
			frames, p = f.afterEnd(frames, p[0]), p[1:]
			continue
		}
		n := 0
		for room := min(len(p), MaxFrameBytes-len(f.body)); n < room && p[n] != STX && p[n] != ETX; {
			n++
		}
		f.body, p = append(f.body, p[:n]...), p[n:]

		switch {
		case len(p) == 0:
		case p[0] == STX:
			frames, p = f.unfinished(frames, NoEnd), p[1:]
			f.reset(true)
		case p[0] == ETX:
			f.ended, p = true, p[1:]
			if f.Habits.Check == Absent {
				frames = f.release(frames)
			}
		default:
			frames = f.unfinished(frames, TooLong)
			f.reset(false)
		}
	}
	return frames
}

// Pause tells the framer that the line has gone quiet or the input has ended, and appends what was
// waiting for more bytes. Should the rest of a frame come after all and its check byte match, the
// frame comes out again, whole.
func (f *Framer) Pause(frames []Frame) []Frame {
	if f.ended {
		return f.release(frames)
	}
	frames = f.unfinished(frames, NoEnd)
	if !f.started {
		f.reset(false)
	}
	return frames
}

// midFrame reports whether a frame is arriving.
func (f *Framer) midFrame() bool {
	return f.started && !f.released && len(f.body) > f.reported
}

// afterEnd takes the byte after ETX. It may be any byte and still be the check, STX included.
func (f *Framer) afterEnd(frames []Frame, b byte) []Frame {
	// These also follow ETX on links that send no check, so they prove nothing either way.
	separator := b == STX || b == '\r' || b == '\n'
	matches := b == BCC(f.body)
	if matches && !separator && (f.started || len(f.body) > maxHeader) {
		f.Habits.Check = Present
	}

	switch {
	case f.released:
	case matches && (f.started || f.Habits.Check == Present):
		// STX is not part of the check, so this also rescues a frame that lost nothing else.
		frames = f.emit(frames, Intact, &b)
	case !f.started:
		frames = f.emit(frames, NoStart, &b)
	case separator && f.Habits.Check != Present:
		frames = f.release(frames)
	default:
		frames = f.emit(frames, BadCheck, &b)
	}
	// An STX here may be the check, the next frame's start, or both. An empty frame costs nothing.
	f.reset(b == STX)
	return frames
}

// release gives out the frame that ETX ended without a check byte.
func (f *Framer) release(frames []Frame) []Frame {
	if f.released {
		return frames
	}
	f.released = true
	switch {
	case !f.started:
		return f.emit(frames, NoStart, nil)
	case f.Habits.Check == Present:
		return f.emit(frames, NoCheck, nil)
	}
	if f.Habits.Check == Unknown && printable(f.body) && numberOrPlace.Match(f.body) { // only a whole spill teaches
		f.Habits.Check = Absent
	}
	return f.emit(frames, Intact, nil)
}

func (f *Framer) unfinished(frames []Frame, damage Damage) []Frame {
	if len(f.body) == f.reported {
		return frames
	}
	if !f.started {
		damage = NoStart
	}
	frames = f.emit(frames, damage, nil)
	f.reported = len(f.body)
	return frames
}

func (f *Framer) emit(frames []Frame, damage Damage, check *byte) []Frame {
	if len(f.body) == 0 {
		return frames
	}
	body := string(f.body)
	// After a silence, only a check byte can show that the rest is of the same frame: a cable
	// may have been pulled during one spill and put back during another.
	if f.reported > 0 && f.reported < len(body) && (damage != Intact || check == nil) {
		body, damage = body[f.reported:], NoStart
	}
	if damage == Intact && f.Habits.Type == Unknown {
		f.Habits.Type = typeHabit(body, f.lastHeader)
		if header, _ := cutHeader(body); header != "" {
			f.lastHeader = header
		}
	}
	// Until it shows otherwise, equipment is taken to send both a type and a check byte, or neither.
	frame := parseFrame(body, damage, f.Habits.Type == Present || f.Habits.Type == Unknown && f.Habits.Check != Absent)
	if check != nil {
		frame.Check, frame.Checked, frame.WantCheck = *check, true, BCC(f.body)
	}
	return append(frames, frame)
}

func (f *Framer) reset(started bool) {
	*f = Framer{body: f.body[:0], started: started, Habits: f.Habits, lastHeader: f.lastHeader}
}

// printable reports whether p is text, allowing for an accented letter or a stray byte in ten.
func printable[T string | []byte](p T) bool {
	odd := 0
	for i := range len(p) {
		if b := p[i]; b > '~' || b < ' ' && b != '\r' && b != '\n' && b != '\t' {
			odd++
		}
	}
	return len(p) > 0 && odd*10 <= len(p)
}
