package eido

import (
	"encoding/json"
	"log/slog"
	"os"
	"strings"
	"testing"

	"spillway/internal/cad"
	"spillway/internal/certs"
	"spillway/internal/journal"
	"spillway/internal/peer"
)

func padded(size int) string {
	return subscribeWith(`,"qualFilter":"` + strings.Repeat("x", size-len(subscribeWith(`,"qualFilter":""`))) + `"`)
}

var refusals = []struct{ message, want string }{
	{``, "subscribeResponse 400"},
	{`[]`, "subscribeResponse 400"},
	{`{"subscribe":null}`, "subscribeResponse 400"},
	{`{"subscribe":{"requestId":"r",`, "subscribeResponse 400 r"},
	{`{"subscribe":{"requestId":"r"}}`, "subscribeResponse 400 r"},
	{`{"subscribe":{"requestType":"EIDO"}}`, "subscribeResponse 400"},
	{subscribeWith(`,"minRate":"soon"`), "subscribeResponse 400 r"},
	{subscribeWith(`,"minRate":5,"maxRate":6`), "subscribeResponse 400 r"},
	{subscribeWith(`,"maxRate":-1`), "subscribeResponse 400 r"},
	{subscribeWith(`,"expires":0`), "subscribeResponse 400 r"},
	{subscribeWith(`,"requestSubType":"single"`), "subscribeResponse 400 r"},
	{subscribeWith(`,"incidentId":"x","filter":"y"`), "subscribeResponse 400 r"},
	{subscribeWith(`,"incidentId":"x"`), "subscribeResponse 404 r"},
	{subscribeWith(`,"requestSubType":"resource"`), "subscribeResponse 404 r"},
	{subscribeWith(`,"requestAccepts":"text/xml"`), "subscribeResponse 406 r"},
	{subscribeWith(`,"requestAccepts":"application/emergency.eido+json; version=\"2,3\""`), "subscribeResponse 406 r"},
	{subscribeWith(`,"subscriptionId":"x"`), "subscribeResponse 481 r"},
	{padded(maxMessage + 1), "subscribeResponse 413 r"},
	{`{"unsubscribe":{"requestId":"r"}}`, "unsubscribeResponse 400 r"},
	{`{"unsubscribe":{"requestId":"r","subscriptionId":"x"}}`, "unsubscribeResponse 481 r"},
	{`{"requestForService":{"requestId":"r"}}`, "response 501 r"},
}

func TestRefusals(t *testing.T) {
	onBench(t, func(b *bench) {
		c := b.connect(path101, always(200))
		for _, test := range refusals {
			c.send(test.message)
			c.expect(test.want)
		}
		c.send(`{"eventResponse":{"transactionId":"x","statusCode":200}}`)
		c.send(`{"terminateResponse":{}}`)
		for range 3 {
			c.send(padded(maxMessage))
			c.expect(granted, "[]")
		}
		other := b.connect(path11, always(200))
		other.send(`{"unsubscribe":{"requestId":"r","subscriptionId":"` + c.subscription + `"}}`)
		other.subscribe(`,"requestAccepts":"text/xml"`)
		other.expect("unsubscribeResponse 481 r", "subscribeResponse 400 r")
		c.subscribe("")
		c.expect("subscribeResponse 503 r")
	})
}

func TestPublicSubscribe(t *testing.T) {
	sample, err := os.ReadFile(peer.Shared(t, "public/eido-conveyance/BasicSubscribe.json"))
	if err != nil {
		t.Fatal(err)
	}
	onBench(t, func(b *bench) {
		c := b.connect(path101, always(200))
		c.send(string(sample))
		c.expect("subscribeResponse 200 "+parse(sample).RequestID, "[]")
	})
}

func FuzzRequest(f *testing.F) {
	f.Add([]byte(subscribeWith(`,"minRate":5,"maxRate":1,"expires":60`)))
	f.Add([]byte(`{"eventResponse":{"transactionId":"x","statusCode":200}}`))
	for _, test := range refusals {
		f.Add([]byte(test.message[:min(len(test.message), 200)]))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		site := cad.Site{Live: func() []journal.Revision { return nil }}
		c := newSession(newOutput(&Settings{MaxSubscriptions: 1, MaxExpiry: 1e12, AnswerTimeout: 1e12}, site), slog.New(slog.DiscardHandler), false)
		r := parse(message)
		if c.handle(r); r.flaw != nil && len(c.subscriptions) > 0 {
			t.Error("a flawed request was granted")
		}
		if answer := c.next(); answer != nil && !json.Valid(answer) {
			t.Errorf("the answer is %q", answer)
		}
	})
}

func TestCheck(t *testing.T) {
	pem := peer.Certificate(t)
	mutual := &certs.Server{Certificate: pem, Key: pem, ClientCA: pem}
	badAgency := Settings{Listen: "localhost:0"}
	badAgency.ID = "Example County"
	for _, test := range []struct {
		Settings
		want string
	}{
		{Settings{Listen: "127.0.0.1:8912"}, ""},
		{Settings{Listen: "[::1]:8912"}, ""},
		{Settings{Listen: ":8912", TLS: mutual}, ""},
		{Settings{Listen: ":8912"}, "listen"},
		{Settings{Listen: "192.0.2.1:8912", TLS: &certs.Server{Certificate: pem, Key: pem}}, "listen"},
		{Settings{Listen: "8912"}, "listen"},
		{Settings{Listen: "localhost:0", TLS: &certs.Server{Certificate: pem, Key: pem + ".absent"}}, "tls"},
		{badAgency, "agency"},
	} {
		got := ""
		for _, m := range test.Check() {
			got += m.Key
		}
		if got != test.want {
			t.Errorf("%+v: mistakes in %q", test, got)
		}
	}
}
