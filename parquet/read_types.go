package parquet

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"unicode/utf8"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/parquet/internal/columns"
)

// This file spells the types of LogicalTypes.md in the specification as the cells of a sheet.

// speller appends the text of a value that is not null.
type speller func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error)

// logicalType also takes the older way to state one. It is nil if there is none.
func logicalType(leaf *columns.Leaf) format.LogicalTypeValue {
	if leaf.LogicalType.Value != nil || !leaf.ConvertedType.Valid {
		return leaf.LogicalType.Value
	}
	millis, micros := pq.Millisecond.TimeUnit(), pq.Microsecond.TimeUnit()
	switch leaf.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		return new(format.StringType)
	case deprecated.Decimal:
		return &format.DecimalType{Scale: leaf.Scale.V}
	case deprecated.Date:
		return new(format.DateType)
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: millis}
	case deprecated.TimestampMicros:
		return &format.TimestampType{IsAdjustedToUTC: true, Unit: micros}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return new(format.IntType)
	default:
		return nil
	}
}

func spellerOf(leaf *columns.Leaf, limits syntax.Limits) speller {
	logical := logicalType(leaf)
	if decimal, ok := logical.(*format.DecimalType); ok {
		return decimalSpeller(int(decimal.Scale), limits)
	}
	switch leaf.Type.V {
	case format.Boolean:
		return always(sheet.Bool, func(dst []byte, v pq.Value) []byte { return strconv.AppendBool(dst, v.Boolean()) })
	case format.Int32, format.Int64:
		return integerSpeller(leaf, logical)
	case format.Float:
		return func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error) { // its shortest decimal, so 0.37 stays so
			f, _ := strconv.ParseFloat(string(strconv.AppendFloat(dst, float64(v.Float()), 'e', -1, 32)[len(dst):]), 64)
			return spellFloat(dst, f)
		}
	case format.Double:
		return func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error) { return spellFloat(dst, v.Double()) }
	case format.Int96:
		return always(sheet.String, appendInt96)
	default:
		return bytesSpeller(leaf, logical)
	}
}

func always(kind sheet.Kind, spell func([]byte, pq.Value) []byte) speller {
	return func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error) { return spell(dst, v), kind, nil }
}

func spellFloat(dst []byte, f float64) ([]byte, sheet.Kind, error) {
	switch {
	case math.IsNaN(f):
		return dst, sheet.Null, nil
	case math.IsInf(f, 0):
		return strconv.AppendFloat(dst, f, 'g', -1, 64), sheet.Number, nil
	}
	return syntax.AppendNumber(dst, f), sheet.Number, nil
}

