package omjson

import (
	"reflect"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Document is an [*Observation], [*ObservationCollection], [*SamplingFeature],
// [*SamplingCollection], [*Timeseries] or [*TimeseriesMetadata].
type Document interface {
	// MarshalJSON writes compact JSON, always the same for the same document.
	MarshalJSON() ([]byte, error)
	// UnmarshalJSON reads under the default limits. Null, or an error, leaves the target as it is.
	UnmarshalJSON(data []byte) error
	// Validate lists what the function Validate would for the document's JSON, with pointers as the only places.
	Validate() []*obsjson.Error

	isDocument()
}

// Decode reads a document of whichever type its members show. The result holds no reference
// to data. An error is an [*obsjson.Error]; under options.Strict, so is a failed requirement.
func Decode(data []byte, options *obsjson.DecodeOptions) (Document, error) {
	opts := optional.OrZero(options)
	scrutiny := syntax.ErrorsOnly
	if opts.Strict {
		scrutiny = syntax.UpToFirstError
	}
	var document Document
	if errs := read(data, &document, opts.Limits, scrutiny); len(errs) > 0 {
		return nil, errs[max(0, slices.IndexFunc(errs, func(e *obsjson.Error) bool { return !e.Finding }))]
	}
	return document, nil
}

// Validate lists, in the order of their places, the requirements that a document fails and
// the error, if any, that keeps it from being read. It returns nil if there is none.
func Validate(data []byte, options *obsjson.DecodeOptions) []*obsjson.Error {
	return read(data, new(Document), optional.OrZero(options).Limits, syntax.UpToFirstError)
}

func read[T any](data []byte, target *T, limits obsjson.Limits, scrutiny syntax.Scrutiny) (errs []*obsjson.Error) {
	var p syntax.Parser
	d := decoder{limits: (*syntax.Limits)(&limits).Resolved(), scrutiny: scrutiny}
	root, err := p.Parse(data, syntax.JSON, d.limits)
	if err != nil {
		syntax.AsFault(err).Requirement = reqJSON
	} else {
		_, err = d.value(root, reflect.ValueOf(target).Elem())
	}
	for _, offset := range p.NaNs {
		d.report(offset, reqJSON, "found NaN, which JSON does not allow; it is read as null")
	}
	if err != nil {
		d.findings = append(d.findings, syntax.AsFault(err))
	}
	p.Locate(d.findings...)
	for _, fault := range d.findings {
		errs = append(errs, (*obsjson.Error)(fault))
	}
	return errs
}

func unmarshal[T any](data []byte, target *T) error {
	if string(data) == "null" {
		return nil
	}
	var fresh T
	if errs := read(data, &fresh, obsjson.Limits{}, syntax.ErrorsOnly); len(errs) > 0 {
		return errs[0]
	}
	*target = fresh
	return nil
}

func validate[T any](value T) []*obsjson.Error {
	data, err := marshal(value)
	if err != nil {
		return []*obsjson.Error{syntax.AsError[obsjson.Error](err)}
	}
	errs := read(data, new(T), obsjson.Limits(syntax.Unlimited()), syntax.UpToFirstError)
	for _, e := range errs {
		e.Offset, e.Line, e.Column = -1, 0, 0
	}
	return errs
}
