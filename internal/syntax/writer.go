package syntax

import (
	"io"
	"math"
	"strconv"

	"github.com/obsjson/obsjson/internal/instant"
)

// Writer appends JSON or CBOR to Buf. Its zero value writes JSON.
//
// In JSON every value is followed by a comma, which closing its container takes back. That
// spares each caller the question of whether an item is the first.
type Writer struct {
	Buf      []byte
	Language Language
	// Fault is the first thing that could not be written. The Writer goes on after it, so
	// that callers need only look at the end.
	Fault *Fault

	run instant.Run
}

// IsCBOR reports whether the Writer writes CBOR.
func (w *Writer) IsCBOR() bool { return w.Language == CBOR }

// Whole returns Buf once one whole value has been written, without the comma after it.
func (w *Writer) Whole() []byte {
	if w.IsCBOR() {
		return w.Buf
	}
	return w.Buf[:len(w.Buf)-1]
}

// Failf sets Fault, unless there is one already.
func (w *Writer) Failf(format string, args ...any) {
	if w.Fault == nil {
		w.Fault = Faultf(ErrInvalid, -1, format, args...)
	}
}

// OpenObject starts an object. Only CBOR needs the count of its members.
func (w *Writer) OpenObject(count int) { w.open(MajorMap, '{', count) }

// OpenArray starts an array. Only CBOR needs the count of its items.
func (w *Writer) OpenArray(count int) { w.open(MajorArray, '[', count) }

// CloseObject ends an object.
func (w *Writer) CloseObject() { w.close('}') }

// CloseArray ends an array.
func (w *Writer) CloseArray() { w.close(']') }

func (w *Writer) open(major, opener byte, count int) {
	if w.IsCBOR() {
		w.Buf = AppendHead(w.Buf, major, uint64(count))
	} else {
		w.Buf = append(w.Buf, opener)
	}
}

func (w *Writer) close(closer byte) {
	if !w.IsCBOR() {
		w.Buf = append(Close(w.Buf, closer), ',')
	}
}

// Key writes the key of an object's next member.
func (w *Writer) Key(key string) {
	if w.IsCBOR() {
		w.Buf = AppendCBORText(w.Buf, key)
	} else {
		w.Buf = append(AppendString(w.Buf, key), ':')
	}
}

// Text writes a string, which must be valid UTF-8.
func (w *Writer) Text(text string) {
	if w.IsCBOR() {
		w.Buf = AppendCBORText(w.Buf, text)
	} else {
		w.Buf = append(AppendString(w.Buf, text), ',')
	}
}

// Null writes null.
func (w *Writer) Null() { w.Number(math.NaN(), Exact) }

// Number writes NaN as null. An infinity is a fault in JSON.
func (w *Writer) Number(f float64, precision Precision) {
	switch {
	case w.IsCBOR():
		w.Buf = AppendCBORNumber(w.Buf, f, precision)
	case math.IsInf(f, 0):
		w.Failf("JSON cannot hold the number %v; CBOR can", f)
	default:
		w.Buf = appendItemOrNull(w.Buf, f)
	}
}

// Numbers writes each as Number does, and returns the position of one that it could not, or -1.
func (w *Writer) Numbers(numbers []float64, precision Precision) (failed int) {
	if w.IsCBOR() {
		w.Buf = AppendCBORNumbers(w.Buf, numbers, precision)
		return -1
	}
	if w.Buf, failed = AppendJSONNumbers(w.Buf, numbers); failed >= 0 {
		w.Number(numbers[failed], precision) // for its fault
	}
	return failed
}

// Keys writes each as an integer.
func (w *Writer) Keys(keys []uint32) {
	if w.IsCBOR() {
		w.Buf = AppendCBORKeys(w.Buf, keys)
	} else {
		w.Buf = AppendJSONKeys(w.Buf, keys)
	}
}

// Bool writes a boolean.
func (w *Writer) Bool(b bool) {
	if w.IsCBOR() {
		w.Buf = AppendCBORBool(w.Buf, b)
	} else {
		w.Buf = append(strconv.AppendBool(w.Buf, b), ',')
	}
}

// Instant writes an instant as text, in its own spelling.
func (w *Writer) Instant(at instant.Instant) {
	if w.IsCBOR() {
		w.Buf = AppendCBORInstant(w.Buf, at, &w.run)
	} else {
		w.Buf = append(w.run.Append(append(w.Buf, '"'), at), '"', ',')
	}
}

// Instants is Instant for each.
func (w *Writer) Instants(instants []instant.Instant) {
	buf := w.Buf
	if w.IsCBOR() {
		for _, at := range instants {
			buf = AppendCBORInstant(buf, at, &w.run)
		}
	} else {
		for _, at := range instants {
			buf = append(w.run.Append(append(buf, '"'), at), '"', ',')
		}
	}
	w.Buf = buf
}

// Stored writes a value that is kept as compact JSON, such as Node.JSON returns.
func (w *Writer) Stored(text string, precision Precision) {
	if w.IsCBOR() {
		w.Buf = AppendStoredAsCBOR(w.Buf, text, precision)
	} else {
		w.Buf = append(append(w.Buf, text...), ',')
	}
}

// Snippet is a fixed piece of a document, of up to 24 bytes, kept in both languages so that it is copied
// without a call.
type Snippet [CBOR + 1]struct {
	block  [24]byte
	length int
}

// NewSnippet records what write writes. It panics if that is too long.
func NewSnippet(write func(*Writer)) (s Snippet) {
	for language := range s {
		w := Writer{Language: Language(language)}
		write(&w)
		s[language].length = copy(s[language].block[:len(w.Buf)], w.Buf)
	}
	return s
}

// KeySnippets returns a Snippet for each key.
func KeySnippets(keys []string) []Snippet {
	snippets := make([]Snippet, len(keys))
	for i, key := range keys {
		snippets[i] = NewSnippet(func(w *Writer) { w.Key(key) })
	}
	return snippets
}

// Snippet writes s.
func (w *Writer) Snippet(s *Snippet) {
	piece, end := &s[w.Language&1], len(w.Buf)
	if cap(w.Buf)-end < len(piece.block) {
		w.Buf = append(w.Buf, piece.block[:piece.length]...)
		return
	}
	*(*[len(piece.block)]byte)(w.Buf[end:cap(w.Buf)]) = piece.block
	w.Buf = w.Buf[:end+piece.length]
}

// WriteAll does not trust a writer to report a short write.
func WriteAll(w io.Writer, data []byte) error {
	n, err := w.Write(data)
	if err == nil && n < len(data) {
		return io.ErrShortWrite
	}
	return err
}
