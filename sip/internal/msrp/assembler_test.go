package msrp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func chunk(id string, first int64, body string, flag byte) Frame {
	return Frame{
		Transaction: newTransaction(nil), Method: "SEND", MessageID: id, Type: "text/plain",
		Range: Range{First: first}, Body: []byte(body), More: flag == '+', Aborted: flag == '#',
	}
}

func describe(m Message) string {
	s := string(m.Content)
	if len(s) > 100 {
		s = fmt.Sprint(len(s), " bytes")
	}
	if m.Cut {
		s += " cut"
	}
	return s
}

func TestAssembler(t *testing.T) {
	most := strings.Repeat("x", MaxContent-1)
	picture := chunk("a", 1, most+"x", '$')
	picture.Skipped = 1
	for _, c := range []struct {
		name   string
		frames []Frame
		want   string
	}{
		{"whole, and again", []Frame{chunk("a", 0, "help", '$'), chunk("a", 1, "help", '$')}, "200 help 200"},
		{"other words under an old id", []Frame{chunk("a", 1, "help", '$'), chunk("a", 1, "fire", '$')}, "200 help 200 fire"},
		{"no id", []Frame{chunk("", 1, "a", '$'), chunk("", 1, "a", '$'), chunk("", 1, "a", '+')}, "200 a 200 a 400"},
		{"keep-alive", []Frame{chunk("a", 1, "", '$'), chunk("a", 1, "help", '$')}, "200 200 help"},
		{"last first", []Frame{chunk("a", 5, "\xa9", '$'), chunk("a", 1, "caf\xc3", '+')}, "200 200 café"},
		{"later wins", []Frame{chunk("a", 1, "hexx", '+'), chunk("a", 3, "lp", '$')}, "200 200 help"},
		{"empty last chunk", []Frame{chunk("a", 1, "help", '+'), chunk("a", 5, "", '$')}, "200 200 help"},
		{"empty last chunk with no place", []Frame{chunk("a", 1, "help", '+'), chunk("a", 0, "", '$')}, "200 200 help"},
		{"aborted", []Frame{chunk("a", 1, "he", '+'), chunk("a", 3, "", '#'), chunk("b", 3, "", '#')}, "200 200 he cut 200"},
		{"a gap", []Frame{chunk("a", 1, "he", '+'), chunk("a", 9, "me", '$')}, "200 200 flush heme cut"},
		{"largest", []Frame{chunk("a", 1, most, '+'), chunk("a", MaxContent, "x", '$')}, "200 200 65536 bytes"},
		{"too large", []Frame{chunk("a", 1, most, '+'), chunk("a", MaxContent, "xx", '+'), chunk("a", MaxContent+2, "x", '$')}, "200 413 65536 bytes cut 413"},
		{"too large at once", []Frame{picture, picture}, "413 65536 bytes cut 413"},
		{"too large before its start", []Frame{chunk("a", 1<<59, "x", '$'), chunk("a", 1, "he", '+')}, "413 413 he cut"},
		{"others", []Frame{{Method: "REPORT"}, {Status: 200}, {Method: "NICKNAME"}, {Method: "SEND", Malformed: true}}, "0 0 501 400"},
	} {
		var a Assembler
		var got []string
		for _, f := range c.frames {
			m, status := a.Add(f)
			if got = append(got, strconv.Itoa(status)); m != nil {
				got = append(got, describe(*m))
			}
		}
		for _, m := range slices.Concat(a.Flush(), a.Flush()) {
			got = append(got, "flush", describe(m))
		}
		if got := strings.Join(got, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestAssemblerLimits(t *testing.T) {
	var a Assembler
	for i := range MaxOpen + 1 {
		if _, status := a.Add(chunk(fmt.Sprint("open", i), 1, "he", '+')); (status == StatusStop) != (i == MaxOpen) {
			t.Errorf("message %d got %d", i, status)
		}
	}
	for i := range maxRemembered + 1 {
		if m, _ := a.Add(chunk(strconv.Itoa(i), 1, "help", '$')); m == nil {
			t.Fatal("a message in one chunk was refused")
		}
	}
	if len(a.Flush()) != MaxOpen || len(a.given) != maxRemembered {
		t.Errorf("remembers %d", len(a.given))
	}
}

func FuzzAssembler(f *testing.F) {
	f.Add([]byte("\x00\x00\x03\x00\x00\x03\x02\x01"))
	f.Add([]byte("0\x00020\x0012"))
	f.Fuzz(func(t *testing.T, script []byte) {
		var a Assembler
		var messages []Message
		for step := range slices.Chunk(script[:len(script)/4*4], 4) {
			first := int64(step[1]) << (step[3] / 4 % 12)
			if m, _ := a.Add(chunk(fmt.Sprint(step[0]%20), first, strings.Repeat("x", int(step[2])), "++$#"[step[3]%4])); m != nil {
				messages = append(messages, *m)
			}
		}
		last := map[string]Message{}
		for _, m := range append(messages, a.Flush()...) {
			was, seen := last[m.ID] // a sender may use an id again, for other words
			if seen && (was.Cut || slices.Equal(was.Content, m.Content)) || len(m.Content) > MaxContent || slices.Contains(m.Content, 0) {
				t.Fatalf("got %+v", m)
			}
			last[m.ID] = m
		}
	})
}
