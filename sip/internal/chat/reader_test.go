package chat

import (
	"strings"
	"testing"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/cpim"
)

func TestWhoeverSendsTheInviteIsNotAlwaysTheTexter(t *testing.T) {
	const north, west, centre = "sip:n1@tcc.example", "sip:west@psap.example", "sip:tcc@tcc.example"
	for _, test := range []struct {
		sender           []string
		referrer, writer string
		want             call.Role
	}{
		{[]string{texter, north}, "", north, call.RoleAgency},
		{[]string{texter, centre}, "", centre, call.RoleSystem},
		{[]string{texter, west}, north, west, call.RoleAgency},
		{[]string{"sip:anonymous@anonymous.invalid"}, north, west, call.RoleAgency},
		{[]string{"sip:unknown@tcc.example"}, "", "im:u8813@tcc.example", call.RoleCaller},
	} {
		a := newAuthors(&rules, test.sender)
		if test.referrer != "" {
			a.ReferredBy(test.referrer)
		}
		if got, _ := a.author(cpim.Message{From: test.writer}); got != test.want {
			t.Errorf("%+v: the writer is %s", test, got)
		}
		if got, _ := a.author(cpim.Message{From: texter}); got != call.RoleCaller && test.want != call.RoleCaller {
			t.Errorf("%+v: the texter is %s", test, got)
		}
	}
}

func TestWhatAMessageCanBe(t *testing.T) {
	d := newDesk(t, Terms{Automatic: true})
	at := func(second int) time.Time { return d.now.Add(time.Duration(second) * time.Second) }
	for _, in := range []Incoming{
		{Content: []byte("second"), Sent: at(-1)},
		{Content: []byte("first"), Sent: at(-9)},
		{Content: []byte("second"), Sent: at(-1)},
		{Content: []byte("help")},
		{Content: []byte("help")},
		{Type: "text/plain; charset=ISO-8859-1", Content: []byte("Pe\xf1a")},
		{Type: "text/plain; charset=utf-16", Content: []byte("\xff\xfe\x6b\x70")},
		{Type: "application/im-iscomposing+xml", Content: []byte("<isComposing/>")},
		{Type: "message/cpim", Content: []byte("no envelope")},
		{Content: []byte("41 \xffElm")},
		{Type: "image/jpeg", Content: []byte("\xff\xd8"), Cut: true},
		{Type: "multipart/mixed;boundary=b", Content: []byte("--b\r\nContent-Type: text/plain\r\n\r\nlook\r\n--b\r\nContent-Type: video/mp4\r\n\r\nx\r\n--b--")},
	} {
		d.may(d.Receive(in))
	}
	d.after(0, "No pictures.")
	d.reads("caller:second|caller:first|caller:help|caller:help|caller:Peña|caller:火|caller:no envelope|caller:41 \uFFFDElm|" +
		"caller:[an attachment that cannot be shown: image/jpeg]|system:No pictures.|caller:look\n[an attachment that cannot be shown: video/mp4]")
	for i, m := range d.record.Transcript {
		if m.OutOfOrder != (i == 1) || m.Damaged != (i == 7) {
			t.Errorf("message %d is %+v", i, m)
		}
	}
}

func TestNoContentIsDroppedOrGarbledInSilence(t *testing.T) {
	const multipart = "multipart/mixed;boundary=b"
	part := func(headers, content string) []byte { return []byte("--b\r\n" + headers + "\r\n\r\n" + content) }
	for _, test := range []struct {
		in      Incoming
		want    string
		damaged bool
	}{
		{Incoming{Type: "application/vnd.gsma.rcs-ft-http+xml", Content: []byte("<file/>")}, "[an attachment that cannot be shown: application/vnd.gsma.rcs-ft-http+xml]", false},
		{Incoming{Type: "application/xhtml+xml", Content: []byte("<p>fire</p>")}, "<p>fire</p>", false},
		{Incoming{Type: "application/pidf+xml", Content: []byte("<presence/>")}, "", false},
		{Incoming{Type: multipart, Content: part(`Content-Type: text/plain; charset="UTF-16"`, "\x70\x6b")}, "火", false},
		{Incoming{Type: multipart, Content: part("Content-Transfer-Encoding: BASE64", "Zmly\r\nZQ==")}, "fire", false},
		{Incoming{Type: multipart, Content: part("Content-Transfer-Encoding: quoted-printable", "Pe=C3=B1a")}, "Peña", false},
		{Incoming{Type: multipart, Content: part("Content-Type: image/png", "x"), Cut: true}, "[an attachment that cannot be shown: image/png]", true},
		{Incoming{Type: "text/plain;charset=utf-16", Content: []byte("\x00a\xd8\x00")}, "a\uFFFD", true},
	} {
		if m := NewReader(&rules).Read(test.in).Message; m.Text != test.want || m.Damaged != test.damaged {
			t.Errorf("%q reads %+v", test.in.Content, m)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("message/cpim", []byte("From: <sip:a@b>\r\nDateTime: 2026-03-09T10:00:00Z\r\n\r\nContent-Type: text/plain;charset=utf-16\r\n\r\n\xfe\xff"))
	f.Fuzz(func(t *testing.T, contentType string, content []byte) {
		m := NewReader(&rules, texter).Read(Incoming{Type: contentType, Content: content}).Message
		if len(m.Text) > MaxText || strings.ToValidUTF8(m.Text+m.Name, "") != m.Text+m.Name {
			t.Errorf("the message is %+v", m)
		}
	})
}
