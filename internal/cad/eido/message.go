package eido

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
)

const (
	maxMessage = 65536 // bytes, either way
	envelope   = 256   // of an event, less its documents, with room to spare

	statusNoSubscription = 481
)

// request is any message from a subscriber. Each is an object whose one key is its kind.
type request struct {
	kind string
	flaw *flaw

	RequestID      string `json:"requestId"`
	SubscriptionID string `json:"subscriptionId"`

	RequestType    string `json:"requestType"`
	RequestSubType string `json:"requestSubType"`
	RequestAccepts string `json:"requestAccepts"`
	IncidentID     string `json:"incidentId"`
	UnitID         string `json:"unitId"`
	QualFilter     string `json:"qualFilter"` // 1.0.1
	Filter         string `json:"filter"`     // 1.1
	MinRate        *int64 `json:"minRate"`
	MaxRate        *int64 `json:"maxRate"`
	Expires        *int64 `json:"expires"`

	TransactionID string `json:"transactionId"`
	StatusCode    int    `json:"statusCode"`
}

func (r request) isFiltered() bool { return r.QualFilter != "" || r.Filter != "" }

// flaw is why a request is refused.
type flaw struct {
	code int
	text string
}

func badRequest(text string) *flaw { return &flaw{http.StatusBadRequest, text} }

// parse reads a message, or the start of one that is too long. One of no kind counts as a flawed
// subscribe, since the schema's general response can only say 501.
func parse(message []byte) request {
	r := skim(message)
	var body map[string]json.RawMessage
	switch {
	case len(message) > maxMessage:
		r.flaw = &flaw{http.StatusRequestEntityTooLarge, fmt.Sprint("A message may have ", maxMessage, " bytes")}
	case json.Unmarshal(message, &body) != nil || len(body) != 1:
		r.flaw = badRequest("A message must be a JSON object with one key")
	case json.Unmarshal(body[r.kind], &r) != nil:
		r.flaw = badRequest("A value has the wrong type")
	case r.RequestID == "" && r.kind != "eventResponse":
		r.flaw = badRequest("requestId is missing")
	}
	if r.kind == "" {
		r.kind = "subscribe"
	}
	return r
}

// skim finds a message's kind and requestId as far as it can be read, so that a refusal can name them.
func skim(message []byte) (r request) {
	decoder := json.NewDecoder(bytes.NewReader(message))
	next := func() json.Token {
		token, _ := decoder.Token()
		return token
	}
	if next() != json.Delim('{') {
		return r
	}
	if r.kind, _ = next().(string); next() != json.Delim('{') {
		return r
	}
	for decoder.More() {
		var value any
		key := next()
		if decoder.Decode(&value) != nil {
			break
		}
		if key == "requestId" {
			r.RequestID, _ = value.(string)
		}
	}
	return r
}

type response struct {
	RequestID      string  `json:"requestId"`
	SubscriptionID *string `json:"subscriptionId,omitempty"`
	Expires        int     `json:"expires,omitempty"`
	MinRate        int     `json:"minRate,omitempty"`
	MaxRate        int     `json:"maxRate,omitempty"`
	StatusCode     int     `json:"statusCode"`
	StatusText     string  `json:"statusText"`
}

func (r request) answer(code int, text string) response {
	return response{RequestID: r.RequestID, StatusCode: code, StatusText: text}
}

type termination struct {
	RequestID      string `json:"requestId"`
	SubscriptionID string `json:"subscriptionId"`
}

func encode(kind string, body any) []byte {
	message, _ := json.Marshal(map[string]any{kind: body}) // it has nothing that could fail
	return message
}

// encodeEvent copies documents as they are: the encoder would escape their XML, and spoil their measured size.
func encodeEvent(subscription string, e *event) []byte {
	documents := make([][]byte, len(e.documents))
	for i, d := range e.documents {
		documents[i] = d.json
	}
	return fmt.Appendf(nil, `{"event":{"subscriptionId":%q,"transactionId":%q,"notification":[%s]}}`, subscription, e.id, bytes.Join(documents, []byte(",")))
}
