package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads dictionary mode, which lists the rows of each value:
//
//	{"depth": {"value": [{"codec": 5, "record": [0, 2]}, {"codec": 9, "record": 1}]}}

// dictionaryTypes gives the type key for each class by which the author's library names a type.
var dictionaryTypes = map[string]string{
	"DatationValue": KeyDatation, "LocationValue": KeyLocation, "PropertyValue": KeyProperty,
	"Observation": typeObservation, "Ilist": "ilist", "Iindex": "iindex", "TimeSlot": "timeslot",
}

// isDictionary reports whether some member of an object is a column in dictionary mode.
func isDictionary(data syntax.Node) bool {
	if data.Kind() != syntax.Object {
		return false
	}
	for _, column := range data.Members() {
		entries := column.Member("value")
		if entries.Exists() && entries.Kind() == syntax.Array && entries.Len() > 0 &&
			entries.First().Member("codec").Exists() && entries.First().Member("record").Exists() {
			return true
		}
	}
	return false
}

// dictionaryColumns reads "data" in dictionary mode.
func (r *reader) dictionaryColumns(data syntax.Node) ([]dataColumn, error) {
	columns := make([]dataColumn, 0, data.Len())
	for name, n := range data.Members() {
		c := dataColumn{feature: feature{name: name.Text()}, offset: n.Offset(), isNamed: true, parent: -1}
		if err := r.dictionaryColumn(&c, n); err != nil {
			return nil, err
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// dictionaryColumn reads one such column, and gives it a key for each row.
func (r *reader) dictionaryColumn(c *dataColumn, n syntax.Node) error {
	entries := n.Member("value")
	if !entries.Exists() || entries.Kind() != syntax.Array {
		return n.Mismatch(`a column: an object with the array "value"`)
	}
	typeName := ""
	for key, value := range n.Members() {
		switch {
		case key.Is("value") || value.Kind() == syntax.Null:
		case key.Is(keyType) && value.Kind() == syntax.String:
			typeName = cmp.Or(dictionaryTypes[value.Text()], value.Text())
		case key.Is("var") && value.Kind() == syntax.Bool:
			c.isMarked = value.Bool()
		default:
			return faultAt(key.Offset(),
				`found the member %s, expected only "value", the string "type" and the boolean "var"`,
				syntax.Quote(key.Text()))
		}
	}
	valueType := r.typeOfColumn(c, typeName)
	var records []syntax.Node
	for _, entry := range entries.Items() {
		codec, record := entry.Member("codec"), entry.Member("record")
		if !codec.Exists() || !record.Exists() || entry.Len() != 2 {
			return entry.Mismatch(`an object of "codec", a value, and "record", its rows`)
		}
		v, err := r.columnValue(codec, valueType)
		if err != nil {
			return err
		}
		c.values.addOf(v, entries.Len())
		records = append(records, record)
	}
	return c.invertRecords(records)
}

// invertRecords turns the rows of each value into a key for each row. Every row must have one value.
func (c *dataColumn) invertRecords(records []syntax.Node) error {
	rowsIn := func(record syntax.Node) (first syntax.Node, count int) {
		if record.Kind() == syntax.Array {
			return record.First(), record.Len()
		}
		return record, 1
	}
	rows := 0
	for _, record := range records {
		_, count := rowsIn(record)
		rows += count
	}
	c.listed = slices.Repeat([]uint32{keyset.None}, rows)
	for key, record := range records {
		for item, left := rowsIn(record); left > 0; item, left = item.Next(), left-1 {
			row, ok := item.Whole()
			if !ok || row < 0 || row >= rows {
				return faultAt(item.Offset(), "found %s, expected a row from 0 to %d, as the column lists %d",
					item.Describe(), rows-1, rows)
			}
			if c.listed[row] != keyset.None {
				return faultAt(item.Offset(), "the row %d has two values in the column %s", row, syntax.Quote(c.name))
			}
			c.listed[row] = uint32(key)
		}
	}
	return nil
}
