package ali

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Limits of a layout file. The largest real screen has 20 lines of 40 columns.
const (
	maxLayoutBytes = 64 << 10
	maxLines       = 64
	maxColumns     = 1024
	maxSpans       = 256
)

type layoutFile struct {
	Name         string            `yaml:"name"`
	Title        string            `yaml:"title"`
	Widths       []int             `yaml:"widths"`
	ShortForm    int               `yaml:"short_form"`
	AgenciesFrom int               `yaml:"agencies_from"`
	Classes      map[string]string `yaml:"classes"`
	NotFound     []string          `yaml:"not_found"`
	Spans        []yaml.Node       `yaml:"spans"`
}

type spanEntry struct {
	Line    int       `yaml:"line"`
	Columns string    `yaml:"columns"`
	Field   string    `yaml:"field"`
	Text    string    `yaml:"text"`
	Format  string    `yaml:"format"`
	Align   string    `yaml:"align"`
	When    []Service `yaml:"when"`
}

// ParseLayout reads a layout file, which is YAML in UTF-8. An error names the line and the mend.
func ParseLayout(source []byte) (*Layout, error) {
	if len(source) > maxLayoutBytes {
		return nil, fmt.Errorf("a layout file may have %d kB at most", maxLayoutBytes>>10)
	}
	var root yaml.Node
	if err := yaml.Unmarshal(source, &root); err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if len(root.Content) == 0 {
		return nil, errors.New("the layout is empty: it needs a name and spans")
	}
	var file layoutFile
	if err := decodeKeys(root.Content[0], &file, "name", "title", "widths", "short_form", "agencies_from", "classes", "not_found", "spans"); err != nil {
		return nil, err
	}
	if err := file.check(); err != nil {
		return nil, err
	}

	l := &Layout{
		name: file.Name, title: file.Title, source: string(source),
		widths: file.Widths, shortForm: file.ShortForm, agenciesAt: max(file.AgenciesFrom-1, 0),
		notFound: slices.DeleteFunc(file.NotFound, isBlank), classes: map[string]string{},
	}
	for own, like := range file.Classes {
		if _, known := classes[strings.ToUpper(like)]; !known {
			return nil, fmt.Errorf("classes: %s is like %q, which is no known class: write RESD, WPH1, WPH2, WDL2, VOIP, TLMA or TEXT", own, like)
		}
		l.classes[strings.ToUpper(own)] = strings.ToUpper(like)
	}
	for i := range file.Spans {
		node := &file.Spans[i]
		var entry spanEntry
		if err := decodeKeys(node, &entry, "line", "columns", "field", "text", "format", "align", "when"); err != nil {
			return nil, err
		}
		s, err := entry.span()
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", node.Line, err)
		}
		l.spans = append(l.spans, s)
	}
	l.survey()
	return l, nil
}

func (f *layoutFile) check() error {
	outside := func(width int) bool { return width < 0 || width > maxColumns }
	switch {
	case f.Name == "" || len(f.Spans) == 0:
		return errors.New("a layout needs a name and spans")
	case len(f.Spans) > maxSpans:
		return fmt.Errorf("a layout may have %d spans at most", maxSpans)
	case len(f.Widths) > maxLines || slices.ContainsFunc(f.Widths, outside):
		return fmt.Errorf("widths may list up to %d lines, each of up to %d columns", maxLines, maxColumns)
	case min(f.ShortForm, f.AgenciesFrom) < 0 || max(f.ShortForm, f.AgenciesFrom) > maxLines:
		return fmt.Errorf("short_form and agencies_from are line numbers from 1 to %d", maxLines)
	}
	return nil
}

// decodeKeys decodes a mapping that may hold only the given keys.
func decodeKeys(node *yaml.Node, into any, keys ...string) error {
	if node.Kind != yaml.MappingNode {
		return fmt.Errorf("line %d: expected the keys %s", node.Line, strings.Join(keys, ", "))
	}
	for i := 0; i < len(node.Content); i += 2 {
		if key := node.Content[i]; !slices.Contains(keys, key.Value) {
			return fmt.Errorf("line %d: unknown key %q: use one of %s", key.Line, key.Value, strings.Join(keys, ", "))
		}
	}
	err := node.Decode(into)
	if wrongType, ok := errors.AsType[*yaml.TypeError](err); ok {
		place, _, _ := strings.Cut(wrongType.Errors[0], ":")
		return fmt.Errorf("%s: a value is of the wrong kind, or a key is repeated: quote any text with { or # in it", place)
	}
	return err
}

