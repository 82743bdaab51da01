// Package call holds the record of a 9-1-1 call, the events that describe calls, and the tracker
// that folds events into one record a call. It does no I/O and reads no clock.
package call

import "time"

// Schema is the version of the record's JSON form.
const Schema = 1

// Record is the whole current state of one call. What is not known is left out of its JSON.
type Record struct {
	Schema   int    `json:"schema"`
	ID       string `json:"id"`
	Revision int    `json:"revision"`

	State     State     `json:"state"`
	EndReason EndReason `json:"end_reason,omitempty"`
	Abandoned bool      `json:"abandoned"`
	Test      bool      `json:"test"`
	TTY       bool      `json:"tty,omitempty"`
	Silent    bool      `json:"silent,omitempty"` // the caller has made no sound since the answer
	TTYQuery  TTYQuery  `json:"tty_query,omitzero"`
	Held      bool      `json:"held,omitempty"`
	Digits    string    `json:"digits,omitempty"` // the keys that the caller has pressed
	Outgoing  bool      `json:"outgoing,omitempty"`
	Dialled   string    `json:"dialled,omitempty"`
	Recording string    `json:"recording,omitempty"` // the name of its WAV file

	StartedAt  time.Time `json:"started_at,omitzero"`
	AnsweredAt time.Time `json:"answered_at,omitzero"`
	EndedAt    time.Time `json:"ended_at,omitzero"`
	UpdatedAt  time.Time `json:"updated_at,omitzero"`

	Facts
	Locations  []Location   `json:"locations,omitempty"`
	Parties    []Party      `json:"parties,omitempty"`
	Text       *TextSession `json:"text,omitempty"`
	Transcript []Message    `json:"transcript,omitempty"`
	Transfers  []Transfer   `json:"transfers,omitempty"`
	Linked     []Link       `json:"linked,omitempty"`

	Observations map[string]Observation `json:"observations,omitempty"`
	Findings
	Advice *Advice `json:"advice,omitempty"`
	// CallbackDue says that the caller was lost before anyone learnt what was wrong, and has yet to be tried.
	CallbackDue bool `json:"callback_due,omitempty"`
	// Unsafe is what [Record.IsUnsafeToCall] said of this revision, for those who have only the JSON.
	Unsafe bool `json:"unsafe_to_call_back,omitempty"`

	Warnings []string `json:"warnings,omitempty"`
	CDR      string   `json:"cdr,omitempty"` // its block of the call detail record
}

// Facts is the part of a record that the network reports, and that a later report may improve.
type Facts struct {
	Kind        Kind            `json:"kind"`
	CallID      string          `json:"call_id,omitempty"`     // i3
	IncidentID  string          `json:"incident_id,omitempty"` // i3
	Position    string          `json:"position,omitempty"`
	Class       string          `json:"class_of_service,omitempty"`
	ESN         string          `json:"esn,omitempty"`
	Provider    Provider        `json:"provider,omitzero"`
	Caller      Caller          `json:"caller"`
	Location    Location        `json:"location,omitzero"`
	Tower       Address         `json:"tower,omitzero"`
	Providers   []Provider      `json:"providers,omitempty"` // all that handled a SIP call
	Service     *Service        `json:"service,omitempty"`
	Device      *Device         `json:"device,omitempty"`
	Subscribers []Subscriber    `json:"subscribers,omitempty"`
	Telematics  *TelematicsData `json:"telematics,omitempty"`
	PSAP        string          `json:"psap,omitempty"`
	Agencies    []Agency        `json:"agencies,omitempty"`
	Comments    string          `json:"comments,omitempty"`
	NotFound    bool            `json:"no_record_found,omitempty"`
	Inferred    bool            `json:"inferred,omitempty"` // read without a layout
	Raw         string          `json:"raw,omitempty"`      // the latest spill
}

// State is where a call stands.
type State string

// The states, in the order in which a call passes through them.
const (
	Ringing State = "ringing"
	Active  State = "active"
	Ended   State = "ended"
)

// Kind is the way a call came.
type Kind string

// The kinds of call.
const (
	Wireline   Kind = "wireline"
	Wireless   Kind = "wireless"
	VoIP       Kind = "voip"
	Telematics Kind = "telematics"
	Text       Kind = "text"
	Admin      Kind = "admin"
	Unknown    Kind = "unknown"
)

// Kinds returns every kind of call.
func Kinds() []Kind { return []Kind{Wireline, Wireless, VoIP, Telematics, Text, Admin, Unknown} }

// EndReason is why a record ended.
type EndReason string

// The reasons for which a call ends.
const (
	Erased       EndReason = "erased"          // the CPE cleared its position
	Idle         EndReason = "idle"            // no erase came, and no report for a long time
	CallerHungUp EndReason = "caller_hung_up"  // BYE or CANCEL from the caller
	Released     EndReason = "released"        // BYE from the answering side
	Refused      EndReason = "refused"         // a final response other than 200
	NoAck        EndReason = "no_ack"          // the caller never confirmed the answer, and sent no audio
	Unreachable  EndReason = "unreachable"     // the far end stopped sending audio and answering signalling
	Expired      EndReason = "session_expired" // the far end let its session timer run out, and sends no audio
	Transferred  EndReason = "transferred"     // the network took the call elsewhere, at our REFER
	Busy         EndReason = "busy"            // of a call back
	Unanswered   EndReason = "no_answer"       // of a call back
	Shutdown     EndReason = "shutdown"        // the daemon was stopped
	Interrupted  EndReason = "interrupted"     // the daemon, or its handling of this call, failed
	Summarised   EndReason = "cdr"             // the call detail record says so
	EndOfCapture EndReason = "end_of_capture"
)

// Provider is the carrier.
type Provider struct {
	ID      string `json:"id,omitempty"`
	Name    string `json:"name,omitempty"`
	Contact string `json:"contact,omitempty"`
	Type    string `json:"type,omitempty"`
}

// Caller is who called.
type Caller struct {
	Callback    string `json:"callback,omitempty"`
	CanCallBack bool   `json:"can_call_back"`
	PANI        string `json:"pani,omitempty"`
	MainNumber  string `json:"main_number,omitempty"` // of a business
	Name        string `json:"name,omitempty"`
}

// Agency is a responder for the caller's zone.
type Agency struct {
	Role  string `json:"role,omitempty"`
	Name  string `json:"name"`
	Phone string `json:"phone,omitempty"`
}

// Transfer is a call's being passed to another desk or agency.
type Transfer struct {
	At time.Time `json:"at,omitzero"`
	To string    `json:"to,omitempty"`
}

// Link points to another record that may be the same call, or the same caller.
type Link struct {
	ID     string     `json:"id"`
	Reason LinkReason `json:"reason"`
}

// LinkReason is what two linked records share.
type LinkReason string

// The reasons for a link.
const (
	SameCallID   LinkReason = "same_call_id"
	SameCallback LinkReason = "same_callback"
	SamePANI     LinkReason = "same_pani"
	CallBack     LinkReason = "call_back" // one is the centre's call to the other's caller
)
