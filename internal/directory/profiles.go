package directory

import (
	"slices"
	"strings"

	"spillway/internal/call"
)

// Profiles is a file of profiles, held in memory. It never changes, so it is safe for concurrent use.
type Profiles struct {
	byNumber map[string]packed
	notes    []string
}

// Find returns a copy of a number's profile, or nil if it has none.
func (p *Profiles) Find(number string) *call.Profile {
	entry, ok := p.byNumber[number]
	if !ok {
		return nil
	}
	return entry.unpack()
}

// Len returns how many numbers have a profile.
func (p *Profiles) Len() int { return len(p.byNumber) }

// Notes lists what was skipped, cut or merged, each with its path and line. None holds a number, name or address.
func (p *Profiles) Notes() []string { return slices.Clone(p.notes) }

// packed is a profile in less room, and with one pointer for the collector to follow.
type packed struct {
	texts                           string // with a zero byte after each, which tidy text never holds
	lat, lon                        float64
	line                            int32
	deaf, speechDisabled, wantsText bool
}

func pack(p *call.Profile, line int) packed {
	texts := make([]byte, 0, 256)
	for _, text := range textsOf(p) {
		texts = append(append(texts, *text...), 0)
	}
	return packed{string(texts), p.Lat, p.Lon, int32(line), p.Deaf, p.SpeechDisabled, p.WantsText}
}

func (e packed) unpack() *call.Profile {
	p := &call.Profile{Lat: e.lat, Lon: e.lon, Deaf: e.deaf, SpeechDisabled: e.speechDisabled, WantsText: e.wantsText}
	rest := e.texts
	for _, text := range textsOf(p) {
		*text, rest, _ = strings.Cut(rest, "\x00")
	}
	return p
}
