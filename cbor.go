package obsjson

import (
	"math"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// MarshalCBOR writes the plain profile. [Ilist.AppendTo] writes the others.
func (l Ilist) MarshalCBOR() ([]byte, error) { return l.AppendTo(nil, &EncodeOptions{Format: CBOR}) }

// MarshalCBOR writes the plain profile. [Observation.AppendTo] writes the others.
func (o Observation) MarshalCBOR() ([]byte, error) {
	return o.AppendTo(nil, &EncodeOptions{Format: CBOR})
}

// UnmarshalCBOR reads any profile, as [Observation.UnmarshalCBOR] does.
func (l *Ilist) UnmarshalCBOR(data []byte) error { return l.unmarshal(data, true) }

// UnmarshalCBOR reads any profile, under the default [Limits]. Null leaves o as it is.
//
// For a whole document call it, or [Decode], directly: the Unmarshal function of
// fxamacker/cbor refuses arrays of more than 131,072 items before it gets here.
func (o *Observation) UnmarshalCBOR(data []byte) error { return o.unmarshal(data, true, true) }

func (w *writer) cborInstant(at instant.Instant) {
	isWholeUTC := at == instant.Instant{Sec: at.Sec}
	if w.compact && (isWholeUTC || w.options.EpochInstants) {
		if seconds, ok := at.Epoch(); ok {
			w.buf = syntax.AppendCBOREpoch(w.buf, seconds)
			return
		}
	}
	w.buf = syntax.AppendCBORInstant(w.buf, at, &w.run)
}

func (w *writer) cborPosition(p position) {
	if p.hasAltitude {
		w.openArray(3)
	} else {
		w.openArray(2)
	}
	w.cborDegrees(p.Lon())
	w.cborDegrees(p.Lat())
	if p.hasAltitude {
		w.buf = syntax.AppendCBORNumber(w.buf, p.altitude, false)
	}
}

func (w *writer) cborDegrees(degrees float64) {
	if !w.scaled {
		w.buf = syntax.AppendCBORNumber(w.buf, degrees, false)
		return
	}
	scaled := math.Round(degrees * coordinateScale)
	if w.options.RoundCoordinates && scaled == 0 {
		scaled = 0 // not negative zero
	}
	if n, ok := syntax.AsInteger(scaled); ok && (w.options.RoundCoordinates || scaled/coordinateScale == degrees) {
		w.buf = syntax.AppendCBORInt(w.buf, n)
	} else {
		w.buf = syntax.AppendCBORFloat(w.buf, degrees)
	}
}

func (w *writer) storedAsCBOR(text string, half bool) []byte {
	propertyType, unit, length := scanPlainProperty(text)
	if length == 0 {
		return syntax.Reparse(text).AppendCBOR(w.buf, half)
	}
	w.openObject(1 + min(len(unit), 1))
	w.key(propertyKeys[0])
	w.text(propertyType)
	if unit != "" {
		w.key(propertyKeys[1])
		w.text(unit)
	}
	return w.buf
}

// code writes an integer key of the compact profiles.
func (w *writer) code(code int) { w.buf = syntax.AppendCBORInt(w.buf, int64(code)) }

// compactIndexed writes the features and results of the compact profiles, all under integer keys.
func (w *writer) compactIndexed(d *document) {
	w.code(codeOrder)
	w.order(d)
	w.code(codeFeatures)
	w.openArray(len(d.features))
	for i := range d.features {
		w.list(&d.features[i].values, kindIn(d.typed, d.features[i].name), d.features[i].name)
	}
	if d.hasResults() {
		w.code(codeResult)
		w.results(d, false)
	}
	if !d.typed {
		w.code(codeResultName)
		w.text(d.list.ResultName())
	}
}
