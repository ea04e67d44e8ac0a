package obsjson

import (
	"io"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// CSVWriter writes one table of observations that come one after another. The first that has rows fixes the columns.
type CSVWriter struct {
	out     io.Writer
	options CSVWriteOptions
	layout  *csvLayout   // nil until there is a row
	rowless *Observation // the first, for as long as none has had rows
}

// csvLayout is how the columns of a table are spelt.
type csvLayout struct {
	features   []csvForm
	properties []csvProperty // of a wide table
	results    csvForm       // of a long one
}

// NewCSVWriter returns a writer of one table to w. Nil options are the defaults.
func NewCSVWriter(w io.Writer, options *CSVWriteOptions) *CSVWriter {
	return &CSVWriter{out: w, options: optional.OrZero(options)}
}

// Write writes rows as [Observation.WriteCSV] does. It is an error if they need a column that the table lacks, or a
// mark on one that has none; none of them is then written. A feature that they lack is null, if its column allows.
func (w *CSVWriter) Write(o *Observation) (notes []string, err error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	plan := csvPlan{list: o.take(keyset.Sequence(0, o.Len())), fixed: w.layout}
	if o.Len() == 0 {
		if w.rowless == nil {
			w.rowless = o.Clone()
		}
	} else if err := plan.planAndWrite(w.out, w.options.Wide); err != nil {
		return nil, err
	} else if w.layout == nil {
		w.layout = &plan.layout
	}
	collected := o.notInTable(plan.list)
	if plan.reordered {
		collected.Notef("the rows are gathered into lines, so their order is not kept")
	}
	return note.Texts(listNotes(collected), w.options.Notes), nil
}

// Close writes the header of a table that has no rows. It does not close the output.
func (w *CSVWriter) Close() error {
	if w.layout != nil || w.rowless == nil {
		return nil
	}
	plan := csvPlan{list: w.rowless.take(nil)}
	w.layout = &plan.layout
	return plan.planAndWrite(w.out, false)
}

// fixedFeatures returns the features in the order of the table's, with null for one that is lacking.
func (t *csvPlan) fixedFeatures(features []feature) []feature {
	if t.fixed == nil {
		return features
	}
	for i := range features {
		if f := &features[i]; !slices.ContainsFunc(t.fixed.features,
			func(form csvForm) bool { return form.name == f.name }) &&
			!everyValue(&f.values, ESValue.IsNull) {
			t.misfit("have the feature " + syntax.Quote(f.name) + ", for which")
		}
	}
	ordered := make([]feature, len(t.fixed.features))
	for i, form := range t.fixed.features {
		if at := findFeature(features, form.name); at >= 0 {
			ordered[i] = features[at]
		} else {
			ordered[i] = constantFeature(form.name, ESValue{})
		}
	}
	return ordered
}

// misfit takes the middle of a sentence.
func (t *csvPlan) misfit(what string) {
	if t.err == nil {
		t.err = invalidf("these rows %s the first rows have fixed no column; to write them all, join them first (%s), "+
			"or use a format without columns, such as JSON rows", what, note.Merge)
	}
}
