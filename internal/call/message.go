package call

import "time"

// Medium is how words were carried.
type Medium string

// TTY is Baudot tones in the call's audio.
const TTY Medium = "tty"

// Message is one turn of a typed conversation.
type Message struct {
	At        time.Time `json:"at,omitzero"`
	From      Role      `json:"from"`
	Via       Medium    `json:"via"`
	Text      string    `json:"text"`
	Alternate string    `json:"alternate,omitempty"` // the other reading, while a TTY's shift is in doubt
	Delivery  Delivery  `json:"delivery,omitempty"`  // of a message to the caller

	// Turn tells a sender's messages apart, so that one can be revised while it is typed.
	Turn int `json:"-"`
}

// Delivery is how far a message to the caller has got.
type Delivery string

// The stages of delivery.
const (
	Queued Delivery = "queued"
	Sent   Delivery = "sent"
	Failed Delivery = "failed" // the call ended before all of it was sent
)

// TTYQuery is the latest greeting sent to find out whether a caller uses a TTY.
type TTYQuery struct {
	At     time.Time   `json:"at"`
	Result QueryResult `json:"result"`
}

// QueryResult is whether anyone answered a greeting.
type QueryResult string

// The results.
const (
	Pending         QueryResult = "pending"
	AnsweredByTTY   QueryResult = "tty"
	AnsweredByVoice QueryResult = "voice" // any sound but a TTY's
	NoAnswer        QueryResult = "no_answer"
)