// integerOf takes one of either size.
func integerOf(v pq.Value) int64 {
	if v.Kind() == pq.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func integerSpeller(leaf *columns.Leaf, logical format.LogicalTypeValue) speller {
	if c, ok := clockOf(leaf); ok {
		return always(sheet.String, func(dst []byte, v pq.Value) []byte { return appendInstant(dst, c.instant(v)) })
	}
	switch t := logical.(type) {
	case *format.TimeType:
		return always(sheet.String, func(dst []byte, v pq.Value) []byte {
			at := clock{perSecond: perSecond(t.Unit)}.instant(v)
			dst = fmt.Appendf(dst, "%02d", at.Sec/3600) // which may be 24
			return at.Time().AppendFormat(dst, ":04:05.999999999")
		})
	case *format.IntType:
		if !t.IsSigned {
			return always(sheet.Number, func(dst []byte, v pq.Value) []byte {
				if v.Kind() == pq.Int32 {
					return strconv.AppendUint(dst, uint64(v.Uint32()), 10)
				}
				return strconv.AppendUint(dst, v.Uint64(), 10)
			})
		}
	}
	return always(sheet.Number, func(dst []byte, v pq.Value) []byte { return strconv.AppendInt(dst, integerOf(v), 10) })
}

// appendInstant spells one beyond the year 9999 so that it is never taken for another.
func appendInstant(dst []byte, at instant.Instant) []byte {
	if !at.IsValid() {
		return fmt.Appendf(dst, "%d seconds from 1970", at.Sec)
	}
	return at.Append(dst)
}

// appendInt96 takes the nanoseconds of a day and its Julian number. Writers differ on whether that is in UTC.
func appendInt96(dst []byte, v pq.Value) []byte {
	const julian1970 = 2440588
	data := v.ByteArray()
	at := clock{instant.Zoneless, 1e9}.instant(pq.Int64Value(int64(binary.LittleEndian.Uint64(data))))
	at.Sec += (int64(int32(binary.LittleEndian.Uint32(data[8:]))) - julian1970) * secondsPerDay
	return appendInstant(dst, at)
}

func decimalSpeller(scale int, limits syntax.Limits) speller {
	return func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error) {
		var digits []byte
		switch v.Kind() {
		case pq.Int32, pq.Int64:
			digits = strconv.AppendInt(make([]byte, 0, 24), integerOf(v), 10)
		case pq.ByteArray:
			data := v.ByteArray()
			if len(data) > limits.MaxDigits {
				return nil, 0, limits.TooManyDigits(-1)
			}
			n := new(big.Int).SetBytes(data)
			if len(data) > 0 && data[0] >= 0x80 { // two's complement
				n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
			}
			digits = n.Append(nil, 10)
		default:
			return nil, 0, errors.New("a decimal of a type that cannot hold one")
		}
		if scale < 0 || scale > limits.MaxDigits {
			return nil, 0, fmt.Errorf("a decimal with the scale %d", scale)
		}
		start := len(dst)
		if digits[0] == '-' {
			dst, digits = append(dst, '-'), digits[1:]
		}
		for len(digits) <= scale {
			digits = slices.Insert(digits, 0, '0')
		}
		dst = append(dst, digits[:len(digits)-scale]...)
		if fraction := bytes.TrimRight(digits[len(digits)-scale:], "0"); len(fraction) > 0 {
			dst = append(append(dst, '.'), fraction...)
		}
		const sureDigits = 38 // a longer number may be beyond a float64, or the limit on digits
		if len(digits) > min(sureDigits, limits.MaxDigits) {
			if _, err := new(syntax.Parser).Parse(dst[start:], syntax.JSON, limits); err != nil {
				return nil, 0, err
			}
		}
		return dst, sheet.Number, nil
	}
}

func bytesSpeller(leaf *columns.Leaf, logical format.LogicalTypeValue) speller {
	size := leaf.TypeLength.V
	if leaf.Type.V != format.FixedLenByteArray {
		size = 0
	}
	_, isUUID := logical.(*format.UUIDType)
	_, isHalf := logical.(*format.Float16Type)
	_, isText := logical.(*format.StringType)
	switch {
	case isUUID && size == 16:
		return always(sheet.String, func(dst []byte, v pq.Value) []byte {
			id := v.ByteArray()
			return fmt.Appendf(dst, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		})
	case isHalf && size == 2:
		return func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error) {
			return spellFloat(dst, shortestOfHalf(binary.LittleEndian.Uint16(v.ByteArray())))
		}
	case leaf.ConvertedType.Valid && leaf.ConvertedType.V == deprecated.Interval && size == 12:
		return always(sheet.String, func(dst []byte, v pq.Value) []byte {
			part := func(i int) uint32 { return binary.LittleEndian.Uint32(v.ByteArray()[4*i:]) }
			return fmt.Appendf(dst, "P%dM%dDT%d.%03dS", part(0), part(1), part(2)/1000, part(2)%1000)
		})
	}
	return func(dst []byte, v pq.Value) ([]byte, sheet.Kind, error) {
		switch data := v.ByteArray(); {
		case utf8.Valid(data): // many writers do not say that a column is text
			return append(dst, data...), sheet.String, nil
		case isText:
			return nil, 0, errors.New("a text that is not UTF-8")
		default:
			return hex.AppendEncode(append(dst, `\x`...), data), sheet.String, nil
		}
	}
}

// shortestOfHalf returns the number with the fewest digits that rounds to a FLOAT16.
func shortestOfHalf(bits uint16) float64 {
	exact := syntax.FromHalf(bits)
	for digits := 1; digits <= 5 && exact != math.Trunc(exact); digits++ {
		if f, _ := strconv.ParseFloat(strconv.FormatFloat(exact, 'g', digits, 64), 64); syntax.RoundToHalf(f) == exact {
			return f
		}
	}
	return exact
}
