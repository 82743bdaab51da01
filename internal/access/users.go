package access

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	// maxName is the most characters that the API takes as anyone's name.
	maxName  = 64
	maxUsers = 5000
)

// User is a person, who has a password, or a program, which has a token. Both are kept as hashes.
type User struct {
	Name     string `json:"name"`
	Role     Role   `json:"role"`
	Password string `json:"password,omitempty"`
	Token    string `json:"token,omitempty"`
}

// IsProgram reports whether the user has a token.
func (u User) IsProgram() bool { return u.Token != "" }

func (u User) check() error {
	_, isHash := parseHash(u.Password)
	switch err := checkName(u.Name); {
	case err != nil:
		return err
	case !slices.Contains(roles, u.Role):
		return fmt.Errorf("%q has the unknown role %.40q", u.Name, u.Role)
	case isHash && u.Token == "", isDigest(u.Token) && u.Password == "":
		return nil
	}
	return fmt.Errorf("%q needs the hash of either a password or a token", u.Name)
}

func checkName(name string) error {
	if name == "" || name != tidy(name) || utf8.RuneCountInString(name) > maxName || !utf8.ValidString(name) ||
		strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return fmt.Errorf("%.80q is no name: write 1 to %d characters that can be seen", name, maxName)
	}
	return nil
}

func tidy(name string) string { return strings.Join(strings.Fields(norm.NFC.String(name)), " ") }

// fold makes one of all the names that a reader, or a text session, would take for the same.
func fold(name string) string {
	return strings.ToLower(strings.ToUpper(tidy(norm.NFKC.String(name))))
}

// Users are all who may use the API.
type Users []User

func (all Users) index(name string) int {
	key := fold(name)
	return slices.IndexFunc(all, func(u User) bool { return fold(u.Name) == key })
}

// Find returns the user of a name in any letter case, to read or to change.
func (all Users) Find(name string) (*User, error) {
	if i := all.index(name); i >= 0 {
		return &all[i], nil
	}
	return nil, fmt.Errorf("there is no user %.80q: \"spillway user list\" shows the names", name)
}

// Vacant says why a new user cannot have a name.
func (all Users) Vacant(name string) error {
	if i := all.index(name); i >= 0 {
		return fmt.Errorf("there is a user %q already: choose another name, or change or remove that one", all[i].Name)
	}
	if len(all) >= maxUsers {
		return fmt.Errorf("there are %d users already: remove one", maxUsers)
	}
	return checkName(tidy(name))
}

// Add adds a user with a new name.
func (all *Users) Add(u User) error {
	err := all.Vacant(u.Name)
	if u.Name = tidy(u.Name); err == nil {
		*all = append(*all, u)
	}
	return err
}

// Remove removes a user.
func (all *Users) Remove(name string) error {
	_, err := all.Find(name)
	if i := all.index(name); err == nil {
		*all = slices.Delete(*all, i, i+1)
	}
	return err
}

// Usable says why the API would let nobody in.
func (all Users) Usable() error {
	if len(all) == 0 {
		return errors.New(`http.sign_in is on and there is no user, so nobody can sign in: run "spillway user add NAME --role supervisor"`)
	}
	return nil
}
