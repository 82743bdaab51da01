package ali

import "strings"

// maxHeader is a type and three digits of position.
const maxHeader = 4

// parseFrame splits what stood between STX and ETX into type, position and text. Three digits are
// either a type and a position or a position alone, and typed says which.
func parseFrame(body string, damage Damage, typed bool) Frame {
	f := Frame{Text: body, Damage: damage}
	if damage == NoStart {
		if line, rest, _ := cutLine(body); len(line) <= maxHeader && screenStart.MatchString(rest) {
			f.Text = rest // a header, but perhaps only the end of one
		}
		return f
	}
	if short := strings.TrimRight(body, " \r\n"); short != "" && len(short) <= maxHeader {
		if kind := short[0]; (kind == TypeErase || kind == TypeHeartbeat) && digitRun(short[1:]) == len(short)-1 {
			return Frame{Type: kind, Position: short[1:], Damage: damage}
		}
	}

	header, text := cutHeader(body)
	if header == "" && damage != Intact {
		// A first line this short is a header, even when noise has spoiled its digits.
		if line, rest, more := cutLine(body); more && len(line) <= maxHeader+1 {
			text = rest
		}
	}
	if len(header) == maxHeader || len(header) == maxHeader-1 && typed && header[0] != '0' {
		f.Type, header = header[0], header[1:]
	}
	f.Position, f.Text = header, text
	return f
}

// typeHabit returns what an intact frame shows of whether spills have a type, given the last spill's header.
func typeHabit(body, lastHeader string) Habit {
	if f := parseFrame(body, Intact, false); f.Type == TypeErase && len(lastHeader) == maxHeader-1 {
		switch f.Position {
		case lastHeader:
			return Absent
		case lastHeader[1:]:
			return Present
		}
	}
	switch header, _ := cutHeader(body); {
	case len(header) == maxHeader:
		return Present
	case len(header) == maxHeader-1 && strings.IndexByte("12359", header[0]) < 0:
		return Absent
	}
	return Unknown
}

// cutHeader takes off the digits before the text. Not all equipment puts a line end between them.
func cutHeader(body string) (header, text string) {
	n := digitRun(body)
	line, rest, _ := cutLine(body)
	const areaCode = 3
	switch {
	case n == 0:
	case n == len(line) && n <= maxHeader:
		return line, rest
	case n <= maxHeader && (line[n] == '(' || strings.TrimLeft(line[n:], " ") == ""):
		return body[:n], body[n:]
	case n > areaCode+1 && n <= areaCode+maxHeader && n < len(line) && line[n] == '-':
		return body[:n-areaCode], body[n-areaCode:]
	}
	return "", body
}
