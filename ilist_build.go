package obsjson

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Add appends a row, in amortised constant time. The first row's cell sets the features,
// in the default order; each later one must give a value, if only null, for the same ones.
// On an error nothing is added.
func (l *Ilist) Add(cell Cell, result ESValue) error {
	return l.add(cell, result, ilistModel, memberSet{})
}

// Add appends a row as [Ilist.Add] does. A datation, location or property must be of its
// kind, or a [Text]; a variable feature must not have a reserved name.
func (o *Observation) Add(cell Cell, result ESValue) error {
	return o.add(cell, result, observationModel, o.userData)
}

// add, like the other builders, takes the user data because a feature must not have the name of any.
func (l *Ilist) add(cell Cell, result ESValue, m model, userData memberSet) error {
	if err := result.Err(); err != nil {
		return err
	}
	g, err := l.lockedGrowth(cell, m, userData)
	if err != nil {
		return err
	}
	defer g.mutex.Unlock()
	values, err := cellValues(g.cell, cell, g.features, m)
	if err != nil {
		return err
	}
	if g != l.growth {
		*l = Ilist{growth: g, results: l.results.shared(), resultName: l.resultName, cells: new(cellIndex)}
	}
	g.addRow(values)
	l.results.add(result)
	return nil
}

// lockedGrowth returns the list's growth if the list is its longest copy, and else a new one.
func (l *Ilist) lockedGrowth(cell Cell, m model, userData memberSet) (g *growth, err error) {
	rows := l.results.len()
	if l.growth != nil && l.growth.lockAt(rows) {
		return l.growth, nil
	}
	features := l.features()
	if len(features) == 0 && rows == 0 {
		if features, err = l.featuresFor(cell, m, userData); err != nil {
			return nil, err
		}
	}
	g = newGrowth(features, rows)
	g.mutex.Lock()
	return g, nil
}

// featuresFor returns empty features for the names in a list's first cell.
func (l *Ilist) featuresFor(cell Cell, m model, userData memberSet) ([]feature, error) {
	features := make([]feature, 0, len(cell))
	for name := range cell {
		features = append(features, feature{name: name, stride: 1})
	}
	features = inDefaultOrder(features)
	for i := range features {
		if err := l.checkName(features[i].name, m, userData); err != nil {
			return nil, err
		}
	}
	return features, nil
}

