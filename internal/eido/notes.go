package eido

import (
	"cmp"
	"fmt"
	"html"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/show"
	"spillway/internal/words"
)

// addNotes says in words all that the schema has no field for, the most urgent first.
func (d *draft) addNotes() {
	r := d.r
	d.addNote("status", "Status", status(r))
	d.addNote("advice", "Procedure", strings.Join(show.Advice(r.Advice), "\n"))
	d.addNote("findings", "Look-ups", strings.Join(show.Findings(r), "\n"))
	for _, source := range []string{call.SourceCaller, call.SourceCarrier} {
		told, _ := r.Report(source)
		d.addNote("told "+source, "Address from the "+source, show.Address(told.Address))
	}
	for _, warning := range r.Warnings {
		d.addNote("warning "+warning, "Warning", warning)
	}
	d.addNote("details", "Details", facts(
		"Class of service", r.Class, "ESN", r.ESN, "PSAP", r.PSAP, "pANI (not a callback)", r.Caller.PANI,
		"Number that cannot be called back", words.If(!r.Caller.CanCallBack || !d.reaches(r.Caller.Callback), r.Caller.Callback),
		"Main number", r.Caller.MainNumber, "Dialled", r.Dialled, "Keys pressed", r.Digits))
	if t := r.Telematics; t != nil {
		d.addNote("telematics", "Telematics", facts(
			"Provider", t.Provider, "Case", t.CaseNumber, "Trigger", words.Join(", ", t.Trigger, t.TriggeredBy), "Contact number", t.ContactNumber))
	}
	for i, a := range r.Agencies {
		d.addNote(fmt.Sprint("responder", i), "Responder", words.Join(", ", a.Role, a.Name, a.Phone))
	}
	for i, p := range r.Parties {
		d.addNote(fmt.Sprint("party", i), "Party", facts(
			"Role", string(p.Role)+words.If(p.ListenOnly, ", listening only"), "State", string(p.State), "Name", p.Name, "Position", p.Position,
			"Number", p.Number, "URI", p.URI, "Joined", stampIfKnown(p.JoinedAt), "Left", stampIfKnown(p.LeftAt)))
	}
	for i, t := range r.Transfers {
		d.addNote(fmt.Sprint("transfer", i), "Transfer", words.Join(", ", "to "+cmp.Or(t.To, "unknown"), stampIfKnown(t.At)))
	}
	for i, m := range r.Transcript {
		d.addTurn(i, m)
	}
	for _, l := range r.Linked {
		d.addNote("link "+l.ID, "Linked record", l.ID+", "+string(l.Reason))
	}
	d.addNote("record", "Record", fmt.Sprint(r.ID, ", revision ", r.Revision))
}

func status(r *call.Record) string {
	return words.Join("; ",
		words.If(r.Test, "Test call"),
		words.If(r.IsUnsafeToCall(), "Unsafe to call back"),
		words.If(r.Abandoned, "Abandoned"),
		words.If(r.Text != nil && r.Text.Bounced, "Told to make a voice call"),
		words.If(r.Text != nil && r.Text.Accidental, "Accidental"),
		words.If(r.Held, "On hold"),
		words.If(r.TTY, "TTY"),
		words.If(r.Silent, "Silent"),
		words.If(r.NotFound, "No ALI record found"),
		words.If(r.Inferred, "Spill read without a layout"),
		facts("TTY query", string(r.TTYQuery.Result), "Ended", words.Join(", ", string(r.EndReason), stampIfKnown(r.EndedAt))))
}

func (d *draft) addTurn(i int, m call.Message) {
	if m.Text == "" {
		return
	}
	about := words.Join(", ", words.Join(" ", string(m.From), m.Name), words.If(m.Private, "private"), string(m.Via), string(m.Delivery), stampIfKnown(m.At))
	d.addNote(fmt.Sprint("turn", i), "Transcript ("+about+")", m.Text+words.If(m.Alternate != "", " [or: "+m.Alternate+"]"))
}

// addNote adds a note to the call unless it is empty or there already. The schema makes a note HTML.
func (d *draft) addNote(name, label, text string) []reference {
	n := note{d.part("note " + name), strings.ReplaceAll(html.EscapeString(label+": "+text), "\n", "<br>")}
	if text == "" || slices.Contains(d.call.Notes, n.reference()) {
		return nil
	}
	d.call.Notes = append(d.call.Notes, add(&d.Notes, n))
	return []reference{n.reference()}
}

// facts joins labels with the values that follow them, and passes over those without one.
func facts(pairs ...string) string {
	var known []string
	for pair := range slices.Chunk(pairs, 2) {
		known = append(known, words.If(pair[1] != "", pair[0]+" "+pair[1]))
	}
	return words.Join("; ", known...)
}
