package capture

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// maxRepeat bounds the bytes for which one * in a dump may stand.
const maxRepeat = 1 << 20

// dumpLine is a line of hexdump -C, od -A x -t x1z or xxd: an offset, and up to 32 bytes.
var dumpLine = regexp.MustCompile(`^ *(?:([0-9A-Fa-f]{6,16})((?: {1,2}[0-9A-Fa-f]{2}\b){0,32})|([0-9A-Fa-f]{7,16}):((?: (?:[0-9A-Fa-f]{2}){1,2}\b){1,16}))(?:\s*$|  )`)

func detectHexDump(head []byte) undo {
	found := 0
	for _, line := range bytes.SplitN(head, []byte{'\n'}, 5) {
		if m := dumpLine.FindSubmatch(line); m != nil && len(m[2])+len(m[4]) > 0 {
			found++
		}
	}
	if found < min(2, bytes.Count(head, []byte{'\n'})-1) || found == 0 {
		return nil
	}
	return piecewise('\n', (&dump{}).read)
}

// dump follows the offsets, because a line of * stands for any number of copies of the one before.
type dump struct {
	line      int
	next      int64
	last      []byte
	repeating bool
}

func (d *dump) read(out, line []byte) ([]byte, error) {
	d.line++
	if string(bytes.TrimSpace(line)) == "*" {
		d.repeating = len(d.last) > 0
		return out, nil
	}
	m := dumpLine.FindSubmatch(line)
	if m == nil { // the command that was typed, or a remark
		return out, nil
	}
	offset, _ := strconv.ParseInt(string(m[1])+string(m[3]), 16, 64)
	if d.repeating && offset-d.next > maxRepeat {
		return out, fmt.Errorf("line %d: a * stands for more than 1 MB: dump it again with hexdump -v -C", d.line-1)
	}
	for ; d.repeating && d.next < offset; d.next += int64(len(d.last)) {
		out = append(out, d.last...)
	}
	d.last, _ = hex.AppendDecode(d.last[:0], bytes.ReplaceAll(slices.Concat(m[2], m[4]), []byte{' '}, nil))
	d.next, d.repeating = offset+int64(len(d.last)), false
	return append(out, d.last...), nil
}
