package webhook

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"strings"

	"spillway/internal/textfile"
)

// key returns what requests are signed with, or nothing if they are not. An error follows the setting's name.
func (s *Settings) key() ([]byte, error) {
	secret := s.Secret
	if s.SecretFile != "" {
		text, err := os.ReadFile(s.SecretFile)
		if from := textfile.Detect(text); err == nil && from != nil { // textfile.Read would alter a secret that is not text
			text, err = from.NewDecoder().Bytes(text)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot be read: %w: name a file that holds the secret", err)
		}
		if secret = strings.TrimSpace(string(text)); secret == "" {
			return nil, errors.New("is empty: write the secret in it")
		}
	}
	encoded, isEncoded := strings.CutPrefix(secret, "whsec_")
	if !isEncoded {
		return []byte(secret), nil
	}
	key, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if err != nil || len(key) == 0 {
		return nil, errors.New("has whsec_ and then no base64: copy the secret again, whole")
	}
	return key, nil
}

// sign follows the symmetric scheme of the Standard Webhooks specification.
func sign(key []byte, id, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}
