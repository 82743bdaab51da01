package capture

import (
	"bytes"
	"strings"

	"spillway/ali"
)

// isEditorsDoing reports whether a check byte is off by no more than an editor explains. Since the
// check is an XOR, changing line ends and trimming spaces can only add CR, LF and space to it.
func isEditorsDoing(want, got byte) bool {
	off := (want ^ got) &^ ' '
	return off == 0 || off == '\r' || off == '\n' || off == '\r'^'\n'
}

// checkedSpills returns the spills in p that have a check byte.
func checkedSpills(p []byte) (spills []ali.Frame) {
	var framer ali.Framer
	for _, f := range framer.Append(nil, p) {
		if f.Checked && f.IsSpill() && f.Damage != ali.NoStart {
			spills = append(spills, f)
		}
	}
	return spills
}

// countPlausible counts the spills in p whose check is right, or is off by an editor's doing.
func countPlausible(p []byte) (n int) {
	for _, f := range checkedSpills(p) {
		if isEditorsDoing(f.WantCheck, f.Check) {
			n++
		}
	}
	return n
}

// detectEditing finds a capture whose checks fail because an editor has changed its line ends. One
// failure alone among lines that still end in CR is taken for what it most likely is: damage.
func detectEditing(head []byte) undo {
	spills := checkedSpills(head)
	var explained, unexplained int
	bareCR := false
	for _, f := range spills {
		bareCR = bareCR || strings.Count(f.Text, "\r") > strings.Count(f.Text, "\r\n")+strings.Count(f.Text, "\r\r\n")
		switch {
		case f.Damage == ali.Intact:
		case isEditorsDoing(f.WantCheck, f.Check):
			explained++
		default:
			unexplained++
		}
	}
	doubled := explained > 0 && bytes.Contains(head, []byte("\r\r\n"))
	converted := len(spills) > 0 && (!bareCR || doubled) && explained >= unexplained && bytes.ContainsRune(head, '\n')
	if !converted && (explained < 2 || 4*explained < len(spills) || explained < 4*unexplained) {
		return nil
	}
	var m mender
	return piecewise(ali.ETX, m.mend)
}

// mender gives frames their CRs back, and mends each check byte that only the editor had spoilt.
type mender struct {
	ended        bool // the last piece ended a frame
	saved, fixed byte // that frame's check as it was saved, and as it now is
}

func (m *mender) mend(out, piece []byte) ([]byte, error) {
	if m.ended && len(piece) > 0 {
		m.ended = false
		// An STX here is the check only if another follows it. Otherwise the editor dropped a NUL.
		if check := piece[0]; check != ali.STX || len(piece) == 1 || piece[1] == ali.STX || check == m.saved {
			if piece = piece[1:]; isEditorsDoing(m.saved, check) {
				check = m.saved
			}
			out = append(out, check^m.saved^m.fixed) // real damage stays as wrong as it was
		} else if isEditorsDoing(m.saved, 0) {
			out = append(out, m.fixed)
		}
	}
	start := bytes.LastIndexByte(piece, ali.STX)
	if start < 0 || piece[len(piece)-1] != ali.ETX {
		return append(out, piece...), nil
	}
	saved := piece[start+1 : len(piece)-1]
	body := bytes.ReplaceAll(saved, []byte("\r\r\n"), []byte{'\r'})
	body = bytes.ReplaceAll(bytes.ReplaceAll(body, []byte("\r\n"), []byte{'\r'}), []byte{'\n'}, []byte{'\r'})
	m.ended, m.saved, m.fixed = true, ali.BCC(saved), ali.BCC(body)
	out = append(append(out, piece[:start+1]...), body...)
	return append(out, ali.ETX), nil
}
