package eido

import (
	"fmt"
	"slices"
	"strings"

	"spillway/internal/call"
)

// MarshalWithin is [Marshal] for a document of at most so many bytes. A longer one loses the oldest of its
// transcript and then the ends of its lists, and says so. Its numbers and location are never cut.
func MarshalWithin(r *call.Record, a Agency, limit int) ([]byte, error) {
	line, err := Marshal(r, a)
	if err != nil || len(line) <= limit {
		return line, err
	}
	short := *r
	short.Transcript = slices.Clone(r.Transcript)
	short.Warnings = append([]string{"this document was too long and is cut: the call's record has all of it"}, r.Warnings...)
	for err == nil && len(line) > limit {
		if !dropOldestWords(short.Transcript) && !halveLists(&short) {
			return nil, fmt.Errorf("its document cannot be cut to %d bytes", limit)
		}
		line, err = Marshal(&short, a)
	}
	return line, err
}

// dropOldestWords takes a quarter off a transcript that is more than a few lines. Turns are emptied
// and not removed, so that the rest keep their ids.
func dropOldestWords(turns []call.Message) bool {
	const alwaysKept, noteBytes = 2000, 250
	size := func(m call.Message) int { return len(m.Text) + len(m.Alternate) + min(len(m.Text), 1)*noteBytes }
	total := 0
	for _, m := range turns {
		total += size(m)
	}
	if total <= alwaysKept {
		return false
	}
	for i, excess := 0, total/4; excess > 0; i++ {
		m := &turns[i]
		before := size(*m)
		if m.Alternate = ""; len(m.Text) > 2*excess {
			m.Text = "…" + strings.ToValidUTF8(m.Text[excess:], "")
			break
		}
		m.Text, excess = "", excess-before
	}
	return true
}

func halveLists(r *call.Record) bool {
	return slices.Contains([]bool{
		halve(&r.Subscribers, 0), halve(&r.Providers, 0), halve(&r.Parties, 0), halve(&r.Transfers, 0),
		halve(&r.Linked, 0), halve(&r.Agencies, 0), halve(&r.Warnings, 1),
	}, true)
}

func halve[T any](list *[]T, least int) bool {
	before := len(*list)
	*list = (*list)[:max(before/2, least)]
	return len(*list) < before
}
