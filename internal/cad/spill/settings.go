// Package spill is the output that plays call-handling equipment to a CAD that knows only ALI spills.
//
// A record becomes a screen (screen.go), the board says at which position it goes (board.go), and
// the output sends the frames (output.go, deliver.go) over whichever connection the link has (link.go).
// A frame that the CAD will not have is told from a bad line in refusal.go.
package spill

import (
	"fmt"
	"strings"
	"time"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/cad"
)

// Settings describe the link, and the equipment that the CAD expects at this end of it.
type Settings struct {
	drivers.Port `key:",squash"`
	LayoutName   string `key:"layout" default:"30w"`
	Charset      string `key:"charset" default:"ascii" oneof:"ascii latin1"`

	Ack       bool          `key:"ack" default:"true"`
	AckWait   time.Duration `key:"ack_wait" default:"1s" range:"50ms-10s"`
	Resends   int           `key:"resends" default:"3" range:"0-9"`
	Heartbeat time.Duration `key:"heartbeat" default:"30s" range:"0s-24h"`

	BCC      bool   `key:"bcc" default:"true"`
	TypeByte string `key:"type_byte" default:"1" oneof:"1 2 no"`
	Erase    bool   `key:"erase" default:"true"`
	Digits   int    `key:"position_digits" default:"2" range:"2-3"`
	Spare    string `key:"spare_position" default:"00"`

	TelematicsClass string `key:"telematics_class" default:"TLMA"`
	TextClass       string `key:"text_class" default:"TEXT"`
	TestCalls       bool   `key:"test_calls" default:"false"`

	loaded
}

// loaded stands apart because the decoder would match the key "layout" to a field of that name.
type loaded struct {
	Layout *ali.Layout // the one that is named, once the configuration has been checked
}

// Check implements [cad.Kind].
func (s *Settings) Check() (mistakes []cad.Mistake) {
	wrong := func(key, format string, args ...any) {
		mistakes = append(mistakes, cad.Mistake{Key: key, Text: fmt.Sprintf(format, args...)})
	}
	if s.Digits > 0 && s.position(s.Spare) == "" {
		wrong("spare_position", "is %.80q: write up to %d digits that no desk has, like 00", s.Spare, s.Digits)
	}
	if s.Charset == "latin1" && s.DataBits == 7 {
		wrong("charset", "is latin1, which needs 8 data bits: write ascii")
	}
	if s.Layout == nil {
		return mistakes
	}
	for _, c := range [...]struct{ key, class string }{{"telematics_class", s.TelematicsClass}, {"text_class", s.TextClass}} {
		if !s.Layout.KnowsClass(c.class) {
			wrong(c.key, "is %.80q: write a known class such as WPH2, or add it to the layout's classes", c.class)
		}
	}
	return mistakes
}

// Open implements [cad.Kind].
func (s *Settings) Open(site cad.Site) (cad.Output, error) {
	l := newLink(s.Port, site.Log)
	l.open()
	return newOutput(s, site, l), nil
}

// position returns a desk's name as a header has it, or nothing if it cannot stand there.
func (s *Settings) position(desk string) string {
	number := strings.TrimLeft(desk, "0")
	if desk == "" || len(number) > s.Digits || strings.Trim(number, "0123456789") != "" {
		return ""
	}
	return strings.Repeat("0", s.Digits-len(number)) + number
}

// encode returns a frame's bytes. A spill comes without its type.
func (s *Settings) encode(f ali.Frame) []byte {
	if f.IsSpill() && s.TypeByte != "no" {
		f.Type = s.TypeByte[0]
	}
	frame := f.Append(nil)
	if !s.BCC {
		return frame[:len(frame)-1]
	}
	return frame
}
