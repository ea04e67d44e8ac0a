package omjson

import (
	"encoding/json"
	"net/url"
	"strings"

	"github.com/obsjson/obsjson"
)

// What the two directions of the conversion share. docs/omjson.md has the mapping in full.

// OM-JSON wants URIs where ObsJSON has names, so a name becomes a URN, and is known again by it.
const (
	urnPrefix   = "urn:obsjson:"
	urnLocation = urnPrefix + "location:"
	urnUnnamed  = urnPrefix + "unnamed:"
	urnProperty = urnPrefix + "property:"
	urnUnit     = urnPrefix + "unit:"
	urnFeature  = urnPrefix + "feature:"
	urnID       = urnPrefix + "id:"

	nilUnknown = "http://www.opengis.net/def/nil/OGC/0/unknown"
	nilMissing = "http://www.opengis.net/def/nil/OGC/0/missing"

	// dataPrefix starts a link that holds an ObsJSON value which OM-JSON has no member for.
	dataPrefix = "data:application/json;profile=obsjson,"
	// externType holds a result that ObsJSON has no kind for.
	externType = "$om-json"
)

// The variable features that stand for members of an observation.
const (
	featureID         = "observationId"
	featureType       = "observationType"
	featureProcedure  = "procedure"
	featureResultTime = "resultTime"
	featureVocabulary = "vocabulary"
	featureOfInterest = "featureOfInterest"
	featureObserved   = "observedProperty"
)

// keyOrigin is the member of a collection that holds an origin.
const keyOrigin = "obsjson"

// origin is what a collection says of the ObsJSON that it was made from.
type origin struct {
	Name       string                     `json:"name,omitempty"`
	Parameters map[string]json.RawMessage `json:"parameter,omitempty"`
	UserData   map[string]json.RawMessage `json:"userdata,omitempty"`
	// The result times were not known, and are only there because they are mandatory.
	DefaultResultTime bool `json:"defaultResultTime,omitempty"`
}

// isForeignURI reports whether a name can stand as a link's target and come back as itself.
func isForeignURI(name string) bool {
	return uriPattern.MatchString(name) && !strings.HasPrefix(name, urnPrefix) && name != nilUnknown &&
		name != nilMissing
}

func linkTo(prefix, name string) *Link {
	if isForeignURI(name) {
		return &Link{Href: name}
	}
	return &Link{Href: prefix + url.PathEscape(name), Title: name}
}

// nameIn undoes linkTo. A link without a target goes by its title. It returns "" for one that stands for no name.
func nameIn(prefix string, link *Link) string {
	switch {
	case link == nil || strings.HasPrefix(link.Href, urnUnnamed):
		return ""
	case link.Href == "" || link.Href == nilUnknown:
		return link.Title
	}
	if escaped, ok := strings.CutPrefix(link.Href, prefix); ok {
		if name, err := url.PathUnescape(escaped); err == nil {
			return name
		}
	}
	return link.Href
}

func dataLink(v obsjson.ESValue) (Link, error) {
	text, err := v.MarshalJSON()
	return Link{Href: dataPrefix + url.PathEscape(string(text))}, err
}

// valueIn undoes dataLink.
func valueIn(link Link) (v obsjson.ESValue, ok bool) {
	escaped, ok := strings.CutPrefix(link.Href, dataPrefix)
	text, err := url.PathUnescape(escaped)
	return v, ok && err == nil && v.UnmarshalJSON([]byte(text)) == nil
}
