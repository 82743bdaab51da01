package ali

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

const rule = "---   ---   ---   ---   ---   ---   ---   ---   ---   ---   ---   ---   ---\r\n"

// vesta prints a block. Each event is "actor|verb|object", and takes a second from 23:59:55.
func vesta(head string, events []string, sections ...string) string {
	block := "\r\n3001 County\r\n"
	for line := range strings.SplitSeq(head, "\n") {
		label, value, _ := strings.Cut(line, "|")
		block += fmt.Sprintf("%-16s%-64s\r\n", label, value)
	}
	for i, e := range events {
		part := strings.Split(e+"||", "|")
		at := time.Date(2026, 3, 9, 23, 59, 55+i, 0, time.UTC)
		block += fmt.Sprintf("%-16s%-25s%-16s%s MDT \r\n", part[0], part[1], part[2], at.Format("Jan/02/06 15:04:05"))
	}
	return block + strings.Join(sections, "") + "SIP Call IDs\r\naWQ..\r\n" + rule
}

func section(lat float64) string {
	s := meaning[mobile]
	s.Fix.Lat = lat
	return "ALI Information\r\n" + strings.ReplaceAll(LayoutNamed("cbn40").Write(s), "\r", "\r\n") + "\r\n"
}

const numbers = "ANI|3035110177\nCPN|3035550175\n"

var (
	arrives  = []string{"Call 7|Arrives On|TRUNK3", "TRUNK3|Goes Off Hook", "TRUNK3|Queue In|CITY-911"}
	finishes = []string{"TRUNK3|Is Released", "Call 7|Finishes"}
	answered = slices.Concat(arrives, []string{"CITY-911|Queue Out (Answered)|FRONT DESK 04", "FRONT DESK 04|Picks Up"})
	usual    = vesta(numbers, slices.Concat(answered, finishes), section(38))
)

// tell gives what matters of each block in a line. Times are seconds from 23:59:55 MDT.
func tell(stream string, size int) (lines []string) {
	var receiver Receiver
	var frames []Frame
	for chunk := range slices.Chunk([]byte(stream), size) {
		got, _ := receiver.Receive(chunk, 0)
		frames = append(frames, got...)
		if size < 1000 {
			got, _ = receiver.Tick(resendWait)
			frames = append(frames, got...)
		}
	}
	second := func(t time.Time) string {
		if t.IsZero() {
			return "-"
		}
		return fmt.Sprint(t.Sub(time.Date(2026, 3, 10, 5, 59, 55, 0, time.UTC)).Seconds())
	}
	for _, f := range append(frames, receiver.Flush()...) {
		if f.Type != TypeCDR {
			lines = append(lines, "not CDR: "+f.Text)
			continue
		}
		c := NewReader(Layouts()...).ReadCDR(f)
		words := []string{c.Callback + "/" + c.PANI, c.Name, "@" + c.Position, second(c.Started), second(c.Answered), second(c.Ended), c.Dialled}
		for word, holds := range map[string]bool{"admin": c.Admin && !c.Outgoing, "outgoing": c.Outgoing, "abandoned": c.Abandoned} {
			if holds {
				words = append(words, word)
			}
		}
		for _, transfer := range c.Transfers {
			words = append(words, "to", transfer.To, second(transfer.At))
		}
		for _, s := range c.Spills {
			words = append(words, fmt.Sprint(s.Layout, ":", s.Fix.Lat, s.Problems))
		}
		for _, line := range c.Typed {
			words = append(words, fmt.Sprintf("%s:%v:%q", second(line.At), line.Caller, line.Text))
		}
		lines = append(lines, joinWords(append(words, c.Problems...)...))
	}
	return lines
}

// export loses the line breaks inside each section, as a database does.
func export(block string) string {
	block = strings.ReplaceAll(block, "\r\n", "")
	for _, line := range []string{"3001 County", headingALI, headingTTY, headingSIP, strings.TrimSpace(rule)} {
		block = strings.ReplaceAll(block, line, "\n"+line+"\n")
	}
	return block
}

