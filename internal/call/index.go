package call

import "slices"

// keys are the values by which reports find a call.
type keys [3]string

func (f *Facts) keys() keys { return keys{f.CallID, f.Caller.Callback, f.Caller.PANI} }

// index lists the calls that have each key, oldest first. A call is in one index at a time.
type index map[string][]*entry

// file puts the call under these keys and no others.
func (x index) file(e *entry, under keys) {
	if under == e.filed {
		return
	}
	for _, key := range e.filed {
		if rest := slices.DeleteFunc(x[key], func(o *entry) bool { return o == e }); len(rest) > 0 {
			x[key] = rest
		} else {
			delete(x, key)
		}
	}
	for i, key := range under {
		if key != "" && !slices.Contains(under[:i], key) {
			x[key] = append(x[key], e)
		}
	}
	e.filed = under
}

// maxNamesakes bounds the search among open calls that share a number.
const maxNamesakes = 64

// latest returns the last calls filed under a key.
func (x index) latest(key string) []*entry {
	all := x[key]
	return all[max(len(all)-maxNamesakes, 0):]
}
