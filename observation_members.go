package obsjson

import (
	"encoding/json"
	"slices"
	"strings"
	"sync"

	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// jsonMembers are members in the order of their keys, each with its value as compact JSON.
type jsonMembers []jsonMember

type jsonMember struct{ key, text string }

// sorted puts the members in order, where they are. Those of one key stay as they came.
func (m jsonMembers) sorted() jsonMembers {
	if len(m) > 1 {
		slices.SortStableFunc(m, func(a, b jsonMember) int { return strings.Compare(a.key, b.key) })
	}
	return m
}

// get returns "" for a member that is absent.
func (m jsonMembers) get(key string) string {
	for len(m) > 8 {
		if half := len(m) / 2; key < m[half].key {
			m = m[:half]
		} else {
			m = m[half:]
		}
	}
	for i := range m {
		if m[i].key == key {
			return m[i].text
		}
	}
	return ""
}

// memberSet is an observation's parameters or its user data: compact JSON by key. It is
// immutable, so that copies of an observation can share it. Its zero value is empty.
type memberSet struct {
	settled jsonMembers
	// Changes since then, the latest first. Without them each change would copy them all,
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
// the settled members, they are all settled in a new list, so a change takes amortised
// logarithmic time.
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
	var lost jsonMembers
	for _, m := range candidates.all() {
		if known := s.get(m.key); known == "" {
			s = s.with(m.key, m.text)
		} else if !equalJSON(known, m.text) {
			lost = append(lost, m)
		}
	}
	return s, rawMessages(lost)
}

// isBlank is a quick proof that there is no member.
func (s memberSet) isBlank() bool { return len(s.settled) == 0 && s.changes == nil && s.items == nil }

func (s memberSet) isExtended(key string) bool { return s.items != nil && s.items.log.key == key }

func (s memberSet) has(key string) bool { return s.isExtended(key) || s.get(key) != "" }

func (s memberSet) hasArray(key string) bool {
	return s.isExtended(key) || strings.HasPrefix(s.get(key), "[")
}

// get returns "" for a member that is absent.
func (s memberSet) get(key string) string {
	text := s.settled.get(key)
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
func (s memberSet) all() jsonMembers {
	if s.items != nil {
		key := s.items.log.key
		return memberSet{settled: s.settled, changes: &memberChange{key, s.get(key), s.changes, 1}}.changed()
	}
	if s.changes == nil {
		return s.settled
	}
	return s.changed()
}

// changed returns a new list of the members, without the items.
func (s memberSet) changed() jsonMembers {
	members := make(jsonMembers, 0, len(s.settled)+s.changes.count)
	for change := s.changes; change != nil; change = change.earlier {
		members = append(members, jsonMember{change.key, change.text})
	}
	// Of each key, the latest comes first.
	members = slices.CompactFunc(append(members, s.settled...).sorted(),
		func(a, b jsonMember) bool { return a.key == b.key })
	return slices.DeleteFunc(members, func(m jsonMember) bool { return m.text == "" })
}

func (s memberSet) equal(other memberSet) bool {
	return slices.EqualFunc(s.all(), other.all(), func(a, b jsonMember) bool {
		return a.key == b.key &&
			equalJSON(a.text, b.text)
	})
}

// equalJSON overlooks the order of the members of objects.
func equalJSON(a, b string) bool { return a == b || syntax.Canonical(a) == syntax.Canonical(b) }

func rawMessages(members jsonMembers) map[string]json.RawMessage {
	raw := make(map[string]json.RawMessage, len(members))
	for _, m := range members {
		raw[m.key] = json.RawMessage(m.text)
	}
	return raw
}
