package shift

import (
	"regexp"
	"strings"
	"sync"
)

// story is what a caller who types has to tell. {at} stands for their address.
type story struct {
	opening, where, what, hurt, who, voice string
	more                                   []string
}

var (
	textStories = []story{{
		opening: "someone is in my house, cant talk", where: "{at}. im upstairs in the closet", what: "i heard glass break and someone is walking around downstairs",
		hurt: "no im ok. just me here", who: "Dana. i didnt see them, i think its one man", voice: "no he would hear me",
		more: []string{"i can hear drawers opening", "theres a dark pickup outside i dont know", "i think he went to the garage"},
	}, {
		opening: "my dad fell and wont get up. im deaf please text", where: "{at}, the blue house", what: "he fell off a ladder in the yard about 5 min ago",
		hurt: "his head is bleeding. he is breathing and his eyes are open", who: "Im Theo. he is Walter, 71", voice: "no i am deaf",
		more: []string{"he takes blood thinners", "i put a towel on his head", "the side gate is open"},
	}}
	transferStory = story{
		opening: "im in a car and the driver is drunk, he wont stop", where: "going north on County Line Hwy, just passed Ridge Rd", what: "he keeps crossing the middle line",
		hurt: "not yet", who: "Jo. its a silver hatchback", voice: "no hes right next to me", more: []string{"he is slowing down", "we just passed a windmill"},
	}
	ttyStory = story{
		opening: "SMOKE IN MY KITCHEN NEED FIRE DEPT", where: "{at}", what: "PAN CAUGHT FIRE ON STOVE", hurt: "NO ONE HURT", who: "RUTH I LIVE ALONE",
		voice: "NO I AM DEAF", more: []string{"SMOKE IS GETTING THICK", "MY CAT IS INSIDE", "I AM BY THE FRONT DOOR"},
	}
	rttStory = story{
		opening: "My neighbour has collapsed on her porch.", where: "{at}, at the front.", what: "She was carrying bags and just went down.",
		hurt: "She is breathing but very confused.", who: "I'm Sam. She is about 80.", voice: "I can't speak, typing is best.",
		more: []string{"She is trying to sit up.", "One side of her face looks wrong.", "I've put my coat over her."},
	}
	// textedStory is of someone who hung up, and is then texted by the centre.
	textedStory = story{
		where: "im at home", what: "i felt dizzy and called, then remembered i cant hear you", hurt: "no just dizzy", who: "its my own phone",
		voice: "text is better for me", more: []string{"i am sitting down now", "could someone come check on me"},
	}
)

// script answers the centre from a story, by the words of each message.
type script struct {
	story
	at string

	mu   sync.Mutex
	told int // of more
}

func words(pattern string) *regexp.Regexp { return regexp.MustCompile(`(?i)\b(` + pattern + `)\b`) }

var (
	asksWhere  = words(`where (is|are|r)|where\W*$|address|location|street`)
	reassures  = words(`on (the|their|its) way|coming|sent|sending|dispatched|en route`)
	asksHurt   = words(`hurt|injur\w+|breathing|awake|conscious|bleeding|ok\?|okay\?`)
	asksWho    = words(`who|name|describe|old`)
	asksVoice  = words(`voice|talk|speak|call you`)
	asksWeapon = words(`weapons?|guns?|knife|armed`)
	asksWhat   = words(`what|happen\w*|emergency|wrong`)
	instructs  = words(`stay|keep|leave|get out|go outside|lock|do not|don'?t`)
)

func (s *script) answer(message string) string {
	for _, cue := range []struct {
		*regexp.Regexp
		answer string
	}{
		{asksWhere, s.where}, {reassures, "ok thank you please hurry"}, {asksWeapon, "i have not seen any"}, {asksHurt, s.hurt},
		{asksVoice, s.voice}, {asksWho, s.who}, {asksWhat, s.what}, {instructs, "ok i will"},
	} {
		if cue.MatchString(message) {
			return strings.ReplaceAll(cue.answer, "{at}", s.at)
		}
	}
	return s.next()
}

// next is what the caller adds unasked.
func (s *script) next() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.told++; s.told > len(s.more) {
		return inTurn(s.told, "ok", "im still here", "not sure")
	}
	return s.more[s.told-1]
}

func isNotice(message string) bool {
	for _, notice := range []string{unavailableNotice, closingNotice, transferringNotice, transferredNotice} {
		if strings.HasPrefix(message, notice) {
			return true
		}
	}
	return false
}