var placeholder = regexp.MustCompile(`\{([^{}]*)\}`)

func (e spanEntry) span() (span, error) {
	s := span{line: e.Line - 1, format: e.Format, right: e.Align == "right", when: e.When}
	first, last, isRange := strings.Cut(e.Columns, "-")
	if !isRange {
		last = first
	}
	from, _ := strconv.Atoi(strings.TrimSpace(first))
	s.from = from - 1
	s.to, _ = strconv.Atoi(strings.TrimSpace(last))

	switch {
	case s.line < 0 || s.line >= maxLines:
		return s, fmt.Errorf("a span needs a line from 1 to %d", maxLines)
	case s.from < 0 || s.to <= s.from || s.to > maxColumns:
		return s, fmt.Errorf("columns %q: write the first and the last, like 4-25, from 1 to %d", e.Columns, maxColumns)
	case (e.Field == "") == isBlank(e.Text):
		return s, errors.New("a span needs either a field or a text")
	case e.Align != "" && e.Align != "left" && !s.right:
		return s, fmt.Errorf("align %q: write left or right", e.Align)
	}
	for _, service := range e.When {
		if !slices.Contains(numberings, service) {
			return s, fmt.Errorf("when %q: write wireline, wireless or voip", service)
		}
	}
	return s, s.parseTemplate(cmp.Or(strings.TrimSpace(e.Text), "{"+e.Field+"}"))
}

func (s *span) parseTemplate(template string) error {
	s.literals = placeholder.Split(template, -1)
	width := len(strings.Join(s.literals, ""))
	s.labelled = width > 0
	if width > s.to-s.from {
		return fmt.Errorf("the text %q is wider than its columns", template)
	}
	var names []string
	for _, f := range fields {
		names = append(names, f.name)
	}
	for i, match := range placeholder.FindAllStringSubmatch(template, -1) {
		f := slices.Index(names, match[1])
		if f < 0 {
			return fmt.Errorf("unknown field %q: use one of %s", match[1], strings.Join(names, ", "))
		}
		if i > 0 && s.literals[i] == "" {
			return fmt.Errorf("the fields of %q touch: give each its own columns", template)
		}
		s.fields = append(s.fields, field(f))
	}
	if len(s.fields) > 0 && fields[s.fields[0]].shape == phoneNumber && s.format != "" && strings.Count(s.format, "#") != 10 {
		return fmt.Errorf("format %q: a number needs ten #, like (###) ###-####", s.format)
	}
	return nil
}

// timeFormat turns the way that technicians write a date into the way that package time does.
var timeFormat = strings.NewReplacer("YYYY", "2006", "YY", "06", "MM", "01", "DD", "02", "hh", "15", "mm", "04", "ss", "05")

// survey works out how the spans lie towards each other.
func (l *Layout) survey() {
	slices.SortStableFunc(l.spans, func(a, b span) int { return a.line - b.line })
	l.firstLine = l.spans[0].line
	var stamp [2]string
	for i := range l.spans {
		s := &l.spans[i]
		covered := func(column int) bool {
			return slices.ContainsFunc(l.spans, func(o span) bool { return o.line == s.line && o.from <= column && column < o.to })
		}
		s.gapBefore, s.gapAfter = !covered(s.from-1), !covered(s.to)
		s.fallback = slices.ContainsFunc(l.spans[i+1:], func(o span) bool { return o.overlaps(s) })
		for _, f := range s.fields {
			if l.has[f] = true; fields[f].vital {
				l.lastVital = s.line
			}
			if f == fDate || f == fTime {
				s.format = timeFormat.Replace(s.format)
				stamp[f-fDate] = s.format
			}
		}
	}
	l.stampFormat = stamp[0] + " " + stamp[1]
}
