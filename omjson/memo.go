package omjson

import (
	"reflect"

	"github.com/obsjson/obsjson"
)

// memo remembers conversions. A collection's defaults come with each of its members, so a
// long one would otherwise cost its length again for every member.
//
// It never hashes a text, which would cost as much. A text is filed under its length, and
// comparing it with itself takes no time.
type memo map[memoKey]memoEntry

// source is all that a conversion depends on.
type source struct {
	what     string // the kind of conversion
	pointers [2]any
	texts    [3]string
}

type memoKey struct {
	what     string
	pointers [2]any
	length   int
}

type memoEntry struct {
	texts [3]string
	value obsjson.ESValue
}

func (m memo) value(s source, convert func() obsjson.ESValue) obsjson.ESValue {
	key := memoKey{s.what, s.pointers, len(s.texts[0]) + len(s.texts[1]) + len(s.texts[2])}
	entry, isKnown := m[key]
	if !isKnown || entry.texts != s.texts {
		entry = memoEntry{s.texts, convert()}
		m[key] = entry
	}
	return entry.value
}

// sourceOf identifies a member that a collection can hand down, and reports false for any other.
func sourceOf(name string, member any) (source, bool) {
	switch m := member.(type) {
	case string:
		return source{what: name, texts: [3]string{m}}, true
	case Link:
		maps := [2]any{reflect.ValueOf(m.Extra.Members).Pointer(), reflect.ValueOf(m.Extra.spellings).Pointer()}
		return source{name, maps, [3]string{m.Href, m.Rel, m.Title}}, true
	}
	return source{what: name, pointers: [2]any{member}}, reflect.ValueOf(member).Kind() == reflect.Pointer
}
