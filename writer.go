package obsjson

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// writer writes JSON or CBOR; its zero value writes JSON. In JSON every value is followed
// by a comma, which closing the container takes back. It keeps the first error and goes on.
type writer struct {
	buf     []byte
	err     error
	options EncodeOptions
	run     instant.Run
	cbor    bool
	compact bool // the compact or tiny profile
	scaled  bool // coordinates are integers where they can be
	half    bool // numbers are rounded to half precision
}

func (w *writer) start(dst []byte, options *EncodeOptions) {
	w.buf = dst
	if options == nil {
		return
	}
	w.options, w.err = options.resolved()
	w.cbor, w.compact = w.options.Format >= CBOR, w.options.Format >= CBORCompact
	w.scaled = w.compact
}

// whole returns the output of a single value.
func (w *writer) whole() []byte {
	if w.cbor {
		return w.buf
	}
	return w.buf[:len(w.buf)-1]
}

// finish returns what was appended to dst with it, or dst alone after an error.
func (w *writer) finish(dst []byte) ([]byte, error) {
	if w.err != nil {
		return dst, w.err
	}
	if w.options.Indent == "" {
		return w.whole(), nil
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, w.whole()[len(dst):], "", w.options.Indent); err != nil {
		return dst, invalidf("cannot indent: %v", err)
	}
	return append(dst, indented.Bytes()...), nil
}

func (w *writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// openObject and openArray need the count for CBOR only.
func (w *writer) openObject(count int) { w.open(syntax.MajorMap, '{', count) }
func (w *writer) openArray(count int)  { w.open(syntax.MajorArray, '[', count) }
func (w *writer) closeObject()         { w.close('}') }
func (w *writer) closeArray()          { w.close(']') }

func (w *writer) open(major, opener byte, count int) {
	if w.cbor {
		w.buf = syntax.AppendHead(w.buf, major, uint64(count))
	} else {
		w.buf = append(w.buf, opener)
	}
}

func (w *writer) close(closer byte) {
	if !w.cbor {
		w.buf = append(syntax.Close(w.buf, closer), ',')
	}
}

func (w *writer) key(key string) {
	if w.cbor {
		w.buf = syntax.AppendCBORText(w.buf, key)
	} else {
		w.buf = appendKey(w.buf, key)
	}
}

func (w *writer) text(text string) {
	if w.cbor {
		w.buf = syntax.AppendCBORText(w.buf, text)
	} else {
		w.buf = append(syntax.AppendString(w.buf, text), ',')
	}
}

// number writes NaN as null.
func (w *writer) number(f float64) {
	switch {
	case w.cbor:
		w.buf = syntax.AppendCBORNumber(w.buf, f, w.half)
	case math.IsNaN(f):
		w.buf = append(w.buf, "null,"...)
	case math.IsInf(f, 0):
		w.fail(invalidf("JSON cannot hold the number %v; CBOR can", f))
	default:
		w.buf = syntax.AppendJSONItem(w.buf, f)
	}
}

func (w *writer) boolean(b bool) {
	if w.cbor {
		w.buf = syntax.AppendCBORBool(w.buf, b)
	} else {
		w.buf = append(strconv.AppendBool(w.buf, b), ',')
	}
}

// stored writes compact JSON that we keep as text.
func (w *writer) stored(text string, half bool) {
	if w.cbor {
		w.buf = w.storedAsCBOR(text, half)
	} else {
		w.buf = append(append(w.buf, text...), ',')
	}
}

func (w *writer) instant(at instant.Instant) {
	if w.cbor {
		w.cborInstant(at)
	} else {
		w.buf = append(w.run.Append(append(w.buf, '"'), at), '"', ',')
	}
}

func (w *writer) position(p position) {
	if w.cbor {
		w.cborPosition(p)
		return
	}
	buf := syntax.AppendJSONItem(syntax.AppendJSONItem(append(w.buf, '['), p.Lon()), p.Lat())
	if p.hasAltitude {
		buf = syntax.AppendJSONItem(buf, p.altitude)
	}
	w.buf = buf
	w.closeArray()
}

func (w *writer) rings(rings [][]position) {
	w.openArray(len(rings))
	for _, ring := range rings {
		w.openArray(len(ring))
		for _, p := range ring {
			w.position(p)
		}
		w.closeArray()
	}
	w.closeArray()
}
