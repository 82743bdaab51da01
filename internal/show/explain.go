package show

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"spillway/ali"
	"spillway/internal/words"
)

// Explainer shows frames as a technician needs to see them.
type Explainer struct {
	reader *ali.Reader
	frames int
}

// NewExplainer returns an explainer that reads by the given layouts.
func NewExplainer(layouts []*ali.Layout) *Explainer {
	return &Explainer{reader: ali.NewReader(layouts...)}
}

// Append appends the next frame's explanation.
func (e *Explainer) Append(p []byte, f ali.Frame) []byte {
	e.frames++
	p = fmt.Appendf(p, "frame %d: ", e.frames)
	position := cmp.Or(Safe(f.Position), "none")
	switch f.Type {
	case ali.TypeHeartbeat:
		return fmt.Appendf(p, "heartbeat; %s\n\n", verdict(f))
	case ali.TypeErase:
		return fmt.Appendf(p, "erase, position %s; %s\n\n", position, verdict(f))
	case ali.TypeCDR:
		cdr := e.reader.ReadCDR(f)
		p = fmt.Appendf(p, "CDR block; ALI sections: %d\n", len(cdr.Spills))
		for _, spill := range cdr.Spills {
			p = e.appendSpill(p, ali.Frame{Text: spill.Text})
		}
		return append(appendProblems(p, cdr.Problems), '\n')
	}
	kind := cmp.Or(strings.Trim(string(rune(f.Type)), "\x00"), "none")
	p = fmt.Appendf(p, "spill, type %s, position %s; %s\n", kind, position, verdict(f))
	return append(e.appendSpill(p, f), '\n')
}

func verdict(f ali.Frame) string {
	switch {
	case f.Damage == ali.BadCheck:
		return fmt.Sprintf("BCC WRONG: it is %02X, and the bytes give %02X", f.Check, f.WantCheck)
	case f.Damage != ali.Intact:
		return "it " + f.Damage.String()
	case f.Checked:
		return fmt.Sprintf("BCC %02X is right", f.Check)
	}
	return "no BCC"
}

func (e *Explainer) appendSpill(p []byte, f ali.Frame) []byte {
	spill, placed := e.reader.Explain(f)
	lines := strings.Split(spill.Text, "\n")
	const widestRuler = 132
	var tens, units string
	for column := 1; column <= min(widest(lines), widestRuler); column++ {
		units += fmt.Sprint(column % 10)
		if column%10 == 0 {
			tens += fmt.Sprintf("%10d", column/10)
		}
	}
	p = fmt.Appendf(p, "     %s\n     %s\n", tens, units)
	for i, line := range lines {
		p = fmt.Appendf(p, "  %2d|%s|\n", i+1, Safe(line))
	}

	p = fmt.Appendf(p, "  layout: %s\n", cmp.Or(spill.Layout, "none fits, so these are inferred from labels"))
	for _, span := range placed {
		p = fmt.Appendf(p, "  line %2d, columns %-7s %-24s %s", span.Line, fmt.Sprintf("%d-%d", span.From, span.To), span.Holds, Safe(span.Text))
		if span.Faulty {
			p = append(p, "   (NOT READ)"...)
		}
		p = append(p, '\n')
	}
	return appendProblems(appendMeaning(p, spill), spill.Problems)
}

func widest(lines []string) (columns int) {
	for _, line := range lines {
		columns = max(columns, utf8.RuneCountInString(line))
	}
	return columns
}

// appendMeaning says what the fields come to, since a number's place alone does not settle what it is.
func appendMeaning(p []byte, s ali.Spill) []byte {
	whose := map[bool]string{false: "the caller's", true: "the TOWER's"}
	parts := []string{
		"class " + cmp.Or(words.Join(" ", s.Class, string(s.Service)), "unknown"),
		"callback " + cmp.Or(Number(s.Callback), "none"), "pANI " + cmp.Or(Number(s.PANI), "none"), "ESN " + cmp.Or(s.ESN, "none"),
	}
	if s.Address != (ali.Address{}) {
		parts = append(parts, "the address is "+whose[s.Address.Tower])
	}
	if s.Fix.Known() {
		parts = append(parts, fmt.Sprintf("%.6f, %.6f is %s", s.Fix.Lat, s.Fix.Lon, whose[s.Fix.Tower]))
	}
	return fmt.Appendf(p, "  means: %s\n", Safe(strings.Join(parts, "; ")))
}

func appendProblems(p []byte, problems []string) []byte {
	for _, problem := range problems {
		p = fmt.Appendf(p, "  warning: %s\n", Safe(problem))
	}
	return p
}
