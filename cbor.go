package obsjson

import (
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has what CBOR adds to the rules of a document (docs/format.md, "CBOR"). The plain
// profile has the same members as JSON. The others have integer keys:
//
//	0  the order, in which 0, 1 and 2 stand for datation, location and property
//	1  the values of each feature, in that order
//	2  the results
//	3  the couplings
//	4  the name of the results, in an Ilist only
//	5  the version and the checksum, where some list is packed (cbor_packed.go)

// MarshalCBOR writes the plain profile. [Ilist.AppendTo] writes the others.
func (l Ilist) MarshalCBOR() ([]byte, error) { return l.AppendTo(nil, &EncodeOptions{Format: CBOR}) }

// MarshalCBOR writes the plain profile. [Observation.AppendTo] writes the others.
func (o Observation) MarshalCBOR() ([]byte, error) {
	return o.encode(nil, &EncodeOptions{Format: CBOR})
}

// UnmarshalCBOR reads any profile, as [Observation.UnmarshalCBOR] does.
func (l *Ilist) UnmarshalCBOR(data []byte) error { return l.unmarshal(data, syntax.CBOR) }

// UnmarshalCBOR reads any profile, under the default [Limits]. Null leaves o as it is.
//
// For a whole document call it, or [Decode], directly: the Unmarshal function of
// fxamacker/cbor refuses arrays of more than 131,072 items before it gets here.
func (o *Observation) UnmarshalCBOR(data []byte) error {
	return o.unmarshal(data, syntax.CBOR, observationModel)
}

// code writes an integer key of the compact profiles.
func (w *writer) code(code int) { w.Buf = syntax.AppendCBORInt(w.Buf, int64(code)) }

// raw writes an item that is encoded already, and reports whether there was one.
func (w *writer) raw(item []byte) bool {
	w.Buf = append(w.Buf, item...)
	return item != nil
}

// compactIndexed writes the features and results of the compact profiles, all under integer keys.
func (w *writer) compactIndexed(d *document) {
	w.code(codeOrder)
	w.order(d)
	w.code(codeFeatures)
	w.OpenArray(len(d.features))
	for i := range d.features {
		if f := &d.features[i]; d.packed == nil || !w.raw(d.packed.features[i]) {
			w.list(&f.values, d.model.kindOf(f.name), f.name)
		}
	}
	if d.hasResults() {
		if w.code(codeResult); d.packed == nil || !w.raw(d.packed.results) {
			w.results(d)
		}
	}
	if d.model == ilistModel {
		w.code(codeResultName)
		w.Text(d.list.ResultName())
	}
}

// The integer keys of the compact, tiny and packed profiles.
const (
	codeOrder = iota
	codeFeatures
	codeResult
	codeCoupled
	codeResultName
	codeSeal
)
