package obsjson

import (
	"bytes"
	"unicode/utf8"
)

// This file has the methods by which YAML, XML, TOML, gob and their like carry our types.
// Those packages see only exported fields, of which our types have next to none.

// MarshalText is MarshalJSON, for formats such as YAML and XML, which then hold the JSON as a string.
func (o Observation) MarshalText() ([]byte, error) { return asText(o.MarshalJSON()) }

// MarshalText is MarshalJSON, as [Observation.MarshalText] is.
func (l Ilist) MarshalText() ([]byte, error) { return asText(l.MarshalJSON()) }

// MarshalText is MarshalJSON, as [Observation.MarshalText] is. It also lets a value be the key of a JSON object.
func (v ESValue) MarshalText() ([]byte, error) { return asText(v.MarshalJSON()) }

// MarshalText is MarshalJSON, as [Observation.MarshalText] is.
func (r Row) MarshalText() ([]byte, error) { return asText(r.MarshalJSON()) }

// asText escapes the two characters that JSON allows and XML does not, which encoding/xml
// would replace without a word.
func asText(data []byte, err error) ([]byte, error) {
	data = bytes.ReplaceAll(data, utf8.AppendRune(nil, 0xfffe), []byte(`\ufffe`))
	return bytes.ReplaceAll(data, utf8.AppendRune(nil, 0xffff), []byte(`\uffff`)), err
}

// UnmarshalText is UnmarshalJSON.
func (o *Observation) UnmarshalText(text []byte) error { return o.UnmarshalJSON(text) }

// UnmarshalText is UnmarshalJSON.
func (l *Ilist) UnmarshalText(text []byte) error { return l.UnmarshalJSON(text) }

// UnmarshalText is UnmarshalJSON.
func (v *ESValue) UnmarshalText(text []byte) error { return v.UnmarshalJSON(text) }

// MarshalBinary is MarshalCBOR, for formats such as gob.
func (o Observation) MarshalBinary() ([]byte, error) { return o.MarshalCBOR() }

// MarshalBinary is MarshalCBOR, for formats such as gob.
func (l Ilist) MarshalBinary() ([]byte, error) { return l.MarshalCBOR() }

// MarshalBinary is MarshalCBOR, for formats such as gob.
func (v ESValue) MarshalBinary() ([]byte, error) { return v.MarshalCBOR() }

// UnmarshalBinary is UnmarshalCBOR.
func (o *Observation) UnmarshalBinary(data []byte) error { return o.UnmarshalCBOR(data) }

// UnmarshalBinary is UnmarshalCBOR.
func (l *Ilist) UnmarshalBinary(data []byte) error { return l.UnmarshalCBOR(data) }

// UnmarshalBinary is UnmarshalCBOR.
func (v *ESValue) UnmarshalBinary(data []byte) error { return v.UnmarshalCBOR(data) }

// IsZero reports whether the observation holds nothing at all. The tag options "omitzero"
// of JSON and "omitempty" of YAML go by it.
func (o Observation) IsZero() bool {
	return o.Ilist.IsZero() && o.Name == "" && o.ID == "" && len(o.parameters.all())+len(o.userData.all()) == 0
}

// IsZero reports whether the list holds nothing at all, as [Observation.IsZero] does.
func (l Ilist) IsZero() bool {
	return l.Len() == 0 && len(l.features()) == 0 && l.ResultName() == keyResult
}

// IsZero is IsNull, under the name by which [Observation.IsZero] is known to encoders.
func (v ESValue) IsZero() bool { return v.IsNull() }

// IsZero reports whether the row is of no list. Encoders go by it as by [Observation.IsZero].
func (r Row) IsZero() bool { return r.list == nil }
