package obsjson

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// memberSet is an observation's parameters or its user data: compact JSON by key. It is
// immutable, so that copies of an observation can share it. Its zero value is empty.
type memberSet struct {
	settled map[string]string
	// Changes since then, the latest first. Without them each change would copy the map,
	// and setting many members would take quadratic time.
	changes *memberChange
}

type memberChange struct {
	key, text string // an empty text removes the member
	earlier   *memberChange
	count     int // of the changes up to this one
}

// with returns the set with a member stored or, if text is "", removed.
func (s memberSet) with(key, text string) memberSet {
	const cheapToCopy = 16
	change := &memberChange{key, text, s.changes, 1}
	if s.changes != nil {
		change.count += s.changes.count
	}
	if s.changes = change; len(s.settled) < cheapToCopy || change.count > len(s.settled) {
		return memberSet{settled: s.all()}
	}
	return s
}

// get returns "" for a member that is absent.
func (s memberSet) get(key string) string {
	for change := s.changes; change != nil; change = change.earlier {
		if change.key == key {
			return change.text
		}
	}
	return s.settled[key]
}

// all returns the members, which the caller must not change.
func (s memberSet) all() map[string]string {
	if s.changes == nil {
		return s.settled
	}
	members := make(map[string]string, len(s.settled)+s.changes.count)
	maps.Copy(members, s.settled)
	changes := make([]*memberChange, 0, s.changes.count)
	for change := s.changes; change != nil; change = change.earlier {
		changes = append(changes, change)
	}
	for _, change := range slices.Backward(changes) {
		if members[change.key] = change.text; change.text == "" {
			delete(members, change.key)
		}
	}
	return members
}

func (s memberSet) equal(other memberSet) bool {
	return maps.EqualFunc(s.all(), other.all(), equalJSON)
}

func equalJSON(a, b string) bool { return a == b || syntax.Canonical(a) == syntax.Canonical(b) }

func rawMessages(members map[string]string) map[string]json.RawMessage {
	raw := make(map[string]json.RawMessage, len(members))
	for key, text := range members {
		raw[key] = json.RawMessage(text)
	}
	return raw
}

func sortedKeys(members map[string]string) []string {
	if len(members) == 0 {
		return nil
	}
	return slices.Sorted(maps.Keys(members))
}
