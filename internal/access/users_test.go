package access

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const password = "blue heron at dusk"

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// cheap is a hash that takes no time.
func cheap(password string) string {
	h := hash{kiB: 8, passes: 1, salt: make([]byte, saltBytes)}
	h.key = h.derive(password)
	return h.String()
}

func TestNewPasswords(t *testing.T) {
	for typed, want := range map[string]string{
		"seven77": "has 7 characters", strings.Repeat("é", maxPassword+1): "has 257 characters", "ANA REYES": "the user's name",
		"          ": "blank", "tab\tin the middle": "one line", "caf\xe9 au lait": "UTF-8",
	} {
		if _, err := HashPassword("Ana Reyes", typed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: %v", typed, err)
		}
	}
	kept, err := HashPassword("Ana", "pi\u00f1ata party")
	must(t, err)
	again, _ := HashPassword("Ana", "pi\u00f1ata party")
	h, ok := parseHash(kept)
	if !ok || !h.matches("pin\u0303ata party") || h.matches("pinata party") || again == kept {
		t.Errorf("%s and %s", kept, again)
	}
	if h.kiB != decoy.kiB || h.passes != decoy.passes {
		t.Error("an unknown name costs another time than a known one")
	}
}

func TestNames(t *testing.T) {
	users := Users{{Name: "Zoë Ames"}}
	for name, want := range map[string]string{
		" zoe\u0308  AMES ": "already", "": "no name", "a\u202eb": "no name", "a\x1b": "no name", strings.Repeat("n", maxName+1): "no name", "Zoe Ames": "<nil>",
	} {
		if got := fmt.Sprint(users.Vacant(name)); !strings.Contains(got, want) {
			t.Errorf("%q: %s", name, got)
		}
	}
}

func TestRoles(t *testing.T) {
	for typed, want := range map[string]Role{"Call Taker": CallTaker, "call-taker": CallTaker, "viewer": Viewer, "admin": "", "": ""} {
		if got, err := ParseRole(typed); got != want || (err == nil) != (want != "") {
			t.Errorf("%q: %q, %v", typed, got, err)
		}
	}
	if !Supervisor.Allows(Viewer) || CallTaker.Allows(Supervisor) || Role("").Allows(Viewer) || Supervisor.Allows("") {
		t.Error("the roles are out of order")
	}
}

func TestChangesAtOnceAreAllKept(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "yet")
	var commands sync.WaitGroup
	for i := range 20 {
		commands.Go(func() {
			_, kept := NewToken()
			if err := ChangeUsers(dir, func(users *Users) error {
				return users.Add(User{Name: fmt.Sprint("cad ", i), Role: Viewer, Token: kept})
			}); err != nil {
				t.Error(err)
			}
		})
	}
	commands.Wait()
	if users, err := ReadUsers(dir); len(users) != 20 {
		t.Errorf("%d users: %v", len(users), err)
	}
}

func usersText(users ...User) string {
	text, _ := json.Marshal(usersDocument{fileVersion, users})
	return string(text)
}

func TestDamagedFileIsRefusedAndLeftAlone(t *testing.T) {
	ana := User{Name: "Ana", Role: Viewer, Password: cheap(password)}
	good := usersText(ana)
	for text, want := range map[string]string{
		"": "damaged", good[:40]: "damaged", "{}": "lacks its version", `{"version": 2, "users": 7}`: "later Spillway",
		strings.Replace(good, "viewer", "admin", 1):       "unknown role",
		strings.Replace(good, "m=8,", "m=4000000000,", 1): "needs the hash",
		usersText(User{Name: "Ana", Role: Viewer}):        "needs the hash",
		usersText(ana, ana):                               "another user",
	} {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, UsersFile), []byte(text), 0o600))
		err := ChangeUsers(dir, func(*Users) error { return nil })
		if after, _ := os.ReadFile(filepath.Join(dir, UsersFile)); !strings.Contains(fmt.Sprint(err), want) || string(after) != text {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func FuzzUsersFile(f *testing.F) {
	f.Add(usersText(User{Name: "Ana", Role: Supervisor, Password: cheap(password)}, User{Name: "cad", Role: Viewer, Token: digest("t")}))
	f.Add(`{"version":1,"users":[]}`)
	f.Fuzz(func(t *testing.T, text string) {
		users, err := parseUsers(UsersFile, []byte(text))
		for _, u := range users {
			if _, isHash := parseHash(u.Password); isHash == u.IsProgram() || !u.Role.Allows(Viewer) {
				t.Errorf("%+v passes", u)
			}
		}
		if again, _ := parseUsers(UsersFile, []byte(usersText(users...))); err == nil && !slices.Equal(users, again) {
			t.Errorf("%+v is saved as %+v", users, again)
		}
	})
}
