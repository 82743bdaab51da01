package access

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

const (
	// tokenPrefix lets a scanner find a token that has been left in a file.
	tokenPrefix  = "spillway_"
	digestPrefix = "sha256:"
)

// NewToken returns a program's token, and what is kept of it.
func NewToken() (token, kept string) {
	token = tokenPrefix + rand.Text()
	return token, digest(token)
}

// digest is enough for a secret of 128 random bits, which no list of guesses holds.
func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return digestPrefix + hex.EncodeToString(sum[:])
}

func isDigest(text string) bool {
	digits, found := strings.CutPrefix(text, digestPrefix)
	return found && len(digits) == 2*sha256.Size && strings.Trim(digits, "0123456789abcdef") == ""
}

// BearerToken returns the token in an Authorization header, and whether that is the header's scheme.
func BearerToken(header string) (token string, isBearer bool) {
	scheme, token, _ := strings.Cut(strings.TrimSpace(header), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return "", false
	}
	return strings.TrimSpace(token), true
}
