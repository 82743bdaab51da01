package secure

import (
	"bytes"
	"regexp"
)

// keyMaterial is looser than inlineKey, since a key that we refuse is still a secret.
var keyMaterial = regexp.MustCompile(`(?i:inline):([A-Za-z0-9+/_-]+)`)

// Mask returns a copy of a SIP message with its keys overwritten. Every length stays as it was,
// and so does the padding of the base64, so the message still parses.
func Mask(message []byte) []byte {
	masked := bytes.Clone(message)
	for _, match := range keyMaterial.FindAllSubmatchIndex(message, -1) {
		for i := match[2]; i < match[3]; i++ {
			masked[i] = 'A'
		}
	}
	return masked
}
