// Package xmltree reads the XML of a call's body into a tree, by local names alone: senders get
// namespaces wrong, leave prefixes undeclared, and pad values with white space.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"spillway/internal/textfile"
)

// Limits of one document. The largest real one, a crash report, has 20 kB, 8 levels and 200 elements.
const (
	MaxBytes    = 256 << 10
	maxDepth    = 40
	maxElements = 10_000
	maxValue    = 2000
)

// Node is an element. Every method takes a nil node as one with nothing in it.
type Node struct {
	Name     string // without its prefix
	Children []*Node

	attributes []xml.Attr
	text       []byte
	closed     bool
}

// Parse returns a document's root. With an error it also returns the elements that came before the
// fault, if any did. One that the fault cut short has no text, since half a value is a wrong one.
func Parse(document []byte) (*Node, error) {
	if len(document) > MaxBytes {
		return nil, fmt.Errorf("it is over %d kB", MaxBytes>>10)
	}
	document = toUTF8(document)
	root, err := parse(document)
	if err != nil { // some location servers leave the quotes off their namespaces
		return parse(unquoted.ReplaceAll(document, []byte(`$1"$2"`)))
	}
	return root, nil
}

var unquoted = regexp.MustCompile(`(\sxmlns(?::\w+)?=)([^\s"'<>]*[^\s"'<>/])`)

func parse(document []byte) (*Node, error) {
	decoder := xml.NewDecoder(bytes.NewReader(document))
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	decoder.Strict = false // a bare & in a street's name

	top := &Node{}
	open := []*Node{top}
	for count := 0; ; {
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			if count++; count > maxElements || len(open) > maxDepth {
				return top.first(), fmt.Errorf("it has over %d elements or %d levels", maxElements, maxDepth)
			}
			parent, child := open[len(open)-1], &Node{Name: token.Name.Local, attributes: token.Attr}
			parent.Children, open = append(parent.Children, child), append(open, child)
		case xml.EndElement:
			last := open[len(open)-1]
			if last == top || !strings.EqualFold(last.Name, token.Name.Local) {
				line, _ := decoder.InputPos()
				return top.first(), fmt.Errorf("line %d closes an element that is not the open one", line)
			}
			if last.closed, open = true, open[:len(open)-1]; len(open) == 1 {
				return last, nil
			}
		case xml.CharData:
			last := open[len(open)-1]
			last.text = append(last.text, token...)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return top.first(), fmt.Errorf("line %d is not well-formed XML", syntax.Line)
		} else if err != nil {
			return top.first(), errors.New("it is not XML, or stops short")
		}
	}
}

// toUTF8 goes by the bytes, not by the declaration, which is often left over from a template.
func toUTF8(document []byte) []byte {
	from := textfile.Detect(document)
	if from == nil && !utf8.Valid(document) {
		from = charmap.Windows1252
	}
	if from != nil {
		document, _ = from.NewDecoder().Bytes(document) // what cannot be decoded is replaced
	}
	return document
}

func (n *Node) first() *Node {
	if len(n.Children) == 0 {
		return nil
	}
	return n.Children[0]
}

// Is reports whether the element has this name, in any letter case.
func (n *Node) Is(name string) bool { return n != nil && strings.EqualFold(n.Name, name) }

// Whole reports whether the element's end was reached.
func (n *Node) Whole() bool { return n != nil && n.closed }

// Text returns the element's own text, with single spaces. A value of over 2,000 characters is cut.
func (n *Node) Text() string {
	text := strings.Join(n.Words(), " ")
	return strings.ToValidUTF8(text[:min(len(text), maxValue)], "")
}

// Words returns all of the element's own text, split at white space.
func (n *Node) Words() []string {
	if !n.Whole() {
		return nil
	}
	return strings.Fields(string(n.text))
}

// Attr returns an attribute by its local name.
func (n *Node) Attr(name string) string {
	if n != nil {
		for _, a := range n.attributes {
			if strings.EqualFold(a.Name.Local, name) && a.Name.Space != "xmlns" {
				return strings.TrimSpace(a.Value)
			}
		}
	}
	return ""
}

// Find returns the first element below this one that has the first name, then the first below that
// with the second, and so on.
func (n *Node) Find(names ...string) *Node {
	for _, name := range names {
		all := n.All(name)
		if len(all) == 0 {
			return nil
		}
		n = all[0]
	}
	return n
}

// All returns the elements below this one that have the name, in their order, without looking inside them.
func (n *Node) All(name string) (found []*Node) {
	if n == nil {
		return nil
	}
	for _, child := range n.Children {
		if child.Is(name) {
			found = append(found, child)
		} else {
			found = append(found, child.All(name)...)
		}
	}
	return found
}

// Child looks one level down only, where Find could stray into an extension or a name that is used again.
func (n *Node) Child(name string) *Node {
	if n != nil {
		for _, child := range n.Children {
			if child.Is(name) {
				return child
			}
		}
	}
	return nil
}
