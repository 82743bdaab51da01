package access

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

const (
	minPassword = 8
	maxPassword = 256

	// A hash takes one lane, so that it never has more than one core.
	hashKiB    = 19 << 10
	hashPasses = 2
	saltBytes  = 16
	keyBytes   = 32
	hashPrefix = "$argon2id$v=19$m=%d,t=%d,p=1$"
)

// hash is a password's argon2id. It keeps its cost, so that a later release can raise it.
type hash struct {
	kiB, passes uint32
	salt, key   []byte
}

// decoy stands in for the hash of a name that has none, so that it takes as long to refuse.
var decoy = hash{hashKiB, hashPasses, make([]byte, saltBytes), make([]byte, keyBytes)}

// HashPassword checks a new password, and returns what is kept of it.
func HashPassword(name, password string) (string, error) {
	switch length := utf8.RuneCountInString(norm.NFKC.String(password)); {
	case !utf8.ValidString(password) || strings.ContainsFunc(password, unicode.IsControl):
		return "", errors.New("the password has a character that nobody could type in a browser: give one line of UTF-8 text")
	case length < minPassword || length > maxPassword:
		return "", fmt.Errorf("the password has %d characters: choose one of %d to %d, such as a few words", length, minPassword, maxPassword)
	case fold(password) == fold(name) || fold(password) == "":
		return "", errors.New("the password is blank, or the user's name: choose another")
	}
	h := hash{kiB: hashKiB, passes: hashPasses, salt: make([]byte, saltBytes)}
	_, _ = rand.Read(h.salt) // it never fails
	h.key = h.derive(password)
	return h.String(), nil
}

// derive normalises, since keyboards differ in how they compose an accent.
func (h hash) derive(password string) []byte {
	return argon2.IDKey([]byte(norm.NFKC.String(password)), h.salt, h.passes, h.kiB, 1, keyBytes)
}

func (h hash) matches(password string) bool {
	return subtle.ConstantTimeCompare(h.derive(password), h.key) == 1
}

func (h hash) String() string {
	return fmt.Sprintf(hashPrefix, h.kiB, h.passes) + base64.RawStdEncoding.EncodeToString(h.salt) + "$" + base64.RawStdEncoding.EncodeToString(h.key)
}

// parseHash refuses a cost that would take the machine's memory, or minutes.
func parseHash(text string) (h hash, ok bool) {
	parts := strings.Split(text, "$")
	if _, err := fmt.Sscanf(text, hashPrefix, &h.kiB, &h.passes); err != nil || len(parts) != 6 {
		return h, false
	}
	h.salt, _ = base64.RawStdEncoding.DecodeString(parts[4]) // a fault shows in the comparison
	h.key, _ = base64.RawStdEncoding.DecodeString(parts[5])
	return h, h.String() == text && len(h.salt) == saltBytes && len(h.key) == keyBytes &&
		h.kiB >= 8 && h.kiB <= 256<<10 && h.passes >= 1 && h.passes <= 16
}
