package procedure

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"spillway/internal/call"
	"spillway/internal/form"
)

// sample returns an ordinary call of one kind, which is up.
func sample(kind string) *call.Record {
	r := &call.Record{State: call.Active, Facts: call.Facts{
		Kind:     call.Kind(kind),
		Caller:   call.Caller{Callback: "3035550175"},
		Provider: call.Provider{Name: "SAMPLE TELECOM", Contact: "8005550199"},
	}}
	tower := call.Address{HouseNumber: "900", Street: "RIDGE RD", Detail: "NE SECTOR"}
	at := call.Location{Describes: call.OfCaller, Source: call.SourceALI, Lat: 38.93403, Lon: -104.718851, UncertaintyM: 8}
	switch kind {
	case "wireline", "voip":
		r.Location = call.Location{Describes: call.OfCaller, Source: call.SourceALI, Address: call.Address{HouseNumber: "12", Street: "LARKSPUR LN"}}
	case "phase1":
		at.Describes = call.OfTower
		r.Kind, r.Class, r.Tower, r.Location = call.Wireless, "WPH1", tower, at
	case "phase2":
		r.Kind, r.Class, r.Tower, r.Location = call.Wireless, "WPH2", tower, at
	case "text":
		at.Describes = call.OfTower
		r.Text, r.Location = &call.TextSession{}, at
	case "telematics":
		r.Location = at
	}
	return r
}

func (p *Procedure) recordOf(e example) (*call.Record, error) {
	r := sample(e.Call)
	for _, path := range slices.Sorted(maps.Keys(e.With)) {
		if err := set(reflect.ValueOf(r), strings.Split(path, "."), e.With[path]); err != nil {
			return nil, fmt.Errorf("with %s: %w", path, err)
		}
	}
	if _, given := e.With["caller.can_call_back"]; !given {
		r.Caller.CanCallBack = call.Dialable(r.Caller.Callback)
	}
	for _, typed := range slices.Sorted(maps.Keys(e.Observe)) {
		key, value, err := p.Observation(typed, e.Observe[typed])
		if err != nil {
			return nil, err
		}
		r.Observe(key, call.Observation{Value: value, From: call.RoleCallTaker})
	}
	return r, nil
}

// set gives a value to the field of a record that has a path of JSON names and places in lists.
func set(v reflect.Value, path []string, text string) error {
	const longestList = 20
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		v = v.Elem()
	}
	switch {
	case len(path) == 0:
		return setValue(v, text)
	case v.Kind() == reflect.Slice:
		i, err := strconv.Atoi(path[0])
		if err != nil || i < 0 || i >= longestList {
			return fmt.Errorf("that is a list: write a place in it from 0 to %d", longestList-1)
		}
		for v.Len() <= i {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		}
		return set(v.Index(i), path[1:], text)
	case v.Kind() == reflect.Struct:
		field, err := fieldNamed(v.Type(), path[0])
		if err != nil {
			return err
		}
		return set(v.FieldByIndex(field.Index), path[1:], text)
	}
	return fmt.Errorf("it has no part %.40s", path[0])
}

func setValue(v reflect.Value, text string) error {
	var value any = text
	var err error
	switch {
	case v.CanFloat() || v.CanInt():
		if value, err = strconv.ParseFloat(text, 64); err != nil {
			err = errors.New("write a number")
		}
	case v.Kind() == reflect.Bool || v.Type() == reflect.TypeFor[time.Time]():
		value, err = form.ParseValue(text, v.Type(), "")
	case v.Kind() != reflect.String:
		err = errors.New("that has parts: name one after a dot")
	}
	if err == nil {
		v.Set(reflect.ValueOf(value).Convert(v.Type()))
	}
	return err
}
