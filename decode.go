package obsjson

import (
	"errors"

	"github.com/obsjson/obsjson/internal/syntax"
)

// DecodeOptions say how to read. The zero value, like nil, accepts findings and has the default limits.
type DecodeOptions struct {
	// Strict refuses a document that has a finding, as [Validate] lists them.
	Strict bool
	Limits Limits
}

// Decode reads an observation from JSON or CBOR, whichever data is, in any revision or
// profile. The result holds no reference to data. An error is an [*Error].
func Decode(data []byte, options *DecodeOptions) (*Observation, error) {
	o := new(Observation)
	if err := decode(o, data, syntax.Detect(data), observationModel, options); err != nil {
		return nil, err
	}
	return o, nil
}

// DecodeIlist is [Decode] for an indexed list.
func DecodeIlist(data []byte, options *DecodeOptions) (*Ilist, error) {
	var o Observation
	if err := decode(&o, data, syntax.Detect(data), ilistModel, options); err != nil {
		return nil, err
	}
	return &o.Ilist, nil
}

// IsIlist reports whether data is meant as an indexed list and not as an observation,
// that is, whether it is for [DecodeIlist]. It does not check the document.
func IsIlist(data []byte) bool {
	r := reader{model: observationModel}
	if r.parser.Start(data, syntax.Detect(data), probeLimits()) != nil {
		return false
	}
	// What was seen before a fault is evidence enough.
	if err := r.scan(); !errors.Is(err, errNoObject) {
		return r.looksLikeIlist()
	}
	mark := r.parser.Mark()
	if root, err := r.parser.Value(); err == nil {
		return isBareColumns(root)
	}
	r.parser.Rewind(mark)
	_, isArray := r.parser.Open(syntax.Array)
	_, startsWithColumn := r.parser.Open(syntax.Array)
	return isArray && startsWithColumn
}

// UnmarshalJSON reads a list as [Observation.UnmarshalJSON] reads an observation.
func (l *Ilist) UnmarshalJSON(data []byte) error { return l.unmarshal(data, syntax.JSON) }

// UnmarshalJSON reads an observation under the default [Limits]. Null leaves o as it is,
// and so does an error. Calling it directly spares the two passes that [json.Unmarshal]
// makes first, and accepts the NaN, byte-order marks and UTF-16 that those refuse.
func (o *Observation) UnmarshalJSON(data []byte) error {
	return o.unmarshal(data, syntax.JSON, observationModel)
}

// unmarshal reads through an Observation, since the decoder fills one of those.
func (l *Ilist) unmarshal(data []byte, language syntax.Language) error {
	holder := Observation{Ilist: *l}
	err := holder.unmarshal(data, language, ilistModel)
	*l = holder.Ilist
	return err
}

// unmarshal takes null for "no change", as encoding/json asks of an Unmarshaler.
func (o *Observation) unmarshal(data []byte, language syntax.Language, m model) error {
	if language == syntax.CBOR && string(data) == "\xf6" || language == syntax.JSON && string(data) == "null" {
		return nil
	}
	return decode(o, data, language, m, nil)
}

// resolved returns what the options, which may be nil, ask of a reader.
func (o *DecodeOptions) resolved() (limits syntax.Limits, scrutiny syntax.Scrutiny) {
	if o == nil {
		return defaultLimits, scrutiny
	}
	if o.Strict {
		scrutiny = syntax.UpToFirstError
	}
	return o.Limits.resolved(), scrutiny
}

// decode replaces o, of which an Ilist uses only the embedded part, unless there is an error.
func decode(o *Observation, data []byte, language syntax.Language, m model, options *DecodeOptions) error {
	how := passOptions{language: language, model: m, limits: &defaultLimits}
	if options != nil {
		var own syntax.Limits
		own, how.scrutiny = options.resolved()
		how.limits = &own
	}
	if how.read(o, data) > 0 {
		return nil
	}
	return decodeGenerally(o, data, language, m, options)
}

func decodeGenerally(o *Observation, data []byte, language syntax.Language, m model, options *DecodeOptions) error {
	r := reader{model: m}
	limits, scrutiny := options.resolved()
	r.scrutiny = scrutiny
	var fresh Observation
	if err := r.read(&fresh, data, language, limits); err != nil {
		return located(&r.parser, err)
	}
	if len(r.findings) > 0 {
		first := r.findings[0]
		for _, finding := range r.findings {
			if finding.Offset < first.Offset {
				first = finding
			}
		}
		return located(&r.parser, first)
	}
	*o = fresh
	return nil
}

// UnmarshalJSON reads a value as it stands among results.
func (v *ESValue) UnmarshalJSON(data []byte) error { return v.unmarshal(data, syntax.JSON) }

// UnmarshalCBOR is UnmarshalJSON for CBOR.
func (v *ESValue) UnmarshalCBOR(data []byte) error { return v.unmarshal(data, syntax.CBOR) }

func (v *ESValue) unmarshal(data []byte, language syntax.Language) error {
	value, err := parseValue(data, language, KindNamed, defaultLimits)
	if err == nil {
		*v = value
	}
	return err
}

// UnmarshalText is UnmarshalJSON.
func (o *Observation) UnmarshalText(text []byte) error { return o.UnmarshalJSON(text) }

// UnmarshalText is UnmarshalJSON.
func (l *Ilist) UnmarshalText(text []byte) error { return l.UnmarshalJSON(text) }

// UnmarshalText is UnmarshalJSON.
func (v *ESValue) UnmarshalText(text []byte) error { return v.UnmarshalJSON(text) }

// UnmarshalBinary is UnmarshalCBOR.
func (o *Observation) UnmarshalBinary(data []byte) error { return o.UnmarshalCBOR(data) }

// UnmarshalBinary is UnmarshalCBOR.
func (l *Ilist) UnmarshalBinary(data []byte) error { return l.UnmarshalCBOR(data) }

// UnmarshalBinary is UnmarshalCBOR.
func (v *ESValue) UnmarshalBinary(data []byte) error { return v.UnmarshalCBOR(data) }
