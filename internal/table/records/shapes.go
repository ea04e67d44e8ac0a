package records

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file makes rows of what stands at the end of the path.

func (t *Records) addRows(n syntax.Node, at place) error {
	t.hasFound = true
	switch shape := t.how.Shape; {
	case n.Kind() == syntax.Null && at.depth > 0 && shape != mapping.Values:
		return nil
	case shape == mapping.Arrays:
		return t.addArrays(n, at.owner)
	case n.Kind() == syntax.Array:
		return t.addItems(n, at)
	case shape == mapping.Values:
		return cmp.Or(t.addRow(n), t.put([]byte(mapping.Value), n, n))
	case n.Kind() != syntax.Object:
		return n.Mismatch("a row: an object with a member for each column")
	case shape == mapping.Columns:
		return t.addColumns(n, at)
	}
	return t.addObject(n)
}

func (t *Records) addItems(list syntax.Node, at place) error {
	at.isEnvelope = false
	for i, item := range list.Items() {
		if err := t.addRows(item, at); err != nil {
			return err
		}
		if i > 0 && t.how.FillDown && item.Kind() == syntax.Object {
			if err := t.rows.FillDown(isName); err != nil {
				return err
			}
		}
	}
	return nil
}

func isName(kind sheet.Kind, text []byte) bool {
	return kind == sheet.String && !lex.ShapeOf(text).IsTyped()
}

// addRow adds one that has only what it inherits.
func (t *Records) addRow(n syntax.Node) error {
	err := t.rows.AddRow(t.rowsBefore+t.rows.Rows()+1, n.Offset())
	for i := 0; i < len(t.outer) && err == nil; i++ {
		member := &t.outer[i]
		if member.column == nil {
			c := t.rows.Column([]byte(member.header), member.key)
			c.IsOuter, c.IsEnvelope, c.IsGeometry, member.column = true, member.isEnvelope, member.isGeometry, c
		}
		if t.rows.IsSet(member.column) {
			return syntax.Repeated(member.key, member.header)
		}
		err = t.rows.Inherit(member.column, member.value)
	}
	return err
}

func (t *Records) addObject(object syntax.Node) error {
	err := t.addRow(object)
	for key, value := range object.Members() {
		if err != nil {
			break
		}
		err = t.put(append(t.name[:0], key.Bytes()...), key, value)
	}
	return err
}

// put gives the latest row one cell, or one for each member of an object.
func (t *Records) put(header []byte, key, value syntax.Node) error {
	if value.Kind() == syntax.Object && key.Kind() == syntax.String && t.opens(header, key, value) {
		for key, value := range value.Members() {
			if err := t.put(append(append(header, '.'), key.Bytes()...), key, value); err != nil {
				return err
			}
		}
		return nil
	}
	if cap(header) > cap(t.name) {
		t.name = make([]byte, 0, cap(header))
	}
	c := t.rows.Column(header, key.Offset())
	if t.rows.IsSet(c) {
		return syntax.Repeated(key.Offset(), c.Header)
	}
	return t.rows.Put(c, t.store(value))
}

func (t *Records) describesArrays(key syntax.Node) bool {
	return len(key.Bytes()) > 0 && (key.Is(t.how.Header) || key.Is(t.how.Units) || key.Is(t.how.Index))
}

// beside returns the items of a list that describes the arrays, or nil if there is to be none.
func beside(owner, arrays syntax.Node, key string) (items []syntax.Node, _ error) {
	list := owner.Get(key)
	switch {
	case key == "":
		return nil, nil
	case !list.IsA(syntax.Array):
		return nil, syntax.Faultf(syntax.ErrInvalid, arrays.Offset(), "found no list %s beside the rows",
			syntax.Quote(key))
	}
	return itemsOf(list), nil
}

func itemsOf(list syntax.Node) []syntax.Node {
	items := make([]syntax.Node, 0, list.Len())
	for _, item := range list.Items() {
		items = append(items, item)
	}
	return items
}

// NameIn returns the name of a column that a header's item gives: a text, a number, or an object's "name".
func NameIn(item syntax.Node) string {
	switch item = cmp.Or(item.Get("name"), item); {
	case item.IsA(syntax.String):
		return item.Text()
	case item.Exists() && item.IsNumber():
		return string(item.Spelling())
	}
	return ""
}

