package obsjson

import (
	"strconv"

	"github.com/obsjson/obsjson/internal/syntax"
)

// The members of the September 2022 layout, which we read but do not write.
const (
	keyData  = "data"
	keyParam = "param"
	keyInfos = "infos"
)

func (r *reader) september(o *Observation) error {
	for _, role := range [...]role{roleDatation, roleLocation, roleProperty, roleResult, roleOrder, roleCoupled, roleIndex} {
		if r.has(role) {
			return faultAt(r.defined[role].keyAt, `found %q, which the type "obs" has no place for: its columns are in "data"`, roleKeys[role])
		}
	}
	if m := r.other(keyInfos); m != nil {
		m.at = 0
	}
	if m := r.other(keyParam); m != nil {
		if err := r.define(roleParameter, m.member); err != nil {
			return err
		}
		m.at = 0
	}
	if err := r.parameters(o); err != nil {
		return err
	}
	if m := r.other(keyData); m != nil {
		data, err := r.node(&m.member)
		if err != nil {
			return err
		}
		m.at = 0
		if err := r.septemberData(&o.Ilist, data); err != nil {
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

// septemberColumn is a column with its keys as they were written.
type septemberColumn struct {
	feature
	offset   int
	named    bool
	isResult bool
	parent   int      // the column that it follows or is determined by, or -1
	listed   []uint32 // one key for each row, or for each value of the parent
	visiting bool
}

func (r *reader) septemberData(l *Ilist, data syntax.Node) error {
	limits := r.parser.Limits
	if data.Kind() != syntax.Array {
		return data.Mismatch("an array of columns")
	}
	if data.Len()-1 > limits.MaxFeatures {
		return limits.TooManyFeatures(data.Offset())
	}
	table := septemberTable{columns: make([]septemberColumn, data.Len()), limits: limits, result: -1}
	seen := map[string]bool{}
	for i, item := range data.Items() {
		c := &table.columns[i]
		if err := r.septemberColumn(c, item, i, data.Len()); err != nil {
			return err
		}
		if seen[c.name] {
			return faultAt(c.offset, "the column %s is repeated", syntax.Quote(c.name))
		}
		seen[c.name] = true
	}
	if err := table.findResult(); err != nil {
		return err
	}
	if err := table.resolve(); err != nil {
		return err
	}
	return table.fill(l, r.typed)
}

// splitColumn takes [name?, values, keys?] apart. It returns no values for any other shape.
func splitColumn(n syntax.Node) (name, values, keys syntax.Node) {
	var none syntax.Node
	if n.Kind() != syntax.Array || n.Len() == 0 {
		return none, none, none
	}
	item, left := n.First(), n.Len()
	if item.Kind() == syntax.String && left > 1 {
		name, item, left = item, item.Next(), left-1
	}
	switch {
	case item.Kind() != syntax.Array || left > 2:
		return none, none, none
	case left == 1:
		return name, item, none
	case item.Next().Kind() == syntax.Int || item.Next().Kind() == syntax.Array:
		return name, item, item.Next()
	}
	return none, none, none
}

func (r *reader) septemberColumn(c *septemberColumn, n syntax.Node, position, count int) (err error) {
	c.name, c.offset, c.parent = "i"+strconv.Itoa(position), n.Offset(), -1
	name, values, keys := splitColumn(n)
	if c.named = name.Exists(); c.named {
		c.name = name.Text()
	}
	if keys.Exists() {
		if err := c.readKeys(keys, count); err != nil {
			return err
		}
	}
	role := role(kindIn(r.typed, c.name))
	if c.isResult || c.name == keyResult {
		role = roleResult
	} else {
		r.checkReserved(c.offset, c.name)
	}
	if !values.Exists() {
		values = n
	}
	if values.Kind() != syntax.Array {
		c.values, err = r.values(values, 1, role)
	} else {
		c.values, err = r.values(values.First(), values.Len(), role)
	}
	return err
}

func (c *septemberColumn) readKeys(keys syntax.Node, columns int) (err error) {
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
	if c.isResult = position == -1 && c.listed == nil; !c.isResult && (!ok || position < 0 || position >= columns) {
		return parent.Mismatch("the position of a column, or -1 for the result")
	}
	c.parent = position
	return nil
}

type septemberTable struct {
	columns []septemberColumn
	result  int // its position, or -1
	rows    int
	made    int // keys that the document did not spell out
	limits  syntax.Limits
}

func (t *septemberTable) findResult() error {
	for i := range t.columns {
		switch c := &t.columns[i]; {
		case c.isResult && t.result >= 0 && t.columns[t.result].isResult:
			return faultAt(c.offset, "found a second result column, expected one")
		case c.isResult, c.name == keyResult && t.result < 0:
			t.result = i
		}
	}
	if t.result < 0 {
		return nil
	}
	c := &t.columns[t.result]
	switch {
	case c.parent >= 0:
		return faultAt(c.offset, "the result follows another column, expected one value or key for each row")
	case c.listed != nil:
		t.rows = len(c.listed)
	default:
		t.rows, c.stride = c.len(), 1
	}
	if t.rows > t.limits.MaxResults {
		return t.limits.TooManyResults(c.offset)
	}
	return nil
}

// resolve gives every column its keys or its stride.
func (t *septemberTable) resolve() error {
	var free []feature
	var positions []int
	for i := range t.columns {
		switch c := &t.columns[i]; {
		case c.len() == 0 && t.rows > 0:
			return faultAt(c.offset, "found a column without values, expected some for the %d rows", t.rows)
		case c.stride != 0:
		case c.parent < 0 && c.listed == nil || t.rows == 0 && len(c.listed) == 0:
			free, positions = append(free, c.feature), append(positions, i)
		}
	}
	if err := t.cross(free); err != nil {
		return err
	}
	for i, position := range positions {
		t.columns[position].stride = free[i].stride
	}
	for i := range t.columns {
		if err := t.key(&t.columns[i]); err != nil {
			return err
		}
	}
	return nil
}

// cross lays out the columns that have no keys: crossed in order, or else side by side.
func (t *septemberTable) cross(free []feature) error {
	cells, fits := setStrides(free, nil, t.rows)
	if fits {
		return nil
	}
	for i := range free {
		if free[i].stride = 1; free[i].len() != 1 && free[i].len() != t.rows {
			return faultAt(t.columns[t.result].offset, "%s", countMisfit(free, nil, t.rows, cells).message)
		}
	}
	return nil
}

func (t *septemberTable) key(c *septemberColumn) error {
	switch {
	case c.stride != 0:
		return nil
	case c.visiting:
		return faultAt(c.offset, "the column %s depends on itself", syntax.Quote(c.name))
	case t.rows == 0:
		return faultAt(c.offset, "the column %s has keys, but there is no result for them to index", syntax.Quote(c.name))
	}
	if row := firstBeyond(c.listed, c.len()); row >= 0 {
		return faultAt(c.offset, "found the key %d, expected one below %d, the number of values of %s", c.listed[row], c.len(), syntax.Quote(c.name))
	}
	if c.parent < 0 {
		if len(c.listed) != t.rows {
			return faultAt(c.offset, "found %d keys, expected %d, one for each row", len(c.listed), t.rows)
		}
		c.feature = keyedFeature(c.name, c.values, c.listed)
		return nil
	}
	c.visiting = true
	parent := &t.columns[c.parent]
	if err := t.key(parent); err != nil {
		return err
	}
	return t.follow(c, &parent.feature)
}

func (t *septemberTable) follow(c *septemberColumn, parent *feature) error {
	switch {
	case c.listed != nil && len(c.listed) != parent.len():
		return faultAt(c.offset, "found %d keys, expected %d, one for each value of %s", len(c.listed), parent.len(), syntax.Quote(parent.name))
	case c.len() == 1:
		c.stride = 1
		return nil
	case c.listed == nil && c.len() == parent.len():
		c.keys, c.stride = parent.shared().keys, parent.stride
		return nil
	case t.rows > t.limits.MaxResults-t.made:
		return t.limits.TooManyResults(c.offset)
	}
	t.made += t.rows
	keys := make([]uint32, t.rows)
	for row := range keys {
		if c.listed != nil {
			keys[row] = c.listed[parent.key(row)]
		} else {
			keys[row] = uint32(uint64(parent.key(row)) * uint64(c.len()) / uint64(parent.len()))
		}
	}
	c.feature = keyedFeature(c.name, c.values, keys)
	return nil
}

func (t *septemberTable) fill(l *Ilist, typed bool) error {
	if t.result >= 0 {
		c := &t.columns[t.result]
		if l.results = c.values; c.listed != nil {
			l.results = c.values.take(c.listed)
		}
		if c.named {
			l.resultName = c.name
		}
		if !typed && checkResultName(l.resultName) != nil {
			return faultAt(c.offset, "the results cannot have the reserved name %q", c.name)
		}
	}
	for i := range t.columns {
		c := &t.columns[i]
		switch role := roleOf(c.name); {
		case i == t.result || c.len() == 0:
			continue
		case role.isStructural() || c.name == l.ResultName() || typed && role != roleOther && featureKind(c.name) == KindNamed:
			return faultAt(c.offset, "a column cannot have the name %q, which is that of another member", c.name)
		case c.keys == nil && c.len() == t.rows:
			c.feature, _ = c.distinct(bySpelling, t.rows) // side by side, not coupled
		}
		l.fixed = append(l.fixed, c.feature)
	}
	return nil
}
