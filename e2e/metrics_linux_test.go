package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"spillway/ali"
	"spillway/internal/peer"
	"spillway/internal/sim"
)

const alertRules = "../packaging/prometheus/spillway-rules.yml"

// exports waits until the metrics have these lines, and returns them all.
func (d *daemon) exports(lines ...string) (metrics string) {
	d.Helper()
	scraper := d.visitor("")
	eventually(d, func() string {
		metrics = strings.TrimPrefix(scraper.answer("GET /metrics", ""), "200 ")
		lacking := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return strings.Contains(metrics, "\nspillway_"+line+"\n") })
		return unless(len(lacking) == 0, "the metrics lack %q:\n%s", lacking, metrics)
	})
	return metrics
}

func promtool(t *testing.T, input string, arguments ...string) {
	t.Helper()
	cmd := exec.Command(peer.Program(t, "promtool", "prometheus"), arguments...)
	cmd.Stdin = strings.NewReader(input)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %s: %v\n%s", arguments, err, out)
	}
}

func TestAlertRules(t *testing.T) {
	t.Parallel()
	promtool(t, "", "check", "config", "../packaging/prometheus/prometheus.yml")
	promtool(t, "", "check", "rules", "--lint-fatal", alertRules)
	promtool(t, "", "test", "rules", "testdata/prometheus/rules-test.yml")
}

func TestMetricsFollowTheDaemon(t *testing.T) {
	t.Parallel()
	desk, cpe := simulatedDesk(t, "01"), newCable(t)
	d := start(t, fmt.Sprintf(`
ali: [{name: cpe, port: %s, ack: true}, {name: spare, port: /dev/absent}]
sip: {listen: ['udp://127.0.0.1:0'], positions: [{name: "01", uri: %q}]}`, cpe.port, desk.URI()),
		fmt.Sprintf("{name: hook, type: webhook, url: 'http://%s:9/'}", ownHost()))
	d.exports(`calls_started_total{kind="wireline"} 0`, `calls_ended_total{kind="voip",reason="refused"} 0`, `calls_open{state="active"} 0`, `draining 0`)

	cpe.send(spill("11", sim.House("3035550116")))
	cpe.send(spill("12", sim.PhaseI("3035550175", "3035110177")))
	cpe.send(spill("12", sim.PhaseII("3035550175", "3035110177", 38.9, -104.7, 12)))
	cpe.send(erase("11"))
	damaged := erase("12")
	damaged[len(damaged)-1]++
	cpe.write(damaged)
	cpe.expect(ali.NAK)
	d.bringsTo(desk, "3035550163")
	waiting := d.simulatedCaller("3035550164")
	must(t, waiting.Call())
	metrics := d.exports(
		`calls_started_total{kind="wireline"} 1`, `calls_started_total{kind="wireless"} 1`, `calls_ended_total{kind="wireline",reason="erased"} 1`,
		`calls_open{state="active"} 2`, `calls_open{state="ringing"} 1`, `calls_waiting 1`, `sip_calls 2`,
		`link_state{link="cpe",role="ali",state="up"} 1`, `link_state{link="cpe",role="ali",state="down"} 0`, `link_state{link="spare",role="ali",state="down"} 1`,
		`link_frames_total{link="cpe",role="ali"} 4`, `link_damaged_frames_total{link="cpe",role="ali"} 1`, `link_naks_total{link="cpe",role="ali"} 1`,
		`position_state{position="01",state="busy"} 1`, `position_calls{position="01"} 1`,
		`output_up{output="log",type="jsonl"} 1`, `output_lag_revisions{output="log",type="jsonl"} 0`, `output_up{output="hook",type="webhook"} 0`,
		`alarms 2`, `alarm{subject="ali/spare"} 1`, `alarm{subject="cad/hook"} 1`)
	for _, pattern := range []string{`build_info{goversion="go.+",version="\d.+"} 1`, `journal_commit_seconds_count [1-9]`, `output_lag_revisions{output="hook".* [1-9]`, `link_last_frame_timestamp_seconds{link="cpe"`} {
		if !regexp.MustCompile("\nspillway_" + pattern).MatchString(metrics) {
			t.Errorf("the metrics lack %s", pattern)
		}
	}
	if private := regexp.MustCompile(`(?i){.*(303555|larkspur|[0-9a-f]{8}-[0-9a-f]{4}).*}`).FindString(metrics); private != "" {
		t.Errorf("a label tells of a call: %s", private)
	}

	must(t, waiting.GiveUp())
	d.replies(http.StatusAccepted, "/v1/drain", "")
	d.exports(`calls_abandoned_total 1`, `calls_open{state="ringing"} 0`, `calls_waiting 0`, `sip_calls 1`, `draining 1`)

	cpe.send(spill("13", sim.House("3035550117"))) // by its ACK, all before it is stored
	_ = d.signal(syscall.SIGKILL)
	d.run()
	d.exports(`calls_open{state="active"} 2`, `calls_started_total{kind="wireless"} 0`, `calls_ended_total{kind="unknown",reason="interrupted"} 1`)

	namesMatch(t, metrics)
	promtool(t, metrics, "check", "metrics")
}

// namesMatch checks that the rules and the manual name only metrics that exist, and the manual all of ours.
func namesMatch(t *testing.T, metrics string) {
	t.Helper()
	rules, err := os.ReadFile(alertRules)
	must(t, err)
	manual, err := os.ReadFile("../docs/monitoring.md")
	must(t, err)
	for _, name := range regexp.MustCompile(`\b(spillway|process|go)_\w+`).FindAllString(string(rules)+string(manual), -1) {
		if !regexp.MustCompile(`(?m)^(# TYPE )?` + name + `\b`).MatchString(metrics) {
			t.Errorf("there is no metric %s", name)
		}
	}
	for _, found := range regexp.MustCompile(`# TYPE (spillway_\w+)`).FindAllStringSubmatch(metrics, -1) {
		if !strings.Contains(string(manual), "`"+found[1]+"`") {
			t.Errorf("the manual lacks %s", found[1])
		}
	}
}
