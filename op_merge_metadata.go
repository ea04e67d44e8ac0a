package obsjson

import (
	"encoding/json"
	"fmt"
	"slices"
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

func (o *Observation) mergeMetadata(parts []*Observation) {
	var entries []string
	parameters, userData := map[string]string{}, map[string]string{}
	seen := map[string]bool{"{}": true}
	for _, part := range parts {
		entry := ValueOf(displaced{
			ID:         keepFirst(&o.ID, part.ID),
			Name:       keepFirst(&o.Name, part.Name),
			Parameters: keepFirstMembers(parameters, part.parameters),
			UserData:   keepFirstMembers(userData, part.userData),
		}).text
		if !seen[entry] {
			seen[entry], entries = true, append(entries, entry)
		}
	}
	if len(entries) > 0 {
		key := freeName(keyMerged, func(name string) bool {
			return findFeature(o.features(), name) >= 0 || userData[name] != "" && userData[name][0] != '['
		})
		if earlier := userData[key]; len(earlier) > len("[]") {
			entries = slices.Insert(entries, 0, earlier[1:len(earlier)-1])
		}
		userData[key] = "[" + strings.Join(entries, ",") + "]"
	}
	o.metadata = metadata{memberSet{settled: parameters}, memberSet{settled: userData}}
}

// keepFirst returns the candidate if it is displaced.
func keepFirst(kept *string, candidate string) string {
	if *kept == "" || *kept == candidate {
		*kept = candidate
		return ""
	}
	return candidate
}

// keepFirstMembers returns the candidates that are displaced.
func keepFirstMembers(kept map[string]string, candidates memberSet) map[string]json.RawMessage {
	lost := map[string]string{}
	for key, text := range candidates.all() {
		if known := kept[key]; known == "" {
			kept[key] = text
		} else if !equalJSON(known, text) {
			lost[key] = text
		}
	}
	return rawMessages(lost)
}

// forParts returns the observation as its parts inherit it. The list that Merge made grows
// with the whole, so a long one gives way to a count.
func (o Observation) forParts() *Observation {
	const longestInherited = 1024
	for key, text := range o.userData.all() {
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
