package obsjson

import (
	"maps"
	"math"
	"slices"
	"unicode/utf8"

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
	g := l.lockedGrowth()
	defer g.mutex.Unlock()
	if g.rows == 0 && len(g.features) == 0 {
		features, err := l.featuresFor(cell, m, userData)
		if err != nil {
			return err
		}
		g = newGrowth(features, 0) // no other list has it yet, so it needs no lock
	}
	values, err := cellValues(g.cell[:0], cell, g.features, m)
	if err != nil {
		return err
	}
	l.advance(g)
	g.addRow(values)
	l.stored.add(result)
	return nil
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
		values = append(values, v)
		if err := values[len(values)-1].fit(m.kindOf(name)); err != nil {
			return nil, err
		}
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

// fit makes the value what a feature of the given kind would hold, or says why it cannot.
func (v *ESValue) fit(kind Kind) error {
	if v.form != formInvalid && (v.kind == kind || kind == KindNamed) {
		return nil
	}
	fitted, ok := asKind(*v, kind)
	if *v = fitted; !ok && v.form != formInvalid {
		return kindError(fitted, kind)
	}
	return v.Err()
}

func fitColumn(values []ESValue, kind Kind) (c column, err error) {
	for _, v := range values {
		if err := v.fit(kind); err != nil {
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
	case roleOf(name).isStructural(), m == observationModel && featureKind(name) == KindNamed && IsReservedName(name):
		return reservedError(name)
	case name == l.ResultName() || findFeature(l.features(), name) >= 0 || userData.has(name):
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
	// Floats gives the results in place of Results, where all are numbers. NaN is null.
	Floats []float64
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
	if l.stored, err = c.results(); err != nil {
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

func (c Columns) results() (column, error) {
	if len(c.Floats) == 0 {
		return fitColumn(c.Results, KindNamed)
	}
	if len(c.Results) > 0 {
		return column{}, invalidf("the results are given twice: set either Results or Floats")
	}
	results := numberColumn(slices.Clone(c.Floats))
	for i, f := range results.numbers() {
		if math.IsNaN(f) {
			results.numbers()[i] = math.NaN() // any other NaN could pass for a stand-in
		}
	}
	return results, nil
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
