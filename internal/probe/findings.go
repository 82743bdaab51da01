package probe

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/capture"
)

// Findings is what is known of a line.
type Findings struct {
	Settled bool // it carries frames or CDR at Baud and Parity
	Baud    int
	Parity  string // of seven-bit characters, as [capture.Parity] has it; empty for eight bits

	Habits             ali.Habits
	Spills, Heartbeats int
	Layout             string // empty if no built-in one fits
	CDR                bool

	Tried   []int  // the last speeds that gave garbage
	Garbage string // a guess at what the last garbage was
}

// read takes stock of all that a settled line has carried.
func (f *Findings) read(heard []byte) {
	if f.Parity != "" {
		heard = capture.StripParity(nil, heard)
	}
	var framer ali.Framer
	framer.Pause(framer.Append(nil, heard))
	f.Habits = framer.Habits

	var receiver ali.Receiver
	receiver.Assume(f.Habits)
	frames, _ := receiver.Receive(heard, 0)
	reader := ali.NewReader(ali.Layouts()...)
	f.Spills, f.Heartbeats = 0, 0
	take := func(frames []ali.Frame) {
		for _, frame := range frames {
			switch {
			case frame.Damage != ali.Intact:
			case frame.Type == ali.TypeHeartbeat:
				f.Heartbeats++
			case frame.IsSpill():
				// "No record found" often has a form of its own, which says nothing of the layout.
				if spill := reader.Read(frame); !spill.Inferred {
					f.Spills, f.Layout = f.Spills+1, spill.Layout
				} else if !spill.NotFound {
					f.Spills++
				}
			}
		}
	}
	take(frames)
	take(receiver.Flush())
	f.CDR = receiver.Counts().Blocks > 0
}

// Configuration returns the lines to paste, with what is not known yet in comments.
func (f Findings) Configuration(address drivers.Address) string {
	var out strings.Builder
	key := func(setting, remark string) {
		if remark != "" {
			setting = fmt.Sprintf("%-21s # %s", setting, remark)
		}
		fmt.Fprintf(&out, "    %s\n", setting)
	}
	name := "cpe"
	if f.CDR && f.Spills == 0 {
		name = "cdr"
	}
	port, _ := yaml.Marshal(address.String()) // a string always marshals
	fmt.Fprintf(&out, "ali:\n  - name: %s\n    port: %s", name, port)
	f.lineKeys(address, key)

	switch {
	case f.Layout != "":
		key("layout: "+f.Layout, "")
	case f.Spills > 0:
		key("# layout: site.yaml", `no built-in layout fits: draft one with "spillway layout learn"`)
	case f.CDR:
		key("heartbeat: 0s", "call detail records (CDR) come only after calls, so silence is no fault")
		return out.String()
	default:
		key("# layout:", "no spill was heard; left out, it is recognised when one comes")
	}
	switch f.Habits.Type {
	case ali.Present:
		key("type_byte: yes", "")
	case ali.Absent:
		key("type_byte: no", "")
	}
	if f.Heartbeats == 0 {
		key("# heartbeat: 0s", "none was heard: use this if the equipment never sends them")
	}
	if f.Habits.Check == ali.Absent {
		key("ack: false", "frames have no check byte, and such equipment expects no answer")
	} else {
		key("ack: false", "set it to true if nothing else on this line answers the equipment")
	}
	return out.String()
}

func (f Findings) lineKeys(address drivers.Address, key func(setting, remark string)) {
	if !address.IsSerial() {
		if f.Parity != "" {
			key("# data_bits: 7", "bytes come with "+f.Parity+" parity in their top bit: set this on the serial server")
		}
		return
	}
	key(fmt.Sprint("baud: ", f.Baud), "")
	switch f.Parity {
	case "":
		key("data_bits: 8", "")
		key("parity: none", "")
	case "mark":
		key("data_bits: 7", "")
		key("parity: none", "")
		key("stop_bits: 2", "or mark parity, which is the same on the wire")
	default:
		key("data_bits: 7", "")
		key("parity: "+f.Parity, "")
	}
}

// Summary says in a line what was heard.
func (f Findings) Summary() string {
	framing := "frames"
	switch f.Habits.Check {
	case ali.Present:
		framing = "frames with a check byte (BCC)"
	case ali.Absent:
		framing = "frames without a check byte (BCC)"
	}
	switch {
	case f.Layout != "":
		return fmt.Sprintf("The line carries spills in layout %s, in %s.", f.Layout, framing)
	case f.Spills > 0:
		return fmt.Sprintf("The line carries spills in a layout that is not built in, in %s.", framing)
	case f.CDR:
		return "The line carries call detail records (CDR)."
	}
	return "The line's settings are right, but no whole spill has come: make a test call to learn the layout."
}
