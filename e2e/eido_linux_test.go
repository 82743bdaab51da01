package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/coder/websocket"
	"github.com/getkin/kin-openapi/openapi3"

	"spillway/internal/certs"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

const (
	eidoOutput = "{name: ng, type: eido, listen: '127.0.0.1:0', agency: psap.example, agency_name: Example County"
	eidoLink   = "ali: [{name: cpe, port: %s, ack: true}]"
)

// eidoClient is a CAD that knows only NENA's conveyance schema.
type eidoClient struct {
	testing.TB
	conn  *websocket.Conn
	heard [][]byte
}

type eidoMessage struct {
	SubscriptionID, TransactionID string
	StatusCode, Expires           int
	Notification                  []json.RawMessage
}

func dialEIDO(d *daemon, scheme string, files certs.Client) (*eidoClient, error) {
	config, err := files.Load()
	must(d, err)
	conn, _, err := websocket.Dial(d.Context(), scheme+"://"+d.address["cad/ng"]+"/IncidentData/ent", &websocket.DialOptions{ //nolint:bodyclose // the library does
		Subprotocols: []string{"emergency-ent1.0"}, HTTPClient: &http.Client{Transport: &http.Transport{TLSClientConfig: config}},
	})
	if err != nil {
		return nil, err
	}
	conn.SetReadLimit(65536)
	d.Cleanup(func() { _ = conn.CloseNow() })
	return &eidoClient{TB: d, conn: conn}, nil
}

func subscribeToEIDO(d *daemon) *eidoClient {
	c, err := dialEIDO(d, "ws", certs.Client{})
	must(d, err)
	c.subscribe()
	return c
}

func (c *eidoClient) send(format string, args ...any) {
	must(c, c.conn.Write(c.Context(), websocket.MessageText, fmt.Appendf(nil, format, args...)))
}

func (c *eidoClient) read(kind string, status int) eidoMessage {
	c.Helper()
	ctx, cancel := context.WithTimeout(c.Context(), patience)
	defer cancel()
	_, text, err := c.conn.Read(ctx)
	must(c, err)
	var message map[string]*eidoMessage
	if must(c, json.Unmarshal(text, &message)); message[kind] == nil || message[kind].StatusCode != status {
		c.Fatalf("got %s, want %s %d", text, kind, status)
	}
	c.heard = append(c.heard, text)
	return *message[kind]
}

func (c *eidoClient) subscribe() eidoMessage {
	c.Helper()
	c.send(`{"subscribe":{"requestId":"1","requestType":"EIDO","requestSubType":"new","minRate":600,"expires":7200}}`)
	return c.read("subscribeResponse", 200)
}

var eidoBrief = regexp.MustCompile(`"callStateRegistryText":"(\w+)".*"callBackInformationUri":\["tel:\+1(\d+)"`)

// expect reads an event, which has each of these calls by number and state, and returns its transaction.
func (c *eidoClient) expect(want ...string) string {
	c.Helper()
	event := c.read("event", 0)
	var got []string
	for _, document := range event.Notification {
		got = append(got, string(eidoBrief.Expand(nil, []byte("$2 $1"), document, eidoBrief.FindSubmatchIndex(document))))
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		c.Fatalf("the event has %q, want %q", got, want)
	}
	return event.TransactionID
}

func (c *eidoClient) take(want ...string) {
	c.Helper()
	c.send(`{"eventResponse":{"transactionId":%q,"statusCode":200,"statusText":"OK"}}`, c.expect(want...))
}

func expectEIDOLag(d *daemon, want int) {
	d.Helper()
	eventually(d, func() string {
		var status struct{ Outputs []struct{ Lag int } }
		d.get("/v1/status", &status)
		return unless(status.Outputs[1].Lag == want, "the outputs are %+v, want a lag of %d", status.Outputs, want)
	})
}

