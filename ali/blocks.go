package ali

import (
	"regexp"
	"strings"
)

// MaxBlockBytes is the most bytes that a CDR block may hold. A long call with many rebids has about 20 kB.
const MaxBlockBytes = 256 << 10

const (
	viperBegin      = "===== CDR BEGIN"
	viperEnd        = "===== CDR END"
	viperAgentBegin = "===== AGENT BEGIN"
	viperAgentEnd   = "===== AGENT END"
	vestaRule       = "---   ---   ---   ---   ---   ---"
	vestaDots       = "....."
)

var (
	wholeRule = strings.Repeat("---   ", 12) + "---"
	// blockEnd is a block's last line, with its line end.
	blockEnd = regexp.MustCompile(`(?:` + vestaRule + `|` + viperEnd + ` =*) *[\r\n]`)

	vestaTime   = regexp.MustCompile(`[A-Z][a-z]{2}/\d\d/\d\d \d\d:\d\d:\d\d`)
	vestaNumber = regexp.MustCompile(`(?:^|[\r\n])(?:ANI|Caller ID) {5}`)
)

// isCDR reports whether text that came outside any frame is part of a call detail record.
func isCDR(text string) bool {
	for _, mark := range []string{vestaRule, viperBegin, viperEnd, viperAgentBegin, headingALI} {
		if strings.Contains(text, mark) {
			return true
		}
	}
	return strings.Contains(text, "/") && vestaTime.MatchString(text) || strings.Contains(text, "     ") && vestaNumber.MatchString(text)
}

// blocks gathers a CDR's lines into blocks.
type blocks struct {
	block   strings.Builder
	line    string // the last one, until it is whole
	events  bool   // the block has shown itself to be a call's
	content bool   // it has more than blank lines
}

func (b *blocks) open() bool { return b.content || !isBlank(b.line) }

func (b *blocks) wants(text string) bool { return b.open() || isCDR(text) }

// append takes more text, and appends the blocks that it completes.
func (b *blocks) append(done []Frame, text string) []Frame {
	text = b.line + text
	for {
		line, rest, whole := cutLine(text)
		if before, _, found := strings.Cut(line, wholeRule); found && len(line) > 2*len(wholeRule) { // an export has lost the breaks round it
			done, text = b.add(b.add(done, before), wholeRule), text[len(before)+len(wholeRule):]
			continue
		}
		// A CR may be half of a CRLF. A rule needs no line end: the next may be an hour away.
		if halfEnd := rest == "" && strings.HasSuffix(text, "\r"); (!whole || halfEnd) && !b.endsAt(line) && len(line) < MaxBlockBytes {
			b.line = text
			return done
		}
		done, text = b.add(done, line), rest
	}
}

func (b *blocks) add(done []Frame, line string) []Frame {
	if b.startsAt(line) {
		done = b.end(done, NoEnd)
	}
	if b.block.Len()+len(line) >= MaxBlockBytes {
		b.block.WriteString(line[:min(len(line), max(MaxBlockBytes-b.block.Len(), 0))])
		b.content = true
		return b.end(done, TooLong)
	}
	if b.content = b.content || !isBlank(line); b.content {
		b.block.WriteString(line + "\n")
	}
	if b.endsAt(line) {
		return b.end(done, Intact)
	}
	b.events = b.events || strings.Contains(line, verbArrives) || strings.Contains(line, verbFinishes) || strings.Contains(line, viperBegin)
	return done
}

// startsAt reports whether a line can only belong to a new block, so that the last has lost its end.
func (b *blocks) startsAt(line string) bool {
	return strings.Contains(line, viperBegin) || strings.Contains(line, viperAgentBegin) ||
		b.events && (vestaNumber.MatchString(line[:min(len(line), 20)]) ||
			strings.Contains(b.block.String(), verbFinishes) && opensCall.MatchString(line))
}

var opensCall = regexp.MustCompile(`^Call \d+ +(?:Arrives On|Starts)`)

// endsAt reports whether a line closes the block. A TTY caller can type dots and dashes too.
func (b *blocks) endsAt(line string) bool {
	line = strings.TrimSpace(line)
	return strings.Contains(line, viperEnd) || strings.Contains(line, viperAgentEnd) ||
		strings.HasSuffix(line, vestaRule) && (line[0] == '-' || !strings.Contains(line, ">")) ||
		line == vestaDots || !b.events && strings.HasSuffix(line, vestaDots) && vestaTime.MatchString(line)
}

func (b *blocks) end(done []Frame, damage Damage) []Frame {
	if b.content {
		done = append(done, Frame{Type: TypeCDR, Text: b.block.String(), Damage: damage})
	}
	*b = blocks{}
	return done
}

// flush gives out a block whose end has not come.
func (b *blocks) flush(done []Frame) []Frame {
	return b.end(b.add(done, b.line), NoEnd)
}

// isCallBlock tells a call's block from agents' events, the hourly time stamp, and scraps.
func isCallBlock(text string) bool {
	if strings.Contains(text, viperBegin) || strings.Contains(text, headingALI) || callEvent.MatchString(text) {
		return true
	}
	text = strings.TrimSpace(text)
	return !strings.HasSuffix(text, vestaDots) && !strings.Contains(text, viperAgentBegin) && !strings.Contains(text, viperAgentEnd) &&
		numberOrPlace.MatchString(text)
}

var callEvent = regexp.MustCompile(`Call \d+ +(?:Arrives On|Starts|Finishes)`)
