package obsjson

import (
	"errors"
	"strings"

	"github.com/obsjson/obsjson/internal/optional"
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
	var fresh Observation
	if err := decode(&fresh, data, language, m, nil); err != nil {
		return err
	}
	*o = fresh
	return nil
}

// decode fills o, of which an Ilist uses only the embedded part.
func decode(o *Observation, data []byte, language syntax.Language, m model, options *DecodeOptions) error {
	var r reader
	var limits *Limits
	if r.model = m; options != nil {
		if limits = &options.Limits; options.Strict {
			r.scrutiny = syntax.UpToFirstError
		}
	}
	if err := r.read(o, data, language, limits.resolved()); err != nil {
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
	return nil
}

// Validate lists the errors and findings of an observation or an indexed list, in the order
// of their places, or returns nil if there is none. A finding is something that [Decode]
// accepts unless it is strict. Validate goes on past a bad value, but not past a fault in
// the syntax or the structure.
func Validate(data []byte, options *DecodeOptions) []*Error {
	limits, m := optional.OrZero(options).Limits, observationModel
	if len(data) <= limits.resolved().MaxBytes && IsIlist(data) {
		m = ilistModel
	}
	return validate(data, m, limits.resolved())
}

// Validate lists the findings that the list's JSON would have, or why it cannot be written.
func (l Ilist) Validate() []*Error { return validateEncoded(l, ilistModel) }

// Validate lists the findings that the observation's JSON would have, such as a null in a
// feature or a position out of range, or why it cannot be written. Places are pointers only.
func (o Observation) Validate() []*Error { return validateEncoded(o, observationModel) }

// validateEncoded validates the JSON of a document that is in memory. The caller never sees that
// text, so its offsets, lines and columns are dropped.
func validateEncoded(d Encodable, m model) []*Error {
	data, err := d.AppendTo(nil, nil)
	if err != nil {
		return []*Error{syntax.AsError[Error](err)}
	}
	errs := validate(data, m, syntax.Unlimited())
	for _, e := range errs {
		e.Offset, e.Line, e.Column = -1, 0, 0
	}
	return errs
}

func validate(data []byte, m model, limits syntax.Limits) (errs []*Error) {
	r := reader{model: m}
	r.scrutiny = syntax.Everything
	if err := r.read(new(Observation), data, syntax.Detect(data), limits); err != nil {
		r.findings = append(r.findings, syntax.AsFault(err))
	}
	r.parser.Locate(r.findings...)
	for _, fault := range r.findings {
		errs = append(errs, (*Error)(fault))
	}
	return errs
}

// UnmarshalJSON reads a value as it stands among results.
func (v *ESValue) UnmarshalJSON(data []byte) error { return v.unmarshal(data, syntax.JSON) }

// UnmarshalCBOR is UnmarshalJSON for CBOR.
func (v *ESValue) UnmarshalCBOR(data []byte) error { return v.unmarshal(data, syntax.CBOR) }

func (v *ESValue) unmarshal(data []byte, language syntax.Language) error {
	value, err := parseValue(data, language, KindNamed, (*Limits)(nil).resolved())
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

// Scan reads a column of JSON or CBOR. NULL gives an empty list.
func (l *Ilist) Scan(source any) error { return scan(l, source, DecodeIlist) }

// Scan reads a column of JSON or CBOR. NULL gives an empty observation.
func (o *Observation) Scan(source any) error { return scan(o, source, Decode) }

// scan is Scan for either type. It changes the target only on success.
func scan[T any](target *T, source any, decode func([]byte, *DecodeOptions) (*T, error)) (err error) {
	fresh := new(T)
	switch source := source.(type) {
	case nil:
	case []byte:
		fresh, err = decode(source, nil)
	case string:
		fresh, err = decode([]byte(source), nil)
	default:
		err = invalidf("cannot scan a %T, expected text or bytes", source)
	}
	if err == nil {
		*target = *fresh
	}
	return err
}

// Flatten replaces each result that is an observation or an indexed list with that document's
// rows, at any depth. They take the features of the outer row too, and a feature that a row
// lacks is null. Nothing is lost on the way:
//   - where both have a feature and disagree, the outer value goes to "outer_" and its name;
//   - a nested name, id, parameter, user data or result name becomes a feature "inner_" and its key;
//   - a nested document without rows stays as it is;
//   - a feature value that no row has is kept, in the outer list as in a nested one.
//
// On an error the list stays as it is.
func (l *Ilist) Flatten(limits *Limits) error {
	flat, err := flattener{ilistModel, limits.resolved(), decodeNested}.flatten(l)
	if err == nil {
		*l = *flat
	}
	return err
}

// Flatten is [Ilist.Flatten], where a nested list is first converted as by [FromIlist].
func (o *Observation) Flatten(limits *Limits) error {
	flat, err := flattener{observationModel, limits.resolved(), decodeNested}.flatten(&o.Ilist)
	if err != nil || flat == &o.Ilist {
		return err
	}
	if err := o.withRows(flat).check(); err != nil { // a nested feature may have the name of user data
		return err
	}
	o.Ilist = *flat
	return nil
}

// decodeNested returns the document that a result holds and its model, or nil if it holds none.
func decodeNested(result ESValue, limits syntax.Limits) (*Observation, model, error) {
	m := observationModel
	switch typeName, _ := result.ExternType(); strings.TrimPrefix(typeName, "$") {
	case typeObservation, typeObs:
	case "ilist":
		m = ilistModel
	default:
		return nil, m, nil
	}
	inner := new(Observation)
	err := decode(inner, []byte(result.text[result.a:]), syntax.JSON, m, &DecodeOptions{Limits: Limits(limits)})
	return inner, m, err
}
