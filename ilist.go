package obsjson

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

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

// Clone returns a copy that can be changed without changing l. It costs what a copy by assignment does: the two share
// their rows, and the table of [Ilist.Lookup]. Only if both then grow must the second copy its rows.
func (l Ilist) Clone() *Ilist { return &l }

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

// reserves reports whether a variable feature or user data should not have the name.
func (m model) reserves(name string) bool {
	return m == observationModel && featureKind(name) == KindNamed && IsReservedName(name)
}
