package senml

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file gives what is written its names, base names and labels.

// planOrigins gives each row its base name: its device, or else the name of its location. A device has one position at
// a time, so where it would have several, each is a device of its own.
func (e *encoder) planOrigins() {
	type timed struct {
		name int
		time seconds
	}
	type sited struct{ name, site int }
	names, nameOfRow := e.deviceNames()
	sites, isSplit := map[timed]int{}, make([]bool, len(names))
	for _, row := range e.rows {
		at, site := timed{nameOfRow[row], e.timeOf(row)}, e.siteOf[e.locations.Keys[row]]
		if earlier, isKnown := sites[at]; isKnown && earlier != site {
			isSplit[at.name] = true
		}
		sites[at] = site
	}
	ids := map[sited]int{}
	for _, row := range e.rows {
		at := sited{nameOfRow[row], e.siteOf[e.locations.Keys[row]]}
		if !isSplit[at.name] {
			continue
		}
		if _, isKnown := ids[at]; !isKnown {
			ids[at], names = len(names), append(names, names[at.name]+"site-"+strconv.Itoa(len(ids)+1)+"/")
			e.notes.At(note.AtMember(obsjson.KeyLocation)).Notef(
				"a device has one position at a time, so another position is the device %s",
				syntax.Quote(names[ids[at]]))
		}
		nameOfRow[row] = ids[at]
	}
	e.origins, e.originOf = e.allowedNames(names, true), nameOfRow
}

// deviceNames returns the distinct base names, and each row's position among them.
func (e *encoder) deviceNames() (names []string, nameOfRow []int) {
	type source struct{ device, location int }
	bySource, byName := map[source]int{}, map[string]int{}
	nameOfRow = make([]int, len(e.times.Keys))
	for _, row := range e.rows {
		from := source{e.devices.Keys[row], e.locations.Keys[row]}
		id, isKnown := bySource[from]
		if !isKnown {
			name := e.deviceName(e.devices.At(row), e.locations.At(row).Name())
			if id, isKnown = byName[name]; !isKnown {
				id, names = len(names), append(names, name)
			}
			bySource[from], byName[name] = id, id
		}
		nameOfRow[row] = id
	}
	return names, nameOfRow
}

func (e *encoder) deviceName(device obsjson.ESValue, place string) string {
	text, isText := device.Text()
	switch {
	case place == "":
	case device.IsNull():
		e.notes.At(note.AtMember(obsjson.KeyLocation)).Notef(
			"the place %s is written as a base name, and so reads back as a device", syntax.Quote(place))
		return place + "/"
	default:
		e.notes.At(note.AtMember(obsjson.KeyLocation)).Warnf(
			"the name of the place %s is not written, as the device takes the base name", syntax.Quote(place))
	}
	if !device.IsNull() && (!isText || device.Name() != "") {
		e.notes.Warnf("the device %s is written as a text", bridge.Brief(device))
		return device.String()
	}
	return text
}

// extensionLabel returns a label that is neither defined, nor a base field's, nor one that must be understood.
func extensionLabel(feature string, taken map[string]bool) string {
	label := strings.TrimRight(feature, "_")
	for label == "" || label[0] == 'b' || isDefinedLabel(label) || label != feature && taken[label] {
		label = "x-" + label
	}
	taken[label] = true
	return label
}

func isDefinedLabel(text string) bool { return slices.Contains(labelTexts[:], text) }

// allowedNames respells names in the characters of RFC 8428, section 4.5.1, and keeps those apart that differ.
// Unless they lead, they may start with any of those characters.
func (e *encoder) allowedNames(names []string, leads bool) []string {
	allowed, given, taken := make([]string, len(names)), map[string]string{}, map[string]bool{}
	for i, name := range names {
		if allowed[i] = respell(name, leads); allowed[i] == name {
			given[name], taken[name] = name, true
		}
	}
	numbers := map[string]int{}
	for i, name := range names {
		if _, isKnown := given[name]; !isKnown {
			free := allowed[i]
			for taken[free] {
				numbers[allowed[i]]++
				free = allowed[i] + "-" + strconv.Itoa(1+numbers[allowed[i]])
			}
			given[name], taken[free] = free, true
			e.notes.Warnf("the name %s is written as %s, in the characters that SenML allows", syntax.Quote(name),
				syntax.Quote(free))
		}
		allowed[i] = given[name]
	}
	return allowed
}

// respell drops accents, and spells any other letter by its code, so that no two words become one.
func respell(name string, leads bool) string {
	var spelt []byte
	for _, r := range norm.NFKD.String(name) {
		switch isLetter := unicode.In(r, unicode.Letter, unicode.Digit); {
		case r < utf8.RuneSelf && (isLetter || strings.ContainsRune(nameSeparators, r)):
			spelt = append(spelt, byte(r))
		case isLetter:
			spelt = fmt.Appendf(spelt, "u%04x", r)
		case !unicode.Is(unicode.Mn, r):
			spelt = append(spelt, '_')
		}
	}
	text := string(spelt)
	if leads {
		text = strings.TrimLeft(text, nameSeparators)
	}
	if text == "" && name != "" {
		return "x"
	}
	return text
}

// joinedNames has, for the hash of each name that a base name and a name make, the length of that base name.
type joinedNames map[uint64]int

// add warns if another base name and name join to the same. SenML takes those for one series.
func (j joinedNames) add(base, name string, notes *note.Collector) {
	const longest = 1024 // of what is compared, as a base name may serve very many names
	if len(base) > longest {
		return
	}
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(base + name)) // it never fails
	if length, isKnown := j[hash.Sum64()]; isKnown && length != len(base) {
		notes.Warnf("the device %s and the property %s join to a name that another device has too, so SenML takes "+
			"them for one series",
			syntax.Quote(base), syntax.Quote(name))
	}
	j[hash.Sum64()] = len(base)
}
