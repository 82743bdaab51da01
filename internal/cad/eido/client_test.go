package eido

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing/synctest"

	"github.com/coder/websocket"
)

// client is a CAD. It tells each message in brief: an event as its calls and revisions, like "[a1 b2]".
type client struct {
	*bench
	conn *websocket.Conn

	mu           sync.Mutex
	status       func(event string) int // of its answer, or 0 for none
	heard        []string
	subscription string // the latest
}

func always(status int) func(string) int { return func(string) int { return status } }

func (b *bench) connectDeaf(path string) *client {
	conn, _ := b.dial("ws://localhost"+path, websocket.DialOptions{Subprotocols: []string{subprotocol}})
	return &client{bench: b, conn: conn}
}

func (b *bench) connect(path string, status func(string) int) *client {
	c := b.connectDeaf(path)
	c.status = status
	answers := make(chan string, 2*maxBehind) // a pipe has no buffer of its own
	go func() {
		for answer := range answers {
			_ = c.conn.Write(b.Context(), websocket.MessageText, []byte(answer))
		}
	}()
	go func() {
		defer close(answers)
		for {
			_, message, err := c.conn.Read(b.Context())
			if answer := c.hear(message); answer != "" {
				answers <- answer
			}
			if err != nil {
				return
			}
		}
	}()
	return c
}

// subscribed connects a client and starts a subscription with any further keys.
func (b *bench) subscribed(status func(string) int, keys string) *client {
	c := b.connect(path101, status)
	c.subscribe(keys)
	pass(moment)
	return c
}

var recordNote = regexp.MustCompile(`"Record: (\w+), revision (\d+)"`)

func (c *client) hear(message []byte) (answer string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var body map[string]struct {
		RequestID, SubscriptionID, TransactionID string
		StatusCode                               int
	}
	if json.Unmarshal(message, &body) != nil {
		c.heard = append(c.heard, "closed")
	}
	for kind, m := range body {
		var revisions []string
		for _, match := range recordNote.FindAllSubmatch(message, -1) {
			revisions = append(revisions, string(match[1])+string(match[2]))
		}
		brief := strings.TrimSpace(fmt.Sprint(kind, " ", m.StatusCode, " ", m.RequestID))
		switch kind {
		case "subscribeResponse":
			c.subscription = m.SubscriptionID
		case "terminate":
			brief = kind
		case "event":
			if brief = fmt.Sprint(revisions); c.status(brief) != 0 {
				answer = fmt.Sprintf(`{"eventResponse":{"transactionId":%q,"statusCode":%d,"statusText":""}}`, m.TransactionID, c.status(brief))
			}
		}
		c.heard = append(c.heard, brief)
	}
	return answer
}

func (c *client) answerWith(status func(string) int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status = status
}

// send writes a message, in which $ID is the latest subscription's.
func (c *client) send(message string) {
	c.mu.Lock()
	message = strings.ReplaceAll(message, "$ID", c.subscription)
	c.mu.Unlock()
	if err := c.conn.Write(c.Context(), websocket.MessageText, []byte(message)); err != nil {
		c.Fatal(err)
	}
	synctest.Wait()
}

func subscribeWith(keys string) string {
	return `{"subscribe":{"requestId":"r","requestType":"EIDO"` + keys + `}}`
}

func (c *client) subscribe(keys string) { c.send(subscribeWith(keys)) }

// news returns what the client has heard since it was last asked.
func (c *client) news() (heard []string) {
	synctest.Wait()
	c.mu.Lock()
	defer c.mu.Unlock()
	heard, c.heard = c.heard, nil
	return heard
}

func (c *client) expect(want ...string) {
	c.Helper()
	if got := c.news(); !slices.Equal(got, want) {
		c.Fatalf("\n got %q\nwant %q", got, want)
	}
}

const granted = "subscribeResponse 200 r"
