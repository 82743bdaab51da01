package learn

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const legend = `# A span behind a # is not read. Its columns are only those that these spills filled, so widen it
# to the whole field before you use it: half a street is another street. Beside it stands the shape
# of its text, with A for a letter and 9 for a digit.
`

// file writes the layout file.
func (sh *sheet) file(name string, toDo []string) string {
	var skips []int
	for _, sc := range sh.screens {
		skips = append(skips, sc.skipped)
	}
	top, _ := commonest(skips)
	top = min(top, maxLines/4)

	var out strings.Builder
	fmt.Fprintf(&out, "# A draft from %d spills. Check it with: spillway replay --explain --layout THIS-FILE CAPTURE\n#\n", len(sh.screens))
	for _, task := range toDo {
		fmt.Fprintf(&out, "# TO DO: %s\n", task)
	}
	widths := slices.Repeat([]string{"0"}, top)
	for _, width := range sh.widths {
		widths = append(widths, strconv.Itoa(width))
	}
	fmt.Fprintf(&out, "#\n%sname: %q\ntitle: Drafted by spillway layout learn\nwidths: [%s]\nspans:\n", legend, name, strings.Join(widths, ", "))

	// What excuses other text comes last on its line, since a reader takes the first span that matches.
	rank := func(s span) int {
		if s.field == "unused" && !s.suggested {
			return 2 * maxColumns
		}
		return s.from
	}
	slices.SortStableFunc(sh.spans, func(a, b span) int { return cmp.Or(a.line-b.line, rank(a)-rank(b)) })
	for _, s := range sh.spans {
		s.line += top
		fmt.Fprintf(&out, "  %s\n", s)
	}
	return out.String()
}

func (s span) String() string {
	text := fmt.Sprintf("- {line: %d, columns: %d-%d", s.line+1, s.from+1, s.to)
	if s.field != "" {
		text += ", field: " + s.field
	} else {
		text += fmt.Sprintf(", text: %q", s.text)
	}
	if s.format != "" {
		text += fmt.Sprintf(", format: %q", s.format)
	}
	if len(s.when) > 0 && len(s.when) < len(services) {
		text += ", when: " + strings.ReplaceAll(fmt.Sprint(s.when), " ", ", ")
	}
	if text += "}"; s.suggested {
		text = "# " + text
	}
	if s.remark != "" {
		text += "   # " + s.remark
	}
	return text
}

// fields lists what the spans read.
func (sh *sheet) fields() []string {
	return slices.DeleteFunc(append([]string{"callback", "pani", "pilot", "class"}, measureFields...), func(field string) bool {
		return !slices.ContainsFunc(sh.spans, func(s span) bool {
			return !s.suggested && (s.field == field || strings.Contains(s.text, "{"+field+"}"))
		})
	})
}
