package obsjson

import (
	"database/sql/driver"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Value stores the list as [Observation.Value] stores an observation.
func (l Ilist) Value() (driver.Value, error) { return sqlValue(l.MarshalJSON()) }

// Value stores the observation as JSON text, for a text, json or jsonb column.
// Prefer it to MarshalJSON for jsonb, which turns 6.02e23 into an integer: Value spells such
// a number in full, with ".0". To store CBOR, pass the bytes of [Observation.AppendTo];
// Scan reads both.
func (o Observation) Value() (driver.Value, error) { return sqlValue(o.MarshalJSON()) }

func sqlValue(data []byte, err error) (driver.Value, error) {
	if err != nil {
		return nil, err
	}
	return string(syntax.WithoutPositiveExponents(data)), nil
}

// Scan reads a column of JSON or CBOR. NULL gives an empty list.
func (l *Ilist) Scan(source any) error { return scan(l, source, DecodeIlist) }

// Scan reads a column of JSON or CBOR. NULL gives an empty observation.
func (o *Observation) Scan(source any) error { return scan(o, source, Decode) }

// scan is Scan for either type. It changes the target only on success.
func scan[T any](target *T, source any, decode func([]byte, *DecodeOptions) (*T, error)) (err error) {
	fresh := new(T)
	switch source := source.(type) {
	case nil:
	case []byte:
		fresh, err = decode(source, nil)
	case string:
		fresh, err = decode([]byte(source), nil)
	default:
		err = invalidf("cannot scan a %T, expected text or bytes", source)
	}
	if err == nil {
		*target = *fresh
	}
	return err
}
