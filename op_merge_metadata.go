package obsjson

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// keyMerged is the user data in which Merge lists the metadata that it did not keep in place.
const keyMerged = "merged"

// displaced is the metadata of one part that the merged observation has otherwise.
type displaced struct {
	ID         string                     `json:"id,omitempty"`
	Name       string                     `json:"name,omitempty"`
	Parameters map[string]json.RawMessage `json:"parameter,omitempty"`
	UserData   map[string]json.RawMessage `json:"userdata,omitempty"`
	// Omitted counts the entries that this one stands for, in a part of a merged observation.
	Omitted int `json:"omitted,omitempty"`
}

// mergeMetadata keeps the first of each name, id, parameter and member of user data, and lists a part's
// others under keyMerged. It takes no longer as that list grows.
func (o *Observation) mergeMetadata(part *Observation) {
	lost := displaced{ID: keepFirst(&o.ID, part.ID), Name: keepFirst(&o.Name, part.Name)}
	o.parameters, lost.Parameters = o.parameters.keepingFirst(part.parameters)
	o.userData, lost.UserData = o.userData.keepingFirst(part.userData)
	if lost.ID == "" && lost.Name == "" && len(lost.Parameters)+len(lost.UserData) == 0 {
		return
	}
	key := freeName(keyMerged, func(name string) bool {
		return findFeature(o.features(), name) >= 0 || o.userData.has(name) && !o.userData.hasArray(name)
	})
	o.userData = o.userData.withItem(key, ValueOf(lost).text)
}

// keepFirst returns the candidate if it is displaced.
func keepFirst(kept *string, candidate string) string {
	if *kept == "" || *kept == candidate {
		*kept = candidate
		return ""
	}
	return candidate
}

// forParts returns the observation as its parts inherit it. The list that Merge made grows
// with the whole, so a long one gives way to a count.
func (o Observation) forParts() *Observation {
	const longestInherited = 1024
	for _, m := range o.userData.all() {
		key, text := m.key, m.text
		if len(text) > longestInherited && strings.TrimRight(key, "_") == keyMerged {
			if count := countDisplaced(syntax.Reparse(text)); count > 0 {
				o.userData = o.userData.with(key, fmt.Sprintf(`[{"omitted":%d}]`, count))
			}
		}
	}
	return &o
}

// countDisplaced returns 0 for JSON that is not a list as Merge makes them.
func countDisplaced(list syntax.Node) (count int) {
	if list.Kind() != syntax.Array {
		return 0
	}
	for _, entry := range list.Items() {
		if entry.Kind() != syntax.Object || entry.Len() == 0 {
			return 0
		}
		entries := 1
		for key, value := range entry.Members() {
			switch {
			case key.Is("omitted"):
				entries, _ = value.Whole()
			case !key.Is(keyID) && !key.Is(keyName) && !key.Is(keyParameter) && !key.Is("userdata"):
				return 0
			}
		}
		count += entries
	}
	return count
}
