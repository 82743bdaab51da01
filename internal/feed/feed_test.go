package feed

import (
	"fmt"
	"strings"
	"testing"

	"spillway/ali"
	"spillway/internal/call"
)

func TestOnlyTheSpillInWhichABlockWasCutIsDamaged(t *testing.T) {
	screen := func(lat float64) string {
		spill := ali.Spill{Class: "WPH2", Callback: "3035550175", PANI: "3035110177", Fix: ali.Fix{Lat: lat, Lon: -104.7, UncertaintyM: 12}}
		return strings.ReplaceAll(ali.LayoutNamed("cbn40").Write(spill), "\r", "\n") + "\n"
	}
	const heading, end = "ALI Information\n", "SIP Call IDs\n---   ---   ---   ---   ---   ---\n"
	head := fmt.Sprintf("%-16s%-25s%-16s%s\n", "Call 7", "Arrives On", "TRUNK3", "Mar/09/26 10:00:00 MDT")
	for name, tc := range map[string]struct{ block, want string }{
		"whole":                {head + heading + screen(38) + end, "[false]"},
		"cut in its spill":     {head + heading + screen(38), "[true]"},
		"cut in a rebid":       {head + heading + screen(38) + heading + screen(39), "[false true]"},
		"cut after its spills": {head + heading + screen(38) + "SIP Call IDs\n", "[false]"},
		"without its start":    {screen(38) + end, "[true]"},
		"VIPER":                {"===== CDR BEGIN =====\n===== Initial ALI =====\n" + screen(38), "[true]"},
	} {
		var damaged []bool
		summary, _ := New("cdr", ali.Layouts(), ali.Habits{}).event(ali.Frame{Type: ali.TypeCDR, Text: tc.block}).(*call.Summary)
		for _, s := range summary.Spills {
			if damaged = append(damaged, s.Damaged); s.Location.Damaged != s.Damaged || s.Damaged && len(s.Warnings) == 0 {
				t.Errorf("%s: the damage does not show in %+v", name, s)
			}
		}
		if got := fmt.Sprint(damaged); got != tc.want {
			t.Errorf("%s: got %s, want %s", name, got, tc.want)
		}
	}
}