func TestEIDOSubscriberThatWasDownMissesNothing(t *testing.T) {
	t.Parallel()
	line := newCable(t)
	d := start(t, fmt.Sprintf(eidoLink, line.port), eidoOutput+"}")
	d.expectAlarms("cad/ng")
	line.send(spill("01", sim.House("3035550101")))
	line.send(erase("01"))
	expectEIDOLag(d, 2)

	c := subscribeToEIDO(d)
	c.take()
	c.expect("3035550101 callAnswered") // and no answer
	_ = d.signal(syscall.SIGKILL)
	d.run()
	line.send(spill("02", sim.House("3035550102")))
	expectEIDOLag(d, 3)

	c = subscribeToEIDO(d)
	c.take("3035550102 callAnswered")
	c.take("3035550101 callAnswered")
	c.take("3035550101 callEnd")
	line.send(erase("02"))
	c.take("3035550102 callEnd")
	expectEIDOLag(d, 0)
	d.expectAlarms()

	d.stop()
	c.read("terminate", 0)
	d.logsNoneOf("555010")
}

func TestEIDOMessagesFitBothSchemas(t *testing.T) {
	t.Parallel()
	line := newCable(t)
	d := start(t, fmt.Sprintf(eidoLink, line.port), eidoOutput+"}")
	c, err := dialEIDO(d, "ws", certs.Client{})
	must(t, err)
	granted := c.subscribe()
	c.take()
	line.send(spill("01", sim.PhaseII("3035550101", "3035110177", 38.9, -104.7, 12)))
	c.take("3035550101 callAnswered")
	if document := string(c.heard[2]); granted.Expires != 3600 || !strings.Contains(document, ":psap.example") || !strings.Contains(document, "Example County") {
		t.Errorf("for %d s it gets %s", granted.Expires, document)
	}
	for _, status := range []int{200, 481} {
		c.send(`{"unsubscribe":{"requestId":"2","subscriptionId":%q}}`, granted.SubscriptionID)
		c.read("unsubscribeResponse", status)
	}
	c.send(`{"unsubscribe":`)
	c.read("unsubscribeResponse", 400)
	c.send(`{"subscribe":{"requestId":"3","qualFilter":"%65536s"}}`, "")
	c.read("subscribeResponse", 413)
	c.send(`{"resourceDiscovery":{"requestId":"4"}}`)
	c.read("response", 501)
	c.send(`{"subscribe":{"requestId":"5","requestType":"EIDO","expires":1}}`)
	c.read("subscribeResponse", 200)
	c.take("3035550101 callAnswered")
	c.read("terminate", 0)

	for _, version := range []string{"v1.0.1", "v1.1"} {
		t.Run(version, func(t *testing.T) {
			published, err := openapi3.NewLoader().LoadFromFile(peer.Shared(t, "public/eido-conveyance/"+version+"_websocket.yaml"))
			must(t, err)
			// No message can pass the schema's oneOf, since every alternative takes every object.
			validate := func(text []byte) (err error) {
				var message map[string]any
				must(t, json.Unmarshal(text, &message))
				for kind := range message {
					err = published.Components.Schemas[kind+"Object"].Value.VisitJSON(message)
				}
				return err
			}
			for _, text := range c.heard {
				must(t, validate(text))
			}
			if validate([]byte(`{"subscribeResponse":{"requestId":"1","statusCode":201,"statusText":""}}`)) == nil {
				t.Error("the check passes a wrong message")
			}
		})
	}
}

func TestEIDOUnderMutualTLS(t *testing.T) {
	t.Parallel()
	ours, theirs, stranger := peer.Certificate(t), peer.Certificate(t), peer.Certificate(t)
	d := start(t, "", fmt.Sprintf("%s, tls: {certificate: %q, key: %[2]q, client_ca: %q}}", eidoOutput, ours, theirs))
	for _, files := range []certs.Client{{CA: ours}, {CA: ours, Certificate: stranger, Key: stranger}} {
		if _, err := dialEIDO(d, "wss", files); err == nil {
			t.Errorf("it admits %+v", files)
		}
	}
	if _, err := dialEIDO(d, "ws", certs.Client{}); err == nil {
		t.Error("it admits a client without TLS")
	}
	c, err := dialEIDO(d, "wss", certs.Client{CA: ours, Certificate: theirs, Key: theirs})
	must(t, err)
	c.subscribe()
	c.take()
}
