package obsjson

import (
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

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
	strictly := passOptions{language: syntax.Detect(data), model: m, limits: &limits, scrutiny: syntax.UpToFirstError}
	if strictly.read(new(Observation), data) > 0 {
		return nil
	}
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
