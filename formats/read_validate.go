package formats

import (
	"errors"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Validate is [Reader.Read] that returns all the errors and findings of the next document in place of its rows, as
// [obsjson.Validate] does. The error is [io.EOF] at the end, or else a failure to read that is no fault of a document.
func (r *Reader) Validate() (faults []*obsjson.Error, notes []obsjson.Note, err error) {
	if r.source != nil {
		var o *obsjson.Observation
		if o, notes, err = r.readSource(); err == nil {
			return o.Validate(), notes, nil
		}
	} else {
		err = r.nextText(func(data []byte) error {
			faults, notes = r.faultsOf(data)
			var all []error // joined, so that the stream gives each its place
			for _, fault := range faults {
				all = append(all, fault)
			}
			return errors.Join(all...)
		})
	}
	var fault *obsjson.Error
	switch {
	case faults != nil:
		return faults, notes, nil
	case errors.As(err, &fault):
		return []*obsjson.Error{fault}, notes, nil
	}
	return nil, notes, err
}

func (r *Reader) faultsOf(data []byte) ([]*obsjson.Error, []obsjson.Note) {
	d, notes, err := r.decode(data)
	switch {
	case r.format.validate != nil:
		return r.format.validate(data, r.options.decodeOptions()), notes
	case err != nil:
		return []*obsjson.Error{syntax.AsError[obsjson.Error](err)}, notes
	}
	return d.Observation.Validate(), notes
}
