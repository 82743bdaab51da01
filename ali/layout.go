package ali

import (
	"embed"
	"slices"
	"strings"
	"sync"
)

// Layout says in which columns a site's spills keep each field. One layout both reads a spill and
// writes one. It is safe for concurrent use. Get one from [Layouts], [LayoutNamed] or [ParseLayout].
type Layout struct {
	name, title string
	source      string
	widths      []int // of each line, for writing
	spans       []span
	firstLine   int    // the first line that has a span, from 0
	shortForm   int    // a spill may stop after this many lines and go on with agency text; 0 if not
	agenciesAt  int    // agency text runs from this line, counted from 0, to the end; 0 if not
	stampFormat string // of the date and the time with a space between, for package time
	has         [fieldCount]bool
	lastVital   int               // the last line with a vital field
	classes     map[string]string // the site's own classes, and the known one that each is like
	notFound    []string          // the site's own ways of saying that there is no record
}

// Name is what a configuration calls the layout.
func (l *Layout) Name() string { return l.name }

// Title describes the layout in one line.
func (l *Layout) Title() string { return l.title }

// Source is the layout's file.
func (l *Layout) Source() string { return l.source }

//go:embed layouts/*.yaml
var layoutFiles embed.FS

var builtIn = sync.OnceValue(func() (layouts []*Layout) {
	entries, _ := layoutFiles.ReadDir("layouts")
	for _, entry := range entries {
		source, _ := layoutFiles.ReadFile("layouts/" + entry.Name())
		layout, err := ParseLayout(source)
		if err != nil {
			panic("built-in layout " + entry.Name() + ": " + err.Error())
		}
		layouts = append(layouts, layout)
	}
	return layouts
})

// Layouts returns the built-in layouts, in order of name.
func Layouts() []*Layout { return slices.Clone(builtIn()) }

// LayoutNamed returns the built-in layout of that name, in either case, or nil.
func LayoutNamed(name string) *Layout {
	for _, l := range builtIn() {
		if strings.EqualFold(l.name, name) {
			return l
		}
	}
	return nil
}

// class returns what a class of service means at the layout's site.
func (l *Layout) class(name string) (class, bool) {
	if like, own := l.classes[name]; own {
		name = like
	}
	kind, known := classes[name]
	return kind, known
}

// KnowsClass reports whether a class of service has a meaning at the layout's site.
func (l *Layout) KnowsClass(class string) bool {
	_, known := l.class(strings.ToUpper(class))
	return known
}
