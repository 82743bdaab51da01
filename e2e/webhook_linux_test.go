package e2e

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/certs"
	"spillway/internal/peer"
)

// endpoint is a webhook's receiver that answers as it is told to, and echoes what it was sent.
type endpoint struct {
	*httptest.Server

	mu     sync.Mutex
	answer func(posted, http.Header) int
	posts  []posted
}

type posted struct {
	call.Record
	header http.Header
	body   []byte
	at     time.Time
	status int
}

func newEndpoint(tb testing.TB, answer func(posted, http.Header) int) *endpoint {
	tb.Helper()
	e := &endpoint{answer: answer}
	e.Server = httptest.NewUnstartedServer(e)
	e.Config.ErrorLog = log.New(io.Discard, "", 0)
	tb.Cleanup(e.Close)
	return e
}

func acceptAll(posted, http.Header) int { return http.StatusOK }

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p := posted{header: r.Header, at: time.Now()}
	p.body, _ = io.ReadAll(r.Body)
	_ = json.Unmarshal(p.body, &p.Record)
	e.mu.Lock()
	defer e.mu.Unlock()
	p.status = e.answer(p, w.Header())
	e.posts = append(e.posts, p)
	w.WriteHeader(p.status)
	fmt.Fprintf(w, "%s %s", r.URL, p.body)
}

func (e *endpoint) mend() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.answer = acceptAll
}

func (e *endpoint) output(more string) string {
	return "{name: hook, type: webhook, url: '" + e.URL + "/calls?key=hunter2', " + more + "}"
}

// await returns the requests so far, once there are at least n.
func (e *endpoint) await(tb testing.TB, n int) (posts []posted) {
	tb.Helper()
	eventually(tb, func() string {
		e.mu.Lock()
		defer e.mu.Unlock()
		posts = slices.Clone(e.posts)
		return unless(len(posts) >= n, "there are %d requests, want %d", len(posts), n)
	})
	return posts
}

// hasAccepted waits until it has accepted a record from each of these numbers, and no other.
func (e *endpoint) hasAccepted(tb testing.TB, want ...string) {
	tb.Helper()
	eventually(tb, func() string {
		var got []string
		for _, p := range e.await(tb, 0) {
			if p.status == http.StatusOK {
				got = append(got, p.Caller.Callback)
			}
		}
		slices.Sort(got)
		return unless(slices.Equal(slices.Compact(got), want), "it has accepted %v, want %v", got, want)
	})
}

func (d *daemon) outputSays(name, words string) {
	d.Helper()
	eventually(d, func() string {
		s := d.output(name)
		return unless(s.State == "down" && strings.Contains(s.Alarm, words), "the output is %+v, want %q", s, words)
	})
}

// keepsSecrets looks through the log, and all that the API says of the webhook.
func (d *daemon) keepsSecrets() {
	d.Helper()
	var aside json.RawMessage
	d.get("/v1/outputs/hook/set-aside", &aside)
	said := fmt.Sprintf("%s %+v %s", d.logSoFar(), d.output("hook"), aside)
	for _, secret := range []string{"hunter2", "30355501"} {
		if strings.Contains(said, secret) {
			d.Errorf("%s is given away in %s", secret, said)
		}
	}
}

