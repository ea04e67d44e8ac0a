package obsjson

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// memberSet is an observation's parameters or its user data: compact JSON by key. It is
// immutable, so that copies of an observation can share it. Its zero value is empty.
type memberSet struct {
	settled map[string]string
	// Changes since then, the latest first. Without them each change would copy the map,
	// and setting many members would take quadratic time.
	changes *memberChange
	// Items that extend one member, which is an array, in the same way.
	items *itemList
}

// memberChange is one link in a list that is never altered, so sets can share its tail.
type memberChange struct {
	key, text string // an empty text removes the member
	earlier   *memberChange
	count     int // of the changes up to this one
}

// itemList is the first so many items of a log, which longer lists may share.
type itemList struct {
	log   *itemLog
	texts []string
}

type itemLog struct {
	key   string
	mutex sync.Mutex
	seen  map[string]bool // the items of the longest list
}

// with returns the set with a member stored or, if text is "", removed. Once the changes outnumber
// the settled members, they are all settled in a new map, so a change takes amortised constant
// time.
func (s memberSet) with(key, text string) memberSet {
	const cheapToCopy = 16
	if s.isExtended(key) {
		s.items = nil
	}
	change := &memberChange{key, text, s.changes, 1}
	if s.changes != nil {
		change.count += s.changes.count
	}
	if s.changes = change; len(s.settled) < cheapToCopy || change.count > len(s.settled) {
		return memberSet{settled: s.changed(), items: s.items}
	}
	return s
}

// withItem returns the set with one more item in a member that is an array or absent, unless an
// earlier call has put that item there. It takes amortised constant time.
func (s memberSet) withItem(key, item string) memberSet {
	if s.items != nil && s.items.log.key != key {
		s = memberSet{settled: s.all()}
	}
	list := optional.OrZero(s.items)
	if list.log != nil {
		list.log.mutex.Lock()
		defer list.log.mutex.Unlock()
	}
	if list.log == nil || len(list.log.seen) != len(list.texts) { // a longer list has the log
		list = itemList{&itemLog{key: key, seen: map[string]bool{}}, slices.Clip(list.texts)}
		for _, text := range list.texts {
			list.log.seen[text] = true
		}
	}
	if !list.log.seen[item] {
		list.log.seen[item], list.texts = true, append(list.texts, item)
	}
	s.items = &list
	return s
}

// keepingFirst returns the set with the candidates that it lacks, and those that it has otherwise.
func (s memberSet) keepingFirst(candidates memberSet) (_ memberSet, displaced map[string]json.RawMessage) {
	lost := map[string]string{}
	for key, text := range candidates.all() {
		if known := s.get(key); known == "" {
			s = s.with(key, text)
		} else if !equalJSON(known, text) {
			lost[key] = text
		}
	}
	return s, rawMessages(lost)
}

func (s memberSet) isExtended(key string) bool { return s.items != nil && s.items.log.key == key }

func (s memberSet) has(key string) bool { return s.isExtended(key) || s.get(key) != "" }

func (s memberSet) hasArray(key string) bool {
	return s.isExtended(key) || strings.HasPrefix(s.get(key), "[")
}

// get returns "" for a member that is absent.
func (s memberSet) get(key string) string {
	text := s.settled[key]
	for change := s.changes; change != nil; change = change.earlier {
		if change.key == key {
			text = change.text
			break
		}
	}
	if !s.isExtended(key) {
		return text
	}
	if len(text) <= len("[]") {
		return "[" + strings.Join(s.items.texts, ",") + "]"
	}
	return text[:len(text)-1] + "," + strings.Join(s.items.texts, ",") + "]"
}

// all returns the members, which the caller must not change.
func (s memberSet) all() map[string]string {
	if s.items != nil {
		key := s.items.log.key
		return memberSet{settled: s.settled, changes: &memberChange{key, s.get(key), s.changes, 1}}.changed()
	}
	if s.changes == nil {
		return s.settled
	}
	return s.changed()
}

// changed returns a new map of the members, without the items.
func (s memberSet) changed() map[string]string {
	members := make(map[string]string, len(s.settled)+1)
	maps.Copy(members, s.settled)
	var changes []*memberChange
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

// equalJSON overlooks the order of the members of objects.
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
