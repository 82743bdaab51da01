package spill

import (
	"cmp"
	"math"
	"unicode/utf8"

	"spillway/ali"
	"spillway/internal/call"
	"spillway/internal/words"
)

const (
	separator = "; "
	// leastProse is the fewest columns in which the start of a sentence still says something.
	leastProse = 12
	whole      = math.MaxInt
)

// annotate adds what a dispatcher needs and no column is meant for. It goes in the comments while they
// have room. The rest shares the name's columns, with flags first so that no long name can hide them.
func (w *writer) annotate(s *ali.Spill, r *call.Record, read ali.Spill) {
	room := w.Layout.CommentRoom()
	// comment returns what it has no room for.
	comment := func(text string, least int) string {
		text = w.spelt(text)
		comments := words.Join(separator, s.Comments, text)
		if mayLose := max(utf8.RuneCountInString(text)-least, 0); utf8.RuneCountInString(comments)-mayLose > room {
			return text
		}
		s.Comments = comments
		return ""
	}

	var name []string
	for _, flag := range flags(*s, r, read) {
		name = append(name, comment(flag, whole))
	}
	name = append(name, cmp.Or(s.Name, s.Carrier))
	if t := r.Telematics; t != nil {
		var crash string
		if t.Crash != nil {
			crash = comment(t.Crash.Summary, leastProse)
		}
		name = append(name, comment(words.If(t.CaseNumber != "", "CASE "+t.CaseNumber), whole), crash)
		comment(words.If(t.VehicleNumber != "", "VEH "+t.VehicleNumber), whole)
	}
	comment(r.Comments, 1)
	s.Name, s.Carrier = words.Join(separator, name...), ""
}

// flags returns the short remarks, the most needed first.
func flags(s ali.Spill, r *call.Record, read ali.Spill) []string {
	l, number := r.Location, r.Caller.Callback
	return []string{
		words.If(number != s.Callback && number != s.PANI, number), // a foreign one, or an extension
		words.If(r.Test, "TEST CALL"),
		words.If(r.Text != nil && r.Text.Accidental, "ACCIDENTAL"),
		words.If(l.IsDefault(), "DEFAULT LOC"),
		words.If(!l.IsDefault() && (l.Inferred || l.Damaged || r.Inferred || r.NotFound && !s.NotFound && l.Source == call.SourceALI), "CONFIRM LOC"),
		words.If(!s.Address.Tower && read.Address.Detail == "", s.Address.Detail),
		words.If(r.Kind == call.Text && read.Service != ali.Text, "TEXT"),
		words.If(r.IsUnsafeToCall(), "UNSAFE TO CALL"),
		words.If(r.TTY, "TTY"),
		words.If(s.Callback != "" && !r.Caller.CanCallBack, "NO CALLBACK"),
		words.If(r.Abandoned, "ABANDONED"),
	}
}
