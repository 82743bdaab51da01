package nats

import (
	"cmp"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"

	"spillway/internal/cad"
	"spillway/internal/certs"
	"spillway/internal/journal"
	"spillway/internal/peer"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func settingsFor(urls ...string) *Settings {
	return &Settings{URLs: urls, Subject: "spillway.calls", Stream: "SPILLWAY", Create: true, Replicas: 1, DuplicateWindow: time.Hour, MaxAge: time.Hour}
}

func serve(t *testing.T, o *server.Options) *Settings {
	t.Helper()
	o.Host, o.Port, o.NoSigs, o.JetStream, o.StoreDir = "127.0.0.1", server.RANDOM_PORT, true, true, t.TempDir()
	s := must(server.NewServer(o))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	return settingsFor("nats://" + s.Addr().String())
}

func open(t *testing.T, s *Settings) cad.Output {
	t.Helper()
	output := must(s.Open(cad.Site{Name: "bus", Log: slog.New(slog.DiscardHandler)}))
	t.Cleanup(func() { _ = output.Close() })
	return output
}

func admin(t *testing.T, s *Settings) jetstream.JetStream {
	t.Helper()
	conn := must(nats.Connect(s.URLs[0]))
	t.Cleanup(conn.Close)
	return must(jetstream.New(conn))
}

// expect sends one revision, and looks for some words in what comes of it.
func expect(t *testing.T, output cad.Output, record, want string) {
	t.Helper()
	got := "no receipt"
	if err := output.Send(t.Context(), []journal.Revision{{CallID: "a", Number: len(record), JSON: []byte(record)}}, func(_ journal.Revision, refusal error) {
		if got = "stored"; refusal != nil {
			got = "refused: " + refusal.Error()
		}
	}); err != nil {
		got = "outage: " + err.Error()
	}
	if kind, words, _ := strings.Cut(want, ": "); !strings.HasPrefix(got, kind) || !strings.Contains(got, words) || strings.Contains(got, "hunter") {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestStreamIsCreatedAndCreatedAgain(t *testing.T) {
	s := serve(t, &server.Options{MaxPayload: 1000})
	output, js := open(t, s), admin(t, s)
	expect(t, output, "{}", "stored")
	expect(t, output, "{}", "stored")
	expect(t, output, strings.Repeat(" ", 990), "refused: max_payload") // with its headers
	if info := must(js.Stream(t.Context(), s.Stream)).CachedInfo(); info.State.Msgs != 1 || info.Config.Duplicates != time.Hour {
		t.Errorf("the stream is %+v", info)
	}
	must(0, js.DeleteStream(t.Context(), s.Stream))
	expect(t, output, "{}", "outage: does not exist")
	expect(t, output, "{}", "stored")
}

func TestExistingStreamIsLeftAlone(t *testing.T) {
	s := serve(t, &server.Options{})
	js := admin(t, s)
	stream := must(js.CreateStream(t.Context(), jetstream.StreamConfig{Name: s.Stream, Subjects: []string{"spillway.>"}, MaxMsgSize: 500}))
	before, output := stream.CachedInfo().Config, open(t, s)
	expect(t, output, "{}", "stored")
	expect(t, output, strings.Repeat(" ", 600), "refused: max_msg_size")

	elsewhere, other := *s, *s
	elsewhere.Subject, other.Stream, other.Create = "calls", "OTHER", false
	expect(t, open(t, &elsewhere), "{}", "outage: with that subject")
	expect(t, open(t, &other), "{ }", "outage: stream does not match")
	if after := must(stream.Info(t.Context())).Config; !reflect.DeepEqual(before, after) {
		t.Errorf("the stream was %+v and is %+v", before, after)
	}
}

func TestCredentials(t *testing.T) {
	s := serve(t, &server.Options{Username: "psap", Password: "hunter2"})
	s.User, s.Password = "psap", "hunter3"
	expect(t, open(t, s), "{}", "outage: refuses the credentials")
	s.Password = "hunter2"
	expect(t, open(t, s), "{}", "stored")

	s = serve(t, &server.Options{Authorization: "hunter2"})
	s.Token = "hunter2"
	expect(t, open(t, s), "{}", "stored")
}

func TestMissingPermissionIsNamed(t *testing.T) {
	t.Parallel()
	permissions := &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{"spillway.calls"}}}
	s := serve(t, &server.Options{Users: []*server.User{{Username: "psap", Password: "hunter2", Permissions: permissions}}})
	s.User, s.Password = "psap", "hunter2"
	expect(t, open(t, s), "{}", "outage: grant this user")
}

func TestCredsFile(t *testing.T) {
	operator, user := must(nkeys.CreateOperator()), must(nkeys.CreateUser())
	system, account, accounts := must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), &server.MemAccResolver{}
	for key, storage := range map[nkeys.KeyPair]int64{system: 0, account: jwt.NoLimit} {
		claims := jwt.NewAccountClaims(must(key.PublicKey()))
		claims.Limits.DiskStorage = storage
		must(0, accounts.Store(claims.Subject, must(claims.Encode(operator))))
	}
	s := serve(t, &server.Options{TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: accounts, SystemAccount: must(system.PublicKey())})
	s.CredsFile = filepath.Join(t.TempDir(), "psap.creds")
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	must(0, os.WriteFile(s.CredsFile, must(jwt.FormatUserConfig(token, must(user.Seed()))), 0o600))
	expect(t, open(t, s), "{}", "stored")
}

