package replay

import (
	"spillway/internal/call"
	"spillway/internal/capture"
	"spillway/internal/recording"
)

// playAudio plays a recording as one call. Recorders put the caller on the first channel.
func (r *Replay) playAudio(f *capture.File) error {
	conversation, err := recording.Read(f)
	if err != nil && conversation.Length == 0 {
		return err
	}
	event := call.Recording{TTY: conversation.Detected}
	for i, turn := range conversation.Turns {
		from := call.RoleCaller
		if turn.Channel > 0 {
			from = call.RoleCallTaker
		}
		event.Transcript = append(event.Transcript, call.Message{From: from, Via: call.TTY, Turn: i, Text: turn.Text, Alternate: turn.Alternate})
	}
	if !conversation.Detected {
		r.note(f, "no TTY tones were heard")
	}
	r.applyUntimed(event)
	return err
}
