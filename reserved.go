package obsjson

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/syntax"
)

// The names of the three features that the format defines. In an [Observation] they hold
// values of the kind of the same name. Any other feature is a variable feature.
const (
	KeyDatation = "datation"
	KeyLocation = "location"
	KeyProperty = "property"
)

// definedFeatures lists them in the default order. A feature's position here is also its number
// in Information.Axes and its code in compact CBOR.
var definedFeatures = [...]string{KeyDatation, KeyLocation, KeyProperty}

// definedPosition returns a feature's position in definedFeatures, or -1 for a variable feature.
func definedPosition(name string) int {
	switch name { // several times faster than a search of the list
	case KeyDatation:
		return 0
	case KeyLocation:
		return 1
	case KeyProperty:
		return 2
	}
	return -1
}

// The keys of the other members that the format defines.
const (
	keyType        = "type"
	keyID          = "id"
	keyName        = "name"
	keyResult      = "result"
	keyOrder       = "order"
	keyCoupled     = "coupled"
	keyIdxref      = "idxref"
	keyIndex       = "index"
	keyInformation = "information"
	keyParameter   = "parameter"

	// A parameter, and its earlier name.
	keyPdict    = "pdict"
	keyPropdict = "propdict"

	typeObservation = "observation"
	typeObs         = "obs"
)

// role is what the format makes of a member of a document, going by its key (docs/format.md,
// "Members"). Variable features and user data have roleOther.
type role uint8

const (
	roleOther role = iota
	roleDatation
	roleLocation
	roleProperty
	roleResult
	roleType
	roleID
	roleName
	roleOrder
	roleCoupled
	roleIndex
	roleInformation
	roleParameter
	roleCount
)

var roleKeys = [roleCount]string{
	roleDatation: KeyDatation, roleLocation: KeyLocation, roleProperty: KeyProperty, roleResult: keyResult,
	roleType: keyType, roleID: keyID, roleName: keyName, roleOrder: keyOrder, roleCoupled: keyCoupled,
	roleIndex: keyIndex, roleInformation: keyInformation, roleParameter: keyParameter,
}

// featureRoles are the roles of definedFeatures.
var featureRoles = [...]role{roleDatation, roleLocation, roleProperty}

func (r role) isFeature() bool { return r == roleDatation || r == roleLocation || r == roleProperty }

// holdsValues reports whether the member is a list of values: a defined feature or the results.
func (r role) holdsValues() bool { return r.isFeature() || r == roleResult }

// exactRole returns the role of a key that is spelt as we write it. It is the reverse of roleKeys, as a
// switch because that is several times as fast as a search.
func exactRole[T string | []byte](key T) role {
	switch string(key) {
	case KeyDatation:
		return roleDatation
	case KeyLocation:
		return roleLocation
	case KeyProperty:
		return roleProperty
	case keyResult:
		return roleResult
	case keyType:
		return roleType
	case keyID:
		return roleID
	case keyName:
		return roleName
	case keyOrder:
		return roleOrder
	case keyCoupled:
		return roleCoupled
	case keyIndex:
		return roleIndex
	case keyInformation:
		return roleInformation
	case keyParameter:
		return roleParameter
	}
	return roleOther
}

// lastLetters has, for each first letter, a bit for each letter with which a key that has a role may end. It spares
// most other keys a change of case.
var lastLetters = func() (last [32]uint32) {
	for _, key := range append([]string{keyIdxref}, roleKeys[roleOther+1:]...) {
		last[key[0]%32] |= 1 << (key[len(key)-1] % 32)
	}
	return last
}()

// roleOf returns the role of a key in any letter case or under its earlier name.
func roleOf(key string) role {
	if key == "" || key[0] < utf8.RuneSelf && lastLetters[key[0]%32]>>(key[len(key)-1]%32)&1 == 0 {
		return roleOther
	}
	if key = strings.ToLower(key); key == keyIdxref {
		return roleCoupled
	}
	return exactRole(key)
}

// isStructural reports whether the member says what a document is or how it is indexed. These are
// the only names that an Ilist reserves (docs/format.md, "Ilist").
func (r role) isStructural() bool {
	return r == roleType || r == roleOrder || r == roleCoupled || r == roleIndex
}

// compareFeatureNames is the default order of features: the defined ones, and then the others
// by name (docs/format.md, "The index").
func compareFeatureNames(a, b string) int {
	rank := func(name string) int {
		if position := definedPosition(name); position >= 0 {
			return position
		}
		return len(definedFeatures)
	}
	if rankA, rankB := rank(a), rank(b); rankA != rankB {
		return rankA - rankB
	}
	return strings.Compare(a, b)
}

// reservedNames are those that the format keeps besides the keys of its members: the keys of a
// property, of "information" and of "parameter" (docs/format.md, "Members").
var reservedNames = []string{
	"observation", "prp", "unit", "sampling", "application", "sensor", "uppervalue", "lowervalue",
	"period", "updateinterval", "uncertainty", "typeobs", "typeloc", "typedat", "typeprp", "typeres",
	"nvalloc", "nvaldat", "nvalprp", "nvalres", "bbox", "tbox", "complet", "complete", "score", "rate",
	"dimension", "axes", "reference", "resulttime", "propdict", "pdict", "unicindex",
}

// IsReservedName reports whether the format has its own use for a name, such as "id" or "sensor", so that an
// observation's variable features and user data cannot have it. By custom they then add an underscore.
func IsReservedName(name string) bool {
	return roleOf(name) != roleOther || slices.Contains(reservedNames, name)
}

// freeName adds underscores to a name until it is neither reserved nor taken.
func freeName(name string, taken func(string) bool) string {
	for IsReservedName(name) || taken(name) {
		name += "_"
	}
	return name
}

func reservedError(name string) error {
	return invalidf("the name %s is reserved by the format; use another, such as %s", syntax.Quote(name),
		syntax.Quote(name+"_"))
}

// isOMJSONKey reports whether the key is one by which OM-JSON is told from ObsJSON.
func isOMJSONKey(key string) bool {
	return strings.EqualFold(key, "phenomenonTime") || strings.EqualFold(key, "observedProperty")
}
