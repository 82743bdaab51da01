package call

// This file has what the RFC 7852 blocks of a SIP call say.

// Service is the caller's telephone service, in the words of RFC 7852's registries.
type Service struct {
	Environment string   `json:"environment,omitempty"`
	Types       []string `json:"types,omitempty"`
	Mobility    string   `json:"mobility,omitempty"`
}

// Device is what the call was made with.
type Device struct {
	Class        string     `json:"class,omitempty"`
	Manufacturer string     `json:"manufacturer,omitempty"`
	Model        string     `json:"model,omitempty"`
	IDs          []DeviceID `json:"ids,omitempty"`
}

// DeviceID is a serial number of some type, such as an IMEI.
type DeviceID struct {
	Type  string `json:"type,omitempty"`
	Value string `json:"value"`
}

// Subscriber is who pays for the service. An address here is where bills go, never the call's location.
type Subscriber struct {
	Name         string    `json:"name,omitempty"`
	Organisation string    `json:"organisation,omitempty"`
	Phones       []string  `json:"phones,omitempty"`
	Emails       []string  `json:"emails,omitempty"`
	Addresses    []Address `json:"addresses,omitempty"`
	Languages    []string  `json:"languages,omitempty"`
	Private      bool      `json:"privacy_requested,omitempty"`
}
