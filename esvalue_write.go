package obsjson

import (
	"math"
	"strconv"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// value writes v as an item of a feature of the given kind, as valueReader.value reads it,
// with a type key or an empty name wherever it would otherwise read back as something else.
func (w *writer) value(v ESValue, kind Kind) {
	announced, nameIsType := KindNamed, false
	if v.name != "" {
		announced, nameIsType = typeKind(v.name)
	}
	var typeKey string
	switch {
	case v.form == formExtern:
		typeKey = v.text[:v.a]
	case kind == KindNamed && (v.kind != KindNamed || nameIsType),
		kind != KindNamed && nameIsType && announced == kind && v.form != formNone:
		typeKey = typeKeys[v.kind]
	default:
		w.nameAndContent(v)
		return
	}
	w.openObject(1)
	w.key(typeKey)
	w.nameAndContent(v)
	w.closeObject()
}

func (w *writer) nameAndContent(v ESValue) {
	switch {
	case v.form == formNone && v.kind != KindNamed && (v.kind != KindDatation || !isInstant(v.name)):
		w.text(v.name)
	case v.name != "" || v.form == formJSON && isSoleMember(v.text):
		w.openObject(1)
		w.key(v.name)
		w.content(v)
		w.closeObject()
	default:
		w.content(v)
	}
}

func isInstant(text string) bool {
	_, match := instant.Parse(text)
	return match != instant.None
}

// isSoleMember reports whether stored JSON is an object of exactly one member.
func isSoleMember(text string) bool {
	if text[0] != '{' || text == "{}" {
		return false
	}
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case c == ',' && depth == 1:
			return false
		}
	}
	return true
}

func (w *writer) content(v ESValue) {
	switch v.form {
	case formNone:
		w.number(math.NaN())
	case formBool:
		w.boolean(v.a == 1)
	case formNumber:
		w.number(v.number())
	case formString:
		w.text(v.text)
	case formJSON:
		w.stored(v.text, w.half)
	case formBigInt, formProperty:
		w.stored(v.text, false)
	case formExtern:
		w.stored(v.text[v.a:], false)
	case formInstant:
		w.instant(v.bound(0))
	case formSlot:
		w.slot(v)
	case formPoint:
		w.position(v.position())
	case formPolygon:
		if w.cbor {
			w.rings(v.rings())
		} else {
			w.stored(v.text, false)
		}
	case formInvalid:
		w.fail(v.Err())
	}
}

func (w *writer) slot(v ESValue) {
	w.openArray(v.boundCount() / 2)
	for i := 0; i < v.boundCount(); i += 2 {
		w.openArray(2)
		w.instant(v.bound(i))
		w.instant(v.bound(i + 1))
		w.closeArray()
	}
	w.closeArray()
}

// list writes a column in brackets. The member's name is for an error's pointer.
func (w *writer) list(c *column, kind Kind, member string) {
	w.openArray(c.len())
	failed := -1
	switch {
	case len(c.numbers) > 0:
		failed = w.numbersAndOthers(c, kind)
	case len(c.instants) > 0 && kind == KindDatation:
		for _, at := range c.instants {
			w.instant(at)
		}
	case len(c.points) > 0 && kind == KindLocation && !w.cbor:
		w.buf = syntax.AppendJSONPoints(w.buf, c.points)
	case len(c.points) > 0 && kind == KindLocation && !w.scaled:
		w.buf = syntax.AppendCBORPoints(w.buf, c.points)
	case len(c.points) > 0 && kind == KindLocation:
		for _, point := range c.points {
			w.position(position{Point: point})
		}
	case kind == KindProperty && !w.cbor && w.storedProperties(c.values):
	default:
		for i := 0; i < c.len() && w.err == nil; i++ {
			w.value(c.at(i), kind)
			failed = i
		}
	}
	if w.err != nil && failed >= 0 {
		w.placeError("/" + syntax.PointerToken(member) + "/" + strconv.Itoa(failed))
	}
	w.closeArray()
}

// numbersAndOthers writes a column of numbers in runs, each up to the next stand-in.
// It returns the position of an item that could not be written, or -1.
func (w *writer) numbersAndOthers(c *column, kind Kind) (failed int) {
	for start := 0; start < len(c.numbers); {
		end := c.nextStandIn(start)
		if failed := w.numbers(c.numbers[start:end]); failed >= 0 {
			return start + failed
		}
		if end < len(c.numbers) && w.err == nil {
			if w.value(c.at(end), kind); w.err != nil {
				return end
			}
		}
		start = end + 1
	}
	return -1
}

// numbers returns the position of a number that could not be written, or -1.
func (w *writer) numbers(numbers []float64) (failed int) {
	if w.cbor {
		w.buf = syntax.AppendCBORNumbers(w.buf, numbers, w.half)
		return -1
	}
	if w.buf, failed = syntax.AppendJSONNumbers(w.buf, numbers); failed >= 0 {
		w.number(numbers[failed]) // for its error
	}
	return failed
}

// storedProperties writes a list of unnamed properties, whose JSON is at hand, or else nothing.
func (w *writer) storedProperties(values []ESValue) bool {
	buf := w.buf
	for i := range values {
		if values[i].form != formProperty || values[i].name != "" {
			return false
		}
		buf = append(append(buf, values[i].text...), ',')
	}
	w.buf = buf
	return true
}

// definedMember writes a column, without brackets around a single value that needs none.
func (w *writer) definedMember(c *column, kind Kind, member string) {
	switch {
	case c.len() != 1:
	case len(c.instants) == 1 && kind == KindDatation:
		w.instant(c.instants[0])
		return
	case len(c.points) == 1 && kind == KindLocation:
		w.position(position{Point: c.points[0]})
		return
	default:
		v := c.at(0)
		isArray := v.form == formJSON && v.text[0] == '[' || kind != KindNamed && (v.form == formSlot || v.form == formPolygon)
		if !v.IsNull() && (!isArray || v.name != "") {
			if w.value(v, kind); w.err != nil {
				w.placeError("/" + member)
			}
			return
		}
	}
	w.list(c, kind, member)
}
