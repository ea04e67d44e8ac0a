package influx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// point is an entry, which is a line unless a text in it has line breaks. Its bytes last until the next is parsed.
type point struct {
	line         int
	measurement  []byte
	tags, fields []pair
	time         []byte // empty if it has none

	arena []byte
}

type pair struct {
	key, text []byte
	kind      sheet.Kind
}

// entryEnd returns where the first entry of a text ends, after its line break, or 0 if it has none.
func entryEnd(text []byte) int {
	end := bytes.IndexByte(text, '\n') + 1
	if end == 0 || bytes.IndexByte(text[:end], '"') < 0 || isRemark(text[:end]) {
		return end
	}
	isInFields, isInText := false, false
	for i := len(text) - len(bytes.TrimLeft(text, " ")); i < len(text); i++ {
		switch c, next := text[i], tally.At(text, i+1); {
		case c == '\\' && (isInText || next == ' ' || next == '='):
			i++
		case isInText:
			isInText = c != '"'
		case c == '\n':
			return i + 1
		case c == ' ':
			isInFields = true
		case c == '=' && next == '"' && isInFields:
			isInText, i = true, i+1
		}
	}
	return 0
}

// lastEntryEnd is table.Lines.Cut.
func lastEntryEnd(text []byte) (end int) {
	for length := entryEnd(text); length > 0; length = entryEnd(text[end:]) {
		end += length
	}
	return end
}

// isRemark is true of a comment, and of the statement in the head of an export.
func isRemark(line []byte) bool {
	line = bytes.TrimLeft(line, " \t"+syntax.ByteOrderMark)
	return bytes.HasPrefix(line, []byte("#")) || bytes.HasPrefix(line, []byte("CREATE DATABASE "))
}

// eachPoint goes through a text that starts on some line. It returns the lines that are remarks.
func eachPoint(text []byte, line int, limits syntax.Limits, use func(*point) error) (remarks []sheet.Remark, _ error) {
	var p point
	for len(text) > 0 {
		entry := text[:cmp.Or(entryEnd(text), len(text))]
		p.line, text, line = line, text[len(entry):], line+bytes.Count(entry, []byte{'\n'})
		// Files that were joined may each start with a mark.
		switch entry = bytes.Trim(bytes.TrimPrefix(entry, []byte(syntax.ByteOrderMark)), " \t\r\n"); {
		case len(entry) == 0:
		case isRemark(entry):
			remarks = append(remarks, sheet.Remark{Line: p.line, Text: strings.ToValidUTF8(string(entry), "\uFFFD")})
		default:
			if err := p.parse(entry, limits); err != nil && line == p.line && bytes.IndexByte(entry, '\r') >= 0 {
				return nil, p.placed(errors.New("its lines end in a carriage return, where they need a line feed"))
			} else if err != nil {
				return nil, p.placed(err)
			}
			if err := use(&p); err != nil {
				return nil, p.placed(err)
			}
		}
	}
	return remarks, nil
}

func (p *point) placed(err error) error {
	fault, column, further := (*syntax.Fault)(nil), 1, 0
	if decoding := (*lineprotocol.DecodeError)(nil); errors.As(err, &decoding) {
		err, column, further = decoding.Err, decoding.Column, int(decoding.Line)-1
	}
	if !errors.As(err, &fault) {
		fault = syntax.Faultf(syntax.ErrSyntax, -1, "this is not line protocol: %s", syntax.Clip(err.Error(), 200))
	}
	fault.Line, fault.Column = p.line+further, column
	return fault
}

func (p *point) keep(text []byte) []byte {
	p.arena = append(p.arena, text...)
	return slices.Clip(p.arena[len(p.arena)-len(text):])
}

func (p *point) parse(entry []byte, limits syntax.Limits) error {
	if !utf8.Valid(entry) {
		return errors.New("it is not in UTF-8")
	}
	p.arena, p.tags, p.fields = p.arena[:0], p.tags[:0], p.fields[:0]
	d := lineprotocol.NewDecoderWithBytes(entry)
	d.Next()
	measurement, err := d.Measurement()
	p.measurement = p.keep(measurement)
	for err == nil {
		var key, text []byte
		if key, text, err = d.NextTag(); key == nil {
			break
		}
		p.tags = append(p.tags, pair{p.keep(key), p.keep(text), sheet.String})
	}
	for err == nil {
		key, kind, text, fieldErr := d.NextFieldBytes()
		if err = fieldErr; key == nil {
			break
		}
		err = p.addField(key, kind, text, limits)
	}
	if err != nil {
		return err
	}
	stamp, err := d.TimeBytes()
	switch p.time = p.keep(stamp); {
	case err != nil:
		return err
	case len(p.fields) == 0:
		return errors.New("it has no field")
	case len(stamp) > 0 && !lex.AllDigits(bytes.TrimPrefix(stamp, []byte("-"))), d.Next():
		return errors.New("it does not end in a timestamp")
	}
	return nil
}

func (p *point) addField(key []byte, kind lineprotocol.ValueKind, text []byte, limits syntax.Limits) error {
	if bytes.IndexByte(key, '"') >= 0 { // InfluxDB has this escape too, and its export uses it
		key = bytes.ReplaceAll(key, []byte(`\"`), []byte(`"`))
	}
	field := pair{key: p.keep(key), kind: sheet.Number}
	if kind != lineprotocol.String && len(text) > limits.MaxDigits {
		return limits.TooManyDigits(-1)
	}
	v, err := lineprotocol.NewValueFromBytes(kind, text)
	if err != nil {
		return fmt.Errorf("the field %s is %s: %w", syntax.Quote(string(key)), syntax.Quote(string(text)), err)
	}
	var number [32]byte
	switch kind {
	case lineprotocol.String:
		field.kind = sheet.String
	case lineprotocol.Bool:
		field.kind, text = sheet.Bool, strconv.AppendBool(number[:0], v.BoolV())
	case lineprotocol.Float:
		text = syntax.AppendNumber(number[:0], v.FloatV())
	case lineprotocol.Int:
		text = strconv.AppendInt(number[:0], v.IntV(), 10)
	default:
		text = strconv.AppendUint(number[:0], v.UintV(), 10)
	}
	field.text = p.keep(text)
	p.fields = append(p.fields, field)
	return nil
}

// appendIdentity appends what InfluxDB knows a point by.
func (p *point) appendIdentity(dst []byte) []byte {
	dst = append(dst, p.measurement...)
	for _, tag := range p.tags {
		dst = append(append(append(append(dst, '\n'), tag.key...), '\n'), tag.text...)
	}
	return append(append(dst, '\n'), p.time...)
}

// Detect reports whether the start of an input is line protocol: the head of an export, or a point with a timestamp,
// or only points.
func Detect(start []byte) bool {
	if order := delimited.UTF16Order(start, ""); order != nil {
		start, _ = syntax.DecodeUTF16(start[:len(start)&^1], order)
	}
	if bytes.HasPrefix(start, []byte("# INFLUXDB EXPORT")) || bytes.HasPrefix(start, []byte("# DDL\nCREATE ")) {
		return true
	}
	const cutShort = 512 // a shorter start is likely to be all of the input
	if end := lastEntryEnd(start); end > 0 && len(start) > cutShort {
		start = start[:end]
	}
	isTimed, hasPoint := false, false
	_, err := eachPoint(start, 1, syntax.Unlimited(), func(p *point) error {
		isTimed, hasPoint = isTimed || len(p.time) > 0, true
		return nil
	})
	return isTimed || hasPoint && err == nil
}
