package sip

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// fetchBench is a bench that may fetch from one server, whose URL it also returns.
func fetchBench(t *testing.T, consent bool, serve http.HandlerFunc) (bench, string) {
	t.Helper()
	server := httptest.NewServer(serve)
	t.Cleanup(server.Close)
	return cargoBench(t, "tcp", func(r *Rules) {
		r.Telematics.AcceptCrashData, r.Fetch.Hosts = consent, make([]Host, 1)
		if err := r.Fetch.Hosts[0].UnmarshalText([]byte(server.Listener.Addr().String())); err != nil {
			t.Fatal(err)
		}
	}), server.URL
}

func TestFirstListedLocationIsBestWhicheverAnswersFirst(t *testing.T) {
	answers := map[string]chan float64{"/first": make(chan float64, 1), "/second": make(chan float64, 1)}
	b, lis := fetchBench(t, false, func(w http.ResponseWriter, r *http.Request) {
		select {
		case lat := <-answers[r.URL.Path]:
			fmt.Fprint(w, sim.Circle(lat, -104, 9).Content)
		case <-t.Context().Done():
		}
	})
	b.tell = func(r call.Record) string { return fmt.Sprint(r.Location.Lat, " of ", len(r.Locations)) }
	answer := func(path string, lat float64, want string) {
		t.Helper()
		answers[path] <- lat
		b.expect(want)
	}
	c, value := b.caller(), sim.Circle(30, -104, 9)
	value.Header = "Geolocation: <" + lis + "/first>, %s, <" + lis + "/second>"
	b.exchange(c, "INVITE", c.Offer("0"), nil, value)
	b.exchange(c, "OPTIONS", "", nil) // the call is up
	answer("/second", 31, "30 of 2")
	answer("/first", 32, "32 of 3")

	b.must(b.server.Refetch("1"))
	answer("/second", 33, "33 of 4")
	answer("/first", 34, "34 of 5")

	b.must(b.server.Refetch("1"))
	answer("/first", 35, "35 of 6")
	b.must(b.server.Refetch("1")) // while the second is still under way
	answer("/first", 36, "36 of 7")
	answer("/second", 37, "36 of 8")
	b.must(c.HangUp())
}

func pointer(url, block string) string {
	return fmt.Sprintf(`<EmergencyCallDataReference ref=%q purpose="EmergencyCallData.%s"/>`, url, block)
}

func TestBlocksThatALocationPointsTo(t *testing.T) {
	stranger := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a host that is not listed was contacted") }))
	t.Cleanup(stranger.Close)
	pointing := func(server string) sim.Part {
		return providing(sim.Circle(38, -104, 9), pointer(server+"/provider", "ProviderInfo")+pointer(server+"/crash", "VEDS")+
			pointer(stranger.URL, "Comment")+pointer("cid:comment", "Comment"))
	}
	const refused = ` caller [additional data was not fetched from "127.0.0.1": its host is not in fetch.hosts]`
	for name, tc := range map[string]struct {
		byValue, consent bool
		want             string
	}{
		"by value":     {true, false, "telematics sip:38 Sample Assist"},
		"by reference": {false, false, "telematics fetched:38 Sample Assist"},
		"with consent": {false, true, "telematics fetched:38 Sample Assist Roadster 40"},
	} {
		t.Run(name, func(t *testing.T) {
			b, lis := fetchBench(t, tc.consent, func(w http.ResponseWriter, r *http.Request) {
				if r.URL.Path == "/crash" && !tc.consent {
					t.Error("crash data was fetched")
				}
				parts := map[string]sim.Part{"/location": pointing("http://" + r.Host), "/provider": sim.CallCentre(), "/crash": sim.Crash("", 40)}
				fmt.Fprint(w, parts[r.URL.Path].Content)
			})
			c := b.caller()
			if tc.byValue {
				b.exchange(c, "INVITE", c.Offer("0"), nil, pointing(lis))
			} else {
				b.exchange(c, "INVITE", c.Offer("0"), []string{"Geolocation: <" + lis + "/location>"})
			}
			b.expect(tc.want + refused)
			b.must(c.HangUp())
		})
	}
}

func TestAChainOfReferencesEnds(t *testing.T) {
	for _, tc := range []struct{ pointers, want int }{{1, 2}, {2 * maxReferences, maxReferences}} {
		t.Run(fmt.Sprint(tc.pointers), func(t *testing.T) {
			var mu sync.Mutex
			var asked []string
			b, lis := fetchBench(t, false, func(w http.ResponseWriter, r *http.Request) {
				mu.Lock()
				defer mu.Unlock()
				asked = append(asked, r.URL.Path)
				var more strings.Builder
				for i := range tc.pointers {
					more.WriteString(pointer(fmt.Sprint("http://", r.Host, r.URL.Path, "/", i), "Comment"))
				}
				fmt.Fprint(w, providing(sim.Circle(float64(len(asked)), -104, 9), more.String()).Content)
			})
			b.tell = func(r call.Record) string { return fmt.Sprint(len(r.Locations)) }
			c := b.caller()
			b.exchange(c, "INVITE", c.Offer("0"), []string{"Geolocation: <" + lis + "/location>"})
			b.expect(fmt.Sprint(tc.want))
			b.must(c.HangUp())
			mu.Lock()
			defer mu.Unlock()
			if len(asked) != tc.want || slices.ContainsFunc(asked, func(path string) bool { return strings.Count(path, "/") > 2 }) {
				t.Errorf("asked for %q", asked)
			}
		})
	}
}
