package eido_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"pgregory.net/rapid"

	"spillway/config"
	"spillway/internal/call"
	"spillway/internal/eido"
	"spillway/internal/format"
	"spillway/internal/peer"
	"spillway/internal/replay"
	"spillway/internal/wiretap"
)

func TestMain(m *testing.M) { os.Exit(peer.Seeded(m)) }

func checkRecord(schema *jsonschema.Schema, r *call.Record) error {
	line, err := eido.Marshal(r, eido.Agency{})
	if again, _ := eido.Marshal(r, eido.Agency{}); err != nil || !bytes.Equal(line, again) || bytes.ContainsAny(line, "\r\n") {
		return fmt.Errorf("record %s does not give the same one line twice (%w)", r.ID, err)
	}
	return check(schema, line)
}

func checkCaptures(t *testing.T, schema *jsonschema.Schema, pattern string) {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	checked := 0
	for _, path := range paths {
		if strings.HasSuffix(path, ".jsonl") {
			continue
		}
		var lines bytes.Buffer
		run := replay.Replay{Config: config.Default(), Format: format.JSONLines, Out: &lines, Note: func(string) {}}
		if err := run.Run([]string{path}, nil); err != nil {
			t.Fatal(err)
		}
		for line := range bytes.Lines(lines.Bytes()) {
			var r call.Record
			if err := errors.Join(json.Unmarshal(line, &r), checkRecord(schema, &r)); err != nil {
				t.Errorf("%s: %v", path, err)
			}
			checked++
		}
	}
	if checked == 0 {
		t.Errorf("%s gave no call", pattern)
	}
}

// fill gives each field a value or none, however little sense they make together.
func fill(t *rapid.T, v reflect.Value) {
	if !v.CanSet() || rapid.IntRange(0, 3).Draw(t, "unset") == 3 {
		return
	}
	if v.Type() == reflect.TypeFor[time.Time]() {
		v.Set(reflect.ValueOf(time.UnixMilli(rapid.Int64Range(0, 1<<42).Draw(t, "time"))))
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(t, field)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem())
	case reflect.Slice:
		n := rapid.IntRange(1, 3).Draw(t, "length")
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fill(t, v.Index(i))
		}
	case reflect.String:
		meaningful := []string{"3035550101", "+442079460101", "caller", "call_taker", "connected", "ended", "prism", "arc_band", "]]></a>&\x00\"\n\xff"}
		v.SetString(rapid.OneOf(rapid.SampledFrom(meaningful), rapid.String()).Draw(t, "text"))
	case reflect.Float64:
		v.SetFloat(rapid.Float64Range(-180, 180).Draw(t, "number"))
	case reflect.Int:
		v.SetInt(rapid.Int64Range(0, 12).Draw(t, "count"))
	case reflect.Bool:
		v.SetBool(true)
	}
}

func checkOwnData(t *testing.T, schema *jsonschema.Schema) {
	t.Helper()
	checkCaptures(t, schema, "../../testdata/spills/*")
	if err := errors.Join(checkRecord(schema, crash()), checkRecord(schema, &call.Record{})); err != nil {
		t.Error(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		var r call.Record
		fill(t, reflect.ValueOf(&r).Elem())
		if r.CallID == r.IncidentID { // they are kept as they came
			r.CallID = ""
		}
		if err := checkRecord(schema, &r); err != nil {
			t.Fatal(err)
		}
	})
}

// publicInvite returns a capture of it.
func publicInvite(t *testing.T) string {
	t.Helper()
	invite, err := os.ReadFile(peer.Shared(t, "public/sip-invite/InviteAllAdditionalDataByValue1.sip"))
	var capture bytes.Buffer
	tap, path := wiretap.New(&capture), filepath.Join(t.TempDir(), "invite.pcap")
	tap.UDP(time.Unix(1e9, 0), "127.0.0.1:5060", "127.0.0.2:5060", invite)
	if err := errors.Join(err, tap.Close(), os.WriteFile(path, capture.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestDocumentsAreWhole(t *testing.T) { checkOwnData(t, nil) }

func TestDocumentsAreValid(t *testing.T) {
	schema := nenaSchema(t)
	checkOwnData(t, schema)
	checkCaptures(t, schema, filepath.Join(peer.Shared(t, "public/pcap"), "*"))
	checkCaptures(t, schema, publicInvite(t))

	sample, err := os.ReadFile(peer.Shared(t, "public/eido/nena-021.1b_Sample_call_transfer_EIDO.json"))
	if err := errors.Join(err, check(schema, sample)); err != nil {
		t.Errorf("the check refuses NENA's own sample: %v", err)
	}
	for _, damage := range [][2]string{
		{`"direction":"incoming"`, `"direction":"in"`},
		{`"direction":"incoming",`, ``},
		{`+00:00"`, `"`},
		{`"tel:+13035550177"`, `"303 555 0177"`},
		{`{"value":"Saab"}`, `"Saab"`},
		{`"makeName"`, `"make"`},
		{`"$ref":"`, `"$ref":"x`},
		{`</presence>`, ``},
	} {
		if check(schema, []byte(strings.Replace(marshal(t, crash()), damage[0], damage[1], 1))) == nil {
			t.Errorf("the check passes %q for %q", damage[1], damage[0])
		}
	}
}
