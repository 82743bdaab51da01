package show

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/internal/words"
)

// Transcript sets out a call for printing: who said what and when, with each location where it came.
// Every line of a message is indented, so that no one's words can pass for an entry.
func Transcript(r *call.Record, zone *time.Location) string {
	var page strings.Builder
	field := func(name, value string) {
		if value != "" {
			fmt.Fprintf(&page, "%-10s %s\n", name, Safe(value))
		}
	}
	at := func(t time.Time) string {
		if t.IsZero() {
			return ""
		}
		return t.In(zone).Format("2006-01-02 15:04:05 MST")
	}
	field("Call", r.ID)
	field("Kind", words.Join(", ", append([]string{string(r.Kind)}, marksOf(r)...)...))
	field("Number", words.Join(", ", Number(r.Caller.Callback), words.If(r.IsUnsafeToCall(), "UNSAFE TO CALL BACK")))
	field("Started", at(r.StartedAt))
	field("Answered", words.Join(", ", at(r.AnsweredAt), cmp.Or(r.Text, &call.TextSession{}).Owner, r.Position))
	field("Ended", cmp.Or(words.Join(", ", at(r.EndedAt), string(r.EndReason)), "not yet"))
	field("Location", Place(r))
	for _, warning := range r.Warnings {
		field("Warning", warning)
	}

	for _, e := range entriesOf(r, at) {
		fmt.Fprintf(&page, "\n%s\n", words.Join("  ", at(e.at), Safe(e.heading)))
		for line := range strings.Lines(strings.NewReplacer("\u2028", "\n", "\u2029", "\n").Replace(e.text)) {
			fmt.Fprintf(&page, "    %s\n", Safe(strings.TrimRight(line, "\r\n")))
		}
	}
	return page.String()
}

func marksOf(r *call.Record) (marks []string) {
	text := cmp.Or(r.Text, &call.TextSession{})
	for mark, is := range map[string]bool{
		"TEST": r.Test, "accidental": text.Accidental, "unanswered": r.Abandoned, "told to make a voice call": text.Bounced,
		"started by the centre": r.Outgoing, "transferred from " + text.TransferredFrom: text.TransferredFrom != "",
	} {
		if is {
			marks = append(marks, mark)
		}
	}
	slices.Sort(marks)
	return marks
}

type entry struct {
	at            time.Time
	heading, text string
}

// entriesOf keeps the messages in their own order, whatever the clock did, and puts the rest among them by time.
func entriesOf(r *call.Record, at func(time.Time) string) (entries []entry) {
	var others []entry
	for _, l := range r.Locations {
		others = append(others, entry{l.At, words.Join(", ", "Location", l.Method), Location(l)})
	}
	for _, t := range r.Transfers {
		others = append(others, entry{t.At, "Transferred to " + t.To, ""})
	}
	slices.SortStableFunc(others, func(a, b entry) int { return a.at.Compare(b.at) })
	for _, m := range r.Transcript {
		for ; len(others) > 0 && !others[0].at.Truncate(time.Millisecond).After(m.At); others = others[1:] {
			entries = append(entries, others[0])
		}
		entries = append(entries, entry{m.At, headingOf(m, at), m.Text})
	}
	return append(entries, others...)
}

var authors = map[call.Role]string{call.RoleCaller: "Caller", call.RoleCallTaker: "Call taker", call.RoleAgency: "Other agency", call.RoleSystem: "System"}

func headingOf(m call.Message, at func(time.Time) string) string {
	notes := []string{words.Join(" ", authors[m.From], m.Name), strings.ToUpper(string(m.Via)), string(m.Delivery)}
	if m.Private {
		notes = append(notes, "PRIVATE: not seen by the caller")
	}
	if m.OutOfOrder {
		notes = append(notes, "OUT OF ORDER")
	}
	if m.OutOfOrder || !m.SentAt.IsZero() && m.At.Sub(m.SentAt).Abs() > 5*time.Second {
		notes = append(notes, "sent "+at(m.SentAt))
	}
	if m.Damaged {
		notes = append(notes, "DAMAGED")
	}
	if m.Alternate != "" {
		notes = append(notes, fmt.Sprintf("could also read %q", m.Alternate))
	}
	return words.Join(", ", notes...)
}