func TestVesta(t *testing.T) {
	const caller = "3035550175/3035110177 "
	tty := fmt.Sprintf("TTY Conversation\r\n%-80s\r\n%-80s\r\n%-80s\r\n", "S 23:59:59 04 > 911 GA", "C 00:00:01 04 > HELP.....", "C 00:00:02 04 > 41 ELM GA")
	for name, tc := range map[string]struct{ block, want string }{
		"answered": {usual, caller + "@04 0 3 6 cbn40:38 []"},
		"rebids":   {vesta(numbers, slices.Concat(answered, finishes), section(38), section(39)), caller + "@04 0 3 6 cbn40:38 [] cbn40:39 []"},
		"rebids under one heading": {vesta(numbers, slices.Concat(answered, finishes), section(38)+strings.TrimPrefix(section(39), headingALI+"\r\n")),
			caller + "@04 0 3 6 cbn40:38 [] cbn40:39 []"},
		"abandoned, and rung back": {vesta(numbers, slices.Concat(arrives, []string{"CITY-911|Queue Out (Line Hung Up)|TRUNK3", "DESK 02|Answers",
			"DESK 02|In Hung Up Call", "DESK 02|Dials|93035550175", "LINE 9|Is Selected By|DESK 02", "LINE 9|Answers"}, finishes)), caller + "@02 0 - 10 abandoned"},
		"transferred": {vesta(numbers, slices.Concat(answered, []string{"LINE 9|Is Selected By|FRONT DESK 04", "TRUNK3|Is Transferred To|STATE PATROL", "LINE 9|Answers"}, finishes)),
			caller + "@04 0 3 9 to STATE PATROL 6"},
		"TTY, past midnight": {vesta(numbers, slices.Concat(answered, finishes), tty),
			caller + `@04 0 3 6 4:false:"911 GA" 6:true:"HELP....." 7:true:"41 ELM GA"`},
		"overflowed":           {vesta(numbers, slices.Concat(arrives, []string{"CITY-911|Queue Out (Overflow)"}, finishes)), caller + "@ 0 - 5"},
		"wireline":             {vesta("ANI|3035550116\n", slices.Concat(answered, finishes)), "3035550116/ @04 0 3 6"},
		"a plain-looking pANI": {vesta("ANI|3035550109\n", slices.Concat(answered, []string{"Call 7|Cellular Call"}, finishes)), "/3035550109 @04 0 3 7"},
		"administrative": {vesta("Caller ID|3035550120\nName:|SAMPLE, ANI\n", slices.Concat(arrives[:1], []string{"DESK 03|Is Ringing", "DESK 03|Answers"}, finishes)),
			"3035550120/ SAMPLE, ANI @03 0 2 4 admin"},
		"outgoing": {vesta("", []string{"Call 8|Starts", "DESK 03|Dials|93035550175", "LINE 9|Is Selected By|DESK 03", "LINE 9|Answers", "Call 8|Finishes"}),
			"/ @03 0 3 4 93035550175 outgoing"},
	} {
		const notCalls = "\r\nTime Stamp\r\nMar/09/26 23:00:00 MDT\r\n.....\r\n\r\nAgent In ACD\r\nMar/09/26 23:10:00 MDT\r\nDevice Name   DESK 01\r\n.....\r\n"
		trimmed := tc.block
		for strings.Contains(trimmed, " \r") {
			trimmed = strings.ReplaceAll(trimmed, " \r", "\r")
		}
		for form, block := range map[string]string{
			"printed": tc.block, "on one line": strings.ReplaceAll(tc.block, "\r\n", ""), "exported": export(tc.block), "trimmed": trimmed, "stray empty lines": strings.ReplaceAll(tc.block, "\r\n", "\n\n"),
		} {
			if diff := cmp.Diff([]string{tc.want, tc.want}, tell(notCalls+block+notCalls+block, 4096)); diff != "" {
				t.Errorf("%s, %s: %s", name, form, diff)
			}
		}
	}
}

