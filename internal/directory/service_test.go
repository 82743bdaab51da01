package directory

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/call"
)

func findProfile(t *testing.T, status int, body string) (*call.Profile, error) {
	t.Helper()
	service, err := NewProfileService(Service{URL: serve(t, answering(status, body))})
	if err != nil {
		t.Fatal(err)
	}
	return service.Find(t.Context(), number)
}

func TestProfileAnswers(t *testing.T) {
	for body, want := range map[string]*call.Profile{
		`{"number":"+1 303 555 0175","name":"Ada","address":"12 W LARKSPUR LN APT 4B\r\nELMTON, CO 80202","lat":39.5,"lon":-104.5,
		  "hard_of_hearing":true,"speech_disabled":true,"wants_text":true,"notes":"Dog","near":true,"plan":{}}`: {
			Name: "Ada", Address: larkspur, Lat: 39.5, Lon: -104.5, Deaf: true, SpeechDisabled: true, WantsText: true, Notes: "Dog",
		},
		`{"address":{"house_number":"12","street":"W LARKSPUR LN","detail":"APT 4B","community":"ELMTON","state":"CO","postal_code":"80202","id":7}}`: {
			Address: larkspur,
		},
		"\ufeff" + `{"number":3035550175,"deaf":true,"address":null}`: {Deaf: true},
		`{"number":null,"deaf":false}`:                                {},
		`{"name":"A\u0003da\u202e\r\nQuill"}`:                         {Name: "Ada Quill"},
		`{"name":"` + strings.Repeat("a", 201) + `"}`:                 {Name: strings.Repeat("a", 199) + "…"},
	} {
		got, err := findProfile(t, 200, body)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Error(body, err, diff)
		}
	}
	if got, err := findProfile(t, 404, "no such number"); got != nil || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestProfileAnswersThatAreRefused(t *testing.T) {
	for body, want := range map[string]string{
		`null`: "none of a profile's fields",
		`{"number":"3035550175","data":{"deaf":true}}`: "none of a profile's fields",
		`{"address":["secret"]}`:                       "neither a string nor an object",
		`{"address":{"line1":"secret","state":"CO"}}`:  "address has no street",
		`{"lat":-104.555,"lon":39.5}`:                  "swapped",
		`{"lat":39.555}`:                               "only one of lat and lon",
	} {
		_, err := findProfile(t, 200, body)
		wantError(t, err, want)
	}
}

func FuzzProfileAnswer(f *testing.F) {
	f.Add([]byte(`{"number":"3035550175","name":"A\n","address":"1 A St\nB, CO","lat":39,"lon":-104,"deaf":true}`))
	f.Add([]byte(`{"address":{"street":"\u0000A"},"notes":"\ud800"}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		var answer profileAnswer
		if decode(body, number, &answer) != nil {
			return
		}
		if profile, err := answer.profile(); err == nil {
			checkTidy(t, profile)
		}
	})
}
