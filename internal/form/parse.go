package form

import (
	"bytes"
	"errors"
	"io"

	"go.yaml.in/yaml/v3"
)

// Parse returns the one document in a file's text. Start says how to begin such a file, if it is empty.
func Parse(source string, text []byte, start string) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, Mistakes{{Source: source, Text: "it sets nothing: start from " + start}}
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, Mistakes{syntaxMistake(source, text, err)}
		case isEmpty(document.Content[0]):
		case root != nil:
			return nil, Mistakes{{source, document.Line, "a second document begins here: remove the --- line"}}
		default:
			root = document.Content[0]
		}
	}
}
