package webhook

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"spillway/internal/certs"
	"spillway/internal/journal"
)

func TestSignatureMatchesTheStandardsExample(t *testing.T) {
	const secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"
	file := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(file, []byte("\uFEFF"+secret+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	wide := file + "-from-powershell" // whose > writes UTF-16
	if err := os.WriteFile(wide, []byte("\xff\xfe"+strings.Join(strings.Split(secret+"\r\n", ""), "\x00")+"\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, s := range []Settings{{Secret: secret}, {SecretFile: file}, {SecretFile: wide}} {
		key, err := s.key()
		if got := sign(key, "msg_p5jXN8AQM9LWM0D4loKWxJek", "1614265330", []byte(`{"test": 2432232314}`)); got != "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=" {
			t.Errorf("%+v signs %s (%v)", s, got, err)
		}
	}
}

func TestCheck(t *testing.T) {
	const address = "http://127.0.0.1:9000/calls"
	for _, test := range []struct {
		want     string
		settings Settings
	}{
		{"", Settings{URL: address, Secret: "hunter2", Headers: []Header{{"Authorization", "Bearer hunter2"}}}},
		{"url", Settings{URL: "127.0.0.1:9000/hunter2"}},
		{"url", Settings{URL: "ftp://cad:hunter2@127.0.0.1"}},
		{"tls tls", Settings{URL: address, TLS: certs.Client{Key: "key.pem"}}},
		{"secret", Settings{URL: address, Secret: "whsec_hunter2!"}},
		{"secret", Settings{URL: address, Secret: "whsec_"}},
		{"secret_file", Settings{URL: address, SecretFile: "absent"}},
		{"secret_file", Settings{URL: address, SecretFile: os.DevNull}},
		{"secret_file", Settings{URL: address, Secret: "hunter2", SecretFile: "settings.go"}},
		{"headers[0].name", Settings{URL: address, Headers: []Header{{"X-Key: hunter2", "1"}}}},
		{"headers[0].name", Settings{URL: address, Headers: []Header{{"IDEMPOTENCY-KEY", "1"}}}},
		{"headers[0].name", Settings{URL: "http://cad:hunter2@127.0.0.1", Headers: []Header{{"Authorization", "1"}}}},
		{"headers[1].value", Settings{URL: address, Headers: []Header{{"A", "1"}, {"B", "hunter2\r\nC: 2"}}}},
	} {
		var keys []string
		mistakes := test.settings.Check()
		for _, m := range mistakes {
			keys = append(keys, m.Key)
		}
		if strings.Join(keys, " ") != test.want || strings.Contains(fmt.Sprint(mistakes), "hunter2") {
			t.Errorf("%+v has mistakes %q, want %q", test.settings, mistakes, test.want)
		}
	}
}

func TestVerdicts(t *testing.T) {
	for want, statuses := range map[verdict][]int{
		accepted: {200, 201, 202, 204},
		refused:  {400, 409, 410, 413, 415, 422},
		outage:   {101, 301, 302, 307, 308, 407, 408, 425, 429, 431, 501, 502, 503, 504},
		doubtful: {401, 403, 404, 405, 500},
	} {
		for _, status := range statuses {
			if got := answerOf(&http.Response{StatusCode: status}); got.verdict != want || (got.err == nil) != (want == accepted) {
				t.Errorf("%d gives %+v, want verdict %d", status, got, want)
			}
		}
	}
}

func TestRetryAfter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // where it is midnight on 1 January 2000
		for _, test := range []struct {
			value, date string
			want        time.Duration
		}{
			{"7", "", 7 * time.Second},
			{"86400", "", maxRetryAfter},
			{"99999999999999999999999", "", maxRetryAfter},
			{"-1", "", 0},
			{"soon", "", 0},
			{"Sat, 01 Jan 2000 00:00:20 GMT", "", 20 * time.Second},
			{"Sat, 01 Jan 2000 03:00:20 GMT", "Sat, 01 Jan 2000 03:00:15 GMT", 5 * time.Second},
			{"Fri, 31 Dec 1999 00:00:00 GMT", "", 0},
			{"Fri, 31 Dec 9999 00:00:00 GMT", "", maxRetryAfter},
		} {
			if got := retryAfter(http.Header{"Retry-After": {test.value}, "Date": {test.date}}); got != test.want {
				t.Errorf("%q gives %v, want %v", test.value, got, test.want)
			}
		}
	})
}

func TestOddReceivers(t *testing.T) {
	raw := func(text string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			conn, _, _ := http.NewResponseController(w).Hijack()
			defer conn.Close()
			fmt.Fprint(conn, text)
		}
	}
	for name, test := range map[string]struct {
		handler http.HandlerFunc
		timeout time.Duration
		want    string
	}{
		"echo in the status": {raw("HTTP/1.1 400 3035550175\r\n\r\n3035550175"), time.Minute, "the receiver answered 400 Bad Request"},
		"echo and no HTTP":   {raw("3035550175\r\n\r\n"), time.Minute, "the receiver closed the connection, or did not answer in HTTP"},
		"silence":            {func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }, time.Millisecond, "the receiver did not answer within 1ms"},
		"endless body": {func(w http.ResponseWriter, _ *http.Request) {
			for err := error(nil); err == nil; {
				_, err = w.Write(make([]byte, 4096))
			}
		}, time.Hour, "<nil>"},
		"password in the URL": {func(w http.ResponseWriter, r *http.Request) {
			if user, password, _ := r.BasicAuth(); user != "cad" || password != "hunter2" {
				w.WriteHeader(http.StatusUnauthorized)
			}
		}, time.Minute, "<nil>"},
	} {
		t.Run(name, func(t *testing.T) {
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				_, _ = io.Copy(io.Discard, r.Body)
				test.handler(w, r)
			}))
			defer server.Close()
			r, err := newReceiver(&Settings{URL: "http://cad:hunter2@" + server.Listener.Addr().String() + "/?key=hunter2", Timeout: test.timeout})
			if err != nil {
				t.Fatal(err)
			}
			defer r.close()
			if got := fmt.Sprint(r.post(t.Context(), journal.Revision{JSON: []byte(`"3035550175"`)}).err); got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
		})
	}
}
