package call

import "testing"

func TestAGuessedDatumDoesNotMakeADefault(t *testing.T) {
	for _, source := range []string{SourceSIP, SourceFetched, SourceVEDS} {
		guessed := Location{Describes: OfCaller, Source: source, Lat: 38, Inferred: true}
		if guessed.IsDefault() || !guessed.isFix() {
			t.Errorf("%+v is taken for a default", guessed)
		}
		worstFirst := []Location{
			{Describes: OfCaller, Source: SourceSIP, Lat: 38, Inferred: true, Damaged: true},
			{Describes: OfCaller, Source: SourceSIP, Lat: 38, Inferred: true, Method: "Default"},
			{Describes: OfTower, Source: SourceSIP, Lat: 38, Inferred: true, Method: "Cell"},
			{Describes: OfTower, Source: SourceALI, Lat: 38},
			guessed,
			{Describes: OfCaller, Source: SourceSIP, Lat: 38},
		}
		for i, better := range worstFirst[1:] {
			if worse := worstFirst[i]; !better.displaces(worse) || worse.displaces(better) {
				t.Errorf("%+v\ndoes not beat\n%+v", better, worse)
			}
		}
	}
}