func (t *Records) addArrays(list, owner syntax.Node) error {
	if list.Kind() != syntax.Array {
		return list.Mismatch("a list of arrays")
	}
	header, headerErr := beside(owner, list, t.how.Header)
	units, unitsErr := beside(owner, list, t.how.Units)
	index, indexErr := beside(owner, list, t.how.Index)
	if err := cmp.Or(headerErr, unitsErr, indexErr); err != nil {
		return err
	}
	arrays, names := itemsOf(list), slices.Clip(t.how.Names)
	if t.how.HeaderFirst && len(arrays) > 0 {
		header, arrays = itemsOf(arrays[0]), arrays[1:]
	}
	for _, item := range header {
		names = append(names, NameIn(item))
	}
	if index != nil && len(index) != len(arrays) {
		return owner.Get(t.how.Index).Mismatch("an item for each of the " + strconv.Itoa(len(arrays)) + " rows")
	}
	for row, array := range arrays {
		if array.Kind() != syntax.Array || array.Len() != len(names) {
			return array.Mismatch("a row: an array with an item for each of the " + strconv.Itoa(len(names)) +
				" columns")
		}
		err := t.addRow(array)
		if index != nil && err == nil {
			err = t.put([]byte(t.how.Index), index[row], index[row])
		}
		for i, item := range array.Items() {
			if err == nil {
				err = t.putItem(names[i], item)
			}
		}
		if err != nil {
			return err
		}
	}
	return t.stateUnits(names, units, len(arrays) > 0)
}

// putItem is put for a value that has no key, and so is never an ObsJSON value.
func (t *Records) putItem(header string, item syntax.Node) error {
	if item.Kind() != syntax.Object || item.Len() == 0 {
		return t.put(append(t.name[:0], header...), item, item)
	}
	t.opened[header] = true
	for key, value := range item.Members() {
		if err := t.put(append(append(append(t.name[:0], header...), '.'), key.Bytes()...), key, value); err != nil {
			return err
		}
	}
	return nil
}

func (t *Records) stateUnits(names []string, units []syntax.Node, hasRows bool) error {
	for i := 0; i < min(len(names), len(units)) && hasRows; i++ {
		c, unit := t.rows.Column([]byte(names[i]), units[i].Offset()), NameIn(units[i])
		if c.Stated != "" && c.Stated != unit {
			return units[i].Mismatch("the unit " + syntax.Quote(c.Stated) + ", as before")
		}
		c.Stated = unit
	}
	return nil
}

// Column is a member of an object of columns.
type Column struct {
	Header string
	Cells  syntax.Node
}

// ColumnsOf returns the longest lists of an object, with those as long in the objects within. Failing any, it returns
// its objects.
func ColumnsOf(object syntax.Node) (columns []Column) {
	kind, length := syntax.Object, 0
	for _, value := range object.Members() {
		if value.Kind() == syntax.Array {
			kind, length = syntax.Array, max(length, value.Len())
		}
	}
	for key, value := range object.Members() {
		if value.Kind() == kind && (kind == syntax.Object || value.Len() == length) {
			columns = append(columns, Column{key.Text(), value})
		} else if value.Kind() == syntax.Object && holdsOnlyLists(value, length) {
			for inner, cells := range value.Members() {
				columns = append(columns, Column{syntax.Clip(key.Text(), 256) + "." + inner.Text(), cells})
			}
		}
	}
	return columns
}

func holdsOnlyLists(object syntax.Node, length int) bool {
	for _, value := range object.Members() {
		if value.Kind() != syntax.Array || value.Len() != length {
			return false
		}
	}
	return object.Len() > 0
}

func (t *Records) addColumns(object syntax.Node, at place) error {
	columns, mark, isColumn := ColumnsOf(object), len(t.outer), map[int]bool{}
	defer func() { t.outer = t.outer[:mark] }()
	for _, c := range columns {
		isColumn[c.Cells.Offset()] = true
	}
	for key, value := range object.Members() {
		if !isColumn[value.Offset()] && (value.Kind() != syntax.Object || value.Len() == 0 ||
			!isColumn[value.First().Next().Offset()]) {
			t.inherit(append(append(t.name[:0], at.pointer...), '/'), key, value, '/', at.isEnvelope)
			if value.Kind() == syntax.Array && value.Len() > 0 && value.First().IsNumber() && t.shortList == "" {
				t.shortList = syntax.Quote(key.Text())
			}
		}
	}
	var err error
	for _, row := range byRow(columns) {
		if err == nil {
			err = t.addRow(row[0].value)
		}
		if key := row[0].key; key.Exists() && err == nil {
			err = t.putItem(mapping.Every, key)
		}
		for i := 0; i < len(row) && err == nil; i++ {
			err = t.putItem(columns[row[i].column].Header, row[i].value)
		}
	}
	return err
}

type cell struct {
	column     int
	key, value syntax.Node // it has no key in a list
}

// byRow groups the cells of some columns by their position or their key.
func byRow(columns []Column) (rows [][]cell) {
	positions := map[string]int{}
	add := func(row int, c cell) {
		if row == len(rows) {
			rows = append(rows, make([]cell, 0, tally.If(!c.key.Exists())*len(columns)))
		}
		rows[row] = append(rows[row], c)
	}
	for i, c := range columns {
		if c.Cells.Kind() == syntax.Array {
			for row, value := range c.Cells.Items() {
				add(row, cell{column: i, value: value})
			}
			continue
		}
		for key, value := range c.Cells.Members() {
			row, isKnown := positions[string(key.Bytes())]
			if !isKnown {
				row, positions[key.Text()] = len(rows), len(rows)
			}
			add(row, cell{i, key, value})
		}
	}
	return rows
}