func TestOddBlockSpoilsOnlyItself(t *testing.T) {
	const whole = "3035550175/3035110177 @04 0 3 6 cbn40:38 []"
	beforeALI, fromALI, _ := strings.Cut(usual, headingALI)
	for name, tc := range map[string]struct{ block, want string }{
		"an odd line":                {strings.Replace(usual, "TRUNK3          Goes Off Hook ", "\xff\x00 ?", 1), whole},
		"a spoilt answer":            {strings.Replace(usual, "Picks Up", "Pick? Up", 1), whole},
		"junk in its ALI":            {strings.Replace(usual, "Township:", "?!\r\nTownship:", 1), whole},
		"trimmed, with a stray line": {regexp.MustCompile(` +\r`).ReplaceAllString(strings.Replace(usual, "Comments:", "\r\nComments:", 1), "\r"), whole},
		"an unknown zone":            {strings.ReplaceAll(usual, "MDT", "XYZ"), "time zone is not known"},
		"no rule":                    {strings.TrimSuffix(usual, rule), whole + " the CDR block was cut off"},
		"cut in its list":            {beforeALI[:len(beforeALI)-200] + "\r\n", "3035550175/3035110177 @04 0 3 3 the CDR block was cut off"},
		"no beginning":               {headingALI + fromALI, "cbn40:38 [] the CDR block has no events"},
		"too long":                   {strings.TrimSuffix(usual, rule) + strings.Repeat("aWQ..\r\n", MaxBlockBytes/5) + rule, whole + " the CDR block ran past"},
	} {
		got := tell(usual+tc.block+usual, 4096)
		if len(got) != 3 || got[0] != whole || got[2] != whole || !strings.Contains(got[1], tc.want) {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestBlockThatComesInBursts(t *testing.T) {
	if diff := cmp.Diff(tell(usual+usual, 4096), tell(usual+usual, 137)); diff != "" {
		t.Error(diff)
	}
}

func TestBlockIsReadAtItsRule(t *testing.T) {
	var r Receiver
	r.Receive([]byte(usual), 0)
	if frames, _ := r.Tick(0); len(frames) != 1 || frames[0].Damage != Intact {
		t.Errorf("got %+v", frames)
	}
}

func TestTTYLinesThatLostTheirBreaksAndPadding(t *testing.T) {
	got := tell(vesta(numbers, answered, "TTY Conversation\nS 23:59:59 04 > 911 GAC 00:00:01 04 > HELP GA\n"), 4096)
	if want := `4:false:"911 GA" 6:true:"HELP GA"`; len(got) != 1 || !strings.HasSuffix(got[0], want) {
		t.Errorf("got %q", got)
	}
}

func TestViper(t *testing.T) {
	screen := func(lat string) string { return strings.Replace(mobile, "37.734030", lat, 1) + "\r\n" }
	got := tell("===== AGENT BEGIN : 03/09/26 10:00:00.000 =====\r\nDESK 303-555-0100\r\n===== AGENT END =====\r\n"+
		"===== CDR BEGIN : 03/09/26 10:01:00.000 =====\r\nsomething\r\n===== Initial ALI =====\r\n"+screen("38.000000")+"Rebid ALI\r\n"+screen("39.000000")+
		"===== CDR END =====\r\n===== CDR BEGIN : 03/09/26 10:02:00.000 =====\r\nsomething\r\n===== CDR END =====", 4096)
	if len(got) != 2 || got[0] != "/ @ - - - 30w:38 [] 30w:39 []" || !strings.Contains(got[1], "no ALI section") {
		t.Errorf("got %q", got)
	}
}

func TestScreensWithoutFramingAreEachKept(t *testing.T) {
	var r Receiver
	r.Receive([]byte("2101\r"+house+"x\r\n2102\r"+mobile+"y2103\r"+strings.ReplaceAll(house, "0116", "0117")), 0)
	var got []string
	for _, f := range r.Flush() {
		got = append(got, NewReader(Layouts()...).Read(f).Callback)
	}
	if want := []string{"3035550116", "3035550175", "3035550117"}; !slices.Equal(got, want) {
		t.Errorf("callers are %q", got)
	}
}

func TestQuery(t *testing.T) {
	for query, want := range map[Query]string{{"2025550123", 1, 1}: "202555012301015\r", {"2025550123", 6, 1}: "202555012306010\r"} {
		if got := string(query.Append(nil)); got != want {
			t.Errorf("%+v is sent as %q", query, got)
		}
	}
}

func FuzzCDR(f *testing.F) {
	f.Add(usual, uint8(200))
	f.Add(export(usual), uint8(9))
	f.Add("===== CDR BEGIN\nALI\n"+house+"\n===== CDR END", uint8(50))
	f.Fuzz(func(t *testing.T, stream string, size uint8) {
		if blocks := tell(stream, int(size)*20+1); len(blocks) > len(stream) {
			t.Errorf("%d blocks", len(blocks))
		}
	})
}
