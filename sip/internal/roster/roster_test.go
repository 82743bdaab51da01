package roster

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"spillway/internal/peer"
	"spillway/sip/internal/xmltree"
)

func element(name, attributes string, content ...string) string {
	return fmt.Sprintf("<%s %s>%s</%[1]s>", name, attributes, strings.Join(content, ""))
}

func document(state string, version int, users ...string) string {
	return element("conference-info", fmt.Sprintf(`entity="sip:bridge@h" state=%q version="%d"`, state, version), element("users", "", users...))
}

func user(name, state string, content ...string) string {
	return element("user", fmt.Sprintf("entity=%q state=%q", name, state), content...)
}

func phone(name, state, status string) string {
	return element("endpoint", fmt.Sprintf("entity=%q state=%q", name, state), element("status", "", status), "<media><status>sendrecv</status></media>")
}

func on(name, status string) string { return user(name, "", phone(name+"1", "", status)) }

func after(documents ...string) (users []User) {
	var r Roster
	for _, d := range documents {
		root, _ := xmltree.Parse([]byte(d))
		users = r.Update(root)
	}
	return users
}

// attendance names the users, in brackets if they have left.
func attendance(users []User) string {
	var names []string
	for _, u := range users {
		if !u.Present {
			u.URI = "(" + u.URI + ")"
		}
		names = append(names, u.URI)
	}
	return strings.Join(names, " ")
}

var both = document(full, 5, on("operator", "connected"), on("car", "connected"))

func TestWhoIsPresentAfterASecondDocument(t *testing.T) {
	alone := document(full, 6, on("operator", "connected"))
	change := func(users ...string) string { return document(partial, 6, users...) }
	for name, tc := range map[string]struct{ document, want string }{
		"missing from a full one":    {alone, "operator (car)"},
		"missing from a partial one": {change(on("operator", "connected")), "operator car"},
		"a full list in a partial":   {strings.Replace(change(on("car", "connected")), "<users ", `<users state="full"`, 1), "(operator) car"},
		"the list deleted":           {strings.Replace(change(), "<users ", `<users state="deleted"`, 1), "(operator) (car)"},
		"the conference deleted":     {document(deleted, 6, on("car", "connected")), "(operator) (car)"},
		"a user deleted":             {change(user("car", deleted), user("stranger", deleted)), "operator (car)"},
		"an endpoint deleted":        {change(user("car", partial, phone("car1", deleted, ""))), "operator (car)"},
		"one of two endpoints":       {change(user("car", partial, phone("car2", "", "disconnected"))), "operator car"},
		"the endpoints replaced":     {change(user("car", full, phone("car2", "", "disconnected"))), "operator (car)"},
		"held and muted":             {change(on("operator", "On-Hold"), on("car", "muted-via-focus")), "operator car"},
		"leaving":                    {change(on("operator", "disconnecting"), on("car", "disconnected")), "(operator) (car)"},
		"no status":                  {change(user("nurse", ""), on("tow", "")), "operator car nurse tow"},
		"never there":                {change(on("a", "pending"), on("b", "alerting"), on("c", "dialing-out"), on("d", "disconnected")), "operator car"},
		"known by an endpoint alone": {change(user("", "", phone("tow", "", "connected")), user("", "")), "operator car tow"},
		"a repeat":                   {document(full, 5), "operator car"},
		"a stale one":                {document(full, 4), "operator car"},
		"no version":                 {strings.Replace(alone, `version="6"`, "", 1), "operator (car)"},
		"another bridge":             {strings.Replace(document(full, 0, on("car", "connected")), "bridge", "other", 1), "(operator) car"},
		"cut short":                  {alone[:len(alone)-20], "operator car"},
		"something else":             {"<presence/>", "operator car"},
		"a sidebar": {element("conference-info", `state="partial"`,
			element("sidebars-by-val", "", element("entry", "", element("users", "", user("tow", ""))))), "operator car"},
	} {
		if got := attendance(after(both, tc.document)); got != tc.want {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
	}
}

func TestAUserIsRememberedThroughChanges(t *testing.T) {
	story := []string{
		document(full, 0, user("car", "", "<display-text>Ann Sample</display-text><roles><entry>vehicle</entry></roles>", phone("tel:+13035550175", "", "alerting"))),
		document(partial, 1, user("car", partial, phone("tel:+13035550175", partial, ""))),
		document(partial, 2, user("car", partial, phone("tel:+13035550175", partial, "connected"))),
		document(partial, 3, user("car", deleted)),
		document(partial, 9, user("car", partial, phone("tel:+13035550176", "", "connected"))),
	}
	ann := func(endpoint string, present bool) []User {
		return []User{{"car", "Ann Sample", []string{"vehicle"}, []string{endpoint}, present}}
	}
	for i, want := range [][]User{nil, nil, ann("tel:+13035550175", true), ann("tel:+13035550175", false), ann("tel:+13035550176", true)} {
		if diff := cmp.Diff(want, after(story[:i+1]...)); diff != "" {
			t.Errorf("after document %d: %s", i, diff)
		}
	}
}

func TestThoseWhoNeverCameLeaveRoom(t *testing.T) {
	var crowd []string
	for _, status := range []string{"pending", "connected"} {
		for i := range 2 * maxUsers {
			crowd = append(crowd, on(fmt.Sprint(status, i), status))
		}
	}
	if users := after(document(full, 1, crowd...)); len(users) != maxUsers || users[0].URI != "connected0" {
		t.Errorf("got %s", attendance(users))
	}
}

func TestPublicSamples(t *testing.T) {
	var documents []string
	for _, name := range []string{"Rfc4575BasicExample.xml", "Rfc4575RichExample.xml"} {
		content, err := os.ReadFile(peer.Shared(t, "public/conference-info/"+name))
		if err != nil {
			t.Fatal(err)
		}
		documents = append(documents, string(content))
	}
	want := []User{
		{URI: "sip:bob@example.com", Name: "Bob Hoskins", Endpoints: []string{"sip:bob@pc33.example.com"}},
		{URI: "sip:alice@example.com", Name: "Alice", Endpoints: []string{"sip:4kfk4j392jsu@example.com;grid=433kj4j3u"}, Present: true},
	}
	if diff := cmp.Diff(want, after(documents[0])); diff != "" {
		t.Error(diff)
	}
	want[0].Roles = []string{"participant"}
	if diff := cmp.Diff(want, after(documents...)); diff != "" {
		t.Error(diff)
	}
}

func FuzzUpdate(f *testing.F) {
	long := strings.Repeat("é", 2*maxText)
	f.Add(both, document(partial, 6, user("car", partial, phone("car1", deleted, ""))))
	f.Add(document(full, 1, user(long, "", element("roles", "", strings.Repeat(element("entry", "", long), 2*maxValues)))), both)
	f.Fuzz(func(t *testing.T, first, second string) {
		before, users := after(first), after(first, second)
		if len(users) < len(before) || len(users) > maxUsers {
			t.Fatalf("%d users became %d", len(before), len(users))
		}
		for _, u := range users {
			texts := slices.Concat([]string{u.URI, u.Name}, u.Roles, u.Endpoints)
			isLong := func(s string) bool { return utf8.RuneCountInString(s) > maxText }
			if u.URI == "" || max(len(u.Roles), len(u.Endpoints)) > maxValues || slices.ContainsFunc(texts, isLong) {
				t.Errorf("%+v is out of bounds", u)
			}
		}
	})
}
