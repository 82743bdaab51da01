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

// Explanation is what was made of one frame.
type Explanation struct {
	Type     string   `json:"type"` // spill, erase, heartbeat or cdr
	Position string   `json:"position,omitempty"`
	Damaged  bool     `json:"damaged,omitempty"`
	Verdict  string   `json:"verdict"` // on its check byte
	Screens  []Screen `json:"screens,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Screen is one spill's text, and which of its columns gave which field.
type Screen struct {
	Lines    []string `json:"lines"`
	Layout   string   `json:"layout,omitempty"`
	Fields   []Field  `json:"fields,omitempty"`
	Meaning  string   `json:"meaning"`
	Warnings []string `json:"warnings,omitempty"`
}

// Field is an [ali.Placement].
type Field struct {
	Line   int    `json:"line"`
	From   int    `json:"from"`
	To     int    `json:"to"`
	Holds  string `json:"holds"`
	Text   string `json:"text"`
	Faulty bool   `json:"faulty,omitempty"`
}

// NewExplainer returns an explainer that reads by the given layouts.
func NewExplainer(layouts []*ali.Layout) *Explainer {
	return &Explainer{reader: ali.NewReader(layouts...)}
}

// Explain reads a frame. A fault in a reader costs only this frame's screens.
func (e *Explainer) Explain(f ali.Frame) (x Explanation) {
	defer func() {
		if cause := recover(); cause != nil {
			x.Warnings = append(x.Warnings, fmt.Sprintf("a fault in Spillway (%v) kept this from being read", cause))
		}
	}()
	x = Explanation{Type: "spill", Position: Safe(f.Position), Damaged: f.Damage != ali.Intact, Verdict: verdict(f)}
	switch f.Type {
	case ali.TypeHeartbeat:
		x.Type = "heartbeat"
	case ali.TypeErase:
		x.Type = "erase"
	case ali.TypeCDR:
		cdr := e.reader.ReadCDR(f)
		x.Type, x.Warnings = "cdr", cdr.Problems
		for _, spill := range cdr.Spills {
			x.Screens = append(x.Screens, e.screen(ali.Frame{Text: spill.Text, Damage: spill.Damage}))
		}
	default:
		x.Screens = []Screen{e.screen(f)}
	}
	return x
}

func (e *Explainer) screen(f ali.Frame) Screen {
	spill, placed := e.reader.Explain(f)
	s := Screen{Layout: spill.Layout, Meaning: meaning(spill), Warnings: spill.Problems}
	for line := range strings.SplitSeq(spill.Text, "\n") {
		s.Lines = append(s.Lines, Safe(line))
	}
	for _, span := range placed {
		s.Fields = append(s.Fields, Field(span))
	}
	return s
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

// meaning says what the fields come to, since a number's place alone does not settle what it is.
func meaning(s ali.Spill) string {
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
	return Safe(strings.Join(parts, "; "))
}

// Append appends the next frame's explanation, for a terminal.
func (e *Explainer) Append(p []byte, f ali.Frame) []byte {
	e.frames++
	p = fmt.Appendf(p, "frame %d: ", e.frames)
	x := e.Explain(f)
	switch position := cmp.Or(x.Position, "none"); f.Type {
	case ali.TypeHeartbeat:
		p = fmt.Appendf(p, "heartbeat; %s\n", x.Verdict)
	case ali.TypeErase:
		p = fmt.Appendf(p, "erase, position %s; %s\n", position, x.Verdict)
	case ali.TypeCDR:
		p = fmt.Appendf(p, "CDR block; ALI sections: %d\n", len(x.Screens))
	default:
		kind := cmp.Or(strings.Trim(string(rune(f.Type)), "\x00"), "none")
		p = fmt.Appendf(p, "spill, type %s, position %s; %s\n", kind, position, x.Verdict)
	}
	for _, screen := range x.Screens {
		p = screen.append(p)
	}
	return append(appendProblems(p, x.Warnings), '\n')
}

func (s Screen) append(p []byte) []byte {
	const widestRuler = 132
	var tens, units string
	for column := 1; column <= min(widest(s.Lines), widestRuler); column++ {
		units += fmt.Sprint(column % 10)
		if column%10 == 0 {
			tens += fmt.Sprintf("%10d", column/10)
		}
	}
	p = fmt.Appendf(p, "     %s\n     %s\n", tens, units)
	for i, line := range s.Lines {
		p = fmt.Appendf(p, "  %2d|%s|\n", i+1, line)
	}

	p = fmt.Appendf(p, "  layout: %s\n", cmp.Or(s.Layout, "none fits, so these are inferred from labels"))
	for _, f := range s.Fields {
		p = fmt.Appendf(p, "  line %2d, columns %-7s %-24s %s%s\n", f.Line, fmt.Sprintf("%d-%d", f.From, f.To), f.Holds, Safe(f.Text), words.If(f.Faulty, "   (NOT READ)"))
	}
	return appendProblems(fmt.Appendf(p, "  means: %s\n", s.Meaning), s.Warnings)
}

func widest(lines []string) (columns int) {
	for _, line := range lines {
		columns = max(columns, utf8.RuneCountInString(line))
	}
	return columns
}

func appendProblems(p []byte, problems []string) []byte {
	for _, problem := range problems {
		p = fmt.Appendf(p, "  warning: %s\n", Safe(problem))
	}
	return p
}