func TestWebhookIsSigned(t *testing.T) {
	t.Parallel()
	e := newEndpoint(t, acceptAll)
	e.Start()
	d := start(t, listeningLink, e.output("secret: 0123 plain words, headers: [{name: X-Api-Key, value: 007}]"))
	began := time.Now().Unix()
	d.takes("3035550101")
	p := e.await(t, 1)[0]

	id, timestamp := p.header.Get("Webhook-Id"), p.header.Get("Webhook-Timestamp")
	mac := hmac.New(sha256.New, []byte("0123 plain words"))
	mac.Write([]byte(id + "." + timestamp + "." + string(p.body)))
	for name, want := range map[string]string{
		"Webhook-Signature": "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil)),
		"Webhook-Id":        p.ID + ":1",
		"Idempotency-Key":   p.ID + ":1",
		"Content-Type":      "application/json",
		"X-Api-Key":         "007",
	} {
		if got := p.header.Get(name); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if at, _ := strconv.ParseInt(timestamp, 10, 64); at < began || at > p.at.Unix() || p.Caller.Callback != "3035550101" {
		t.Errorf("%s was signed at %s", p.body, timestamp)
	}
}

func TestWebhookWithMutualTLS(t *testing.T) {
	t.Parallel()
	theirs, ours := peer.Certificate(t), peer.Certificate(t)
	e := newEndpoint(t, acceptAll)
	var err error
	e.TLS, err = (&certs.Server{Certificate: theirs, Key: theirs, ClientCA: ours}).Load()
	must(t, err)
	e.StartTLS()
	d := start(t, listeningLink,
		e.output(fmt.Sprintf("tls: {ca: %s, certificate: %s, key: %[2]s}", theirs, ours)),
		fmt.Sprintf("{name: nameless, type: webhook, url: '%s', tls: {ca: %s}}", e.URL, theirs),
		fmt.Sprintf("{name: wary, type: webhook, url: '%s'}", e.URL))
	d.takes("3035550101")
	e.hasAccepted(t, "3035550101")
	d.outputSays("wary", "tls.ca")
	d.expectAlarms("cad/nameless", "cad/wary")
	if posts := e.await(t, 1); len(posts) != 1 || posts[0].header.Get("Webhook-Signature") != "" {
		t.Errorf("there are %d requests, the first with %v", len(posts), posts[0].header)
	}
}

func TestWebhookBacksOff(t *testing.T) {
	for name, test := range map[string]struct {
		status     int
		retryAfter func(now time.Time) string
		pauses     []time.Duration
	}{
		"doubling": {http.StatusServiceUnavailable, func(time.Time) string { return "" }, []time.Duration{time.Second / 10, time.Second / 5, 2 * time.Second / 5}},
		"seconds":  {http.StatusTooManyRequests, func(time.Time) string { return "1" }, []time.Duration{time.Second}},
		"date":     {http.StatusServiceUnavailable, func(now time.Time) string { return now.Add(time.Second).Format(http.TimeFormat) }, []time.Duration{time.Second}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := newEndpoint(t, func(p posted, h http.Header) int {
				h.Set("Date", p.at.UTC().Format(http.TimeFormat))
				h.Set("Retry-After", test.retryAfter(p.at.UTC()))
				return test.status
			})
			e.Start()
			d := start(t, listeningLink, e.output(""))
			d.takes("3035550101")
			d.outputSays("hook", strconv.Itoa(test.status))
			posts := e.await(t, len(test.pauses)+1)
			e.mend()
			for i, least := range test.pauses {
				if pause := posts[i+1].at.Sub(posts[i].at); pause < least {
					t.Errorf("pause %d is only %v", i+1, pause)
				}
			}
			e.hasAccepted(t, "3035550101")
			d.expectAlarms()
			d.keepsSecrets()
		})
	}
}

func TestWebhookFollowsNoRedirect(t *testing.T) {
	t.Parallel()
	elsewhere := newEndpoint(t, acceptAll)
	elsewhere.Start()
	e := newEndpoint(t, func(_ posted, h http.Header) int {
		h.Set("Location", elsewhere.URL+"?key=hunter2")
		return http.StatusTemporaryRedirect
	})
	e.Start()
	d := start(t, listeningLink, e.output(""))
	d.takes("3035550101")
	d.outputSays("hook", "set url to")
	e.mend()
	e.hasAccepted(t, "3035550101")
	elsewhere.hasAccepted(t)
	d.keepsSecrets()
}

func TestWebhookSetsAsideAndSendsAgain(t *testing.T) {
	for _, status := range []int{http.StatusUnprocessableEntity, http.StatusInternalServerError} {
		t.Run(strconv.Itoa(status), func(t *testing.T) {
			t.Parallel()
			e := newEndpoint(t, func(p posted, _ http.Header) int {
				if p.Caller.Callback == "3035550101" {
					return status
				}
				return http.StatusOK
			})
			e.Start()
			d := start(t, listeningLink, e.output(""))
			d.takes("3035550101")
			poison := e.await(t, 1)[0]
			eventually(t, func() string { return unless(d.output("hook").LastError != "", "nothing has failed") })
			d.takes("3035550102")

			isAside := func() {
				d.expectAlarms("cad/hook/set_aside")
				var aside struct{ Calls []cad.SetAside }
				d.get("/v1/outputs/hook/set-aside", &aside)
				if a := aside.Calls; len(a) != 1 || a[0].ID != poison.ID || a[0].Revision != 1 || !strings.Contains(a[0].Reason, strconv.Itoa(status)) {
					t.Fatalf("set aside are %+v", a)
				}
			}
			isAside()
			d.stop()
			e.mend()
			d.run()
			isAside()
			_ = d.signal(syscall.SIGKILL)
			d.run()
			isAside()
			d.catchesUp("hook")
			e.hasAccepted(t, "3035550102")
			d.keepsSecrets()

			if got := d.post("/v1/outputs/hook/resend", ""); got != http.StatusAccepted {
				t.Fatalf("resend answers %d", got)
			}
			e.hasAccepted(t, "3035550101", "3035550102")
			d.expectAlarms()
		})
	}
}

func TestWebhookLogsNoStrayEcho(t *testing.T) {
	t.Parallel()
	hungUp := make(chan struct{}, 16)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		conn, _, _ := http.NewResponseController(w).Hijack()
		defer conn.Close()
		fmt.Fprint(conn, "HTTP/1.1 204 No Content\r\n\r\n3035550101")
		_, _ = io.Copy(io.Discard, conn)
		hungUp <- struct{}{}
	}))
	t.Cleanup(server.Close)
	d := start(t, listeningLink, "{name: hook, type: webhook, url: '"+server.URL+"'}")
	d.takes("3035550101")
	eventually(t, func() string { return unless(len(hungUp) > 0, "the connection is still open") })
	d.stop()
	if strings.Contains(d.logSoFar(), "3035550101") {
		t.Error("the log has the caller's number")
	}
}
