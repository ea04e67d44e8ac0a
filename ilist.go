package obsjson

import (
	"fmt"
	"iter"
	"log/slog"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Ilist is an indexed list: results, each tied to one value of every feature. Think of a
// table with a column for each feature and one for the result, in which a feature's values
// are stored once. Its zero value is empty and ready to use.
//
// Any number of goroutines may read an Ilist while none changes it. A copy, made by
// assignment or by [Ilist.Clone], is a cheap snapshot: changing either list never changes
// the other, so each may go to a goroutine of its own.
type Ilist struct {
	// Copies of a list share its slices, so no element of one is ever overwritten.
	// Read the features and the results through the methods of those names.
	fixed       []feature // the features, unless there is a growth
	growth      *growth   // holds the features from the first call of Add or Append on
	version     uint32    // of the growth, when this list was its latest copy
	isCorrected bool      // the growth holds results that replace some of those stored
	stored      column    // the results
	resultName  string    // "" for "result"
	cells       *cellIndex
}

// features returns the features, which the caller must not change.
func (l *Ilist) features() []feature {
	if l.growth == nil {
		return l.fixed
	}
	return l.growth.stateOf(l).features
}

// results returns the results, which the caller must not change.
func (l *Ilist) results() *column {
	if !l.isCorrected {
		return &l.stored
	}
	return l.growth.stateOf(l).correctedResults(l)
}

// model says which rules hold for a list: those of an Ilist, or those of an Observation, in
// which three features have kinds of their own and more names are reserved.
type model uint8

const (
	ilistModel model = iota
	observationModel
)

// kindOf returns the kind of a feature's values, which is KindNamed where they may be of any kind.
func (m model) kindOf(feature string) Kind {
	if m == observationModel {
		return featureKind(feature)
	}
	return KindNamed
}

// Cell gives a value for each feature, by name.
type Cell map[string]ESValue

// At returns the usual cell: an instant, a location and a property. Add further features to it as to any map.
func At(t time.Time, location, property ESValue) Cell {
	return Cell{KeyDatation: Time(t), KeyLocation: location, KeyProperty: property}
}

// Len returns the number of rows, which is the number of results.
func (l Ilist) Len() int { return l.stored.len() }

// ResultName returns the name of the results, which is "result" unless [Columns] or a
// document gave another.
func (l Ilist) ResultName() string { return l.nameOfResults() }

// nameOfResults is ResultName without a copy of the receiver.
func (l *Ilist) nameOfResults() string {
	if l.resultName == "" {
		return keyResult
	}
	return l.resultName
}

// Features returns the names of the features, in order.
func (l Ilist) Features() []string { return featureNames(l.features()) }

// Values returns the values that a feature holds, as they are stored: not one for each row,
// and including any that no row uses. It returns nil if there is no such feature.
func (l Ilist) Values(feature string) []ESValue {
	if i := findFeature(l.features(), feature); i >= 0 {
		return l.features()[i].values.unpacked()
	}
	return nil
}

// Floats returns each row's result as a number, or NaN where it is none.
func (l Ilist) Floats() []float64 {
	floats, results := make([]float64, l.Len()), l.results()
	for i := range floats {
		floats[i] = results.float(i)
	}
	return floats
}

// Results returns each row's result.
func (l Ilist) Results() []ESValue { return l.results().unpacked() }

// Keys returns, for each row, the position of its value among the feature's [Ilist.Values], as
// [Columns] has it in Index. It returns nil if there is no such feature.
func (l Ilist) Keys(feature string) []int {
	if i := findFeature(l.features(), feature); i >= 0 {
		return l.features()[i].intKeys(l.Len())
	}
	return nil
}

// Rows ranges over the rows in order, with their positions.
func (l Ilist) Rows() iter.Seq2[int, Row] { return l.rows(ilistModel) }

// Row returns the row at a position. Like indexing a slice, it panics if there is none.
func (l Ilist) Row(i int) Row { return l.row(i, ilistModel) }

func (l *Ilist) rows(m model) iter.Seq2[int, Row] {
	source := l.rowSource(m)
	return func(yield func(int, Row) bool) {
		for i := range source.Len() {
			if !yield(i, Row{source, i}) {
				return
			}
		}
	}
}

func (l *Ilist) row(i int, m model) Row {
	l.stored.at(i) // to panic here, not at the row's first use
	return Row{l.rowSource(m), i}
}

// Clone returns a copy that can be changed without changing l. The two share the rows that
// they have now, so the cost follows the number of features, not of rows.
func (l Ilist) Clone() *Ilist { return l.with(l.features(), *l.results()) }

// with returns a list of the given contents, under the same result name.
func (l *Ilist) with(features []feature, results column) *Ilist {
	return &Ilist{fixed: features, stored: results, resultName: l.resultName, cells: new(cellIndex)}
}

// take returns a list of the given rows, in the given order, with only the feature values that
// they use.
func (l *Ilist) take(rows []uint32) *Ilist {
	features := make([]feature, len(l.features()))
	for i := range features {
		taken := l.features()[i].take(rows)
		features[i] = taken.withoutUnused(len(rows))
	}
	return l.with(features, l.results().take(rows))
}

// Equal reports whether both have the same result name and the same rows in the same order,
// as [ESValue.Equal] judges values. The order of features and the index form do not count.
// Where there are no rows, it compares the values that the features hold.
func (l Ilist) Equal(other *Ilist) bool {
	if other == nil || l.Len() != other.Len() || l.ResultName() != other.ResultName() {
		return false
	}
	mine, theirs := l.comparableFeatures(), other.comparableFeatures()
	if len(mine) != len(theirs) || !equalColumns(l.results(), other.results()) {
		return false
	}
	for i := range mine {
		if mine[i].name != theirs[i].name || !equalFeatures(&mine[i], &theirs[i], l.Len()) {
			return false
		}
	}
	return true
}

// comparableFeatures returns the features in the default order. It leaves out those without
// values, since a document cannot hold them and so a round trip would drop them.
func (l *Ilist) comparableFeatures() []feature {
	return inDefaultOrder(slices.DeleteFunc(slices.Clone(l.features()), func(f feature) bool { return f.len() == 0 }))
}

func equalColumns(a, b *column) bool {
	if a.len() != b.len() {
		return false
	}
	for i := range a.len() {
		if !a.at(i).Equal(b.at(i)) {
			return false
		}
	}
	return true
}

// equalFeatures reports whether two features give each of so many rows equal values, however they
// number them.
func equalFeatures(a, b *feature, rows int) bool {
	if rows == 0 || a.keys == nil && b.keys == nil && a.len() == b.len() && (a.stride == b.stride || a.len() == 1) {
		return equalColumns(&a.values, &b.values)
	}
	// For each key of a, the key of b that it was last found to equal.
	matched := slices.Repeat([]uint32{keyset.None}, a.len())
	for row := range rows {
		if keyA, keyB := a.key(row), b.key(row); matched[keyA] != keyB {
			if !a.values.at(int(keyA)).Equal(b.values.at(int(keyB))) {
				return false
			}
			matched[keyA] = keyB
		}
	}
	return true
}

// featureNamed returns the position of a feature, or an error that lists the features.
func (l *Ilist) featureNamed(name string) (int, error) {
	i := findFeature(l.features(), name)
	if i < 0 {
		return 0, invalidf("there is no feature %s; the features are %s", syntax.Quote(name),
			syntax.QuoteAll(l.Features()))
	}
	return i, nil
}

// featuresNamed returns the positions of the given features, none of which may be named twice.
func (l *Ilist) featuresNamed(names []string) ([]int, error) {
	positions := make([]int, len(names))
	for i, name := range names {
		var err error
		if positions[i], err = l.featureNamed(name); err != nil {
			return nil, err
		}
		if slices.Contains(positions[:i], positions[i]) {
			return nil, invalidf("the feature %s is named twice", syntax.Quote(name))
		}
	}
	return positions, nil
}

// Row is one result and its feature values. It is a view of the list as it was when the row
// was taken. It can be written but not read back: to send rows, send a list of them.
type Row struct {
	list  *rowSource
	index int
}

// rowSource is a list as its rows read it.
type rowSource struct {
	Ilist
	model   model
	defined [len(definedFeatures)]*feature // nil where there is none
}

func (l *Ilist) rowSource(m model) *rowSource {
	source, features := &rowSource{Ilist: *l, model: m}, l.features()
	for i := range features {
		if position := definedPosition(features[i].name); position >= 0 {
			source.defined[position] = &features[i]
		}
	}
	return source
}

// Result returns the row's result.
func (r Row) Result() ESValue {
	results := r.list.results()
	if r.index < len(results.numbers) && !math.IsNaN(results.numbers[r.index]) {
		return ESValue{form: formNumber, a: math.Float64bits(results.numbers[r.index])} // spares two copies
	}
	return results.at(r.index)
}

// Value returns the row's value of a feature, or null if there is no such feature.
func (r Row) Value(feature string) ESValue {
	features := r.list.features()
	if i := findFeature(features, feature); i >= 0 {
		return features[i].at(r.index)
	}
	return ESValue{}
}

// Time returns the row's datation, if that is an instant.
func (r Row) Time() (time.Time, bool) {
	// This and the next two read the column directly, since making an ESValue would take most of their time.
	if f := r.list.defined[0]; f != nil && len(f.values.instants) > 0 {
		return f.values.instants[f.key(r.index)].Time(), true
	}
	return r.Value(KeyDatation).Time()
}

// Point returns the row's location, if that is a point.
func (r Row) Point() (orb.Point, bool) {
	f := r.list.defined[1]
	if f != nil && len(f.values.points) > 0 {
		return f.values.points[f.key(r.index)], true
	}
	if v := f.unpackedAt(r.index); v != nil && v.form == formPoint {
		return v.point(), true
	}
	return orb.Point{}, false
}

// Property returns the row's property, if that is more than a name.
func (r Row) Property() (p Property, ok bool) {
	v := r.list.defined[2].unpackedAt(r.index)
	ok = v != nil && v.property(&p)
	return p, ok
}

// Cell returns the row's feature values in a new map, ready for Add or Lookup.
func (r Row) Cell() Cell {
	features := r.list.features()
	cell := make(Cell, len(features))
	for i := range features {
		cell[features[i].name] = features[i].at(r.index)
	}
	return cell
}

// String returns the cell and the result on one line.
func (r Row) String() string { return r.list.describeCell(r.index) + ": " + r.Result().String() }

// describeCell names a row's cell for a message.
func (l *Ilist) describeCell(row int) string {
	features := l.features()
	parts := make([]string, len(features))
	for i := range features {
		parts[i] = printable(features[i].name) + "=" + syntax.Clip(features[i].at(row).String(), 120)
	}
	return "{" + syntax.Clip(strings.Join(parts, " "), 1000) + "}"
}

// String sums the list up in one line, without its values.
func (l Ilist) String() string { return "ilist: " + l.summary() }

func (l *Ilist) summary() string {
	summary := fmt.Sprintf("%d results", l.Len())
	if l.Len() == 1 {
		summary = "1 result"
	}
	if len(l.features()) == 0 {
		return summary
	}
	return summary + " by " + l.featureSummary()
}

func (l *Ilist) featureSummary() string {
	parts := make([]string, len(l.features()))
	for i := range parts {
		parts[i] = fmt.Sprintf("%s[%d]", printable(l.features()[i].name), l.features()[i].len())
	}
	return syntax.Clip(strings.Join(parts, " "), 200)
}

// LogValue gives [log/slog] the size of the list, not its values.
func (l Ilist) LogValue() slog.Value { return slog.GroupValue(l.logAttrs(nil)...) }

func (l *Ilist) logAttrs(attrs []slog.Attr) []slog.Attr {
	return append(attrs, slog.Int("results", l.Len()), slog.String("features", l.featureSummary()))
}

// unusedValues returns a list without rows, of the feature values that no row of l has.
func (l *Ilist) unusedValues() *Ilist {
	features := slices.Clone(l.features())
	for i, f := range features {
		features[i] = keyedFeature(f.name, f.values.take(f.unusedKeys(l.Len())), nil)
	}
	return l.with(features, column{})
}

// IsZero reports whether the list holds nothing at all, as [Observation.IsZero] does.
func (l Ilist) IsZero() bool {
	return l.Len() == 0 && len(l.features()) == 0 && l.ResultName() == keyResult
}

// IsZero reports whether the row is the zero Row, which belongs to no list and is written as null.
func (r Row) IsZero() bool { return r.list == nil }

// cellIndex is the tables of Lookup, built when first needed. An operation that changes a
// list in any way but adding rows gives it a new one. So the lists that share one differ
// only in length and results, and the tables of the longest serve them all.
type cellIndex struct {
	mutex   sync.RWMutex // Lookup is a read, so it may run in many goroutines
	finders []finder     // one for each group of a grid, or else one whose steps are the rows
	rows    int          // how many rows the finders know
}

// fewRows is the size up to which a decoded list has no cellIndex, which spares a small
// message an allocation. Lookup then builds its tables on each call.
const fewRows = 8

// finder finds the step of a group that has given values. A row of a grid is the sum of each
// group's step times its stride, so a grid needs tables only as large as its groups.
type finder struct {
	group
	table keyset.HashTable
	known int
}

// Lookup returns the result of the first row in a cell. The cell must name every feature;
// values match as [ESValue.Compare] has it, so an instant may be in any offset.
// The first call builds a table, and later ones take constant time.
func (l Ilist) Lookup(cell Cell) (ESValue, bool) { return l.lookup(cell, ilistModel) }

// Lookup is [Ilist.Lookup], where a [Text] stands for a name as it does in [Observation.Add].
func (o Observation) Lookup(cell Cell) (ESValue, bool) { return o.lookup(cell, observationModel) }

func (l *Ilist) lookup(cell Cell, m model) (ESValue, bool) {
	features := l.features()
	values, err := cellValues(make([]ESValue, 0, max(8, len(features))), cell, features, m)
	if err != nil || l.Len() == 0 {
		return ESValue{}, false
	}
	for i, v := range values {
		if f := &features[i]; f.len() == 1 && !byCell.same(f.values.at(0), v) {
			return ESValue{}, false
		}
	}
	index := l.cells
	if index == nil {
		index = new(cellIndex)
	}
	row, found := index.firstRow(features, l.Len(), values)
	if !found || row >= l.Len() { // a longer copy may have the cell
		return ESValue{}, false
	}
	if l.isCorrected {
		return l.growth.resultOf(l, row), true
	}
	return l.stored.at(row), true
}

// firstRow finds the cell that has a value for each feature, among so many rows or more.
func (x *cellIndex) firstRow(features []feature, rows int, values []ESValue) (row int, found bool) {
	x.mutex.RLock()
	if x.rows < rows {
		x.mutex.RUnlock()
		x.extend(features, rows)
		x.mutex.RLock()
	}
	defer x.mutex.RUnlock()
	for i := range x.finders {
		_, step, found := x.finders[i].find(values)
		if !found {
			return 0, false
		}
		row += step * x.finders[i].stride
	}
	return row, true
}

// extend makes the finders know so many rows.
func (x *cellIndex) extend(features []feature, rows int) {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	if x.rows >= rows {
		return // another goroutine came first
	}
	groups := storedGroups(features, rows)
	// Rows that were added extend the table, so that adding and looking up in turn stays linear.
	canExtend := len(groups) == 1 && len(x.finders) == 1 && len(groups[0].members) == len(x.finders[0].members)
	if !canExtend {
		x.finders = make([]finder, len(groups))
	}
	values := make([]ESValue, len(features))
	for i, g := range groups {
		x.finders[i].learn(g, values)
	}
	x.rows = rows
}

// storedGroups returns the groups of features that are stored as a grid. For any others it returns
// one group whose steps are the rows. Constant features belong to none.
func storedGroups(features []feature, rows int) []group {
	if isGrid(features, rows) {
		return gridGroups(features)
	}
	all := group{steps: rows, stride: 1}
	for i := range features {
		if features[i].len() > 1 {
			all.members, all.features = append(all.members, i), append(all.features, features[i])
		}
	}
	return []group{all}
}

// learn puts in the table the steps that the group has gained. Of steps with the same values, it
// keeps the first. It uses values as scratch.
func (f *finder) learn(g group, values []ESValue) {
	f.group = g
	f.table.Reserve(g.steps)
	for ; f.known < g.steps; f.known++ {
		for i, member := range g.members {
			values[member] = g.features[i].at(f.known)
		}
		if hash, _, found := f.find(values); !found {
			f.table.Insert(hash, f.known)
		}
	}
}

// find takes a value for every feature of the list, and looks at those of its group.
func (f *finder) find(values []ESValue) (hash uint64, step int, found bool) {
	for _, member := range f.members {
		hash = keyset.Mix(hash, byCell.hash(values[member]))
	}
	step, found = f.table.Find(hash, func(step int) bool {
		for i, member := range f.members {
			if !byCell.same(f.features[i].at(step), values[member]) {
				return false
			}
		}
		return true
	})
	return hash, step, found
}
