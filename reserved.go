package obsjson

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// The names of the three features that the format defines. In an [Observation] they hold
// values of the kind of the same name. Any other feature is a variable feature.
const (
	KeyDatation = "datation"
	KeyLocation = "location"
	KeyProperty = "property"
)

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

	typeObservation = "observation"
	typeSeptember   = "obs"
)

// role is what the format makes of a member.
type role uint8

// The three features have the numbers of their kinds.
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
	"", KeyDatation, KeyLocation, KeyProperty, keyResult, keyType, keyID, keyName,
	keyOrder, keyCoupled, keyIndex, keyInformation, keyParameter,
}

// exactRole returns the role of a key that is spelt as we write it.
func exactRole[T string | []byte](key T) role {
	for r := roleDatation; r < roleCount; r++ {
		if known := roleKeys[r]; len(known) == len(key) && known[0] == key[0] && known == string(key) {
			return r
		}
	}
	return roleOther
}

// roleOf returns the role of a key in any letter case or under its earlier name.
func roleOf(key string) role {
	if key = strings.ToLower(key); key == keyIdxref {
		return roleCoupled
	}
	return exactRole(key)
}

// kind returns the kind of a member's values, as featureKind does.
func (r role) kind() Kind {
	if r > roleProperty {
		return KindNamed
	}
	return Kind(r)
}

// isStructural reports whether an Ilist, too, needs the member for itself.
func (r role) isStructural() bool {
	return r == roleType || r == roleOrder || r == roleCoupled || r == roleIndex
}

// featureKind returns the kind of an observation's feature, which is KindNamed for a
// variable feature, although that may hold values of any kind.
func featureKind(name string) Kind {
	switch name {
	case KeyDatation:
		return KindDatation
	case KeyLocation:
		return KindLocation
	case KeyProperty:
		return KindProperty
	}
	return KindNamed
}

// compareFeatureNames is the default order of features.
func compareFeatureNames(a, b string) int {
	rankA, rankB := (featureKind(a)+3)%4, (featureKind(b)+3)%4 // variable features come last
	if rankA != rankB {
		return int(rankA) - int(rankB)
	}
	return strings.Compare(a, b)
}

// reservedNames are those that the format keeps besides the keys of its members.
var reservedNames = []string{
	"observation", "prp", "unit", "sampling", "application", "sensor", "uppervalue", "lowervalue",
	"period", "updateinterval", "uncertainty", "typeobs", "typeloc", "typedat", "typeprp", "typeres",
	"nvalloc", "nvaldat", "nvalprp", "nvalres", "bbox", "tbox", "complet", "complete", "score", "rate",
	"dimension", "axes", "reference", "resulttime", "propdict", "pdict", "unicindex",
}

// isReserved reports whether an observation's variable features and user data must avoid the name.
func isReserved(name string) bool {
	return roleOf(name) != roleOther || slices.Contains(reservedNames, name)
}

// freeName adds underscores to a name until it is neither reserved nor taken.
func freeName(name string, taken func(string) bool) string {
	for isReserved(name) || taken(name) {
		name += "_"
	}
	return name
}

func reservedError(name string) error {
	return invalidf("the name %s is reserved by the format; use another, such as %s", syntax.Quote(name), syntax.Quote(name+"_"))
}

// isOMJSONKey reports whether the key is one by which OM-JSON is told from ObsJSON.
func isOMJSONKey(key string) bool {
	return strings.EqualFold(key, "phenomenonTime") || strings.EqualFold(key, "observedProperty")
}

// typeKeys are the keys that we write around a value of each kind.
var typeKeys = [...]string{KindNamed: "namvalue", KindDatation: "datvalue", KindLocation: "locvalue", KindProperty: "prpvalue"}

// typeKind is the type catalogue: it returns the kind that a key announces, if it does.
func typeKind(key string) (Kind, bool) {
	switch key {
	case typeKeys[KindNamed]:
		return KindNamed, true
	case typeKeys[KindDatation], KeyDatation:
		return KindDatation, true
	case typeKeys[KindLocation], KeyLocation:
		return KindLocation, true
	case typeKeys[KindProperty], KeyProperty:
		return KindProperty, true
	case "extvalue", typeObservation, typeSeptember, "ilist", "iindex", "coordinate", "datetime", "timeslot":
		return KindExtern, true
	}
	return KindExtern, strings.HasPrefix(key, "$")
}

// The integer keys of the compact and tiny CBOR profiles.
const (
	codeOrder = iota
	codeFeatures
	codeResult
	codeCoupled
	codeResultName
)

// coordinateScale is how many units of a compact profile's integer make a degree.
const coordinateScale = 1e7
