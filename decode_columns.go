package obsjson

import (
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the column layout, in which the format author's library has written since
// September 2022 (docs/format.md, "The column layout"). We do not write it.

// The members that the column layout has of its own.
const (
	keyData  = "data"
	keyParam = "param"
	keyInfos = "infos"
)

// indexedRoles are the members that "data" takes the place of.
var indexedRoles = [...]role{roleDatation, roleLocation, roleProperty, roleResult, roleOrder, roleCoupled, roleIndex}

// hasDataColumns reports whether a document of the type "observation" has the column layout.
func (r *reader) hasDataColumns() bool {
	m := r.other(keyData)
	return m != nil && !slices.ContainsFunc(indexedRoles[:], r.has) && isColumns(m.node)
}

// isColumns reports whether a value is surely the "data" of the column layout.
func isColumns(data syntax.Node) bool {
	if data.Kind() != syntax.Array {
		return isDictionary(data)
	}
	for _, item := range data.Items() {
		if item.Kind() == syntax.Array {
			return true
		}
	}
	return false
}

// columnObservation reads what an observation in the column layout has besides its type, id and name.
func (r *reader) columnObservation(o *Observation) error {
	for _, role := range indexedRoles {
		if r.has(role) {
			return faultAt(r.defined[role].keyAt,
				`found %q, which the type "obs" has no place for: its columns are in "data"`, roleKeys[role])
		}
	}
	if m := r.other(keyInfos); m != nil {
		m.isTaken = true
	}
	if m := r.other(keyParam); m != nil {
		if err := r.define(roleParameter, m.keyAt, m.at); err != nil {
			return err
		}
		r.defined[roleParameter].node, m.isTaken = m.node, true
	}
	if err := r.readParameters(o); err != nil {
		return err
	}
	if m := r.other(keyData); m != nil {
		m.isTaken = true
		if err := r.dataColumns(&o.Ilist, m.node); err != nil {
			return err
		}
	}
	if o.ResultName() != keyResult {
		if err := o.SetParameter("resultname", o.resultName); err != nil {
			return err
		}
	}
	o.resultName = ""
	if err := r.userData(o); err != nil {
		return err
	}
	return o.check()
}

// dataColumns reads "data", as a list of columns or in dictionary mode.
func (r *reader) dataColumns(l *Ilist, data syntax.Node) (err error) {
	table := dataTable{limits: r.parser.Limits, start: data.Offset(), result: -1}
	r.geoJSON = true
	switch {
	case data.Len()-1 > table.limits.MaxFeatures:
		return table.limits.TooManyFeatures(data.Offset())
	case data.Kind() == syntax.Array:
		table.columns, err = r.listedColumns(data)
	case data.Kind() == syntax.Object:
		table.columns, err = r.dictionaryColumns(data)
	default:
		return data.Mismatch("an array of columns, or an object of them")
	}
	if err != nil {
		return err
	}
	if err := table.resolve(); err != nil {
		return err
	}
	return table.fill(l, r.model)
}

// listedColumns reads "data" as an array of columns.
func (r *reader) listedColumns(data syntax.Node) ([]dataColumn, error) {
	item, count := data.First(), data.Len()
	if parts := splitColumn(data); parts.isDefinedMember() {
		item, count = data, 1 // the brackets around a single column are left out
	}
	columns, seen := make([]dataColumn, count), make(map[string]bool, count)
	for i := range columns {
		c := &columns[i]
		if err := r.listedColumn(c, item, i, count); err != nil {
			return nil, err
		}
		if seen[c.name] {
			if roleOf(c.name) != roleOther {
				return nil, faultAt(c.offset, "the column %s is repeated", syntax.Quote(c.name))
			}
			name := freeName(c.name+"_"+strconv.Itoa(i), func(name string) bool { return seen[name] })
			r.finding(c.offset, "the column %s is repeated, so this one is named %s", syntax.Quote(c.name),
				syntax.Quote(name))
			c.name = name
		}
		seen[c.name], item = true, item.Next()
	}
	return columns, nil
}

// columnParts is [name?, values, keys?] taken apart. What is absent is the zero Node.
type columnParts struct {
	name, values, keys syntax.Node
	typeName           string // that the name gives the values
}

// isDefinedMember reports whether the column is named for a defined feature or the results.
func (p columnParts) isDefinedMember() bool {
	if !p.name.Exists() {
		return false
	}
	return exactRole(p.name.Bytes()).holdsValues()
}

// splitColumn takes a column of any other shape as just its values.
func splitColumn(n syntax.Node) columnParts {
	bare := columnParts{values: n}
	if n.Kind() != syntax.Array || n.Len() == 0 {
		return bare
	}
	var parts columnParts
	item, left := n.First(), n.Len()
	if parts.name, parts.typeName = columnName(item); parts.name.Exists() {
		item, left = item.Next(), left-1
	}
	if left == 0 || left > 2 || item.Kind() != syntax.Array {
		return bare
	}
	if parts.values = item; left == 1 {
		return parts
	}
	// After a name and values, any array is meant as keys, and a bad one must be reported.
	parts.keys = item.Next()
	if !looksLikeKeys(parts.keys) && (!parts.name.Exists() || parts.keys.Kind() != syntax.Array) {
		return bare
	}
	return parts
}

// looksLikeKeys tells the keys of an unnamed column from a second value, as in [[2.5,48],[4.5,45]].
func looksLikeKeys(n syntax.Node) bool {
	if n.Kind() != syntax.Array {
		return n.Kind() == syntax.Int
	}
	for i, item := range n.Items() {
		if item.Kind() != syntax.Int && (i != 1 || n.Len() != 2 || item.Kind() != syntax.Array) {
			return false
		}
	}
	return true
}

// columnName reads a string, or a name and a type as an object of one member. The author's
// texts put the type first, and some of his releases the name.
func columnName(n syntax.Node) (name syntax.Node, typeName string) {
	if n.Kind() == syntax.String {
		return n, ""
	}
	key, content, isSole := soleMember(n)
	if !isSole || content.Kind() != syntax.String {
		return syntax.Node{}, ""
	}
	_, keyIsType := typeKind(key)
	_, contentIsType := typeKind(content.Text())
	switch {
	case contentIsType && (!keyIsType || featureKind(key) != KindNamed):
		return n.First(), content.Text()
	case keyIsType:
		return content, key
	}
	return syntax.Node{}, ""
}

// listedColumn reads the column at a position among count. Its keys are only noted, as they may
// refer to a later column.
func (r *reader) listedColumn(c *dataColumn, n syntax.Node, position, count int) error {
	parts := splitColumn(n)
	*c = dataColumn{feature: feature{name: "i" + strconv.Itoa(position)}, offset: n.Offset(), parent: -1}
	if c.isNamed = parts.name.Exists(); c.isNamed {
		c.name = parts.name.Text()
	}
	if parts.keys.Exists() {
		if err := c.readKeys(parts.keys, count); err != nil {
			return err
		}
	}
	item, length := parts.values, 1
	if item.Kind() == syntax.Array {
		item, length = item.First(), item.Len()
	}
	valueType := r.typeOfColumn(c, parts.typeName)
	for ; c.len() < length; item = item.Next() {
		v, err := r.columnValue(item, valueType)
		if err != nil {
			return err
		}
		c.values.addOf(v, length)
	}
	return nil
}

// columnType says how to read a column's values.
type columnType struct {
	kind     Kind
	name     string // of the type, for an extern
	isResult bool
}

// typeOfColumn takes the type that the column states, if any. That of a defined feature prevails.
func (r *reader) typeOfColumn(c *dataColumn, typeName string) columnType {
	isResult := c.isMarked || c.name == keyResult
	kind, isType := typeKind(typeName)
	if !isType || typeName == "extvalue" {
		kind = KindNamed
	}
	if own := r.model.kindOf(c.name); own != KindNamed && !isResult {
		kind = own
	}
	if !isResult {
		r.checkReserved(c.offset, c.name)
	}
	return columnType{kind, typeName, isResult}
}

// columnValue reads one value of a column. In a column of an extern type, a value may repeat the
// type or leave it out.
func (r *reader) columnValue(n syntax.Node, t columnType) (v ESValue, err error) {
	key, _, _ := soleMember(n)
	switch _, hasOwnType := typeKind(key); {
	case t.kind != KindExtern:
		v, err = r.value(n, t.kind)
	case hasOwnType || n.Kind() == syntax.Null:
		v, err = r.value(n, KindNamed)
	default:
		v, err = externValue(t.name, n)
	}
	if err == nil && v.IsNull() && !t.isResult {
		r.missingValue(n)
	}
	return v, r.tolerate(err)
}

// readKeys reads -1, p, [k,…] or [p,[k,…]].
func (c *dataColumn) readKeys(keys syntax.Node, columns int) (err error) {
	parent := keys
	if keys.Kind() == syntax.Array {
		if keys.Len() != 2 || keys.First().Next().Kind() != syntax.Array {
			c.listed, err = readKeys(keys)
			return err
		}
		parent = keys.First()
		if c.listed, err = readKeys(parent.Next()); err != nil {
			return err
		}
	}
	position, ok := parent.Whole()
	if !ok || position < -1 || position >= columns {
		return parent.Mismatch("the position of a column, or -1 for the result")
	}
	c.parent, c.isMarked = position, position == -1
	return nil
}