func TestMutualTLS(t *testing.T) {
	theirs, ours := peer.Certificate(t), peer.Certificate(t)
	config := must((&certs.Server{Certificate: theirs, Key: theirs, ClientCA: ours}).Load())
	s := serve(t, &server.Options{TLSConfig: config, TLSVerify: true})
	expect(t, open(t, s), "{}", "outage: certificate")
	s.TLS = certs.Client{CA: theirs, Certificate: ours, Key: ours}
	expect(t, open(t, s), "{}", "stored")

	plain := serve(t, &server.Options{})
	plain.TLS = s.TLS
	expect(t, open(t, plain), "{}", "outage: does not offer it")
}

func TestServerThatSaysNothing(t *testing.T) {
	t.Parallel()
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	output := open(t, settingsFor("nats://"+listener.Addr().String()))
	defer listener.Close()
	expect(t, output, "{}", "outage: no server can be reached")
}

func TestCheck(t *testing.T) {
	for _, test := range []struct {
		want  string
		spoil func(*Settings)
	}{
		{"[]", func(s *Settings) { s.URLs = append(s.URLs, "tls://[::1]") }},
		{"[url]", func(s *Settings) { s.URLs = nil }},
		{"[url[0]]", func(s *Settings) { s.URLs[0] = "127.0.0.1:4222" }},
		{"[url[0]]", func(s *Settings) { s.URLs[0] = "nats://127.0.0.1:1,nats://127.0.0.1:2" }},
		{"[url[0]]", func(s *Settings) { s.URLs[0] = "nats://psap:hunter2@127.0.0.1" }},
		{"[subject]", func(s *Settings) { s.Subject = "calls.>" }},
		{"[subject]", func(s *Settings) { s.Subject = "calls..east" }},
		{"[subject]", func(s *Settings) { s.Subject = "$JS.calls" }},
		{"[stream]", func(s *Settings) { s.Stream = "spillway.calls" }},
		{"[max_age]", func(s *Settings) { s.MaxAge = time.Minute }},
		{"[tls]", func(s *Settings) { s.TLS.CA = "absent" }},
		{"[creds_file]", func(s *Settings) { s.CredsFile = "absent" }},
		{"[output]", func(s *Settings) { s.Password = "hunter2" }},
		{"[output]", func(s *Settings) { s.CredsFile, s.Token = "settings.go", "hunter2" }},
	} {
		s := settingsFor("nats://127.0.0.1:4222")
		test.spoil(s)
		var keys []string
		for _, m := range s.Check() {
			keys = append(keys, cmp.Or(m.Key, "output"))
		}
		if fmt.Sprint(keys) != test.want || strings.Contains(fmt.Sprint(s.Check()), "hunter") {
			t.Errorf("%+v has mistakes %q, want %s", s, s.Check(), test.want)
		}
	}
}
