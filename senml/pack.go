package senml

import (
	"encoding/base64"
	"encoding/json"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/fxamacker/cbor/v2"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// packWriter writes records in JSON or CBOR, field by field.
type packWriter struct {
	isCBOR bool
	count  int // of the records
	err    error

	records []byte
	fields  []byte // of the open record
	size    int    // their number
}

var cborMode = sync.OnceValue(func() cbor.EncMode {
	mode, _ := cbor.CoreDetEncOptions().EncMode() // these options are valid
	return mode
})

// appendCBOR writes an item with fxamacker/cbor, which fails for none of these types.
func appendCBOR[T label | string | []byte | cbor.Tag](dst []byte, item T) []byte {
	encoded, _ := cborMode().Marshal(item)
	return append(dst, encoded...)
}

func (w *packWriter) key(l label) {
	if w.size++; w.isCBOR {
		w.fields = appendCBOR(w.fields, l)
	} else {
		w.fields = append(syntax.AppendString(append(w.fields, ','), l.String()), ':')
	}
}

// add takes a number, a text or a boolean, without a name.
func (w *packWriter) add(l label, v obsjson.ESValue) {
	w.key(l)
	w.value(v)
}

func (w *packWriter) value(v obsjson.ESValue) {
	options := obsjson.EncodeOptions{}
	if w.isCBOR {
		options.Format = obsjson.CBOR
	}
	var err error
	if w.fields, err = v.AppendTo(w.fields, &options); err != nil {
		w.err = err
	}
}

// addNumber keeps every digit. In CBOR, that takes a decimal fraction where a float would lose some.
func (w *packWriter) addNumber(l label, n number) {
	w.key(l)
	switch whole, fraction, _ := strings.Cut(n.digits, "."); {
	case n.digits == "" || n.digits == strconv.FormatFloat(n.nearest, 'f', -1, 64):
		w.value(obsjson.Float(n.nearest))
	case w.isCBOR:
		mantissa, _ := new(big.Int).SetString(whole+fraction, 10)
		content := decimalFraction{Exponent: -int32(len(fraction)), Mantissa: *mantissa}
		w.fields = appendCBOR(w.fields, cbor.Tag{Number: tagDecimal &^ majorMask, Content: content})
	default:
		w.fields = append(w.fields, n.digits...)
	}
}

func (w *packWriter) addData(octets []byte) {
	if w.key(dataValue); w.isCBOR {
		w.fields = appendCBOR(w.fields, octets)
	} else {
		w.fields = syntax.AppendString(w.fields, base64.RawURLEncoding.EncodeToString(octets))
	}
}

// addExtension writes the content of any value.
func (w *packWriter) addExtension(label string, v obsjson.ESValue) {
	var content json.RawMessage
	if err := v.Decode(&content); err != nil {
		w.err = err
		return
	}
	if w.size++; w.isCBOR {
		w.fields = syntax.AppendStoredAsCBOR(appendCBOR(w.fields, label), string(content), syntax.Exact)
	} else {
		w.fields = append(append(syntax.AppendString(append(w.fields, ','), label), ':'), content...)
	}
}

func (w *packWriter) endRecord() {
	if w.isCBOR {
		w.records = append(syntax.AppendHead(w.records, syntax.MajorMap, uint64(w.size)), w.fields...)
	} else {
		w.records = append(append(append(w.records, ',', '{'), w.fields[1:]...), '}')
	}
	w.count, w.fields, w.size = w.count+1, w.fields[:0], 0
}

// whole returns the pack, which must have a record.
func (w *packWriter) whole() []byte {
	if w.isCBOR {
		return slices.Insert(w.records, 0, syntax.AppendHead(nil, syntax.MajorArray, uint64(w.count))...)
	}
	w.records[0] = '['
	return append(w.records, ']')
}
