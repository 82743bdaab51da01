package ali

import "testing"

func TestEveryDamageHasAPhrase(t *testing.T) {
	for d := range 256 {
		if Damage(d).String() == "" {
			t.Errorf("%d has none", d)
		}
	}
}