// cellValues appends the cell's value for each feature. The cell must name them all, and no other.
func cellValues(values []ESValue, cell Cell, features []feature, m model) ([]ESValue, error) {
	for i := range features {
		name := features[i].name
		v, given := cell[name]
		if !given {
			return nil, invalidf("the cell has no value for the feature %s", syntax.Quote(name))
		}
		v, err := fitValue(v, m.kindOf(name))
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	if len(cell) > len(features) {
		for name := range cell {
			if findFeature(features, name) < 0 {
				return nil, invalidf("the cell has a value for %s, which is not a feature; AddFeature adds one",
					syntax.Quote(name))
			}
		}
	}
	return values, nil
}

// fitValue returns a value as a feature of the given kind would hold it, or why it cannot.
func fitValue(v ESValue, kind Kind) (ESValue, error) {
	if err := v.Err(); err != nil {
		return v, err
	}
	v, ok := asKind(v, kind)
	if !ok {
		return v, kindError(v, kind)
	}
	return v, nil
}

func fitColumn(values []ESValue, kind Kind) (c column, err error) {
	for _, v := range values {
		if v, err = fitValue(v, kind); err != nil {
			return column{}, err
		}
		c.addOf(v, len(values))
	}
	return c, nil
}

// checkName returns why a new feature cannot have the name, or nil if it can.
func (l *Ilist) checkName(name string, m model, userData memberSet) error {
	switch {
	case !utf8.ValidString(name):
		return Text(name).Err()
	case roleOf(name).isStructural(), m == observationModel && featureKind(name) == KindNamed && isReserved(name):
		return reservedError(name)
	case name == l.ResultName() || findFeature(l.features(), name) >= 0 || userData.get(name) != "":
		return invalidf("the name %s is taken", syntax.Quote(name))
	}
	return nil
}

// Feature is a name and a list of values.
type Feature struct {
	Name   string
	Values []ESValue
}

// Columns is an indexed list taken apart, as a document has it. With neither Coupled nor
// Index, the results run through the product of the features, the last varying fastest; or,
// if that does not fit, each feature has one value for each result, or one for all.
type Columns struct {
	Features []Feature
	Results  []ESValue
	// ResultName is for an Ilist; "" means "result".
	ResultName string
	// Coupled pairs features, by name, that have equal lengths and step together.
	Coupled map[string]string
	// Index has, for each feature, the position among its values for each result.
	Index [][]int
}

// NewIlist builds a list from whole columns, which it copies.
func NewIlist(columns Columns) (*Ilist, error) { return columns.build(ilistModel) }

// NewObservation builds an observation from whole columns, under the rules of [Observation.Add].
func NewObservation(columns Columns) (*Observation, error) {
	if columns.ResultName != "" && columns.ResultName != keyResult {
		return nil, invalidf("an observation's results cannot be named %s", syntax.Quote(columns.ResultName))
	}
	l, err := columns.build(observationModel)
	if err != nil {
		return nil, err
	}
	return &Observation{Ilist: *l}, nil
}

func (c Columns) build(m model) (*Ilist, error) {
	l := &Ilist{resultName: c.ResultName, cells: new(cellIndex)}
	if err := checkResultName(l.ResultName()); err != nil {
		return nil, err
	}
	var err error
	if l.results, err = fitColumn(c.Results, KindNamed); err != nil {
		return nil, err
	}
	for _, f := range c.Features {
		if err := l.checkName(f.Name, m, memberSet{}); err != nil {
			return nil, err
		}
		values, err := fitColumn(f.Values, m.kindOf(f.Name))
		if err != nil {
			return nil, err
		}
		l.fixed = append(l.fixed, feature{name: f.Name, values: values})
	}
	x, err := c.indexing()
	if err != nil {
		return nil, err
	}
	if problem := x.apply(l.fixed, l.Len()); problem != nil {
		return nil, &Error{Err: ErrInvalid, Message: problem.message, Pointer: problem.pointer(), Offset: -1}
	}
	return l, nil
}

// checkResultName refuses a name that a reader would take for another member of an Ilist.
func checkResultName(name string) error {
	if role := roleOf(name); role.isStructural() || role == roleInformation {
		return reservedError(name)
	}
	return Text(name).Err()
}

// indexing checks Coupled and Index, and puts them as a decoder would.
func (c Columns) indexing() (indexing, error) {
	x := indexing{explicit: len(c.Index) > 0}
	if x.explicit && (len(c.Index) != len(c.Features) || len(c.Coupled) > 0) {
		return x, invalidf("Index needs one list for each of the %d features, and no Coupled beside it",
			len(c.Features))
	}
	for _, name := range slices.Sorted(maps.Keys(c.Coupled)) {
		x.coupled = append(x.coupled, namedCoupling{first: name, second: c.Coupled[name]})
	}
	for i, list := range c.Index {
		keys := make([]uint32, len(list))
		for row, key := range list {
			if key < 0 || key >= len(c.Features[i].Values) {
				return x, invalidf("Index[%d][%d] is %d, which is not a position in %s", i, row, key,
					syntax.Quote(c.Features[i].Name))
			}
			keys[row] = uint32(key)
		}
		x.lists = append(x.lists, keys)
	}
	return x, nil
}

// growth holds the features of a list that Add extends. Copies of the list, made by
// assignment, point to the same growth and differ in their number of results. Since a growth
// only ever appends, each copy can still be given the features as they were at its length.
// Only the longest copy may add to it; a shorter one starts a growth of its own.
type growth struct {
	mutex    sync.Mutex // copies may be in different goroutines
	rows     int
	features []feature
	known    []dictionary // for each feature
	// For each feature, the row that brought each value, apart from those that it started with.
	firstRows [][]uint32
	cell      []ESValue // scratch, so that a cell is checked before any of it is stored

	latest atomic.Pointer[pastFeatures] // the last answer of featuresAt
}

// pastFeatures is the features of a growth as they were at so many rows.
type pastFeatures struct {
	rows     int
	features []feature
}

// newGrowth starts from the features of so many rows, and never writes to their slices.
func newGrowth(features []feature, rows int) *growth {
	count := len(features)
	g := &growth{
		rows: rows, features: make([]feature, count), known: make([]dictionary, count),
		firstRows: make([][]uint32, count), cell: make([]ESValue, 0, count),
	}
	for i := range features {
		g.features[i] = features[i].shared()
	}
	return g
}

// lockAt locks the growth if it has exactly so many rows, and reports whether it did.
func (g *growth) lockAt(rows int) bool {
	g.mutex.Lock()
	if g.rows != rows {
		g.mutex.Unlock()
		return false
	}
	return true
}

// addRow takes a value for each feature. The caller holds the lock.
func (g *growth) addRow(values []ESValue) {
	for i, v := range values {
		f := &g.features[i]
		before := f.len()
		if f.addRow(g.rows, v, &g.known[i]); f.len() > before {
			g.firstRows[i] = append(g.firstRows[i], uint32(g.rows))
		}
	}
	g.rows++
}

// addRow gives the new row, which is at the given position, the value v. A feature needs no keys
// while it has one value. From its second on, it has a key for each row.
func (f *feature) addRow(row int, v ESValue, d *dictionary) {
	if f.len() > 1 {
		f.keys = f.allKeys(row)
	}
	f.stride = 1
	key := d.intern(&f.values, v)
	if f.len() == 1 {
		return
	}
	if f.keys == nil {
		f.keys = make([]uint32, row)
	}
	f.keys = append(f.keys, key)
}

// featuresAt returns the features as they were when the growth had so many rows.
func (g *growth) featuresAt(rows int) []feature {
	if past := g.latest.Load(); past != nil && past.rows == rows {
		return past.features
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	features := make([]feature, len(g.features))
	for i := range features {
		f := &g.features[i]
		earlier, _ := slices.BinarySearch(g.firstRows[i], uint32(rows))
		later := len(g.firstRows[i]) - earlier
		features[i] = keyedFeature(f.name, f.values.prefix(f.len()-later), keyset.Prefix(f.keys, rows))
	}
	g.latest.Store(&pastFeatures{rows, features})
	return features
}
