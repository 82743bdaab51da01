package form

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	durationType = reflect.TypeFor[time.Duration]()
	textType     = reflect.TypeFor[encoding.TextUnmarshaler]()
)

// isScalar reports whether a value of the type is written as one piece of text.
func isScalar(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(textType) || !slices.Contains([]reflect.Kind{reflect.Struct, reflect.Slice, reflect.Map, reflect.Pointer}, t.Kind())
}

// ParseValue reads a setting from the text as typed. Left to YAML and viper, 0123 would become 83
// and a time of 30 would be 30 nanoseconds. An error is the mend.
func ParseValue(text string, t reflect.Type, tag reflect.StructTag) (any, error) {
	least, most, _ := strings.Cut(tag.Get("range"), "-")
	switch {
	case strings.ContainsRune(text, '\uFFFD'):
		return nil, errors.New("it has a character in an unknown code page: save the file as UTF-8")
	case strings.IndexAny(text, "“”‘’„") == 0:
		return nil, errors.New("it is in curly quotes: use straight ones, or none")
	case reflect.PointerTo(t).Implements(textType):
		value := reflect.New(t)
		err := value.Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text))
		return value.Elem().Interface(), err
	case t == durationType:
		return parseInRange(text, least, most, parseDuration, "a time with its unit")
	case t.Kind() == reflect.Int:
		return parseInRange(text, least, most, strconv.Atoi, "a whole number")
	case t.Kind() == reflect.Bool:
		return parseBool(text)
	}
	if choices := strings.Fields(tag.Get("oneof")); len(choices) > 0 {
		if text = strings.ToLower(text); !slices.Contains(choices, text) {
			return nil, errors.New("write " + Either(choices))
		}
	}
	return text, nil
}

func parseInRange[T int | time.Duration](text, least, most string, parse func(string) (T, error), what string) (T, error) {
	low, _ := parse(least)
	high, _ := parse(most)
	value, err := parse(text)
	if err != nil || value < low || value > high {
		return 0, fmt.Errorf("write %s, from %s to %s", what, least, most)
	}
	return value, nil
}

func parseDuration(text string) (time.Duration, error) {
	return time.ParseDuration(strings.ToLower(strings.ReplaceAll(text, " ", "")))
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, errors.New("write true or false")
}

// Either lists choices as a person would.
func Either(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
