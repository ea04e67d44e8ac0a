package obsjson

import "github.com/obsjson/obsjson/internal/syntax"

// Validate lists the errors and findings of an observation or an indexed list, in the order
// of their places, or returns nil if there is none. A finding is something that [Decode]
// accepts unless it is strict. Validate goes on past a bad value, but not past a fault in
// the syntax or the structure.
func Validate(data []byte, options *DecodeOptions) []*Error {
	limits := orZero(options).Limits
	return validate(data, len(data) > limits.resolved().MaxBytes || !IsIlist(data), limits.resolved())
}

// Validate lists the findings that the list's JSON would have, or why it cannot be written.
func (l Ilist) Validate() []*Error { return validateEncoded(l, false) }

// Validate lists the findings that the observation's JSON would have, such as a null in a
// feature or a position out of range, or why it cannot be written. Places are pointers only.
func (o Observation) Validate() []*Error { return validateEncoded(o, true) }

func validateEncoded(d Encodable, typed bool) []*Error {
	data, err := d.AppendTo(nil, nil)
	if err != nil {
		return []*Error{asError(err)}
	}
	errs := validate(data, typed, syntax.Unlimited())
	for _, e := range errs {
		e.Offset, e.Line, e.Column = -1, 0, 0
	}
	return errs
}

func validate(data []byte, typed bool, limits syntax.Limits) (errs []*Error) {
	r := reader{typed: typed, persistent: true}
	r.picky = true
	if err := r.read(new(Observation), data, syntax.IsCBOR(data), limits); err != nil {
		r.findings = append(r.findings, syntax.AsFault(err))
	}
	r.parser.Locate(r.findings...)
	for _, fault := range r.findings {
		errs = append(errs, (*Error)(fault))
	}
	return errs
}
