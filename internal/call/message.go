package call

import (
	"slices"
	"time"
)

// Medium is how words were carried.
type Medium string

// The media.
const (
	TTY Medium = "tty" // Baudot tones in the call's audio
	RTT Medium = "rtt" // real-time text
	SMS Medium = "sms" // whole messages, by MSRP or SIP MESSAGE
)

// Message is one turn of a typed conversation.
type Message struct {
	At         time.Time `json:"at,omitzero"`
	SentAt     time.Time `json:"sent_at,omitzero"` // by its sender's clock
	OutOfOrder bool      `json:"out_of_order,omitempty"`
	From       Role      `json:"from"`
	Name       string    `json:"name,omitempty"` // of the call taker or the agency
	Via        Medium    `json:"via"`
	Text       string    `json:"text"`
	Alternate  string    `json:"alternate,omitempty"` // the other reading, while a TTY's shift is in doubt
	Private    bool      `json:"private,omitempty"`   // the caller did not see it
	Media      string    `json:"media,omitempty"`     // the type of an attachment that was not kept
	Damaged    bool      `json:"damaged,omitempty"`   // it was cut short, or was not valid text
	Delivery   Delivery  `json:"delivery,omitempty"`  // of a message of the centre's

	// Turn tells a sender's messages apart, so that one can be revised while it is typed.
	Turn int `json:"-"`
}

// Delivery is how far a message to the caller has got.
type Delivery string

// The stages of delivery.
const (
	Queued    Delivery = "queued"
	Sent      Delivery = "sent"
	Delivered Delivery = "delivered"
	Failed    Delivery = "failed" // it was refused, or the call ended before all of it was sent
)

// Least is how far a message has got, given how far each of its parts has.
func Least(parts []Delivery) Delivery {
	for _, stage := range []Delivery{Failed, Queued, Sent} {
		if slices.Contains(parts, stage) {
			return stage
		}
	}
	return Delivered
}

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
