package directory

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"spillway/internal/atlas"
	"spillway/internal/call"
)

// ProfileService asks an HTTP service for profiles. It is safe for concurrent use.
type ProfileService struct{ client *client }

// NewProfileService reads the token and the certificates. It opens no connection.
func NewProfileService(s Service) (*ProfileService, error) {
	c, err := newClient(s)
	if err != nil {
		return nil, err
	}
	return &ProfileService{c}, nil
}

// profileAnswer has pointers, to tell an answer of another shape from a profile with no needs.
type profileAnswer struct {
	Name           *string          `json:"name"`
	Address        *json.RawMessage `json:"address"`
	Lat            *float64         `json:"lat"`
	Lon            *float64         `json:"lon"`
	Deaf           *bool            `json:"deaf"`
	HardOfHearing  *bool            `json:"hard_of_hearing"`
	SpeechDisabled *bool            `json:"speech_disabled"`
	WantsText      *bool            `json:"wants_text"`
	Notes          *string          `json:"notes"`
}

// Find returns a number's profile, or nil and no error if it has none.
func (p *ProfileService) Find(ctx context.Context, number string) (*call.Profile, error) {
	var answer profileAnswer
	if found, err := p.client.ask(ctx, number, &answer); !found {
		return nil, err
	}
	return answer.profile()
}

func (a profileAnswer) profile() (*call.Profile, error) {
	if a == (profileAnswer{}) {
		return nil, errors.New("the answer has none of a profile's fields")
	}
	address, err := readAddress(orZero(a.Address))
	if err != nil {
		return nil, err
	}
	profile := &call.Profile{
		Name: orZero(a.Name), Address: address, Lat: orZero(a.Lat), Lon: orZero(a.Lon), Notes: orZero(a.Notes),
		Deaf: orZero(a.Deaf) || orZero(a.HardOfHearing), SpeechDisabled: orZero(a.SpeechDisabled), WantsText: orZero(a.WantsText),
	}
	if err := checkPoint(profile.Lat, profile.Lon); err != nil {
		return nil, fmt.Errorf("in the answer, %w", err)
	}
	tidyProfile(profile)
	return profile, nil
}

func readAddress(raw json.RawMessage) (call.Address, error) {
	var line string
	if len(raw) == 0 || json.Unmarshal(raw, &line) == nil {
		return atlas.ParseAddress(tidyAddressLine(line)), nil
	}
	var address call.Address
	if json.Unmarshal(raw, &address) != nil {
		return call.Address{}, errors.New("the answer's address is neither a string nor an object of strings")
	}
	// A street under another name must not leave an address that is only a town.
	strict := json.NewDecoder(bytes.NewReader(raw))
	strict.DisallowUnknownFields()
	if address.Street == "" && strict.Decode(&address) != nil {
		return call.Address{}, errors.New("the answer's address has no street, and fields that are not known")
	}
	return address, nil
}

func orZero[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}
