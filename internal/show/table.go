package show

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"spillway/internal/call"
)

// row has fixed widths, so that a table of any length can be written a record at a time.
const row = "%-5s %-20s %-9s %-10s %-3s %-5s %-12s %s\n"

// Heading is the first line of a table.
var Heading = fmt.Sprintf(row, "CALL", "STARTED", "STATE", "KIND", "POS", "CLASS", "CALLBACK", "LOCATION")

// Row appends a record's row of a table, and below it whatever else a person should see.
func Row(p []byte, r *call.Record) ([]byte, error) {
	started := "-"
	if !r.StartedAt.IsZero() {
		started = r.StartedAt.Format("2006-01-02 15:04:05Z")
	}
	dash := func(s string) string { return cmp.Or(Safe(s), "-") }
	p = fmt.Appendf(p, row, r.ID, started, State(r), r.Kind, dash(r.Position), dash(r.Class), dash(Number(r.Caller.Callback)), Place(r))

	detail := func(label, text string) { p = fmt.Appendf(p, "      %s: %s\n", label, Safe(text)) }
	if r.Caller.Callback != "" && !r.Caller.CanCallBack {
		detail("note", "this number cannot be called back")
	}
	if crash := Crash(r); crash != "" {
		detail("crash", crash)
	}
	if r.Silent {
		detail("note", "the caller made no sound")
	}
	if r.Outgoing {
		detail("note", "outgoing, to "+cmp.Or(r.Dialled, "an unknown number"))
	}
	for _, transfer := range r.Transfers {
		detail("transferred to", transfer.To)
	}
	if r.Test {
		detail("note", "a test call")
	}
	for _, link := range r.Linked {
		detail("linked", fmt.Sprintf("call %s (%s)", link.ID, strings.ReplaceAll(string(link.Reason), "_", " ")))
	}
	for _, m := range r.Transcript {
		detail(strings.ReplaceAll(string(m.From), "_", " ")+" by "+strings.ToUpper(string(m.Via)), m.Text)
		if m.Alternate != "" {
			detail("  or perhaps", m.Alternate)
		}
	}
	for _, line := range slices.Concat(Findings(r), Advice(r.Advice)) {
		p = fmt.Appendf(p, "      %s\n", line)
	}
	for _, warning := range r.Warnings {
		detail("warning", warning)
	}
	if r.Inferred {
		for line := range strings.Lines(strings.TrimSpace(r.Raw)) {
			detail("raw", strings.TrimRight(line, " \n"))
		}
	}
	return p, nil
}
