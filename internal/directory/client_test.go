package directory

import (
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"spillway/internal/certs"
)

func serve(t *testing.T, handler http.HandlerFunc) string {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func answering(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func ask(ctx context.Context, t *testing.T, s Service, number string) (bool, error) {
	t.Helper()
	c, err := newClient(s)
	if err != nil {
		t.Fatal(err)
	}
	return c.ask(ctx, number, &profileAnswer{})
}

// wantError also holds that the text gives nothing away.
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
		return
	}
	for _, private := range []string{"555", "127.0.0.1", "secret"} {
		if strings.Contains(err.Error(), private) {
			t.Errorf("%q holds %s", err, private)
		}
	}
}

func TestTheRequest(t *testing.T) {
	requests := make(chan string, 1)
	base := serve(t, func(w http.ResponseWriter, r *http.Request) {
		requests <- fmt.Sprintln(r.Method, r.RequestURI, r.Header.Get("Authorization"))
		w.WriteHeader(http.StatusNoContent)
	})
	token := write(t, "token", "\ufeffsecret\r\n")
	for path, want := range map[string]string{
		"/phones/{number}/profile": "/phones/%2B442079460175/profile",
		"/find?tn={number}&all=1":  "/find?tn=%2B442079460175&all=1",
		"/find?site=7":             "/find?site=7&number=%2B442079460175",
		"":                         "/?number=%2B442079460175",
	} {
		if found, err := ask(t.Context(), t, Service{URL: base + path, TokenFile: token}, "+442079460175"); found || err != nil {
			t.Fatal(found, err)
		}
		if got := <-requests; got != "GET "+want+" Bearer secret\n" {
			t.Errorf("%s: got %s", path, got)
		}
	}
	if found, err := ask(t.Context(), t, Service{URL: base}, ""); found || err != nil || len(requests) > 0 {
		t.Errorf("with no number: got %v, %v and %d requests", found, err, len(requests))
	}
}

func TestAnswersThatFail(t *testing.T) {
	elsewhere := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("the redirect was followed") })
	for _, c := range []struct {
		handler http.HandlerFunc
		want    string
	}{
		{answering(500, "secret"), "answered 500"},
		{answering(202, `{"deaf":true}`), "answered 202"},
		{answering(401, "secret"), "answered 401: check token_file"},
		{answering(200, ""), "not a JSON object"},
		{answering(200, "<html>secret"), "not a JSON object"},
		{answering(200, `[{"deaf":true}]`), "not a JSON object"},
		{answering(200, `{"deaf":true}{"deaf":false}`), "not a JSON object"},
		{answering(200, "{\"name\":\"Pe\xf1a\"}"), "in UTF-8"},
		{answering(200, `{"deaf":"secret"}`), "deaf has the wrong type"},
		{answering(200, `{"deaf":true,"number":"3035550176"}`), "for another number"},
		{answering(200, `{"deaf":true,"number":3035550176}`), "for another number"},
		{answering(200, `{"deaf":true}`+strings.Repeat(" ", maxBody)), "over 64 kB"},
		{http.RedirectHandler(elsewhere, http.StatusFound).ServeHTTP, "redirects to another host"},
		{http.RedirectHandler("/again", http.StatusFound).ServeHTTP, "in a circle"},
		{func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, "closed the connection"},
		{func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", "100")
			fmt.Fprint(w, `{"deaf":true}`)
		}, "closed the connection"},
	} {
		_, err := ask(t.Context(), t, Service{URL: serve(t, c.handler) + "/secret/{number}"}, number)
		wantError(t, err, c.want)
	}
}

func TestARedirectOnTheSameHostIsFollowed(t *testing.T) {
	mux := http.NewServeMux()
	mux.Handle("/phones/", answering(200, `{"deaf":true}`))
	if found, err := ask(t.Context(), t, Service{URL: serve(t, mux.ServeHTTP) + "/phones"}, number); !found {
		t.Error(err)
	}
}

func TestAServiceThatStalls(t *testing.T) {
	for _, begins := range []bool{false, true} {
		url := serve(t, func(w http.ResponseWriter, r *http.Request) {
			if begins {
				w.(http.Flusher).Flush()
			}
			<-r.Context().Done()
		})
		_, err := ask(t.Context(), t, Service{URL: url, Timeout: 50 * time.Millisecond}, number)
		wantError(t, err, "did not answer in time")
	}

	ctx, cancel := context.WithCancel(t.Context())
	url := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		cancel()
		<-r.Context().Done()
	})
	if _, err := ask(ctx, t, Service{URL: url}, number); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAServiceThatIsDown(t *testing.T) {
	server := httptest.NewServer(nil)
	server.Close()
	_, err := ask(t.Context(), t, Service{URL: server.URL}, number)
	wantError(t, err, "cannot be reached")
}

func TestTLS(t *testing.T) {
	server := httptest.NewUnstartedServer(answering(200, `{"deaf":true}`))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	ca := write(t, "ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	if found, err := ask(t.Context(), t, Service{URL: server.URL, TLS: certs.Client{CA: ca}}, number); !found {
		t.Error(err)
	}
	_, err := ask(t.Context(), t, Service{URL: server.URL}, number)
	wantError(t, err, "certificate is not trusted")
	_, err = ask(t.Context(), t, Service{URL: strings.Replace(serve(t, answering(200, "")), "http", "https", 1)}, number)
	wantError(t, err, "does not speak TLS")
}
