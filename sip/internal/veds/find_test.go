package veds

import (
	"html"
	"strings"
	"testing"

	"spillway/sip/internal/xmltree"
)

func TestWithin(t *testing.T) {
	for content, want := range map[string]bool{
		fullReport:                           true,
		fullReport[:27]:                      true,
		fullReport[30:]:                      true,
		strings.ToLower(fullReport):          true,
		"<v-3.1:AutomatedCrashNotification/": true,
		strings.Join(strings.Split("<AutomatedCrashNotification>", ""), "\x00"): true,
		el("Comment", html.EscapeString(fullReport)):                            true,
		el("Comment", "<![CDATA["+fullReport+"]]>"):                             true,
		"<!-- never closed " + fullReport:                                       true,
		`{"AutomatedCrashNotification": {"Crash": {}}}`:                         true,

		el("Comment", "No AutomatedCrashNotification came, crash speed=unknown"): false,
		el("Comment", "no &lt;AutomatedCrashNotification&gt; came"):              false,
		el("Comment", "<![CDATA[no <AutomatedCrashNotification> came]]>"):        false,
		"<!-- <AutomatedCrashNotification/> --><a/>":                             false,
		`<a about="v:AutomatedCrashNotification "/>`:                             false,
		el("CrashNotificationEnabled", "false"):                                  false,
	} {
		if got := Within([]byte(content)); got != want {
			t.Errorf("%.80q: got %v", content, got)
		}
	}
}

func FuzzExtract(f *testing.F) {
	f.Add(el("presence", el("a", fullReport), el("b", html.EscapeString(fullReport)), document()))
	f.Fuzz(func(t *testing.T, content string) {
		root, _ := xmltree.Parse([]byte(content))
		rest, report := Extract(root)
		if Is(rest) || rest.Find("AutomatedCrashNotification") != nil {
			t.Error("a report is left")
		}
		if Is(report) && !Within([]byte(content)) {
			t.Error("a report that can be read is not found")
		}
	})
}
