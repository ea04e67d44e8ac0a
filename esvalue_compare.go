package obsjson

import (
	"cmp"
	"math/big"
	"strings"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Equal reports whether two values have the same kind, name and content. 1 equals 1.0, and
// the order of an object's members does not count. The spelling of an instant does count:
// for the same moment in another offset, see [ESValue.Compare].
func (v ESValue) Equal(other ESValue) bool {
	if v == other {
		return true
	}
	return v.kind != KindDatation && v.Compare(other) == 0
}

// Compare orders values, and returns 0 for those that name the same cell: equal values, and
// instants at the same moment, where one without a zone counts as UTC.
// Null comes first. Numbers go by size and datations by time; locations and properties go by
// name and then by content.
func (v ESValue) Compare(other ESValue) int {
	if v.kind != other.kind {
		return cmp.Compare(v.kind, other.kind)
	}
	byName := strings.Compare(v.name, other.name)
	if byName != 0 && (v.kind == KindLocation || v.kind == KindProperty) {
		return byName
	}
	return cmp.Or(v.compareContent(other), byName)
}

func (v ESValue) isNumber() bool { return v.form == formNumber || v.form == formBigInt }

func (v ESValue) compareContent(other ESValue) int {
	switch {
	case v.form == formNumber && other.form == formNumber:
		return cmp.Compare(v.number(), other.number())
	case v.isNumber() && other.isNumber():
		return v.exactNumber().Cmp(other.exactNumber())
	case v.boundCount() > 0 && other.boundCount() > 0:
		return v.compareBounds(other)
	case v.form != other.form:
		return cmp.Compare(v.form, other.form)
	case v.form == formPoint:
		return comparePositions(v.position(), other.position())
	case v.text == other.text:
		return cmp.Compare(v.a, other.a)
	}
	return cmp.Or(strings.Compare(v.canonicalText(), other.canonicalText()), cmp.Compare(v.a, other.a))
}

func (v ESValue) compareBounds(other ESValue) int {
	for i := range min(v.boundCount(), other.boundCount()) {
		if order := v.bound(i).Compare(other.bound(i)); order != 0 {
			return order
		}
	}
	return cmp.Compare(v.boundCount(), other.boundCount())
}

func (v ESValue) exactNumber() *big.Float {
	if v.form == formNumber {
		return big.NewFloat(v.number())
	}
	n, _ := new(big.Int).SetString(v.text, 10)
	return new(big.Float).SetInt(n)
}

// canonicalText is the text with the members of objects sorted.
func (v ESValue) canonicalText() string {
	switch v.form {
	case formJSON:
		return syntax.Canonical(v.text)
	case formExtern:
		return v.text[:v.a] + syntax.Canonical(v.text[v.a:])
	case formProperty:
		// The members are in a fixed order already; only a nested object may not be.
		if strings.Contains(v.text[1:], "{") {
			return sortedProperty(v.text)
		}
	}
	return v.text
}

// sameness is a way of telling values apart.
type sameness uint8

const (
	bySpelling sameness = iota // as Equal does: what storage must keep apart
	byCell                     // as Compare does: what makes a cell
)

func (s sameness) same(a, b ESValue) bool {
	if s == byCell {
		return a == b || a.Compare(b) == 0
	}
	return a.Equal(b)
}

// hash agrees with same.
func (s sameness) hash(v ESValue) uint64 {
	hash := uint64(v.kind)
	if v.name != "" {
		hash ^= keyset.HashText(v.name)
	}
	switch v.form {
	case formNumber:
		return keyset.Mix(hash, unsignedZero(v.a))
	case formBigInt:
		if f, accuracy := v.exactNumber().Float64(); accuracy == big.Exact {
			return s.hash(Float(f).Named(v.name))
		}
	case formInstant, formSlot:
		for i := range v.boundCount() {
			hash = s.mixInstant(hash, v.bound(i))
		}
		return hash
	case formPoint:
		hash = keyset.Mix(keyset.Mix(hash, unsignedZero(v.a)), unsignedZero(v.b))
		if v.text != "" {
			hash = keyset.Mix(hash, unsignedZero(unpackWord(v.text)))
		}
		return hash
	}
	return keyset.Mix(hash^keyset.HashText(v.canonicalText()), v.a)
}

func (s sameness) mixInstant(hash uint64, at instant.Instant) uint64 {
	if s == byCell {
		at = at.Moment()
	}
	a, b := packInstant(at)
	return keyset.Mix(keyset.Mix(hash, a), b)
}

func unsignedZero(floatBits uint64) uint64 {
	if floatBits == 1<<63 {
		return 0
	}
	return floatBits
}
