package syntax

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/note"
)

// Locate sorts faults by offset and gives each its JSON Pointer and, in JSON, its line and
// column. It takes one pass over the input, which is well formed up to the last offset.
func (p *Parser) Locate(faults ...*Fault) {
	slices.SortStableFunc(faults, func(a, b *Fault) int { return cmp.Compare(a.Offset, b.Offset) })
	w := walker{parser: Parser{data: p.data, cbor: p.cbor, lenient: true, Limits: Unlimited()}}
	w.parser.Limits.MaxDigits = p.Limits.MaxDigits
	place := TextPosition{Line: 1, Column: 1}
	for _, fault := range faults {
		if fault.Offset < 0 {
			continue
		}
		offset := min(int(fault.Offset), len(p.data))
		if p.cbor {
			w.walkCBOR(offset)
		} else {
			w.walkJSON(offset)
			place.Advance(p.data[place.Offset:offset])
			fault.Line, fault.Column = place.Line, place.Column
		}
		fault.Pointer = w.pointer()
	}
}

// TextPosition is a place in text. Lines and columns count from 1, columns in characters.
type TextPosition struct {
	Offset       int64
	Line, Column int
	afterCR      bool
}

// Advance moves the position over text, with lines ending in LF, CRLF or CR.
func (t *TextPosition) Advance(text []byte) {
	t.Offset += int64(len(text))
	// Only the last line has columns to count. A CR elsewhere than before the last LF is rare.
	if body := len(text) - len("\r\n"); body > 0 && text[body+1] == '\n' && !t.afterCR &&
		bytes.IndexByte(text[:body], '\r') < 0 {
		t.Line, t.Column = t.Line+bytes.Count(text, []byte{'\n'}), 1
		return
	}
	for _, c := range text {
		switch {
		case c == '\n' && t.afterCR:
		case c == '\n' || c == '\r':
			t.Line, t.Column = t.Line+1, 1
		case utf8.RuneStart(c):
			t.Column++
		}
		t.afterCR = c == '\r'
	}
}

// walker tracks the containers that are open at a position.
type walker struct {
	parser Parser
	open   []level
}

type level struct {
	Container
	isObject bool
	hasKey   bool
	key      string
	index    int
}

// longestToken keeps many faults under one huge key from each repeating it.
const longestToken = 256

func (w *walker) pointer() string {
	var pointer strings.Builder
	for _, l := range w.open {
		switch {
		case !l.isObject:
			pointer.WriteString("/" + strconv.Itoa(l.index))
		case l.hasKey:
			pointer.WriteString("/" + l.key)
		}
	}
	return pointer.String()
}

// wantsKey returns the innermost container if a key comes next.
func (w *walker) wantsKey() *level {
	if n := len(w.open); n > 0 && w.open[n-1].isObject && !w.open[n-1].hasKey {
		return &w.open[n-1]
	}
	return nil
}

func (l *level) setKey(key string) {
	l.key, l.hasKey = note.PointerToken(Clip(key, longestToken)), true
}

// walkJSON stops at offset, or just after the key that starts there.
func (w *walker) walkJSON(offset int) {
	p := &w.parser
	for p.pos < offset || p.pos == offset && offset < len(p.data) && p.data[offset] == '"' && w.wantsKey() != nil {
		switch c, last := p.data[p.pos], len(w.open)-1; {
		case c == '"':
			text, _, err := p.jsonString(nil)
			if err != nil {
				return
			}
			if object := w.wantsKey(); object != nil {
				object.setKey(string(text))
			}
			continue
		case c == '[' || c == '{':
			w.open = append(w.open, level{isObject: c == '{'})
		case (c == ']' || c == '}') && last >= 0:
			w.open = w.open[:last]
		case c == ',' && last >= 0:
			w.open[last].index++
			w.open[last].hasKey = false
		}
		p.pos++
	}
}

// walkCBOR stops at the item that holds offset, or just after it if it is a key.
func (w *walker) walkCBOR(offset int) {
	p := &w.parser
	for p.pos < offset || p.pos == offset && w.wantsKey() != nil {
		start := p.pos
		if c, ok := p.cborOpen(Array); ok && w.wantsKey() == nil {
			w.enterCBOR(level{Container: c, index: -1})
			continue
		}
		p.pos = start
		if c, ok := p.cborOpen(Object); ok && w.wantsKey() == nil {
			w.enterCBOR(level{Container: c, isObject: true})
			continue
		}
		p.pos, p.depth = start, 0
		item, err := p.Value()
		object := w.wantsKey()
		switch {
		case err != nil || p.pos > offset && (object == nil || item.Kind() != String && item.Kind() != Int):
			p.pos = start
			return
		case object == nil:
			w.nextCBOR()
		case item.Kind() == String:
			object.setKey(item.Text())
		default:
			object.setKey(item.Describe())
		}
		p.release(item)
	}
}

func (w *walker) enterCBOR(l level) {
	w.open = append(w.open, l)
	w.nextCBOR()
}

// nextCBOR moves on to the next item, leaving each container that has no more.
func (w *walker) nextCBOR() {
	for len(w.open) > 0 {
		last := &w.open[len(w.open)-1]
		if more, err := w.parser.cborMore(&last.Container); more || err != nil {
			last.index, last.hasKey = last.index+1, false
			return
		}
		w.open = w.open[:len(w.open)-1]
	}
}
