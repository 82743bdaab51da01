package directory

import (
	"testing"

	"spillway/internal/certs"
)

func TestMistakesInAService(t *testing.T) {
	const url = "https://lookup.example/secret"
	token := write(t, "token", "secret\n")
	for service, want := range map[Service]string{
		{}:                                     "url is missing",
		{URL: "lookup.example/secret"}:         "url is not a web address",
		{URL: "https://{number}.example"}:      "url is not a web address",
		{URL: url + "/{phone}"}:                "url has braces",
		{URL: url + "#{number}"}:               "url has a #",
		{URL: url + "?number="}:                "url already has a number",
		{URL: url, TokenFile: token + ".gone"}: "token_file cannot be read",
		{URL: url, TokenFile: write(t, "token", "Bearer secret")}:   "token_file does not hold one token",
		{URL: url, TokenFile: write(t, "token", "\n")}:              "token_file does not hold one token",
		{URL: "https://a:secret@lookup.example", TokenFile: token}:  "url has a user as well",
		{URL: "http://lookup.example", TLS: certs.Client{CA: "ca"}}: "tls does nothing",
		{URL: url, TLS: certs.Client{Key: "key"}}:                   "tls cannot be used",
	} {
		wantError(t, (&DeviceSettings{Service: service}).Check(), want)
	}
}

func TestProfilesComeFromAFileOrAService(t *testing.T) {
	service := Service{URL: "https://lookup.example/{number}"}
	for _, s := range []ProfileSettings{{File: "absent.csv"}, {Service: service}} {
		if err := s.Check(); err != nil {
			t.Error(err)
		}
	}
	for s, want := range map[ProfileSettings]string{
		{}:                                "neither file nor url",
		{File: "p.csv", Service: service}: "file is given as well as url",
		{File: "p.csv", Service: Service{TokenFile: "token"}}: "do nothing for a file",
		{Service: Service{URL: "p.csv"}}:                      "url is not a web address",
	} {
		wantError(t, s.Check(), want)
	}
}
