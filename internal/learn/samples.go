package learn

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"spillway/ali"
	"spillway/internal/capture"
	"spillway/internal/wiretap/tape"
)

const (
	minSpills = 5
	// maxSpills is for each kind of service, so that a rare kind late in a capture still counts.
	maxSpills = 200
	// maxOffered is how far that search goes.
	maxOffered = 10_000
	// What lies beyond these is ignored. The largest real screen has 20 lines of 40 columns.
	maxLines   = 48
	maxColumns = 256
)

// Samples are the spills to learn from. The zero value is ready.
type Samples struct {
	screens []*screen
	seen    map[string]bool
	count   map[ali.Service]int
	offered int
}

// Read adds the spills of a capture, and those inside its CDR blocks.
func (s *Samples) Read(f *capture.File) error {
	var receiver ali.Receiver
	receiver.Assume(f.Habits)
	reader, spills := ali.NewReader(), 0
	take := func(frames []ali.Frame) {
		for _, frame := range frames {
			switch {
			case frame.Damage != ali.Intact:
			case frame.Type == ali.TypeCDR:
				for _, spill := range reader.ReadCDR(frame).Spills {
					s.Add(spill.Text)
					spills++
				}
			case frame.IsSpill():
				s.Add(frame.Text)
				spills++
			}
		}
	}
	err := tape.Play(f, func(p tape.Piece) error {
		frames, _ := receiver.Receive(p.Bytes, 0)
		take(frames)
		return nil
	})
	switch take(receiver.Flush()); {
	case err != nil || spills > 0:
		return err
	case f.Kind == capture.Line && receiver.Counts().Damaged > 0:
		return f.Blame(errors.New("it holds no whole spill: capture the line's raw bytes, with their STX and ETX"))
	}
	return f.Blame(f.NoSpills(receiver.Counts()))
}

// Add adds the text of one spill. A repeat teaches nothing, and nor does "no record found".
func (s *Samples) Add(text string) {
	if s.seen == nil {
		s.seen, s.count = map[string]bool{}, map[ali.Service]int{}
	}
	if s.offered++; s.seen[text] || s.offered > maxOffered {
		return
	}
	inferred := ali.NewReader().Read(ali.Frame{Text: text})
	if inferred.NotFound || s.count[inferred.Service] == maxSpills {
		return
	}
	s.seen[text] = true
	s.count[inferred.Service]++
	s.screens = append(s.screens, newScreen(text))
}

// screen is one spill. As in a layout, blank lines at its top do not count.
type screen struct {
	text    string
	lines   []string // in ASCII, a column to a byte
	skipped int      // blank lines at the top
	marks   []mark   // in reading order
	service ali.Service
}

func newScreen(text string) *screen {
	sc := &screen{text: text}
	for line := range strings.SplitSeq(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(ascii(text)), "\n") {
		if len(sc.lines) == 0 && isBlank(line) {
			sc.skipped++
		} else if len(sc.lines) < maxLines {
			line = line[:min(len(line), maxColumns)]
			sc.marks = append(sc.marks, findMarks(len(sc.lines), line)...)
			sc.lines = append(sc.lines, line)
		}
	}
	return sc
}

// ascii puts a letter in place of each character, Latin-1 or UTF-8, that is not ASCII.
func ascii(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= utf8.RuneSelf {
			return 'e'
		}
		return r
	}, text)
}

func isBlank(s string) bool { return strings.TrimSpace(s) == "" }

func (sc *screen) cut(p place) string {
	if p.line >= len(sc.lines) {
		return ""
	}
	line := sc.lines[p.line]
	return line[min(max(p.from, 0), len(line)):min(p.to, len(line))]
}

// places returns where the screen has marks of a kind.
func (sc *screen) places(kind string) (found []place) {
	for _, m := range sc.marks {
		if m.kind == kind && m.value != "" {
			found = append(found, m.place)
		}
	}
	return found
}

// sameLayout leaves out a few odd spills, and refuses a real mixture. Layouts are told apart by
// where the first number and the class stand.
func sameLayout(screens []*screen) ([]*screen, error) {
	var firsts, classes []place
	for _, sc := range screens {
		numbers := sc.places(number)
		firsts, classes = append(firsts, numbers[:min(len(numbers), 1)]...), append(classes, sc.places(class)...)
	}
	if len(firsts) == 0 {
		return nil, errors.New("no spill has a ten-digit telephone number: check that this is the ALI port")
	}
	first, _ := commonest(firsts)
	classAt, _ := commonest(classes)
	alike := slices.DeleteFunc(slices.Clone(screens), func(sc *screen) bool {
		elsewhere := func(found []place, usual place) bool {
			return len(found) > 0 && !slices.Contains(found, usual) && !isVacant(sc.cut(usual))
		}
		numbers := sc.places(number)
		return elsewhere(numbers, first) || len(sc.places(class)) > 0 && !slices.Contains(sc.places(class), classAt)
	})
	if len(alike) < minSpills || !most(len(alike), len(screens)) {
		return nil, fmt.Errorf("the spills are in more than one layout, or in none with fixed columns (only %d of %d agree): learn from one link's capture at a time", len(alike), len(screens))
	}
	return alike, nil
}

// most reports whether n is all but a few of the total.
func most(n, total int) bool { return 5*n >= 4*total }

// commonest returns the most frequent item, and its count. Of equals, the first to get there wins.
func commonest[T comparable](items []T) (best T, n int) {
	counts := map[T]int{}
	for _, item := range items {
		if counts[item]++; counts[item] > n {
			best, n = item, counts[item]
		}
	}
	return best, n
}
